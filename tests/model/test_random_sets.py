"""Percolation and V-variable sets: their laws, and that they remain lattices."""

import pickle
from math import log

import numpy as np
import pytest
from cli.in_process import run

import fractal3d as f3
from fractal3d.model import affine
from fractal3d.sources.forms import table_of
from fractal3d.zoom.screen import Screen, _control_points

SQUARE = np.ones((3, 3), int)
LATTICES = {
    "line": f3.percolation([1, 1, 0, 1], 0.8),
    "oblong": f3.percolation([[1, 1, 0], [1, 1, 1]], 0.7),
    "composition": f3.percolation("menger+vicsek", 0.8),
    "variable": f3.v_variable(["menger", "vicsek"], v=3),
    "both": f3.load("carpet+vicsek-2d", variable=4, percolate=0.9),
}


def pieces_of(fractal, order):
    """The maps of all pieces, by following the graph's edges one at a time."""
    graph = fractal._graph
    pieces = [(0, affine.identity(graph.space))]
    for _ in range(order):
        pieces = [
            (graph.targets[edge], affine.chain(outer, graph.maps[edge]))
            for state, outer in pieces
            for edge in range(graph.first[state], graph.first[state + 1])
        ]
    return np.array([one for _, one in pieces])


def as_set(maps):
    return {tuple(np.round(one, 9).ravel().tolist()) for one in maps}


@pytest.mark.parametrize("name", LATTICES)
def test_the_array_the_cells_and_the_graph_agree(name):
    lattice = LATTICES[name]
    array = lattice.to_array(order=3)
    along_axes = np.rot90(array, -1) if array.ndim == 2 else array
    corners = pieces_of(lattice, 3)[:, :, -1] / lattice._graph.grid.box * along_axes.shape
    assert as_set(corners) == as_set(np.argwhere(along_axes))
    assert lattice.pieces(order=3) == array.sum()
    for index in np.random.default_rng(0).integers(array.shape, size=(40, array.ndim)):
        assert lattice.cell(index, order=3) == array[tuple(index)]


@pytest.mark.parametrize("rule", ["rgb-3", [[0.5, 1], [1, 0.25]], "multisponge-4"])
def test_kept_cells_keep_their_values(rule):
    whole = f3.load(rule).to_array(order=3)
    thinned = f3.percolation(rule, 0.8).to_array(order=3)
    assert 0 < np.count_nonzero(thinned) < np.count_nonzero(whole)
    assert np.allclose(thinned[thinned != 0], whole[thinned != 0])
    assert np.allclose(f3.percolation(rule, 1).to_array(order=3), whole)


def test_slices_are_layers_of_the_array():
    sponge = f3.percolation("menger", 0.8)
    layer = sponge.to_array(order=3)[:, :, 27 // 5]
    assert np.array_equal(sponge.slice("z=1/5").to_array(order=3), np.rot90(layer))
    higher = f3.percolation("multisponge-4", 0.5)
    assert np.array_equal(higher.slice("w=0").to_array(order=2), higher.to_array(order=2)[..., 0])
    heights = np.argwhere(sponge.to_array(order=2)).sum(axis=1)
    assert sponge.slice("diagonal").pieces(order=2) == np.isin(heights, [11, 12, 13]).sum()


def test_a_slice_keeps_the_cells_that_last():
    dust = f3.percolation(SQUARE, 0.5, seed=1)
    line = dust.slice("x=1/2")
    early = dust.to_array(order=2)[::-1, 3**2 // 2]
    late = dust.to_array(order=8)[::-1, 3**8 // 2].reshape(9, -1).any(axis=1)
    assert early.sum() > late.sum()
    assert np.array_equal(line.to_array(order=2), late)


@pytest.mark.parametrize("rule", ["sierpinski-tetrahedron", "fern", "crossed-gasket"])
def test_an_ifs_keeps_some_of_its_own_pieces(rule):
    assert as_set(pieces_of(f3.percolation(rule, 0.8), 3)) < as_set(pieces_of(f3.load(rule), 3))


def test_the_seed_decides():
    for make, arguments in (
        (f3.percolation, (SQUARE, 0.7)),
        (f3.v_variable, (["carpet", SQUARE],)),
    ):
        one, again, other = (make(*arguments, seed=seed).to_array(order=3) for seed in (1, 1, 2))
        assert np.array_equal(one, again)
        assert not np.array_equal(one, other)


@pytest.mark.parametrize("chance", [0.13, 0.2, 0.5, 0.9])
def test_percolation_survives_with_the_dimension_of_the_theory(chance):
    for seed in range(5):
        dust = f3.percolation(SQUARE, chance, seed=seed)
        found = f3.dimension(dust)
        growth = dust.pieces(order=200) / dust.pieces(order=100)
        assert dust._graph.endless.all()
        assert found.kind == "exact"
        assert found.value == pytest.approx(log(growth, 3) / 100, abs=2e-3)
        assert found.value == pytest.approx(log(9 * chance, 3), abs=0.01)


def test_the_law_is_that_of_the_surviving_pieces_of_a_simulation():
    """How many of 4 cells have descendants, given that some has."""
    random = np.random.default_rng(0)
    counts = np.ones((20_000, 4), int)
    counts = random.binomial(counts, 0.4)
    for _ in range(30):
        counts = random.binomial(4 * counts, 0.4)
    simulated = np.bincount((counts > 0).sum(axis=1), minlength=5)[1:]
    graph = f3.percolation(np.ones((2, 2)), 0.4, v=500)._graph
    drawn = np.bincount(np.diff(graph.first), minlength=5)[1:]
    assert np.allclose(drawn / drawn.sum(), simulated / simulated.sum(), atol=0.02)


def test_the_first_pieces_all_differ():
    for fractal in (f3.percolation("menger", 0.9), f3.v_variable(["carpet", "vicsek-2d"])):
        first = fractal._graph.targets[fractal._graph.edges(0)].tolist()
        assert len({0, *first}) == len(first) + 1


@pytest.mark.parametrize("v", [1, 2, 5])
def test_an_order_has_at_most_v_shapes(v):
    array = f3.v_variable(["carpet", "vicsek-2d"], v=v).to_array(order=6)
    blocks = array.reshape(27, 27, 27, 27).swapaxes(1, 2).reshape(27 * 27, -1)
    shapes = len(np.unique(blocks[blocks.any(axis=1)], axis=0))
    assert min(v, 2) <= shapes <= v


def test_v_runs_from_the_geometric_to_the_arithmetic_mean():
    def dimension(v):
        return f3.dimension(f3.v_variable(["menger", "vicsek"], v=v, chances=[3, 1])).value

    assert dimension(1) == pytest.approx(log(20**3 * 7, 3) / 4)
    assert dimension(90) == pytest.approx(log((3 * 20 + 7) / 4, 3), abs=0.02)


def test_a_long_period_has_the_dimension_of_its_growth():
    worn = f3.percolation(f3.compose(f3.load("carpet"), f3.load("vicsek-2d"), seed=1), 0.9)
    growth = worn.pieces(order=480) / worn.pieces(order=240)
    assert f3.dimension(worn).value == pytest.approx(log(growth, 3) / 240, abs=1e-6)


def test_rules_of_different_shapes_mix():
    found = f3.dimension(f3.v_variable(["carpet", "triangle"]))
    assert found.kind == "exact"
    assert log(3, 2) < found.value < log(8, 3)


@pytest.mark.parametrize("fractal", [*LATTICES.values(), f3.load("coastline")])
def test_a_table_and_a_pickle_give_the_set_again(fractal):
    for again in (f3.load(table_of(fractal)), pickle.loads(pickle.dumps(fractal))):
        assert np.array_equal(again._graph.targets, fractal._graph.targets)
        assert np.allclose(again._graph.maps, fractal._graph.maps)


def test_a_saved_scene_holds_the_draw(tmp_path):
    flags = ["--variable", "3", "--percolate", "0.9", "--random-seed", "5", "--order", "2"]
    scene = tmp_path / "a.toml"
    done = run("mesh", "menger+vicsek", *flags, "-o", tmp_path / "a.stl", "--save-scene", scene)
    assert done.returncode == 0, done.stderr
    meant = f3.percolation(f3.v_variable(["menger", "vicsek"], v=3, seed=5), 0.9, seed=5)
    assert np.array_equal(f3.load(scene).to_array(order=3), meant.to_array(order=3))


@pytest.mark.parametrize("rule", ["carpet", "gasket"])
def test_the_search_of_the_screen_finds_what_the_clouds_show(rule):
    graph = f3.percolation(rule, 0.8)._graph
    screen = Screen(graph)
    random = np.random.default_rng(0)
    maps = random.normal(size=(200, 2, 3)) * [1, 1, screen.half_side]
    states = random.integers(3, size=200)
    clouds = [_control_points(graph, state) for state in range(3)]
    reaches = [
        np.abs(affine.apply(one, clouds[s])).max(axis=1).min() for s, one in zip(states, maps)
    ]
    assert np.array_equal(screen.shows(states, maps), np.less(reaches, screen.half_side))


@pytest.mark.parametrize(
    ("call", "cause"),
    [
        (lambda: f3.percolation("carpet", 0.1), "dies out. Choose a chance above 0.125"),
        (lambda: f3.percolation("carpet", 80), "at most 1"),
        (lambda: f3.percolation("carpet", 0.5, v=10**6), "lower v"),
        (lambda: f3.v_variable("menger"), "list of sources"),
        (lambda: f3.v_variable(["menger", "carpet"]), "different spaces"),
        (lambda: f3.v_variable(["carpet", "crossed-gasket"]), "several kinds of piece"),
        (lambda: f3.v_variable(["carpet", "koch"], chances=[1]), "give 2 chances"),
        (lambda: f3.load("menger", variable=3), "Join them with"),
        (lambda: f3.load("menger", random_seed=3), "goes with --percolate"),
        (lambda: f3.load("ruin", swap=True), "is random"),
    ],
)
def test_mistakes_are_named(call, cause):
    with pytest.raises(f3.FractalError, match=cause):
        call()
