"""Shapes and trunks in plates, cut files, voxels, colors and the window."""

import numpy as np
import pytest
import shapely
from solids.shapes.shaped_sets import FORK, SQUARE, SQUARES, every_copy, plain_volume, read_back
from solids.sheets.reading import pieces, svg_sheets

import fractal3d as f3
from fractal3d.model import affine
from fractal3d.options import ShowOptions
from fractal3d.window.subject import Subject

CHAIR = [[0, 0], [2, 0], [2, 1], [1, 1], [1, 2], [0, 2]]
FLAT = {
    "squares": (lambda: f3.ifs(SQUARES, trunk=SQUARE), 5),
    "rings": (lambda: f3.load("carpet", shape="ring"), 1),
    "chairs": (lambda: f3.ifs(["scale .5", "scale -.5 .5, move 2 0"], leaf=CHAIR), 2),
}


def plain_area(fractal, order):
    """Of the union of all copies, at a size of 100."""
    regions = []
    for body, placed in every_copy(fractal, order):
        outer, *holes = (affine.apply(placed, contour) for contour in body.contours)
        regions.append(shapely.Polygon(outer, holes))
    union = shapely.union_all(regions)
    return union.area * (100 / np.ptp(np.reshape(union.bounds, (2, 2)), axis=0).max()) ** 2


@pytest.mark.parametrize("name", FLAT)
def test_a_plate_is_one_piece_with_the_true_outline(name, tmp_path):
    make, order = FLAT[name]
    mesh = f3.mesh(make(), order=order, thickness=2)
    read_back(mesh, tmp_path)
    assert mesh.parts == 1
    assert mesh.volume / 2 == pytest.approx(plain_area(make(), order), rel=0.02)


def test_a_cut_file_has_the_rings_holes_and_holds_together(tmp_path):
    f3.mesh("carpet", shape="ring", order=1).save(tmp_path / "rings.svg")
    (sheet,) = svg_sheets(tmp_path / "rings.svg")
    (piece,) = pieces(sheet.material)
    assert len(piece.interiors) == 8 + 1
    assert len(pieces(piece.buffer(-0.45))) == 1


def test_segments_are_a_line_wide(tmp_path):
    tree = f3.ifs(["scale .6, rotate 40, move 0 1", "scale .6, rotate -40, move 0 1"])
    mesh = f3.mesh(tree, trunk=[[0, 0], [0, 1]], order=2, neck=2)
    stem = read_back(mesh, tmp_path).section([0, 1, 0], [0, 10, 0]).vertices
    assert mesh.parts == 1
    assert np.ptp(stem[:, 0]) == pytest.approx(2, rel=0.1)


@pytest.mark.parametrize("form", ["relief", "stack"])
def test_other_forms_are_closed(form, tmp_path):
    mesh = f3.mesh(f3.ifs(SQUARES, trunk=SQUARE), order=3, form=form)
    read_back(mesh, tmp_path)
    assert mesh.parts == 1


def test_voxels_hold_the_shapes_and_not_their_cells(tmp_path):
    frames = f3.load("menger", shape="frame thickness=0.2")
    mesh = f3.mesh(frames, order=1, voxels=60)
    read_back(mesh, tmp_path)
    assert 1 <= mesh.volume / plain_volume(frames, 1) < 1.7


def test_a_photo_keeps_the_trunks_of_ancestors():
    tree = f3.ifs(FORK, trunk="branches radius=0.2")
    mesh = f3.mesh(tree, word="1", order=1, voxels=40)
    assert mesh.parts == 1
    assert mesh.to_trimesh().vertices[:, 2].max() > 50


def test_faces_know_their_pieces():
    data = f3.mesh("menger", shape="sphere", order=1, max_triangles=20_000).to_pyvista()
    cells = np.asarray(data.cell_centers().points) // (100 / 3 + 0.01) @ [1, 3, 9]
    for piece in range(1, 21):
        _, counts = np.unique(cells[data.cell_data["piece"] == piece], return_counts=True)
        assert counts.max() > 0.9 * counts.sum()


@pytest.mark.parametrize(("maps", "trunk", "up"), [(FORK, "branches", 2), (SQUARES, SQUARE, 1)])
def test_a_tree_is_painted_by_level(maps, trunk, up):
    data = f3.mesh(f3.ifs(maps, trunk=trunk), order=3, color="level:black,white").to_pyvista()
    heights = np.asarray(data.cell_centers().points)[:, up]
    shades = data.cell_data["colors"][:, 0]
    assert shades[heights < 10].max() < shades[heights > heights.max() - 2].min()


def test_the_window_shows_every_copy():
    frames = f3.load("menger", trunk="frame")
    data = Subject(frames, ShowOptions(order=1)).drawing(1.0).data
    assert data.n_cells == sum(len(body.faces) for body, _ in every_copy(frames, 1))


@pytest.mark.parametrize("name", ["romanesco", "cherry-tree", "pythagoras-tree"])
def test_the_window_keeps_to_its_budget(name):
    data = Subject(name, ShowOptions(max_triangles=30_000)).drawing(1.0).data
    assert 5_000 < data.n_cells <= 30_000
