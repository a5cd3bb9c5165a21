"""Plates of crowded sets, and flat meshes under a limit on triangles."""

import pytest
from systems import random_ifs, toward

import fractal3d as f3
from fractal3d.errors import LimitError

TRIANGLE = [[0, 0], [1, 0], [0, 1]]

pytestmark = pytest.mark.filterwarnings("ignore:.*loose parts")


def area(plate):
    return plate.volume / plate.size[2]


@pytest.mark.parametrize(("ratio", "order"), [(0.7, None), (0.95, None), (0.7, 30)])
def test_the_plate_of_a_crowded_triangle_is_that_triangle(ratio, order):
    plate = f3.mesh(toward(TRIANGLE, ratio), size=100, order=order)
    assert plate.parts == 1
    assert plate.size[:2] == pytest.approx((100, 100), abs=0.5)
    assert area(plate) == pytest.approx(5000, rel=0.025)


def test_the_leaves_of_a_crowded_set_on_the_line_are_united():
    bar = f3.mesh(toward([[0], [1]], 0.95))
    assert bar.parts == 1
    assert area(bar) == pytest.approx(bar.size[0] * bar.size[1])


def test_too_many_large_crowded_pieces_are_refused():
    with pytest.raises(LimitError, match="highest order that fits"):
        f3.mesh(toward(TRIANGLE, 0.95), order=30)


def test_a_crowded_line_keeps_its_width():
    plate = f3.mesh(toward([[0, 0], [1, 1]], 0.9), size=100)
    assert plate.parts == 1
    assert 50 < area(plate) < 250


@pytest.mark.parametrize(
    ("source", "options"),
    [
        ("twindragon", {}),
        ("twindragon", {"form": "relief"}),
        ("twindragon", {"form": "stack"}),
        ("triangle", {"form": "relief"}),
        ("levy", {"word": (1, 2, 1, 2, 2)}),
        ("carpet", {"word": (1, 2)}),
        (random_ifs(4, ratio=0.68, space=2), {}),
        pytest.param("fern", {}, marks=pytest.mark.sweep),
        pytest.param("levy", {"form": "stack"}, marks=pytest.mark.sweep),
    ],
)
def test_an_open_order_is_coarsened_to_fit(source, options):
    assert 200 < f3.mesh(source, max_triangles=1000, size=60, **options).triangles <= 1000


def test_a_coarser_plate_keeps_its_shape():
    coarse = f3.mesh("twindragon", max_triangles=2000)
    assert coarse.parts == 1
    assert area(coarse) == pytest.approx(area(f3.mesh("twindragon")), rel=0.05)


@pytest.mark.parametrize("form", ["plate", "relief", "stack"])
def test_a_stated_order_that_does_not_fit_is_refused(form):
    count = f3.mesh("levy", order=6, form=form).triangles
    with pytest.raises(LimitError, match="--max-triangles"):
        f3.mesh("levy", order=6, form=form, max_triangles=count - 1)


def test_a_limit_that_nothing_fits_is_refused():
    with pytest.raises(LimitError, match="at its coarsest"):
        f3.mesh("twindragon", max_triangles=8, size=30)
