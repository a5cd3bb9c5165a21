"""Necks, halves, struts, poses, and what a printer decides."""

import numpy as np
import pytest
import trimesh
from solids.slicers import assert_need_no_repair, count_parts
from support import reference, result

import fractal3d as f3


@pytest.mark.parametrize("name", ["edge-contacts", "corner-contacts", "sierpinski-tetrahedron"])
@pytest.mark.parametrize("order", [1, 2, 3])
def test_necks_make_one_part_and_add_little(name, order):
    joined = f3.mesh(name, order=order, size=27, contacts="join")
    exact = f3.mesh(name, order=order, size=27, contacts="keep")
    assert joined.parts == count_parts(joined.to_trimesh()) == 1
    assert exact.parts > 1
    assert 1.00001 < joined.volume / exact.volume < 1.05


def test_a_plate_has_its_thickness():
    assert f3.mesh("carpet", order=2, size=90, thickness=2).volume == pytest.approx(64 * 100 * 2)


def sponge_halves(folder, order):
    mesh = f3.mesh("menger", order=order, size=3**order, split="diagonal")
    paths = mesh.save(folder / "half.stl")
    assert paths == mesh.files == [str(folder / "half-1.stl"), str(folder / "half-2.stl")]
    halves = [trimesh.load(path) for path in paths]
    for half in halves:
        assert half.is_volume
        assert half.volume == pytest.approx(20**order / 2, rel=1e-4)
    return halves


def area_on_bed(loaded):
    return loaded.area_faces[loaded.triangles[:, :, 2].max(axis=1) < 1e-3].sum()


def test_halves_of_the_sponge_lie_on_their_cuts(tmp_path):
    cut_area = reference()["slice"]["diagonal"]["menger"]["area"][2] * 9**2
    for half in sponge_halves(tmp_path, order=2):
        assert area_on_bed(half) == pytest.approx(cut_area, rel=1e-4)


@pytest.mark.sweep
def test_halves_of_the_sponge_match_the_reference(tmp_path):
    genus = reference()["lattice"]["menger"]["half_genus_order_4"]
    for half in sponge_halves(tmp_path, order=4):
        assert 1 - half.euler_number // 2 == genus
        assert area_on_bed(half) == pytest.approx(0.5470572 * 81**2, rel=1e-4)


def test_loose_parts_are_never_silent():
    with pytest.warns(f3.FractalWarning, match="64 loose parts.*struts"):
        f3.mesh("cantor-dust", order=2)


@pytest.mark.parametrize(("way", "cavities"), [("struts", 0), ("plate", 0), ("negative", 8)])
def test_loose_parts_become_one(tmp_path, way, cavities):
    mesh = f3.mesh("cantor-dust", order=2, loose=way, printer="fdm")
    assert_need_no_repair([mesh], tmp_path)
    assert mesh.parts == 1
    assert mesh.report()["cavities"] == cavities


@pytest.mark.parametrize(
    ("printer", "size", "order"),
    [("sls", 40, 2), ("fdm", 40, 3), ("resin", 40, 3), ("resin", 41, 4)],
)
def test_a_printer_picks_the_order(printer, size, order):
    assert f3.mesh("menger", size=size, printer=printer).order == order


def test_the_command_reports_for_a_printer(tmp_path):
    flags = ["--size", 9, "--printer", "fdm", "--wall", 2]
    report = result("mesh", "menger", *flags, "-o", tmp_path / "m.stl")
    expected = {
        "order": 1,
        "thinnest_wall": 3,
        "smallest_hole": 3,
        "overhang_area": 36,
        "volume": 540,
        "cavities": 0,
        "mass": 0.54 * 1.24,
    }
    assert {key: report[key] for key in expected} == pytest.approx(expected)


def test_necks_and_voxels_are_as_thick_as_the_printers_wall():
    assert f3.mesh("edge-contacts", printer="fdm", wall=2).report()["thinnest_wall"] >= 2
    assert f3.mesh("fern-3d", printer="fdm", voxels=100, wall=3).report()["thinnest_wall"] >= 2.9


def test_orient_finds_the_standing_pose_with_the_least_overhang():
    table = np.zeros((3, 3, 3), int)
    table[:, :, 2] = 1
    table[::2, ::2] = 1
    assert f3.mesh(table, order=1, orient="keep").report()["overhang_area"] > 0
    assert f3.mesh(table, order=1, orient="auto").report()["overhang_area"] == 0


def test_doubtful_sizes_are_warned_of():
    with pytest.warns(f3.FractalWarning, match="order 2, or at a size of 65 mm"):
        f3.mesh("menger", order=4, size=20, printer="fdm")
    with pytest.warns(f3.FractalWarning, match="meters"):
        f3.mesh("menger", order=1, size=0.08)


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ({"size": 0}, "above zero"),
        ({"split": "z=500"}, "misses"),
        ({"printer": "fdm", "size": 4000}, "cutting to the bed.*smaller --size"),
        ({"size": "3ft"}, "unit"),
    ],
)
def test_bad_input_says_so(options, cause):
    with pytest.raises(f3.FractalError, match=cause):
        f3.mesh("menger", order=1, **options)
