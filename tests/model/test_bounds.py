"""Boxes and hulls, against a beam search for the extreme points."""

import numpy as np
import pytest
from support import shared
from systems import chaos_game, moved, random_ifs, spiral, toward

import fractal3d as f3
from fractal3d.model import affine, bounds


def reach_by_beam(maps, direction, points, width=200, levels=150):
    """How far some point of the set lies in a direction. `points` are some of its points."""
    rows = np.append(direction, 0)[None]
    for _ in range(levels):
        children = np.einsum("nd,mde->nme", rows[:, :-1], maps)
        children[:, :, -1] += rows[:, None, -1]
        rows = children.reshape(-1, rows.shape[1])
        heights = (rows[:, :-1] @ points.T).max(axis=1) + rows[:, -1]
        rows = rows[np.argsort(-heights)[:width]]
    return heights.max()


SETS = {
    "levy": lambda: f3.load("levy"),
    "fern": lambda: f3.load("fern"),
    "fern-3d": lambda: f3.load("fern-3d"),
    "twindragon-3d-b": lambda: f3.load("twindragon-3d-b"),
    "swirl5": lambda: f3.load(f"{shared('data/fractint/fractint.ifs')}:swirl5"),
    "a map of norm near 1": spiral,
    "the same in space": lambda: spiral(3),
    "far away": lambda: moved(random_ifs(1), shift=1000),
    "tiny": lambda: moved(random_ifs(2), scale=1e-8),
    "huge": lambda: moved(random_ifs(3), scale=1e8),
    "overlap": lambda: random_ifs(4, ratio=0.8),
    "a slow triangle": lambda: toward([[0, 0], [1, 0], [0, 1]], 0.95),
}


@pytest.mark.parametrize("name", SETS)
def test_bounds_contain_the_set_and_are_tight(name):
    fractal = SETS[name]()
    box = bounds.state_boxes(fractal._graph)[0]
    size = np.ptp(box, axis=0).max()
    points = chaos_game(fractal.maps, fractal._graph.chances, walkers=20, settling=1000)
    axes = np.eye(fractal.space)
    reached = np.array(
        [
            [sign * reach_by_beam(fractal.maps, sign * axis, points) for axis in axes]
            for sign in (-1, 1)
        ]
    )
    spare = (box - reached) * [[-1], [1]] / size
    assert spare.min() > -1e-9
    assert spare.max() < 0.01

    hull = bounds.hulls(fractal._graph)[0]
    assert np.allclose([hull.min(axis=0), hull.max(axis=0)], box, atol=0.01 * size, rtol=0)


def test_support_holds_in_every_direction():
    fractal = random_ifs(5)
    directions = affine.sphere_directions(3, 40)
    reach = bounds.support(fractal._graph, np.zeros(40, int), directions)
    assert np.all(reach >= (directions @ chaos_game(fractal.maps).T).max(axis=1))
