"""What flat shapes and trunks cover, in pixels and in SVG."""

import math
import re

import numpy as np
import pytest
from support import cover

import fractal3d as f3

from .sets import CORNERS, ELL, SQUARE

SIZE = {"resolution": (160, 160)}
RING = math.pi / 4 * (1 - 0.6**2)
MIRRORED = [*CORNERS[:3], "mirror x, scale 1/3, move 1 2/3"]

# Each fills the unit square's box: the set, an order, its area, a point in it and one outside.
CASES = {
    "L": (lambda: f3.ifs(CORNERS, leaf=ELL), 0, 3 / 4, (0.9, 0.4), (0.6, 0.6)),
    "clockwise L": (lambda: f3.ifs(CORNERS, leaf=ELL[::-1]), 0, 3 / 4, (0.9, 0.4), (0.6, 0.6)),
    "mirrored L": (lambda: f3.ifs(MIRRORED, leaf=ELL), 1, 1 / 3, (0.95, 0.95), (0.75, 0.95)),
    "rings": (
        lambda: f3.load("carpet", shape="ring thickness=0.2"),
        1,
        8 / 9 * RING,
        (0.5, 0.03),
        (0.5, 1 / 6),
    ),
    "trunks": (
        lambda: f3.ifs(CORNERS, trunk="square radius=1/6 center=0.5,0.5", shape=SQUARE),
        2,
        1 / 9 + 4 / 81 + 16 / 81,
        (1 / 6, 1 / 6),
        (0.5, 0.2),
    ),
}


def unit_square(coverage):
    """The part of a picture that the set's box takes, as [x, y]."""
    rows, columns = np.nonzero(coverage > 0.02)
    return coverage[rows.min() : rows.max() + 1, columns.min() : columns.max() + 1][::-1].T


def windings(contours, point):
    """How often closed polygons turn around a point."""
    offsets = [contour @ [1, 1j] - complex(*point) for contour in contours]
    return round(sum(np.angle(np.roll(one, -1) / one).sum() for one in offsets) / (2 * np.pi))


@pytest.mark.parametrize("name", CASES)
def test_pixels_cover_the_region(name):
    make, order, area, inside, outside = CASES[name]
    square = unit_square(cover(make(), order=order, **SIZE))
    assert square.mean() == pytest.approx(area, rel=0.03)
    assert square[tuple(np.multiply(inside, square.shape).astype(int))] == 1
    assert square[tuple(np.multiply(outside, square.shape).astype(int))] == 0


@pytest.mark.parametrize("name", CASES)
def test_paths_enclose_the_region(tmp_path, name):
    make, order, area, inside, outside = CASES[name]
    f3.render(make(), order=order, **SIZE).save(tmp_path / "set.svg")
    listed = re.findall(r"M([-\d.e, ]+)Z", (tmp_path / "set.svg").read_text())
    contours = [np.array(re.split("[, ]", one), float).reshape(-1, 2) * [1, -1] for one in listed]
    corners = np.concatenate(contours)
    contours = [(one - corners.min(axis=0)) / np.ptp(corners, axis=0) for one in contours]
    areas = [np.linalg.det(np.stack([one, np.roll(one, -1, 0)], 1)).sum() / 2 for one in contours]
    assert abs(sum(areas)) == pytest.approx(area, rel=2e-3)
    assert windings(contours, inside) != 0
    assert windings(contours, outside) == 0


def test_the_limit_shows_the_trunks_of_all_orders():
    """They fill the holes of the carpet, and so the square."""
    holes = unit_square(cover(f3.load("carpet", trunk="square size=1/3"), **SIZE))
    assert holes[2:-2, 2:-2].mean() > 0.97
    assert unit_square(cover("carpet", **SIZE)).mean() < 0.8
