"""Solids as stacks of sheets, read back."""

import itertools

import numpy as np
import pytest
import shapely
from solids.sheets.reading import cut, pieces, region

import fractal3d as f3

HILLS = f3.FractalSurface([[0, 0.1, 0], [0.1, 0.5, 0.05], [0, 0.15, 0]], 0.1)


def is_pin_hole(outline, pin):
    return len(outline) == 32 and np.ptp(outline, axis=0) == pytest.approx([pin, pin], abs=1e-3)


def stacked(done):
    """Each sheet's material without its two holes, moved so that the pins go through them."""
    shapes = []
    spans = []
    for sheet in done.sheets:
        holes = [path for path in sheet.cuts if is_pin_hole(path, done.report["pin"])]
        first, second = sorted((hole.mean(axis=0) for hole in holes), key=lambda at: at @ [1, 0.1])
        material = region(path for path in sheet.cuts if not is_pin_hole(path, done.report["pin"]))
        for center in (first, second):
            assert material.contains(shapely.Point(center).buffer(done.report["pin"] / 2 + 0.7))
        shapes.append(shapely.affinity.translate(material, *-first))
        spans.append(second - first)
    assert np.ptp(spans, axis=0).max() < 1e-3
    return shapes


def test_the_sheets_are_the_layers_of_the_array_seen_from_above(tmp_path):
    cells = np.random.default_rng(3).random((4, 4, 3)) < 0.5
    cells[0, 0] = cells[3, 3] = True
    done = cut(tmp_path, f3.kronecker(cells), order=1, size=80, thickness=20, neck=0.1)
    shapes = stacked(done)
    assert len(shapes) == 3
    corner = np.array(shapes[0].bounds[:2])
    x, y = np.moveaxis(corner + 20 * (np.moveaxis(np.indices((4, 4)), 0, -1) + 0.5), -1, 0)
    for layer, shape in enumerate(shapes):
        assert (shapely.contains_xy(shape, x, y) == cells[:, :, layer]).all()


def test_the_sponge_is_numbered_and_warns_of_its_middle_sheets(tmp_path):
    done = cut(tmp_path, "menger", order=2, size=54, thickness=3)
    assert 3 * sum(shape.area for shape in stacked(done)) == pytest.approx(400 * 6**3)
    assert done.report["volume"] == pytest.approx(400 * 6**3)
    assert (done.report["sheets"], done.report["parts"]) == (18, 1)
    (message,) = done.warnings
    assert "10 of the 18 sheets" in message and "up to 16" in message

    boxes = [shapely.envelope(sheet.material) for sheet in done.sheets]
    assert min(one.distance(other) for one, other in itertools.combinations(boxes, 2)) > 4
    numbers = set()
    for number, sheet in enumerate(done.sheets, 1):
        strokes = sheet.engravings[: len(str(number)) + 1]
        assert sheet.material.contains(shapely.MultiLineString(strokes))
        points = np.concatenate(strokes)
        numbers.add(((points - points.min(axis=0)) / np.ptp(points[:, 1])).round(2).tobytes())
    assert len(numbers) == 18


@pytest.mark.parametrize("source", ["menger", "cantor-dust", "sierpinski-tetrahedron"])
def test_struts_make_each_sheet_one_piece_and_the_stack_one_part(tmp_path, source):
    done = cut(tmp_path, source, order=2, size=90, thickness=10, loose="struts")
    assert [message for message in done.warnings if "loose" in message] == []
    shapes = stacked(done)
    assert {len(pieces(shape)) for shape in shapes} == {1}
    assert done.report["parts"] == 1


def test_dust_is_said_to_fall_apart(tmp_path):
    done = cut(tmp_path, "cantor-dust", order=1, size=90, thickness=10)
    assert done.report["parts"] == 8
    assert "make 8 loose parts" in done.warnings[-1]


def test_a_hill_hangs_in_frames(tmp_path):
    done = cut(tmp_path, HILLS, thickness=4)
    (message,) = done.warnings
    assert "frame" in message
    shapes = stacked(done)
    assert {len(pieces(shape.buffer(-0.7), 0.05)) for shape in shapes} == {1}
    assert done.report["volume"] == pytest.approx(f3.mesh(HILLS, order=5, thickness=4).volume, 0.06)


def test_sheets_that_are_thicker_than_the_holes(tmp_path):
    assert "miss some" in cut(tmp_path, "menger", order=3, size=54, thickness=6).warnings[0]
    assert cut(tmp_path, "menger", size=54, thickness=6).report["order"] == 2


def test_each_half_is_a_stack(tmp_path):
    done = cut(tmp_path, "menger", order=1, size=60, thickness=10, split="z")
    assert (done.report["sheets"], done.report["parts"]) == (6, 2)


@pytest.mark.parametrize("thickness", [0.09, 1e-9])
def test_too_many_sheets_are_refused(tmp_path, thickness):
    with pytest.raises(f3.LimitError, match="larger --thickness"):
        cut(tmp_path, "menger", order=1, thickness=thickness)
