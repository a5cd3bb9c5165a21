"""Slices of any piece graph, against all the pieces of the whole set and against known values."""

import math
import pickle
from functools import cache

import numpy as np
import pytest
import trimesh
from scipy.spatial import ConvexHull, KDTree

import fractal3d as f3
from fractal3d.fields.slices import slice_bitmap
from fractal3d.model import affine, bounds
from fractal3d.model.fractal import PlaneSlice
from fractal3d.model.sections.frames import slice_frame
from fractal3d.model.sections.section import Section

SKEW = np.array([1, 0.3, 2**0.5])
CORNERS = np.array([[0, 0, 0], [1, 1, 0], [1, 0, 1], [0, 1, 1]])
TETRAHEDRON = f3.ifs(affine.assemble(np.eye(3) / 2, CORNERS / 2))
FORK = ["scale 0.5, rotate 50 y, move 0.3 0 0.9", "scale 0.6, rotate -30 y, move -0.2 0 0.9"]


def cut_areas(fractal, frame, order):
    """Of every leaf that the plane passes through: the hull of where its chords cross."""
    leaves = affine.apply(affine.chain(frame, fractal.transforms(order=order)), leaf_of(fractal))
    areas = []
    for leaf in leaves:
        above, below = leaf[leaf[:, 2] > 1e-9, None], leaf[leaf[:, 2] <= 1e-9]
        if len(above) and below[:, 2].min(initial=0) < -1e-9:
            shares = above[..., 2:] / (above - below)[..., 2:]
            areas.append(
                ConvexHull((above + shares * (below - above))[..., :2].reshape(-1, 2)).volume
            )
    return areas


def leaf_of(fractal):
    return bounds.leaves(fractal._graph)[0]


def lifted(points, frame):
    return affine.apply(affine.invert(frame), np.insert(points, points.shape[1], 0, axis=1))


@pytest.mark.parametrize(
    ("source", "normal", "offset", "order", "has_a_graph"),
    [
        (TETRAHEDRON, [0, 0, 1], 0.3, 4, True),
        (TETRAHEDRON, SKEW, 1.2, 4, False),
        ("jerusalem-cube", [1, 1, 1], 1.5, 2, True),
        ("jerusalem-cube", SKEW, 1.27, 2, False),
        ("menger", [1, 1.01, 1], 1.4003, 2, False),
        ("twindragon-3d-b", SKEW, 0.1, 5, False),
    ],
)
def test_an_order_is_what_the_plane_has_of_its_leaves(source, normal, offset, order, has_a_graph):
    whole = f3.load(source)
    cut = pickle.loads(pickle.dumps(whole.slice(normal=normal, offset=offset)))
    areas = cut_areas(whole, slice_frame(np.array(normal, float), offset), order)
    assert isinstance(cut, PlaneSlice) != has_a_graph
    assert cut.volume(order=order) == pytest.approx(sum(areas), rel=1e-6)
    assert len(cut.transforms(order=order)) == cut.pieces(order=order) == len(areas)


def test_a_rectangular_lattice_has_positions_from_0_to_1():
    slab = f3.kronecker(np.ones((2, 4, 3)))  # its box is 1/2 by 1 by 3/4
    wall = slab.slice("x+y=1")
    assert wall.volume(order=2) == pytest.approx(math.hypot(1 / 2, 1) * 3 / 4)


@pytest.mark.parametrize(
    ("source", "where", "dimension"),
    [
        ("koch", "y=0", math.log(2, 3)),
        ("gasket", "y=sqrt(3)/6", math.log(2, 4)),  # the digits of 1/3 keep 2 pieces and 1 in turn
        (TETRAHEDRON, "z=1/2", 1),  # a square's outline
        (TETRAHEDRON, "x+y+z=2", math.log2(3)),  # a face
        ("jerusalem-cube", "z=0", math.log(2 + 8**0.5, 1 + 2**0.5)),  # 4 r^s + 4 r^2s = 1
    ],
)
def test_a_slice_with_a_graph_has_an_exact_dimension(source, where, dimension):
    found = f3.dimension(f3.load(source, slice=where))
    assert (found.value, found.kind) == (pytest.approx(dimension, abs=1e-6), "exact")


def test_the_sponge_as_an_ifs_has_the_slices_of_the_lattice():
    sponge = f3.ifs(f3.load("menger").maps)
    for where, side in (("diagonal", None), ("z=1/3", "upper"), ("z=1/3", "lower")):
        cut, wanted = sponge.slice(where, side=side), f3.load("menger").slice(where, side=side)
        assert cut.pieces(order=3) == wanted.pieces(order=3)
        assert f3.dimension(cut).value == pytest.approx(f3.dimension(wanted).value)
        assert np.allclose(cut.bounds, wanted.bounds, atol=1e-6)


def test_points_lie_in_the_set_and_spread_over_the_slice():
    cut = TETRAHEDRON.slice(normal=SKEW, offset=1.2)
    points = cut.points(1500, seed=3)
    assert np.array_equal(points, cut.points(1500, seed=3))
    inside = lifted(points, cut._section.slice_from_world)
    for _ in range(12):  # each point is in the copy at its nearest corner
        inside = 2 * inside - CORNERS[KDTree(CORNERS).query(inside)[1]]
        assert np.abs(inside - 0.5).max() < 0.501
    low, high = cut.bounds
    assert (low <= points.min(axis=0) + 1e-7).all() and (points.max(axis=0) <= high + 1e-7).all()
    assert np.allclose([points.min(axis=0), points.max(axis=0)], cut.bounds, atol=0.02)
    bitmap = slice_bitmap(cut._section, 200)
    centers = bitmap.low + (bitmap.cells + 0.5) * bitmap.cell_side
    assert KDTree(centers).query(points, p=np.inf)[0].max() < 0.8 * bitmap.cell_side
    assert np.quantile(KDTree(points).query(centers)[0], 0.9) < 2 * bitmap.cell_side


def test_the_bitmap_of_a_wall_is_the_lattice_that_lies_there():
    section = Section(f3.load("menger")._graph, slice_frame(np.array([0.0, 0, 1]), 0.2))
    cells = slice_bitmap(section, 81).cells
    inner = np.argwhere(np.rot90(f3.load("menger", slice="z=1/5").to_array(order=4), -1))
    assert KDTree(cells).query(inner)[0].max() == 0
    assert KDTree(inner).query(cells, p=np.inf)[0].max() <= 1  # closed cells touch their neighbors


def test_a_typical_plane_lowers_the_dimension_by_one():
    found = f3.dimension(f3.load("menger", slice="x+0.3y+sqrt(2)z=1.3"))  # Marstrand's theorem
    assert found.kind == "estimate"
    assert found.value == pytest.approx(math.log(20, 3) - 1, abs=0.06)


@pytest.mark.parametrize("shape", ["torus", "frame thickness=0.3", "sphere"])
def test_shapes_are_cut_as_trimesh_cuts_them(shape):
    whole = f3.ifs(["scale -0.5, move 1 0 0", "scale 0.4, rotate 40 x, move 0 1 0.3"], shape=shape)
    normal = np.array([0.1, 0.2, 1])
    middle = affine.apply(whole.maps[0], whole.bounds.mean(axis=0)[None])[0]  # of a mirrored copy
    cut = whole.slice(normal=normal, offset=normal @ middle + 0.003)
    ((body, placing),) = whole._graph.shapes[0].parts
    area = 0
    for piece in affine.chain(cut._section.slice_from_world, whole.transforms(order=1)):
        mesh = trimesh.Trimesh(body.vertices, body.faces).apply_transform(
            np.vstack([affine.chain(piece, placing), [0, 0, 0, 1]])
        )
        lines, faces = trimesh.intersections.mesh_plane(mesh, [0, 0, 1], [0, 0, 0], True)
        turns = np.cross(mesh.face_normals[faces], lines[:, 1] - lines[:, 0])[:, 2]
        area += np.sign(turns) @ np.cross(lines[:, 0], lines[:, 1])[:, 2] / 2
    assert cut.volume(order=1) == pytest.approx(area) and area > 0


def test_a_plane_through_a_trunk():
    cut = f3.load(f3.ifs(FORK), trunk="cube radius=0.25 center=0,0,0.25", slice="z=0.1")
    assert (f3.dimension(cut).value, f3.dimension(cut).kind) == (2, "exact")
    assert np.allclose(cut.bounds, [[-0.25, -0.25], [0.25, 0.25]])
    assert np.abs(cut.points(100)).max() <= 0.25


def test_a_line_through_a_tree_keeps_its_colors():
    bars = np.asarray(f3.render("pythagoras-tree", slice="y=0.5", order=1, resolution=(40, 40)))
    assert (bars == (0x4A, 0x2C, 0x17)).all(axis=2).any()


def test_flat_pieces_in_the_plane_are_told_apart():
    askew = f3.ifs(affine.assemble(np.eye(3) / 2, np.array([[0, 0, 0], [0.5, 0.3, 0]])))
    cells = slice_bitmap(askew.slice("z=0")._section, 50).cells
    assert np.abs(cells[:, 1] - 0.6 * cells[:, 0]).max() < 1.5


@cache
def skew_cut():
    cut = f3.load("jerusalem-cube").slice(normal=SKEW, offset=1.27)
    return cut, cut.points(2000)


@pytest.mark.parametrize("order", [3, None])
def test_pictures_and_cut_files(tmp_path, order):
    cut, points = skew_cut()
    picture = f3.render(cut, order=order, resolution=(160, 160), background="transparent")
    picture.save(tmp_path / "cut.svg")
    pixels = np.asarray(picture)
    ink = np.argwhere(np.rot90(pixels[..., 3], -1) > 40) + 0.5
    low, high = cut.bounds
    wanted = 80 + (points - (low + high) / 2) * 160 / 1.08 / (high - low).max()
    assert np.quantile(KDTree(ink).query(wanted)[0], 0.99) < 1.5
    assert np.quantile(KDTree(wanted).query(ink)[0], 0.99) < 4
    assert len(set((tmp_path / "cut.svg").read_text().split('fill="#'))) > 8

    plate = f3.mesh(cut, order=order and 2, size=20)
    assert plate.to_trimesh().is_volume
    plate.save(tmp_path / "cut.dxf")
    assert plate.to_dict()["outlines"] > 1


@pytest.mark.parametrize(
    ("make", "cause"),
    [
        (lambda: TETRAHEDRON.slice("z=2"), "from 0 to 1"),
        (lambda: TETRAHEDRON.slice("2z+2x=1e99"), "from 0 to 4"),
        (lambda: f3.ifs(f3.load("cantor-dust").maps).slice("z=0.51"), "empty"),
        (lambda: TETRAHEDRON.slice("z=0.5,x=0.5"), "one plane"),
        (lambda: TETRAHEDRON.slice("x-x=1"), "not all 0"),
        (lambda: TETRAHEDRON.slice("x/0+y=1"), "zero"),
        (lambda: TETRAHEDRON.slice("x+=1"), "cannot read"),
        (lambda: TETRAHEDRON.slice(normal=[1, float("inf"), 0]), "finite"),
        (lambda: f3.load("multisponge-4").slice("x+0.01y+z+w=1"), "whole numbers"),
        (lambda: f3.kronecker(np.ones((2, 3, 1))).slice("diagonal"), "only one cell"),
        (lambda: f3.flow(TETRAHEDRON.slice(normal=SKEW)), "simpler plane"),
    ],
)
def test_bad_input_names_its_cause(make, cause):
    with pytest.raises(f3.FractalError, match=cause):
        make()


@pytest.mark.parametrize(
    ("text", "message"), [("x*y=1", "cannot read"), ("xy=1", "cannot read"), ("y=x^2", "power")]
)
def test_what_is_no_plane_is_refused(text, message):
    with pytest.raises(f3.FractalError, match=message):
        f3.load("menger", slice=text)


@pytest.mark.parametrize(
    ("text", "collected"),
    [
        ("y=2x-1/2", "y-2x=-1/2"),
        ("y = 2*x - 1/2", "y-2x=-1/2"),
        ("x=y", "x-y=0"),
        ("1=x+y", "-x-y=-1"),
        ("y=(x+1)/3", "y-x/3=1/3"),
        ("y=0.333x+0.333", "y-x/3=1/3"),
        ("y-1/2=0", "y=1/2"),
    ],
)
def test_a_plane_may_have_axes_and_constants_on_both_sides(text, collected):
    one, other = (f3.load("carpet", slice=plane) for plane in (text, collected))
    assert np.array_equal(one.transforms(order=2), other.transforms(order=2))


def test_a_decimal_that_is_taken_as_a_fraction_says_so():
    assert "0.444 is taken as 4/9" in f3.load("carpet", slice="y=0.444").notes[0]
    assert not f3.load("carpet", slice="y=0.25").notes


def test_an_irrational_place_on_an_axis():
    """1/sqrt(2) is 0.2010... in base 3, and a middle row keeps two cells."""
    assert f3.load("carpet", slice="y=sqrt(2)/2").pieces(order=4) == 3 * 3 * 2 * 3
