"""What each query makes the tracers write."""

import numpy as np
import pytest

import fractal3d as f3
from fractal3d.geometry.heights import Terrain
from fractal3d.tracers import rays as R
from fractal3d.tracers.bvh_tracer import BvhTracer
from fractal3d.tracers.fields.tracer import FieldTracer
from fractal3d.tracers.grid_tracer import GridTracer
from fractal3d.tracers.ray_rows import new_rays, traced
from fractal3d.zoom.view import View

RAYS = 2000


def rays_through(low, high):
    """From all sides, through random points of a box."""
    random = np.random.default_rng(0)
    size = np.max(np.subtract(high, low))
    directions = random.normal(size=(RAYS, 3))
    directions /= np.linalg.norm(directions, axis=1, keepdims=True)
    origins = random.uniform(low, high, (RAYS, 3)) - 3 * size * directions
    return new_rays(origins, directions, footprint=size / 100)


def assert_everything_is_both_answers(tracer, extent):
    rays = rays_through(*extent)
    hits, piece_paths = traced(tracer, rays, R.EVERYTHING)
    is_met = np.isfinite(hits[:, R.DISTANCE])
    assert is_met.mean() > 0.2
    assert np.all(hits[is_met, R.ENTERED_SIZE] > 0)
    assert np.array_equal(hits, traced(tracer, rays, R.SURFACE)[0])
    assert np.array_equal(piece_paths, traced(tracer, rays, R.SURFACE_AND_PATH)[1])


@pytest.mark.parametrize("make", [GridTracer.of, BvhTracer, FieldTracer.of])
def test_everything_is_the_whole_row_and_the_path(make):
    view = View.whole(f3.load("menger")._graph)
    assert_everything_is_both_answers(make(view), view.extent)


def test_everything_on_a_terrain():
    terrain = Terrain(np.random.default_rng(0).random((9, 7)))
    assert_everything_is_both_answers(terrain.tracer(), terrain.extent)


@pytest.mark.parametrize("relief", [0, 0.3, 5])
def test_the_deep_levels_of_a_terrain_lie_in_its_creases(relief):
    x, _ = np.meshgrid(*2 * [np.linspace(0, 1, 65)], indexing="ij")
    terrain = Terrain(2 + relief * np.abs(x - 0.5))
    rays = rays_through(*terrain.extent)
    hits, _ = traced(terrain.tracer(), rays, R.SURFACE)
    is_met = np.isfinite(hits[:, R.DISTANCE])
    rays = rays[is_met]
    hits = hits[is_met]
    directions = rays[:, R.DIRECTION : R.DIRECTION + 3]
    x, y, _ = (rays[:, R.ORIGIN : R.ORIGIN + 3] + hits[:, [R.DISTANCE]] * directions).T
    levels = np.log(terrain.size / hits[:, R.ENTERED_SIZE]) / np.log(3)
    is_top = hits[:, R.NORMAL + 2] > 0.01
    is_wall = np.abs(y - 0.5) > 0.5
    assert levels[is_wall & ~is_top] == pytest.approx(0)
    assert levels[is_top & (np.abs(x - 0.5) > 0.4)] == pytest.approx(0)
    assert levels[is_top & (np.abs(x - 0.5) < 0.02)].min() >= (3 if relief else 0)
    assert levels.max() <= (4 if relief else 0) + 1e-9
