"""Bounds, points, volumes and dimensions, against listed copies and known values."""

import math

import numpy as np
import pytest
from scipy.spatial import ConvexHull

import fractal3d as f3
from fractal3d.model import bounds
from fractal3d.zoom.view import View

from .sets import (
    CORNERS,
    ELL,
    FORK,
    SQUARE,
    SQUARES,
    WEDGE,
    WEDGE_VOLUME,
    box_of,
    copies,
    gap,
    gap_at,
    moved,
    vertices,
    wedge,
)


def random_set(seed):
    """Two states with sheared maps, and convex parts that lie anywhere, near or far."""
    random = np.random.default_rng(seed)
    space = 2 + seed % 2

    def one_map():
        left, right = np.linalg.qr(random.normal(size=(2, space, space)))[0]
        linear = left * random.uniform(0.15, 0.4, space) @ right
        return np.column_stack([linear, random.normal(size=space)])

    def parts():
        corners = random.normal(size=(3, space + 1, space))
        return list(corners + random.normal(size=(3, 1, space)) * random.choice([0.1, 5]))

    states = {"a": [("a", one_map()), ("b", one_map())], "b": [("a", one_map()), ("a", one_map())]}
    shape = {"a": parts()} if seed % 3 else None
    return f3.graph_ifs(states, shape=shape, trunk={"a": parts(), "b": parts()})


@pytest.mark.parametrize("seed", range(6))
def test_bounds_and_volumes_are_those_of_the_copies(seed):
    fractal = random_set(seed)
    graph = fractal._graph
    directions = np.random.default_rng(seed).normal(size=(20, graph.space))
    for order in (0, 1, 4):
        listed = copies(graph, order)
        heights = (np.concatenate(listed) @ directions.T).max(axis=0)
        found = bounds.support(graph, np.zeros(20, int), directions, order)
        assert found == pytest.approx(heights, abs=1e-4)
        extent = View.whole(graph, order).extent
        assert extent == pytest.approx(box_of(np.concatenate(listed)))
        volume = sum(ConvexHull(one).volume for one in listed)
        assert fractal.volume(order=order) == pytest.approx(volume)
    deep = np.concatenate(copies(f3.load(fractal, shape="none")._graph, 8))
    assert fractal.bounds == pytest.approx(box_of(deep), abs=5e-3)


@pytest.mark.parametrize("name", ["sphere", "cone", "torus", "frame", "branches"])
def test_round_trunks_are_bounded_as_their_vertices_are(name):
    graph = f3.ifs(FORK, trunk=name)._graph
    directions = np.random.default_rng(0).normal(size=(20, 3))
    heights = (np.concatenate(copies(graph, 2)) @ directions.T).max(axis=0)
    found = bounds.support(graph, np.zeros(20, int), directions, 2)
    assert np.all(found >= heights - 1e-9)
    assert found == pytest.approx(heights, abs=5e-3)


def test_the_pythagoras_tree_has_its_known_box_and_a_square_for_each_order():
    tree = f3.ifs(SQUARES, trunk=SQUARE)
    assert tree.bounds == pytest.approx(np.array([[-2.5, 0], [3.5, 4]]), abs=1e-4)
    assert [tree.volume(order=order) for order in (0, 1, 9)] == pytest.approx([1, 2, 10])


def test_a_shape_changes_neither_the_limit_nor_the_pieces():
    plain = f3.ifs(FORK)
    shaped = f3.ifs(FORK, shape="sphere radius=9")
    assert shaped.bounds == pytest.approx(plain.bounds)
    assert np.array_equal(shaped.points(50), plain.points(50))
    assert shaped.volume(order=2) == pytest.approx(9 * 4 / 3 * math.pi * (9 * 0.55**2) ** 3)
    tree = f3.ifs(FORK, trunk=wedge())
    assert tree.pieces(order=3) == 27
    assert np.array_equal(tree.transforms(order=3), plain.transforms(order=3))


def test_a_lattice_keeps_its_shapes_when_it_is_edited_or_sliced():
    ball = math.pi / 6
    balls = f3.load("menger", shape="sphere")
    assert balls.volume(order=2) == pytest.approx(ball * (20 / 27) ** 2)
    assert f3.load(balls, swap=True).volume() == pytest.approx(ball * 7 / 27)
    assert balls.slice("z=0").volume() == pytest.approx(math.pi / 4 * 8 / 9)


def test_half_of_the_points_lie_on_trunks_and_the_others_on_tips():
    dust = f3.ifs(CORNERS, trunk="disc radius=0.1 center=0.5,0.5")
    points = dust.points(2000)
    is_on_trunk = np.zeros(len(points), bool)
    for _ in range(9):
        is_on_trunk |= np.abs(np.linalg.norm(points - 0.5, axis=1) - 0.1) < 1e-4
        assert np.all(np.abs(points[~is_on_trunk] - 0.5) > 1 / 6 - 1e-6)
        points = np.where(points < 0.5, 3 * points, 3 * points - 2)
    assert is_on_trunk.mean() == pytest.approx(0.5, abs=0.04)


@pytest.mark.parametrize(
    ("source", "trunk", "value", "tips"),
    [
        ("cantor-dust", "sphere size=0.2", 3, math.log(8, 3)),
        ("cantor-dust", {"vertices": WEDGE[:3], "faces": [[0, 1, 2]]}, 2, math.log(8, 3)),
        ("menger", {"vertices": WEDGE[:3], "faces": [[0, 1, 2]]}, math.log(20, 3), math.log(20, 3)),
        ({"maps": CORNERS}, [[0, 0], [1, 1]], math.log(4, 3), math.log(4, 3)),
        ({"maps": CORNERS[:2]}, [[0, 0], [1, 1]], 1, math.log(2, 3)),
        ({"maps": ["scale 1/2, move 0 1"]}, ELL, 2, 0),
    ],
)
def test_the_dimension_is_the_greater_of_trunks_and_tips(source, trunk, value, tips):
    found = f3.dimension(f3.load(source, trunk=trunk))
    assert (found.value, found.tips) == pytest.approx((value, tips))
    assert found.kind == "exact"


def test_shapes_do_not_count_in_the_dimension():
    assert f3.dimension(f3.load("menger", shape="sphere")) == f3.dimension("menger")


def test_no_composition_lowers_the_dimension_of_trunks():
    with pytest.raises(f3.FractalError, match="trunks"):
        f3.approach("pythagoras-tree", 1.5)
    rings = f3.approach(f3.load("carpet", shape="ring"), 1.5)
    assert f3.dimension(rings).value == pytest.approx(1.5, abs=0.01)


def test_neighbors_and_the_flow_go_by_the_maps_alone():
    tree = f3.load("gasket", trunk="disc size=3")
    assert f3.neighbors(tree).count == f3.neighbors("gasket").count
    word = [1, 2, 3, 1]
    counts = f3.flow("gasket", word=word).neighbor_counts
    assert f3.flow(tree, word=word).neighbor_counts == counts


def test_isometries_copy_the_trunk_but_not_onto_itself():
    maps = ["rotate 120 z", "scale 0.55, rotate 40 y, move 0 0 1"]
    folded = f3.ifs(maps, trunk=[wedge(), "cylinder radius=0.1"])
    turns = f3.ifs(["scale 1/2, repeat 3 z"]).maps * 2
    by_hand = f3.ifs(FORK, trunk=[*(moved(turn, WEDGE) for turn in turns), "cylinder radius=0.1"])
    assert gap_at(1, folded, by_hand) < 1e-9
    assert folded.volume(order=0) == pytest.approx(3 * WEDGE_VOLUME + math.pi / 100)
    forks = f3.ifs(maps, trunk="branches")
    assert forks.volume() == pytest.approx(f3.ifs(FORK, trunk="branches").volume())


def test_branches_reach_from_a_piece_to_each_of_its_children():
    maps = ["scale 1/2, move 1 2", "scale 1/4, move -1 1"]
    graph = f3.ifs(maps, trunk="branches radius=0.1")._graph
    limbs = [part for part in graph.trunks[0].parts if part.body.primitive.kind == "frustum"]
    ends = [moved(placed, np.array([[0, 0], [0, 1]])) for _, placed in limbs]
    assert np.array(ends) == pytest.approx(np.array([[[0, 0], [1, 2]], [[0, 0], [-1, 1]]]))
    assert [limb.body.primitive.ratio for limb in limbs] == [0.5, 0.25]


def test_each_level_of_a_composition_has_the_trunk_of_its_rule():
    ells = f3.ifs(CORNERS, trunk=ELL)
    squares = f3.ifs(CORNERS[:2], trunk=SQUARE)
    assert f3.compose(ells, squares).volume(order=2) == pytest.approx(3 / 4 + 4 / 9 + 6 / 81)
    assert f3.compose(ells, f3.ifs(CORNERS)).volume(order=2) == pytest.approx(3 / 4 + 12 / 81)


@pytest.mark.parametrize(
    ("rule", "trunk", "shape", "shrinkage"),
    [
        (lambda: f3.ifs(CORNERS, trunk=ELL, shape=SQUARE), 3 / 4, 1, 1 / 9),
        (lambda: f3.load("carpet", trunk="square size=0.5", shape="disc"), 1 / 4, np.pi / 4, 1 / 9),
    ],
)
def test_percolation_keeps_the_shapes_of_the_pieces_that_it_keeps(rule, trunk, shape, shrinkage):
    kept = f3.percolation(rule(), 0.7, seed=3, v=6)
    areas = [kept.pieces(order=order) * shrinkage**order for order in range(4)]
    assert kept.pieces(order=3) < rule().pieces(order=3)
    assert kept.volume(order=3) == pytest.approx(trunk * sum(areas[:3]) + shape * areas[3])


def test_a_piece_of_a_v_variable_set_has_the_trunk_of_the_rule_that_it_follows():
    rules = {4: f3.ifs(CORNERS, trunk=ELL), 2: f3.ifs(CORNERS[:2], trunk=SQUARE)}
    graph = f3.v_variable(list(rules.values()), v=3)._graph
    counts = np.diff(graph.bare.first).tolist()
    assert set(counts) == {2, 4}
    for count, trunk in zip(counts, graph.trunks, strict=True):
        assert gap(vertices(trunk), vertices(rules[count]._graph.trunks[0])) == 0
