"""Stages on a page, and how much ink the finest orders and the smallest sets get."""

from xml.etree import ElementTree

import numpy as np
import pytest
from scipy import ndimage
from support import cover

import fractal3d as f3
from fractal3d.pictures.strip import StripShape

A4 = (2480, 3508)
CHAIR = "scale 1/2; scale 1/2, rotate 90, move 1 0; scale 1/2, move 0 1/2"


@pytest.mark.parametrize(
    ("source", "resolution", "columns", "rows"),
    [("koch", A4, 1, 5), ("triangle", A4, 2, 3), ("triangle", A4[::-1], 3, 2)],
)
def test_stages_fill_a_page_within_a_margin(tmp_path, source, resolution, columns, rows):
    f3.render(source, stages=4, resolution=resolution).save(tmp_path / "page.svg")
    page = ElementTree.parse(tmp_path / "page.svg").getroot()
    lefts, tops = ({int(panel.get(axis)) for panel in page.findall("{*}svg")} for axis in "xy")
    assert (len(lefts), len(tops)) == (columns, rows)
    assert min(lefts) == min(tops) == 124
    assert min(float(text.get("font-size")) for text in page.findall("{*}text")) > 48


def test_stages_with_axes_fill_a_page_too():
    page = np.asarray(f3.render("triangle", stages=3, axes=True, resolution=(248, 350)))
    rows, columns = np.nonzero(page.min(axis=2) < 200)
    assert np.ptp(rows) > 200
    assert 12 <= columns.min() < columns.max() < 248 - 12


def test_usual_and_wide_pictures_are_no_pages():
    for count in range(1, 26):
        panels = StripShape.of(count, stacked=False)
        assert not panels.is_on_a_page(panels.columns / panels.rows)
        assert not panels.is_on_a_page(2)
        assert not StripShape.of(count, stacked=True).is_on_a_page(1458 / (70 * count))


@pytest.mark.parametrize(("source", "last"), [(CHAIR, 9), ("vicsek-2d", 7)])
def test_stages_finer_than_a_pixel_look_alike(source, last):
    columns = (last + 1) // 2
    strip = cover(source, stages=last, resolution=(120 * columns, 240))
    inks = strip.reshape(2, 120, columns, 120).sum(axis=(1, 3)).ravel()
    assert inks[-3:] == pytest.approx(inks[-1], rel=0.01)
    assert np.all(np.diff(inks[:-3]) < 0)
    assert inks[-1] < 1.25 * inks[-4]


def test_a_set_of_three_points_is_three_discs():
    gasket = "scale 1/2 at 0 0; scale 1/2 at 4 0; scale 1/2 at 1 3"
    ink = cover(f3.neighbors(gasket).boundary(), resolution=(600, 400))
    discs, count = ndimage.label(ink > 0.5)
    assert count == 3
    assert np.bincount(discs.ravel())[1:] == pytest.approx(55, abs=20)
