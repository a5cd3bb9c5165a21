"""Options are resolved once, and every kind of geometry follows the same plan."""

import pickle

import numpy as np
import pytest

import fractal3d as f3
from fractal3d.geometry.kinds import geometry_of
from fractal3d.jobs.solids.planning import plan_mesh
from fractal3d.options import MeshOptions
from fractal3d.solids.printing.printers import PRINTERS


def planned(**options):
    return plan_mesh(MeshOptions(**options))


def cantor_grid():
    """A local IFS whose domains are no unions of pieces, so that it is known only on a grid."""
    return f3.local_ifs([[[0.4, 0]], [[0.4, 0.6]]], [[[0], [1]], [[0], [0.8]]], resolution=100)


@pytest.mark.parametrize(
    ("options", "neck"),
    [({}, 0), ({"printer": "resin"}, 0.4), ({"wall": 2}, 2), ({"wall": 2, "neck": 3}, 3)],
)
def test_necks_struts_and_lines_are_the_users_or_else_the_printers(options, neck):
    plan = planned(loose="struts", **options)
    assert plan.solid.sizing.neck == neck
    assert plan.finish.holding.strut == (neck or None)
    assert plan.solid.plate.line_width == (neck or 0.5)


def test_one_figure_of_a_printer_implies_the_rest_of_fdm():
    assert planned().solid.sizing.printer is None
    printer = planned(hole=2).solid.sizing.printer
    assert printer.hole == 2
    assert printer.bed == PRINTERS["fdm"].bed


def test_halves_are_not_oriented():
    assert planned(orient="auto").finish.orient
    assert not planned(orient="auto", split="z").finish.orient


@pytest.mark.parametrize(
    "make_source",
    [
        lambda: f3.load("menger"),
        lambda: f3.load("koch"),
        lambda: f3.FractalSurface([[0.1, 0.2, 0.3], [0.3, 0, 0.1], [0, 0.2, 0.05]], 0.4),
        lambda: f3.FractalFunction([[0, 0.5], [0.5, -0.5]], 0.5),
        cantor_grid,
        lambda: np.ones((2, 3, 4)),
    ],
    ids=["lattice", "curve", "surface", "function", "grid", "array"],
)
def test_every_geometry_gives_a_solid_that_can_be_pickled(make_source):
    plan = planned(size=30, max_triangles=5000).solid
    solid = pickle.loads(pickle.dumps(geometry_of(make_source()).solid(plan)))
    assert solid.sides.max() == pytest.approx(30)
    assert solid.volume > 0
    assert solid.parts() >= 1
    assert len(solid.surface.whole().faces) == solid.surface.triangles <= 5000


def test_a_grid_has_only_one_order():
    assert f3.mesh(cantor_grid()).order == 1
    with pytest.raises(f3.FractalError, match="has no orders"):
        f3.mesh(cantor_grid(), order=2)
