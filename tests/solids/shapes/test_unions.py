"""Copies that touch become one solid, which prints."""

import warnings

import numpy as np
import pytest
import trimesh
from solids.printing.random_solids import SHAPED_KINDS, random_case
from solids.shapes.shaped_sets import FORK, LEADER, cubes, plain_volume, read_back
from solids.slicers import assert_need_no_repair, count_parts, toolpaths
from solids.vase.gauges import passing_ball, saved

import fractal3d as f3

ROW = np.ones((1, 1, 3), int)
CORNERS = np.eye(2, dtype=int)[:, :, None] * np.eye(2, dtype=int)

TOUCHING = {
    "tangent spheres": (lambda: f3.load("menger", shape="sphere"), 1),
    "overlapping spheres": (lambda: f3.load("vicsek", shape="sphere size=1.1"), 1),
    "frames": (lambda: f3.load("menger", shape="frame"), 1),
    "frames of all orders": (lambda: f3.load("menger", trunk="frame"), 1),
    "cylinders": (lambda: f3.load("menger", shape="cylinder"), 1),
    "cubes at corners": (lambda: f3.load(f3.kronecker(CORNERS), shape="cube"), 3),
    "models": (lambda: f3.load("menger", shape=trimesh.creation.icosphere(1)), 1),
    "cubes on edges": (cubes, 5),
    "branches": (lambda: f3.ifs(FORK, trunk="branches"), 2),
    "mirrored": (lambda: f3.ifs(["scale -0.6 0.6 0.6, move 0.2 0 1"], trunk="branches"), 3),
    "sphereflake": (lambda: f3.load("sphereflake"), 1),
}


@pytest.mark.parametrize("name", TOUCHING)
def test_touching_copies_are_one_solid_of_the_plain_unions_volume(name, tmp_path):
    make, order = TOUCHING[name]
    mesh = f3.mesh(make(), order=order, max_triangles=15_000)
    read_back(mesh, tmp_path)
    assert mesh.parts == 1
    assert mesh.volume == pytest.approx(plain_volume(make(), order), rel=0.02)


def test_a_shell_has_orders_in_the_hundreds(tmp_path):
    shell = f3.ifs(["scale 0.97, rotate 25 z, move 0 0 0.1"], trunk="cube radius=.5 center=1,0,0")
    mesh = f3.mesh(shell)
    read_back(mesh, tmp_path)
    assert mesh.order > 100
    assert mesh.parts == 1


@pytest.mark.parametrize("neck", [1.5, 4])
def test_a_neck_between_spheres_is_as_thick_as_stated(neck):
    mesh = f3.mesh(f3.kronecker(ROW), shape="sphere", order=1, size=60, neck=neck)
    axis = int(np.argmax(mesh.size))
    normal = np.eye(3)[axis]
    waist = mesh.to_trimesh().section(normal, 20 * normal).vertices
    assert np.delete(np.ptp(waist, axis=0), axis) == pytest.approx([neck, neck], rel=0.05)


@pytest.mark.parametrize("source", [cubes(), f3.ifs(FORK, trunk="branches radius=0.15")])
def test_with_a_printer_nothing_is_thinner_than_the_wall(source):
    mesh = f3.mesh(source, size=40, printer="sls")
    assert mesh.parts == 1
    assert mesh.report()["thinnest_wall"] >= 0.78
    # An open order goes by the size of the grown tree, so the next one may still just print.
    with pytest.warns(f3.FractalWarning, match="too fine for the least wall"):
        f3.mesh(source, size=40, printer="sls", order=mesh.order + 2)


def test_a_leader_outlasts_its_boughs():
    tree = f3.ifs(LEADER, trunk="cylinder radius=0.2 end=0,0,1 taper=0.8")
    mesh = f3.mesh(tree, printer="sls")
    # The stem is 8 mm thick, so boughs of boughs of boughs would be 0.5 mm.
    assert mesh.order >= 8
    assert mesh.parts == 1
    assert mesh.report()["thinnest_wall"] >= 0.78


def test_losing_first_branches_is_warned_of():
    tree = f3.ifs(LEADER, trunk="cube map=scale 0.05 0.05 0.5, move 0 0 0.5")
    with pytest.warns(f3.FractalWarning, match="first branches of .* size of"):
        f3.mesh(tree, size=130, printer="sls")


@pytest.mark.parametrize(("name", "size"), [("fir", 45), ("oak", 12)])
def test_a_tree_too_slender_for_the_printer_keeps_its_boughs(name, size, tmp_path):
    mesh = f3.mesh(name, size=size, printer="sls")
    read_back(mesh, tmp_path)
    assert mesh.parts == 1
    assert min(mesh.size) > size / 2
    assert mesh.report()["thinnest_wall"] >= 0.78


def test_grazes_beside_thick_joints_bring_no_warning_of_walls(tmp_path):
    with warnings.catch_warnings(action="error"):
        mesh = f3.mesh("spiral-shell", printer="sls", wall=4, max_triangles=20_000)
    assert mesh.report()["thinnest_wall"] < 3
    assert passing_ball(saved(mesh, tmp_path), voxels=70) >= 4


def test_thin_copies_do_bring_a_warning_of_walls():
    with pytest.warns(f3.FractalWarning) as caught:
        f3.mesh("menger", shape="frame", order=1, size=10, printer="sls")
    assert any("walls are as thin as" in str(one.message) for one in caught)


def test_blossoms_hang_on_their_tree():
    assert f3.mesh("cherry-tree", order=2).parts == 1


def test_the_chair_is_exact():
    mesh = f3.mesh("chair-3d", size=2, order=2)
    assert mesh.volume == pytest.approx(7, rel=1e-5)
    assert mesh.triangles < 200


def test_kept_contacts_stay_and_overlaps_are_still_united():
    row = f3.kronecker(ROW)
    assert f3.mesh(row, shape="sphere", order=1, contacts="keep").parts == 3
    assert f3.mesh(row, shape="sphere size=1.1", order=1, contacts="keep").parts == 1


def test_an_open_order_keeps_to_the_budget():
    tree = f3.ifs(FORK, trunk="branches")
    small, large = (f3.mesh(tree, max_triangles=most) for most in (3_000, 20_000))
    assert small.triangles <= 3_000 < large.triangles <= 20_000
    assert small.order < large.order


@pytest.mark.parametrize("order", [14, 900])
def test_too_high_an_order_is_refused(order):
    with pytest.raises(f3.LimitError, match="highest order that fits"):
        f3.mesh(f3.ifs(FORK, trunk="branches"), order=order)


def test_segments_are_thickened_to_the_wall():
    mesh = f3.mesh(f3.ifs(FORK, trunk=[[0, 0, 0], [0, 0, 1]]), size=30, order=3, printer="sls")
    assert mesh.parts == 1
    assert mesh.report()["thinnest_wall"] >= 0.78


@pytest.mark.parametrize(
    "seed", [*range(4), *(pytest.param(seed, marks=pytest.mark.sweep) for seed in range(4, 24))]
)
def test_random_finishing_leaves_a_closed_solid(seed, tmp_path):
    _, source, options = random_case(seed, SHAPED_KINDS)
    try:
        mesh = f3.mesh(source, **options)
    except f3.FractalError as error:
        assert "negative is empty" in str(error)
        return
    parts = [trimesh.load(path) for path in mesh.save(tmp_path / "solid.stl")]
    assert all(part.is_watertight and part.is_winding_consistent for part in parts)
    assert sum(part.volume for part in parts) == pytest.approx(mesh.volume, rel=1e-4)
    assert sum(map(count_parts, parts)) == mesh.parts


@pytest.mark.sweep
def test_a_slicer_repairs_nothing_and_finds_a_footing(tmp_path):
    options = {"size": 30, "printer": "fdm", "add": "base"}
    meshes = [f3.mesh("coral", **options)]
    meshes.append(f3.mesh("menger", shape="sphere", order=1, **options))
    assert all(toolpaths(path).holds for path in assert_need_no_repair(meshes, tmp_path))
