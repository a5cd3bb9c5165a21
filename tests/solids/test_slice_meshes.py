"""Stamped slices of 4D lattices against Boolean unions and plain lists of cells."""

import pickle
from fractions import Fraction

import numpy as np
import pytest
import trimesh
from manifold3d import Manifold, OpType
from scipy.sparse import coo_array
from scipy.sparse.csgraph import connected_components
from solids.slicers import admesh_repairs, assert_need_no_repair

import fractal3d as f3
from fractal3d.solids.meshers.slices.blocks import CellStamps, measured_surface
from fractal3d.solids.meshers.slices.levels import SliceLevels
from fractal3d.zoom.view import View

sweep = pytest.mark.sweep

# Through the grid's vertices, between them, along its edges and along its squares
PLANES = [
    "diagonal",
    "diagonal=3/2",
    "x+2y-z+3w=7/4",
    "x+y+z=1",
    "x-y+2z=3/5",
    "x+y=1",
    "2x-w=1/2",
    "x+2y+2z+w=3",
]
SEEDS = [*range(8), *(pytest.param(seed, marks=sweep) for seed in range(8, 24))]


def random_slice(seed, **options):
    random = np.random.default_rng(seed)
    side = random.integers(2, 4)
    while True:
        generator = random.random((side,) * 4) < random.uniform(0.4, 0.9)
        try:
            return f3.kronecker(generator.astype(int), **options).slice(PLANES[seed % len(PLANES)])
        except f3.FractalError:  # it is empty
            continue


def union(fractal, order, growth=1e-5):
    """The Boolean union of the pieces, 100 long. They grow a little, so that contacts overlap."""
    pieces = View.whole(fractal._graph).expanded(order)
    hulls = []
    for state, placed in zip(pieces.states, pieces.world_from_piece):
        corners = fractal._graph.leaves[state] @ placed[:, :3].T + placed[:, 3]
        hulls.append(Manifold.hull_points(corners + growth * (corners - corners.mean(axis=0))))
    solid = Manifold.batch_boolean(hulls, OpType.Add)
    return solid.scale([100 / sides(solid).max()] * 3)


def sides(manifold):
    return np.ptp(np.reshape(manifold.bounding_box(), (2, 3)), axis=0)


def assert_is_manifold(loaded):
    """Every edge has two faces, and the faces at every vertex make one fan."""
    assert loaded.is_watertight
    assert loaded.is_winding_consistent
    pairs = loaded.face_adjacency
    links = []
    for vertices in loaded.face_adjacency_edges.T:
        corners = (loaded.faces[pairs] == vertices[:, None, None]).argmax(axis=2)
        links.append(3 * pairs + corners)
    links = np.concatenate(links)
    matrix = coo_array((np.ones(len(links)), links.T), (loaded.faces.size,) * 2)
    fans, _ = connected_components(matrix, directed=False)
    assert fans == len(loaded.vertices)


@pytest.mark.parametrize("seed", SEEDS)
def test_the_exact_surface_is_that_of_the_union(seed):
    fractal = random_slice(seed)
    for order in (0, 1, 2):
        stamped = f3.mesh(fractal, order=order, contacts="keep")
        twin = union(fractal, order)
        assert stamped.size == pytest.approx(sides(twin), rel=1e-4)
        assert stamped.volume == pytest.approx(twin.volume(), rel=1e-4)
        assert stamped.to_trimesh().volume == pytest.approx(stamped.volume, rel=1e-5)
        assert stamped.to_trimesh().area == pytest.approx(twin.surface_area(), rel=1e-4)
        scale = 100 / View.whole(fractal._graph, order).size
        assert stamped.volume == pytest.approx(fractal.volume(order=order) * scale**3, rel=1e-7)


@pytest.mark.parametrize("seed", SEEDS)
@pytest.mark.parametrize("neck", [None, 50])
def test_necks_make_a_manifold_whose_shells_are_counted(tmp_path, seed, neck):
    fractal = random_slice(seed)
    mesh = f3.mesh(fractal, order=2, neck=neck)
    loaded = trimesh.load(mesh.save(tmp_path / "slice.stl")[0])
    assert_is_manifold(loaded)
    assert len(loaded.faces) == mesh.triangles
    assert loaded.area_faces.min() > 0
    assert loaded.volume == pytest.approx(mesh.volume, rel=1e-5)
    volumes = mesh._whole().shell_volumes
    assert mesh.parts == np.sum(volumes > 0)
    assert mesh.report()["cavities"] == np.sum(volumes < 0)


@pytest.mark.parametrize("seed", SEEDS)
def test_necks_join_what_the_union_joins_and_add_little(seed):
    fractal = random_slice(seed)
    mesh = f3.mesh(fractal, order=1)
    exact = f3.mesh(fractal, order=1, contacts="keep")
    shells = union(fractal, 1, growth=1e-3).decompose()
    assert mesh.parts == sum(shell.volume() > 0 for shell in shells) <= exact.parts
    assert 0.95 < mesh.volume / exact.volume < 1.1


@pytest.mark.parametrize("seed", SEEDS)
def test_blocks_of_any_size_weld(seed):
    fractal = random_slice(seed)
    levels = SliceLevels(fractal._sequence, fractal._plane, joined=True)
    order = 3 if levels.side(1) == 2 else 2
    patches = CellStamps(levels).patches(order, Fraction(1, 7))
    one, many = (
        measured_surface(levels, fractal._graph, patches, order, 100, block_cells)
        for block_cells in (10**9, 1)
    )
    assert len(one.surface.kinds) == 1
    assert len(many.surface.kinds) == fractal.pieces(order=order - 1)
    assert many.volume == pytest.approx(one.volume)
    whole = one.surface.whole()
    welded = many.surface.whole()
    assert len(welded.faces) == len(whole.faces)
    assert sorted(welded.vertices.tolist()) == sorted(whole.vertices.tolist())


def test_inner_faces_are_dropped_and_a_hollow_is_a_cavity():
    generator = np.ones((3,) * 4, int)
    full = f3.mesh(f3.kronecker(generator).slice("diagonal"), order=2)
    assert full.triangles == 8 * 9**2  # an octahedron
    generator[1, 1, 1, 1] = 0
    hollow = f3.mesh(f3.kronecker(generator).slice("diagonal"), order=1)
    assert hollow.triangles == 8 * 3**2 + 8
    assert hollow.report()["cavities"] == 1


def test_cells_that_only_touch_are_separate_parts_unless_joined():
    generator = np.zeros((2,) * 4, int)
    generator[1, 1, 0, 0] = generator[0, 0, 1, 1] = 1
    pair = f3.kronecker(generator).slice("diagonal")
    assert f3.mesh(pair, order=3, contacts="keep").parts == 8
    assert f3.mesh(pair, order=3).parts == 1


def face_colors_by_area(mesh):
    loaded = mesh.to_trimesh()
    colors, kinds = np.unique(loaded.visual.face_colors, axis=0, return_inverse=True)
    moments = [np.bincount(kinds, loaded.area_faces * axis) for axis in loaded.triangles_center.T]
    return colors, np.array(moments)


@pytest.mark.parametrize("weighted", [False, True])
def test_colors_lie_where_the_pieces_are(weighted):
    generator = f3.multisponge(4).to_array() * np.random.default_rng(0).integers(1, 3, (3,) * 4)
    if weighted:
        lattice = f3.kronecker(generator / 2)
    else:
        lattice = f3.kronecker(generator, colors=["red", "blue"])
    fractal = lattice.slice("diagonal")
    colors, moments = face_colors_by_area(f3.mesh(fractal, order=2, contacts="keep"))
    gridless = f3.Fractal(fractal._graph)  # so it is united, and painted afterward
    twin_colors, twin_moments = face_colors_by_area(f3.mesh(gridless, order=2, contacts="keep"))
    assert np.array_equal(colors, twin_colors)
    assert moments == pytest.approx(twin_moments, rel=1e-3)

    levels = SliceLevels(fractal._sequence, fractal._plane, joined=False)
    patches = CellStamps(levels).patches(3, Fraction(0))
    one, many = (
        measured_surface(levels, fractal._graph, patches, 3, 100, block_cells).surface.whole()
        for block_cells in (10**9, 100)
    )
    found, expected = (mesh.colors.T @ mesh.face_centers().astype(float) for mesh in (many, one))
    assert found == pytest.approx(expected)


def test_a_slice_of_a_composition_with_fixed_axes():
    lattice = f3.compose(f3.multisponge(5), f3.kronecker(np.ones((2,) * 5, int)))
    fractal = lattice.slice("4=1/5,diagonal")
    mesh = f3.mesh(fractal, order=2, contacts="keep")
    assert mesh.volume == pytest.approx(union(fractal, 2).volume(), rel=1e-4)


@pytest.mark.parametrize("contacts", ["join", "keep"])
@pytest.mark.parametrize("seed", SEEDS)
def test_merged_faces_and_halves_keep_the_volume(tmp_path, seed, contacts):
    fractal = random_slice(seed)
    plain, merged, halves = (
        f3.mesh(fractal, order=2, contacts=contacts, **options)
        for options in ({}, {"merge_faces": True}, {"split": "diagonal"})
    )
    assert merged.triangles <= plain.triangles
    assert merged.to_trimesh().volume == pytest.approx(plain.volume, rel=1e-5)
    assert halves.volume == pytest.approx(plain.volume, rel=1e-3)
    if contacts == "join":
        for path in [*merged.save(tmp_path / "merged.stl"), *halves.save(tmp_path / "half.stl")]:
            assert_is_manifold(trimesh.load(path))


@pytest.mark.parametrize("plane", PLANES)
def test_the_merged_slice_of_a_whole_cube_is_about_its_hull(plane):
    fractal = f3.kronecker(np.ones((3,) * 4, int)).slice(plane)
    merged = f3.mesh(fractal, order=2, merge_faces=True)
    assert merged.triangles <= 2 * f3.mesh(fractal, order=0).triangles


def test_a_printer_picks_the_order_and_the_necks(tmp_path):
    assert f3.mesh("multisponge-diagonal", size=100, printer="fdm").order == 2
    mesh = f3.mesh("multisponge-diagonal", size=150, printer="fdm")
    assert mesh.order == 3
    assert 0.8 <= mesh.report()["thinnest_wall"] < 1
    assert_need_no_repair([mesh], tmp_path)


def test_the_default_is_made_of_copies_and_needs_no_repair(tmp_path):
    mesh = pickle.loads(pickle.dumps(f3.mesh("multisponge-diagonal")))
    assert (mesh.order, mesh.parts) == (4, 1)
    kinds = mesh._solids[0].surface.kinds
    assert len(np.unique(kinds)) < len(kinds)
    assert not any(admesh_repairs(mesh.save(tmp_path / "slice.stl")[0]))


def test_slivers_are_left_to_the_union(tmp_path):
    fractal = f3.multisponge(4).slice(normal=[1] * 4, offset=2 + Fraction(1, 3**14))
    mesh = f3.mesh(fractal, order=0)
    assert trimesh.load(mesh.save(tmp_path / "slice.stl")[0]).is_watertight


def test_a_large_generator_is_not_unrolled_to_be_refused():
    generator = np.random.default_rng(0).integers(0, 2, (10,) * 4)
    with pytest.raises(f3.LimitError, match="highest order that fits is 2"):
        f3.mesh(f3.kronecker(generator).slice("diagonal"), order=3)


def test_too_high_an_order_is_refused_with_advice():
    with pytest.raises(f3.LimitError, match="highest order that fits is 6"):
        f3.mesh("multisponge-diagonal", order=50)
