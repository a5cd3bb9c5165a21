"""Slicers take our solids as they are."""

import re

import numpy as np
import pytest
import trimesh
from solids.slicers import LAYER_CHANGE, admesh_repairs, assert_need_no_repair, gcode, slicer_info
from support import names, random_generator, result, shared

import fractal3d as f3

sweep = pytest.mark.sweep

# Their usual solids take 5 to 15 s each. The small budget below covers them, and so does the soak.
LARGE_UNIONS = {
    "cherry-tree",
    "coral",
    "dodecahedron-flake",
    "oak",
    "pythagoras-tree-3d",
    "romanesco",
    "sphereflake",
    "spiral-shell",
}


@sweep
@pytest.mark.parametrize("name", [name for name in names(3) if name not in LARGE_UNIONS])
def test_every_catalog_solid_needs_no_repair(tmp_path, name):
    mesh = f3.mesh(name)
    assert 12 <= mesh.triangles <= 1_000_000
    assert max(mesh.size) == pytest.approx(100)
    assert_need_no_repair([mesh], tmp_path)


def test_every_catalog_solid_needs_no_repair_on_a_small_budget(tmp_path):
    meshes = [f3.mesh(name, max_triangles=6000) for name in names(3)]
    for mesh in meshes:
        assert 12 <= mesh.triangles <= 6000
        assert max(mesh.size) == pytest.approx(100)
        assert mesh.parts == 1 or not f3.load(mesh.name)._graph.has_shapes
    assert_need_no_repair(meshes, tmp_path)


def test_every_vox_needs_no_repair(tmp_path):
    meshes = [f3.mesh(path, order=1) for path in shared("data/vox").glob("*.vox")]
    assert_need_no_repair(meshes, tmp_path)


@pytest.mark.parametrize(("count", "size"), [(25, 10), pytest.param(200, 30, marks=sweep)])
def test_random_generators_need_no_repair(tmp_path, count, size):
    meshes = [f3.mesh(random_generator(seed), order=2, size=size) for seed in range(count)]
    paths = assert_need_no_repair(meshes, tmp_path)
    for path in paths[::70]:
        assert admesh_repairs(path) == [0] * 6
        assert gcode(path, "--support-material").count(LAYER_CHANGE) > 10


def test_mirrors_clouds_and_photos_need_no_repair(tmp_path):
    mirrored = f3.load("sierpinski-pyramid")
    assert np.linalg.det(mirrored.maps[:, :, :3]).min() < 0
    meshes = [
        f3.mesh(mirrored, order=2),
        f3.mesh("twindragon-3d-b", order=3),
        f3.mesh("cantor"),
        f3.mesh("rgb-3", order=2, form="relief"),
        f3.mesh("A5_levy", word=[2, 1, 1], neck=2),
    ]
    assert_need_no_repair(meshes, tmp_path)


def test_flat_sets_need_no_repair_in_any_form(tmp_path):
    meshes = [
        f3.mesh(name, order=3, form=form)
        for name in ("triangle", "koch", "menger-diagonal")
        for form in ("plate", "relief", "stack")
    ]
    assert_need_no_repair(meshes, tmp_path)
    assert [mesh.parts for mesh in meshes] == [1] * 9


@pytest.mark.parametrize("order", [1, pytest.param(3, marks=sweep)])
def test_the_command_makes_a_sponge_that_slices(tmp_path, order):
    path = tmp_path / "sponge.stl"
    result("mesh", "menger", "--order", order, "--size", 27, "-o", path)
    (info,) = slicer_info(path)
    assert info["manifold"] == "yes"
    assert info["number_of_parts"] == "1"
    assert float(info["volume"]) == pytest.approx(27**3 * (20 / 27) ** order, rel=1e-4)
    assert gcode(path).count(LAYER_CHANGE) > 80


@pytest.mark.parametrize("size", [15, pytest.param(81, marks=sweep)])
def test_the_command_makes_a_vox_model_that_slices(tmp_path, size):
    path = tmp_path / "ff1.stl"
    result("mesh", shared("data/vox/ff1.vox"), "--order", 1, "--size", size, "-o", path)
    assert gcode(path).count(LAYER_CHANGE) >= size


@pytest.mark.parametrize(
    ("order", "size", "least_layers"), [(2, 30, 50), pytest.param(3, 80, 150, marks=sweep)]
)
def test_the_pyramid_has_one_contour_in_every_layer(tmp_path, order, size, least_layers):
    mesh = f3.mesh("sierpinski-pyramid", order=order, size=size, printer="fdm")
    (path,) = mesh.save(tmp_path / "pyramid.stl")
    loaded = trimesh.load(path)
    heights = np.arange(0.15, loaded.extents[2], 0.3)
    for section in loaded.section_multiplane([0, 0, 0], [0, 0, 1], heights):
        assert len(section.discrete) == 1

    vase_mode = "--spiral-vase --perimeters 1 --top-solid-layers 0 --fill-density 0 --skirts 0"
    layers = gcode(path, *vase_mode.split()).split(LAYER_CHANGE)[5:-2]
    assert len(layers) > least_layers
    travel = re.compile(r"\nG1 X\S+ Y\S+ F\d+\n")
    for layer in layers:
        first_extrusion = layer.index(" E")
        assert not travel.search(layer, first_extrusion)
