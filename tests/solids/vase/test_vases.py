"""With --vase a solid prints as one spiral, or is refused with the reason."""

import re

import numpy as np
import pytest
from solids.slicers import LAYER_CHANGE, assert_need_no_repair, gcode, toolpaths
from solids.vase.gauges import contours, saved, sections
from support import result, run

import fractal3d as f3

sweep = pytest.mark.sweep

LINE = 0.45
SPIRAL = (
    "--spiral-vase --perimeters 1 --top-solid-layers 0 --bottom-solid-layers 0 --fill-density 0"
)


def assert_is_vase(mesh, folder, line=LINE, count=60):
    loaded = saved(mesh, folder)
    heights = np.random.default_rng(0).uniform(0, loaded.extents[2] - 4 * line, count)
    for section in sections(loaded, heights):
        assert contours(section) == contours(section.buffer(-line)) == 1


def assert_has_no_weak_layer(path, *flags):
    assert toolpaths(path, *flags).passes


def test_a_vase_is_one_spiral(tmp_path):
    path = tmp_path / "lamp.stl"
    result("mesh", "sierpinski-pyramid", "--size", 30, "--order", 2, "--vase", "-o", path)
    assert_has_no_weak_layer(path, "--vase")
    layers = gcode(path, *SPIRAL.split(), "--skirts", "0").split(LAYER_CHANGE)[2:-2]
    assert len(layers) > 60
    travel = re.compile(r"\nG1 X\S+ Y\S+ F\d+\n")
    for layer in layers:
        assert not travel.search(layer, layer.index(" E"))


@pytest.mark.parametrize(("order", "size"), [(3, 45), pytest.param(4, 120, marks=sweep)])
def test_the_pyramid_has_no_weak_layer_without_the_flag(tmp_path, order, size):
    mesh = f3.mesh("sierpinski-pyramid", order=order, size=size, printer="fdm")
    (path,) = assert_need_no_repair([mesh], tmp_path)
    assert_has_no_weak_layer(path, "--vase")
    assert_has_no_weak_layer(path)


@pytest.mark.parametrize(("options", "line"), [({}, LINE), ({"wall": 1.2}, 0.675)])
def test_the_pyramid_survives_an_inset_by_the_line(tmp_path, options, line):
    mesh = f3.mesh("sierpinski-pyramid", size=35, vase=True, **options)
    assert mesh.order == (2 if options else 3)
    assert max(mesh.size) == pytest.approx(35)
    assert_is_vase(mesh, tmp_path, line)


@pytest.mark.parametrize(
    "name", ["koch", "vicsek-2d", *(pytest.param(name, marks=sweep) for name in ("levy", "fern"))]
)
def test_a_flat_set_becomes_a_tall_vase(tmp_path, name):
    mesh = f3.mesh(name, size=40, vase=True)
    assert max(mesh.size) == pytest.approx(40)
    assert mesh.size[2] == pytest.approx(30)
    assert_is_vase(mesh, tmp_path, count=2)


def test_a_terrain_is_a_vase_if_it_has_one_peak(tmp_path):
    one = f3.FractalSurface([[0, 0.4, 0], [0.4, 1, 0.4], [0, 0.4, 0]], 0.1)
    assert_is_vase(f3.mesh(one, order=3, size=30, vase=True), tmp_path)
    two = f3.FractalSurface([[0, 0.4, 0], [1, 0.4, 1], [0, 0.4, 0]], 0.1)
    with pytest.raises(f3.FractalError, match="separate contours"):
        f3.mesh(two, order=3, size=30, vase=True)


def test_a_small_hole_is_filled_and_that_is_said(tmp_path):
    pierced = np.ones((7, 7), int)
    pierced[3, 3] = 0
    with pytest.warns(f3.FractalWarning, match="1 small hole filled"):
        assert_is_vase(f3.mesh(pierced, order=1, vase=True), tmp_path, count=2)


def test_colors_that_mending_loses_are_told_of():
    pierced = np.ones((7, 7), int)
    pierced[3, 3] = 0
    with pytest.warns(f3.FractalWarning) as caught:
        f3.mesh(pierced, order=1, vase=True, color="position")
    assert ["no colors" in str(warning.message) for warning in caught] == [False, True]


def test_a_sealed_cavity_is_filled():
    hollow = np.ones((3, 3, 3), int)
    hollow[1, 1, 1] = 0
    with pytest.warns(f3.FractalWarning, match="cavit"):
        assert f3.mesh(hollow, size=30, vase=True).volume == pytest.approx(30**3)


def test_an_open_order_is_the_highest_that_works():
    """The first two orders are a block, and the third has holes."""
    block = np.ones((2, 2, 1), int)
    ring = np.array([[[1], [1], [1]], [[1], [0], [1]], [[1], [1], [1]]])
    source = f3.compose(f3.kronecker(block), f3.kronecker(ring), repeats=[2, 1])
    assert f3.mesh(source, size=40, printer="fdm").order > 2
    assert f3.mesh(source, size=40, vase=True).order == 2


def steps(*sides):
    """Square slabs on top of each other, in cells."""
    cells = np.zeros((max(sides), max(sides), len(sides)), int)
    for height, side in enumerate(sides):
        cells[:side, :side, height] = 1
    return cells


def dumbbell():
    """Two towers with a thin web between them. A chipped corner makes it no plate."""
    cells = np.ones((50, 20, 10), int)
    cells[20:30, 1:] = 0
    cells[0, 0, -1] = 0
    return cells


@pytest.mark.parametrize(
    ("source", "options", "reason"),
    [
        ("sierpinski-tetrahedron", {}, r"height of [\d.]+ mm it has \d+ separate contours"),
        ("carpet", {"order": 2}, "9 holes"),
        ("octahedron-flake", {"order": 1}, "footing.*--split z"),
        (steps(3, 2, 2), {"size": 30}, "height of 10.0 mm it has a flat roof"),
        (steps(2, 2, 3), {"size": 30}, "height of 20.0 mm it has a flat overhang"),
        (dumbbell(), {"size": 30}, r"waist of 0\.(59|6) mm.*larger --size"),
        ("koch", {"printer": "resin"}, "filament"),
        ("koch", {"contacts": "keep"}, "Drop --contacts keep"),
        ("koch", {"neck": 0.5}, "too thin"),
    ],
)
def test_what_cannot_be_a_vase_is_refused_with_the_reason(source, options, reason):
    with pytest.raises(f3.FractalError, match=reason):
        f3.mesh(source, vase=True, **options)


def test_the_command_refuses_the_sponge_and_writes_nothing(tmp_path):
    refused = run("mesh", "menger", "--size", 30, "--vase", "-o", tmp_path / "sponge.stl")
    assert refused.returncode == 2
    assert "does not print in vase mode" in refused.stderr
    assert not list(tmp_path.iterdir())
