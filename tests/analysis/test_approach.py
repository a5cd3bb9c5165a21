"""`approach` composes a set with a rule of its own kind."""

import numpy as np
import pytest

import fractal3d as f3
from fractal3d.model import affine


def segments(curve, most):
    order = max(order for order in range(12) if curve.pieces(order=order) <= most)
    return affine.apply(curve.transforms(order=order), np.array([[0.0, 0], [1, 0]])) @ [1, 1j]


def meeting_pairs(ends):
    start, along = ends[:, :1], np.diff(ends)
    sides = [((ends[:, end] - start) / along).imag for end in (0, 1)]
    straddles = (sides[0] * sides[1] < 1e-12) & (np.abs(sides[0] - sides[1]) > 1e-9)
    return np.triu(straddles & straddles.T, 2).sum()


@pytest.mark.parametrize("wanted", [1, 1.1, 1.5, 1.75, 2])
@pytest.mark.parametrize("name", ["koch", "quadratic-koch"])
def test_a_curve_stays_a_curve_that_avoids_itself(name, wanted):
    curve = f3.approach(name, wanted)
    found = f3.dimension(curve)
    assert (found.value, found.kind) == (pytest.approx(wanted, abs=0.01), "exact")
    ends = segments(curve, 1100)
    assert np.allclose(ends[1:, 0], ends[:-1, 1]) and np.allclose(ends[[0, -1], [0, 1]], [0, 1])
    assert meeting_pairs(ends) == 0


def test_a_curve_that_meets_itself_gets_no_exact_dimension():
    curve = f3.approach("levy", 1.5)
    assert meeting_pairs(segments(curve, 1100)) > 0
    assert f3.dimension(curve).kind != "exact"


def test_a_curve_with_other_ends_stays_connected():
    moved = np.array([[0.0, -2, 5], [2, 0, 1]])
    maps = affine.chain(moved, affine.chain(f3.load("koch").maps, affine.invert(moved)))
    curve = f3.approach(f3.ifs(maps), 1.5)
    assert np.allclose(
        affine.chain(affine.invert(moved), affine.chain(curve.transforms(order=3), moved)),
        f3.approach("koch", 1.5).transforms(order=3),
    )


@pytest.mark.parametrize("wanted", [0.7, 1.8])
def test_a_gasket_stays_in_its_triangle(wanted):
    gasket = f3.approach("gasket", wanted, tolerance=1e-6)
    assert f3.dimension(gasket).value == pytest.approx(wanted, abs=1e-6)
    assert np.allclose(gasket.bounds, f3.load("gasket").bounds, atol=1e-6)
