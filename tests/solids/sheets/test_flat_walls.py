"""Flat solids keep the wall: an inset by just under half of it leaves each part in one piece."""

import numpy as np
import pytest
from solids.sheets.reading import pieces, top_face
from systems import random_ifs, toward

import fractal3d as f3

SWEEP = pytest.mark.sweep
HILL = [[0, 0, 0], [0, 3, 0], [0, 0, 0]]


@pytest.mark.parametrize(
    ("source", "options"),
    [
        ("koch", {"form": "relief", "size": 40}),
        ("heighway", {"order": 5, "form": "stack", "size": 30}),
        ("gasket", {"order": 3}),
        ("C3_Cantor24", {"size": 60}),
        ("levy", {"word": (1, 2, 1), "size": 40}),
        ("checkers", {}),
        ("checkers", {"form": "relief"}),
        ("[[1,0,1],[0,1,0],[1,0,1]]", {"form": "stack", "size": 40}),
        (toward([[0, 0], [1, 1]], 0.9), {"size": 40}),
        pytest.param("fern", {"form": "relief"}, marks=SWEEP),
        pytest.param("fern", {"max_triangles": 3000}, marks=SWEEP),
        *(pytest.param(random_ifs(seed, ratio=0.5, space=2), {}, marks=SWEEP) for seed in range(6)),
    ],
)
@pytest.mark.parametrize(("rule", "wall"), [({"printer": "fdm"}, 0.8), ({"neck": 1.5}, 1.5)])
def test_an_inset_keeps_the_parts(source, options, rule, wall):
    if "neck" in rule and source in ("checkers", "[[1,0,1],[0,1,0],[1,0,1]]"):
        options = {**options, "order": 1}  # a neck alone does not hold a lattice's order down
    mesh = f3.mesh(source, thickness=2, **options, **rule)
    parts = pieces(top_face(mesh))
    assert {len(pieces(part.buffer(-0.485 * wall), 1e-5)) for part in parts} == {1}
    assert mesh.report()["thinnest_wall"] >= 0.97 * wall
    assert max(mesh.size) == pytest.approx(options.get("size", 100))


def test_pieces_that_are_wide_enough_are_not_grown():
    mesh = f3.mesh("cantor", order=2, size=90, printer="fdm")
    widths = [part.bounds[2] - part.bounds[0] for part in pieces(top_face(mesh))]
    assert widths == pytest.approx([10] * 4, abs=1e-3)


def test_a_small_plate_is_as_thick_as_the_wall():
    assert f3.mesh("carpet", size=15, printer="fdm").size[2] == pytest.approx(0.8)


def test_lines_that_leave_no_room_are_refused():
    with pytest.raises(f3.FractalError, match="no room for lines"):
        f3.mesh("koch", size=10, neck=2, form="relief")


@pytest.mark.parametrize(
    ("source", "options", "floor"),
    [
        (f3.FractalSurface(HILL, 0), {"thickness": 5}, 5),
        (f3.FractalSurface(HILL, 0), {"size": 15, "printer": "fdm"}, 0.8),
        (f3.interpolate([0, 1, 0]), {"size": 5, "printer": "fdm"}, 0.8),
    ],
)
def test_the_base_under_heights_is_as_thick_as_asked(source, options, floor):
    mesh = f3.mesh(source, order=2, **options)
    heights = mesh.to_trimesh().vertices[:, 2]
    assert np.min(heights[heights > 0]) == pytest.approx(floor, rel=1e-4)
    assert min(mesh.size) >= floor - 1e-4
