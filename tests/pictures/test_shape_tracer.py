"""The tracer of shapes and trunks, against a depth that is summed up copy by copy."""

import tracemalloc
from typing import NamedTuple

import numpy as np
import pytest
import trimesh

import fractal3d as f3
from fractal3d.tracers import rays as R
from fractal3d.tracers.choice import tracer_for
from fractal3d.tracers.ray_rows import new_answers, new_rays
from fractal3d.zoom.view import View

RAYS = 200
STEPS = 200  # at which the way to a hit is looked at
ORDER = 3


class Solid(NamedTuple):
    shape: object
    depth: object  # of points (..., 3): positive inside, and a distance to within a small factor
    tolerance: float = 2e-5


def box_depth(points, low, high):
    return np.minimum(points - low, high - points).min(axis=-1)


def frustum_depth(points, radius, taper):
    height = points[..., 2]
    across = radius * (1 + (taper - 1) * height) - np.linalg.norm(points[..., :2], axis=-1)
    return np.minimum(across, np.minimum(height, 1 - height))


def frame_depth(points):
    sizes = np.sort(np.abs(points), axis=-1)
    return np.minimum(0.5 - sizes[..., 2], sizes[..., 1] - 0.3)


def torus_depth(points):
    return 0.15 - np.hypot(np.linalg.norm(points[..., :2], axis=-1) - 0.45, points[..., 2])


ARMS = np.array([[[0, 0, 0], [0.8, 0.3, 0.3]], [[0, 0, 0], [0.3, 0.3, 1]]])


def bracket():
    return trimesh.boolean.union([trimesh.creation.box(bounds=arm) for arm in ARMS])


SOLIDS = {
    "sphere": Solid("sphere radius=0.4", lambda p: 0.4 - np.linalg.norm(p, axis=-1)),
    "cylinder": Solid("cylinder radius=0.2 taper=0.6", lambda p: frustum_depth(p, 0.2, 0.6)),
    "cone": Solid("cone radius=0.4", lambda p: frustum_depth(p, 0.4, 0)),
    "cube": Solid("cube radius=0.3", lambda p: box_depth(p, -0.3, 0.3)),
    "frame": Solid("frame radius=0.5 thickness=0.2", frame_depth),
    "torus": Solid("torus radius=0.6 thickness=0.25", torus_depth, 1e-3),  # it has facets
    "model": Solid(bracket(), lambda p: np.maximum(*(box_depth(p, *arm) for arm in ARMS))),
}


def random_maps(seed):
    """Three that turn, mirror and shear."""
    random = np.random.default_rng(seed)
    left, right = np.linalg.qr(random.normal(size=(2, 3, 3, 3)))[0]
    stretches = random.choice([-1, 1], (3, 1, 3)) * random.uniform(0.45, 0.7, (3, 1, 3))
    return np.concatenate([left * stretches @ right, random.uniform(-1, 1, (3, 3, 1))], axis=2)


def union_depth(maps, shape, trunk, points, order=ORDER):
    if order == 0:
        return shape.depth(points)
    depths = [] if trunk is None else [trunk.depth(points)]
    for one in maps:
        inner = (points - one[:, 3]) @ np.linalg.inv(one[:, :3]).T
        scale = np.linalg.svd(one[:, :3])[1][-1]
        depths.append(scale * union_depth(maps, shape, trunk, inner, order - 1))
    return np.max(depths, axis=0)


def random_directions(random):
    """Some are along the axes, and so parallel to many planes."""
    directions = np.vstack([np.eye(3), -np.eye(3), random.normal(size=(RAYS - 6, 3))])
    return directions / np.linalg.norm(directions, axis=1, keepdims=True)


def traced(tracer, rows, query=R.EVERYTHING):
    hits, paths = new_answers(len(rows))
    assert tracer.trace(rows, hits, paths, 0.0, query) == 0
    return hits, paths


def along(origins, directions, distances):
    return origins[:, None] + distances[..., None] * directions[:, None]


CASES = [(name, None) for name in SOLIDS] + [
    ("sphere", "cylinder"),
    ("model", "frame"),
    ("cone", "model"),
]


def case(shape_name, trunk_name):
    seed = CASES.index((shape_name, trunk_name))
    maps = random_maps(seed)
    shape = SOLIDS[shape_name]
    trunk = SOLIDS.get(trunk_name)
    fractal = f3.ifs(maps, shape=shape.shape, trunk=trunk and trunk.shape)
    tracer = tracer_for(View.whole(fractal._graph, ORDER))
    random = np.random.default_rng(seed)
    aims = random.choice(fractal.transforms(order=ORDER)[:, :, 3], RAYS)
    return tracer, aims, random, lambda points: union_depth(maps, shape, trunk, points)


@pytest.mark.parametrize(("shape", "trunk"), CASES)
def test_a_ray_ends_on_the_first_copy_in_its_way(shape, trunk):
    tracer, aims, random, depth = case(shape, trunk)
    tolerance = SOLIDS[shape].tolerance
    directions = random_directions(random)
    origins = aims + random.normal(0, 0.08, aims.shape) - 5 * directions
    hits, _ = traced(tracer, new_rays(origins, directions))
    is_hit = np.isfinite(hits[:, R.DISTANCE])
    assert 0.2 < is_hit.mean() < 1

    ends = np.where(is_hit, hits[:, R.DISTANCE], 8)
    points = along(origins, directions, np.linspace(0, ends, STEPS, axis=1))
    assert depth(points).max() < tolerance
    ends = points[is_hit, -1]
    assert np.abs(depth(ends)).max() < tolerance
    normals = hits[is_hit, R.NORMAL : R.NORMAL + 3]
    gradients = [depth(ends + step) - depth(ends - step) for step in 1e-4 * np.eye(3)]
    cosines = -np.einsum("kn,nk->n", gradients, normals) / np.linalg.norm(gradients, axis=0)
    assert np.quantile(cosines, 0.1) > 0.99  # the others are at edges

    shadows, _ = traced(tracer, new_rays(origins, directions), R.ANY_HIT)
    assert np.array_equal(np.isfinite(shadows[:, R.DISTANCE]), is_hit)


@pytest.mark.parametrize(("shape", "trunk"), CASES)
def test_a_ray_in_glass_leaves_where_no_copy_holds_it(shape, trunk):
    tracer, aims, random, depth = case(shape, trunk)
    tolerance = SOLIDS[shape].tolerance
    near_aims = (aims + random.normal(0, 0.06, (60, *aims.shape))).reshape(-1, 3)
    origins = near_aims[depth(near_aims) > 2 * tolerance][:RAYS]
    directions = random_directions(random)
    hits = np.zeros((RAYS, R.HIT_FIELDS))
    tracer.trace_exits(new_rays(origins, directions), hits, 0.0)

    points = along(origins, directions, np.linspace(0, hits[:, R.DISTANCE], 20, axis=1))
    assert depth(points).min() > -tolerance
    assert np.abs(depth(points[:, -1])).max() < tolerance
    assert np.all(np.einsum("nk,nk->n", hits[:, R.NORMAL : R.NORMAL + 3], directions) > 0)


def test_a_hit_names_the_piece_whose_trunk_it_is():
    maps = random_maps(11)
    trunk = SOLIDS["sphere"]
    fractal = f3.ifs(maps, trunk=trunk.shape)
    directions = random_directions(np.random.default_rng(0))
    origins = np.resize(fractal.transforms(order=2)[:, :, 3], (RAYS, 3)) - 5 * directions
    hits, paths = traced(tracer_for(View.whole(fractal._graph, 3)), new_rays(origins, directions))
    assert set(paths[:, R.LENGTH]) == {0, 1, 2, 3}
    for point, path in zip(origins + hits[:, R.DISTANCE, None] * directions, paths):
        for edge in path[R.EDGES : R.EDGES + path[R.LENGTH]]:
            point = np.linalg.solve(maps[edge, :, :3], point - maps[edge, :, 3])
        assert trunk.depth(point) == pytest.approx(0, abs=1e-4)


def test_a_nearly_flat_piece_is_still_hit():
    squeezed = [[[0.5, 0, 0, x], [0, 0.5, 0, 0], [0, 0, 1e-3, 0]] for x in (-1, 1)]
    fractal = f3.ifs(squeezed, shape="sphere radius=1")
    xs = np.linspace(-2, 2, 81) + 0.01
    origins = np.column_stack([xs, np.full_like(xs, 0.2), np.ones_like(xs)])
    hits, _ = traced(tracer_for(View.whole(fractal._graph, 2)), new_rays(origins, [0, 0, -1]))
    in_a_disc = np.hypot(xs[:, None] - [-1.5, -0.5, 0.5, 1.5], 0.2).min(axis=1) < 0.25
    assert hits[:, R.DISTANCE] == pytest.approx(np.where(in_a_disc, 1, np.inf), abs=1e-5)


def test_an_open_model_is_seen_from_both_sides():
    sheet = trimesh.Trimesh([[0, 0, 0], [1, 0, 0], [0, 1, 0]], [[0, 1, 2]])
    fractal = f3.ifs(["scale 1/2", "scale 1/2, move 0 0 1"], shape=sheet)
    rows = new_rays(np.array([[0.1, 0.1, 3], [0.1, 0.1, -3]]), [[0, 0, -1], [0, 0, 1]])
    hits, _ = traced(tracer_for(View.whole(fractal._graph, 1)), rows)
    assert hits[:, R.DISTANCE] == pytest.approx([2, 3], abs=1e-5)
    assert hits[:, R.NORMAL + 2] == pytest.approx([1, -1])


def test_millions_of_copies_take_the_memory_of_twenty():
    def peak(order):
        sponge = f3.load("menger", shape=trimesh.creation.icosphere(4))
        tracemalloc.start()
        tracer_for(View.whole(sponge._graph, order))
        most = tracemalloc.get_traced_memory()[1]
        tracemalloc.stop()
        return most

    assert peak(6) < 1.1 * peak(1)


@pytest.mark.parametrize("name", ["coral", "cherry-tree", "pythagoras-tree-3d"])
def test_skipping_levels_finds_the_hits_of_the_expanded_tree(name):
    view = View.whole(f3.load(name)._graph, 9)
    random = np.random.default_rng(0)
    directions = random_directions(random)
    rows = new_rays(random.uniform(*view.extent, (RAYS, 3)) - 20 * directions, directions)
    hits, _ = traced(tracer_for(view), rows)
    expected, _ = traced(tracer_for(view.expanded(9)), rows)
    assert np.isfinite(hits[:, R.DISTANCE]).mean() > 0.2
    assert hits[:, R.DISTANCE] == pytest.approx(expected[:, R.DISTANCE], abs=1e-3)
