"""Zooms, morphs and keyframes of sets with shapes and trunks."""

import itertools

import numpy as np
import pytest
from films.helpers import frames_of, keys, renderer_of

import fractal3d as f3
from fractal3d.model import affine
from fractal3d.model.morphs.morph import morph_between
from fractal3d.model.morphs.pace import even_pace
from fractal3d.model.morphs.rules import rule_of
from fractal3d.pictures.plan import Canvas
from fractal3d.zoom.neighborhood import FlowRule, Neighborhood
from fractal3d.zoom.photo import framed, photo

from .sets import CORNERS, ELL, FORK, SQUARE, SQUARES, box_of, copies, gap, moved, vertices, wedge

CURL = ["scale 0.8, rotate 50, move 0 1"]


def placed_trunks(fractal, orders):
    return np.concatenate([fractal.transforms(order=order) for order in range(orders)])


@pytest.mark.parametrize("word", [(1, 2, 2, 1, 2, 1), (1,) * 6])
def test_a_magnified_view_has_every_larger_trunk_that_reaches_into_it(word):
    tree = f3.ifs(SQUARES, trunk=SQUARE)
    here = Neighborhood.start(FlowRule(tree._graph, half_side=6))
    view_from_world = affine.identity(2)
    for piece in word:
        here = here.magnified(piece)
        view_from_world = affine.assemble(
            view_from_world[:, :2], view_from_world[:, 2] - here.origin
        )
        view_from_world /= here.ratio
    view = here.view()
    kept = view.world_from_piece[view.states == 1].reshape(-1, 6)
    every = affine.chain(view_from_world, placed_trunks(tree, len(word)))
    boxes = np.array([box_of(moved(one, np.array(SQUARE))) for one in every])
    is_near = np.all((boxes[:, 0] < 6) & (boxes[:, 1] > -6), axis=1)
    distances = np.abs(every.reshape(-1, 1, 6) - kept).max(axis=2)
    assert 5 < is_near.sum() <= len(kept) < len(every)
    assert distances[is_near].min(axis=1).max() < 1e-9
    assert distances.min(axis=0).max() < 1e-9


def test_a_photo_frames_the_crown_and_not_just_the_trunks():
    tree = f3.ifs(FORK, trunk=wedge())
    whole = photo(Neighborhood.start(FlowRule(tree._graph)))
    assert framed(whole).extent == pytest.approx(tree.bounds, abs=0.01)


def test_a_flat_zoom_draws_the_trunks_that_it_has_passed():
    """Trunks fill the carpet's holes, so any that is lost leaves one."""
    filled = f3.load("carpet", trunk="square size=1/3")
    to_the_largest_hole = [2, *[7] * 8]
    frame, count = frames_of(filled, motion="zoom", word=to_the_largest_hole, background="none")
    for index in (count // 2, 3 * count // 4, count - 1):
        assert (frame(index)[..., 3] > 200).mean() > 0.98


@pytest.mark.parametrize(
    "source",
    [
        {"source": "vicsek-2d", "shape": "ring"},
        {"maps": [*CURL, "scale 0.3, move 1 0"], "trunk": ELL},
    ],
    ids=["shapes", "trunks"],
)
def test_a_looping_zoom_ends_as_it_starts(source):
    motion = renderer_of(source, motion="zoom", loop=True, word=[1], seconds=3).motion
    assert not motion.path.dissolves

    def picture(moment):
        canvas = Canvas(64, 48, "draft", 1)
        return sum(weight * shot.draw(canvas).image for weight, shot in motion.at(moment))

    start = picture(0)
    assert np.abs(picture(1 - 1e-7) - start).mean() < 0.1 * np.abs(picture(0.37) - start).mean()


def stepped(morph, share):
    return morph.graph(share).with_shapes(morph.shapes(share), morph.trunks(share))


PAIRS = {
    "trees": lambda: (f3.ifs(SQUARES, trunk=SQUARE), f3.ifs(CORNERS[:3], trunk=ELL)),
    "one map": lambda: (f3.ifs(CURL, trunk=ELL), f3.ifs(SQUARES, trunk=SQUARE)),
    "a shape without the maps' symmetry": lambda: (
        f3.ifs(CORNERS, shape=ELL),
        f3.ifs([f"rotate 90, move 1 0, {one}" for one in CORNERS], shape=ELL),
    ),
    "a mirrored piece": lambda: (
        f3.ifs([CORNERS[0], f"mirror x, move 1 0, {CORNERS[3]}"], shape=ELL),
        f3.ifs(CORNERS[::3], shape=ELL),
    ),
    "space": lambda: (f3.ifs(FORK, trunk=wedge()), f3.load("pythagoras-tree-3d")),
}


@pytest.mark.parametrize("name", PAIRS)
def test_a_morph_starts_and_ends_with_the_copies_of_its_sets(name):
    """What has no counterpart is still there, but as a speck."""
    ends = PAIRS[name]()
    morph = morph_between(*(rule_of(end._graph, affine.identity(end.space), "") for end in ends))
    for share, end in enumerate(ends):
        found = [
            moved(morph.stage_from_root(share), one) for one in copies(stepped(morph, share), 2)
        ]
        large = [one for one in found if np.ptp(one, axis=0).max() > 0.02]
        assert gap(np.concatenate(large), np.concatenate(copies(end._graph, 2))) < 1e-6


def test_a_morph_from_one_map_does_not_linger_on_its_single_tip():
    rules = [rule_of(end._graph, affine.identity(2), "") for end in PAIRS["one map"]()]
    shares = even_pace(morph_between(*rules))(np.linspace(0, 1, 11))
    assert np.diff(shares).min() > 0.03


def test_one_map_without_a_trunk_is_no_shape_to_morph():
    with pytest.raises(f3.FractalError, match="single point"):
        rule_of(f3.ifs(CURL)._graph, affine.identity(2), "it")


def test_the_trunk_of_a_morph_keeps_its_size_on_the_way():
    rules = [rule_of(end._graph, affine.identity(2), "") for end in PAIRS["trees"]()]
    morph = morph_between(*rules)
    for share in (0.2, 0.5, 0.8):
        assert np.ptp(vertices(morph.trunks(share)[0]), axis=0) == pytest.approx([1, 1])


def test_a_film_morphs_a_spiral_into_a_tree():
    first, last = PAIRS["one map"]()
    frame, count = frames_of(first, motion="morph", to=last, background="none", seconds=1, fps=6)
    masks = [frame(index)[..., 3] > 128 for index in range(count)]
    assert min(mask.mean() for mask in masks) > 0.05
    assert all((one != other).any() for one, other in itertools.pairwise(masks))


@pytest.mark.parametrize("trunk", ["branches", ELL])
def test_branches_follow_keyframed_maps_and_other_trunks_stay(trunk):
    tree = f3.ifs(SQUARES, trunk=trunk)
    last = tree.maps + np.array([[0, 0, 0.4], [0, 0, 1]])
    motion = renderer_of(tree, keyframes=keys(maps=[None, last])).motion
    graph = motion.leading_shot(0.5).view.graph
    halfway = f3.ifs((tree.maps + last) / 2, trunk=trunk)._graph
    assert gap(*(np.concatenate(copies(one, 2)) for one in (graph, halfway))) < 1e-4


def test_keyframed_branches_of_a_lattice_start_where_a_still_has_them():
    cross = f3.load("vicsek-2d", trunk="branches")
    motion = renderer_of(cross, keyframes=keys(maps=[None, 1.1 * cross.maps])).motion
    graph = motion.leading_shot(0).view.graph
    assert gap(vertices(graph.trunks[0]), vertices(cross._graph.trunks[0])) < 1e-9
