"""The field tracer against the exact descent, and the choice between the tracers."""

import tracemalloc
from dataclasses import replace

import numpy as np
import pytest
from scipy import ndimage
from support import still_shot
from systems import moved, random_ifs, spiral, toward

import fractal3d as f3
from fractal3d.geometry.views import ViewScenery
from fractal3d.pictures.lens import Lens
from fractal3d.pictures.plan import Canvas
from fractal3d.tracers import rays as R
from fractal3d.tracers.bvh_tracer import BvhTracer
from fractal3d.tracers.choice import tracer_for
from fractal3d.tracers.fields.tracer import FieldTracer
from fractal3d.tracers.grid_tracer import GridTracer
from fractal3d.tracers.ray_rows import new_rays, traced
from fractal3d.zoom.flow import neighborhood_at
from fractal3d.zoom.view import View

SIDE = 200  # pixels
SLOPE = 0.2
MANY_RAYS = 10**9


def camera_rays(view, zoom=1.0, side=SIDE):
    """Through the pixels of a square picture of the view's center; and a pixel's width there."""
    center = view.extent.mean(axis=0)
    distance = 3 * view.size
    lens = Lens.aimed(center + distance * np.array([0.48, 0.6, 0.64]), center)
    pixel = 2 * SLOPE / zoom / side
    x, y = (np.indices((side, side)).reshape(2, -1) + 0.5 - side / 2) * pixel
    directions = np.column_stack([x, y, np.ones(len(x))]) @ lens.axes
    directions /= np.linalg.norm(directions, axis=1, keepdims=True)
    return new_rays(lens.position, directions, spread=pixel), pixel * distance


def astray(depths, other_depths):
    """The share of hits before which the other picture has none: within a pixel to either side, and
    up to a pixel's diagonal in depth. Depths are in pixels."""
    nearest = ndimage.minimum_filter(other_depths, 3, mode="constant", cval=0)
    return np.mean((depths < nearest - np.sqrt(3))[np.isfinite(depths)])


def depth_pictures(view, zoom, other_view=None):
    rays, pixel = camera_rays(view, zoom)
    tracers = FieldTracer.of(other_view or view), BvhTracer(view)
    hits = (traced(tracer, rays, R.CLOSEST_HIT)[0] for tracer in tracers)
    return [own[:, R.DISTANCE].reshape(SIDE, SIDE) / pixel for own in hits]


CLOUDS = {
    "mirrors and shears": lambda: random_ifs(0),
    "strong shears": lambda: random_ifs(1, shear=0.8),
    "overlap": lambda: random_ifs(2, ratio=0.68),
    "tiny": lambda: moved(random_ifs(3), scale=1e-8),
    "huge": lambda: moved(random_ifs(4), scale=1e8),
    "far away": lambda: moved(random_ifs(5), shift=1000),
    "a map of norm near 1": lambda: spiral(3),
    "a tile": lambda: f3.load("twindragon-3d-b"),
    "two states": lambda: f3.compose(random_ifs(6), random_ifs(7)),
}
MORE_CLOUDS = {f"seed {seed}": lambda seed=seed: random_ifs(seed) for seed in range(10, 30)}


@pytest.mark.parametrize("zoom", [1, 5])
@pytest.mark.parametrize(
    "name", [*CLOUDS, *(pytest.param(name, marks=pytest.mark.sweep) for name in MORE_CLOUDS)]
)
def test_a_cloud_agrees_with_the_descent_to_a_pixel(name, zoom):
    view = View.whole((CLOUDS | MORE_CLOUDS)[name]()._graph)
    marched, descended = depth_pictures(view, zoom)
    if np.isfinite(descended).sum() < 500:
        assert zoom > 1  # the middle of this set is empty
        return
    assert astray(marched, descended) < 0.001
    assert astray(descended, marched) < 0.01
    assert np.isfinite(marched).sum() == pytest.approx(np.isfinite(descended).sum(), rel=0.2)


def test_a_cloud_that_is_moved_by_three_pixels_does_not_agree():
    view = View.whole(random_ifs(0)._graph)
    _, pixel = camera_rays(view)
    shifted = replace(view, world_from_piece=view.world_from_piece + np.eye(3, 4, 3) * 3 * pixel)
    marched, descended = depth_pictures(view, 1, shifted)
    assert astray(marched, descended) > 0.05
    assert astray(descended, marched) > 0.05


def test_a_cloud_is_colored_and_lit_as_by_the_descent():
    view = View.whole(random_ifs(0)._graph)
    rays, _ = camera_rays(view, side=400)
    hits, paths = traced(FieldTracer.of(view), rays, R.SURFACE_AND_PATH, detail=1.5)
    exact_hits, exact_paths = traced(BvhTracer(view), rays, R.SURFACE_AND_PATH, detail=1.5)
    both = np.isfinite(hits[:, R.DISTANCE] + exact_hits[:, R.DISTANCE])
    first_edges = slice(R.EDGES, R.EDGES + 4)
    assert np.all(paths[both, first_edges] == exact_paths[both, first_edges], axis=1).mean() > 0.8
    normals = slice(R.NORMAL, R.NORMAL + 3)
    assert np.median(np.sum(hits[both, normals] * exact_hits[both, normals], axis=1)) > 0.97


def in_its_crowd(name, word):
    view = neighborhood_at(f3.load(name)._graph, word).view()
    assert len(view.states) > 20
    return view


POLYHEDRA = {
    "octahedra": lambda: View.whole(f3.load("octahedron-flake")._graph),
    "mirrors": lambda: View.whole(f3.load("cube-thorns")._graph),
    "three states": lambda: View.whole(f3.load("multisponge-diagonal")._graph),
    "a solid cube": lambda: View.whole(f3.load("twindragon-3d-a")._graph),
    "many roots": lambda: in_its_crowd("cube-wreath", (2, 5, 1)),
}


@pytest.mark.parametrize("name", POLYHEDRA)
def test_faces_are_met_exactly(name):
    """With one footprint for all, far from a change of level, both tracers take the same leaves."""
    view = POLYHEDRA[name]()
    rays, _ = camera_rays(view)
    rays[:, R.FOOTPRINT_SPREAD] = 0
    rays[:, R.FOOTPRINT] = view.sizes.max() / 60
    for query in (R.SURFACE, R.SURFACE_AND_PATH):
        hits, paths = traced(FieldTracer.of(view), rays, query)
        exact_hits, exact_paths = traced(BvhTracer(view), rays, query)
        is_met = np.isfinite(exact_hits[:, R.DISTANCE])
        assert is_met.mean() > 0.1
        columns = R.ENTERED_SIZE + (query == R.SURFACE)
        agrees = np.isclose(hits, exact_hits, rtol=0, atol=1e-4 * view.size)[:, :columns].all(
            axis=1
        )
        if query == R.SURFACE_AND_PATH:
            agrees &= np.all(paths == exact_paths, axis=1)
        assert agrees.mean() > 0.998  # the others pass an edge, or two pieces share their face


@pytest.mark.parametrize("name", ["cube-coral", "jerusalem-cube"])
def test_nothing_pops_when_pieces_change_level(name):
    """A zoom through more than a doubling. Its frames differ evenly, once enlarged to match."""
    fractal = f3.load(name)
    view = View.whole(fractal._graph)
    rays, _ = camera_rays(view)
    dither = 1 + np.random.default_rng(0).random(len(rays))  # as the integrator's
    spread = rays[:, R.FOOTPRINT_SPREAD] * dither
    tracer = FieldTracer.of(view)
    pictures = []
    for zoom in 2 ** np.linspace(0, 1.5, 25):
        rays[:, R.FOOTPRINT_SPREAD] = spread / zoom
        hits, _ = traced(tracer, rays, R.SURFACE_AND_PATH, detail=1.5)
        pictures.append(np.isfinite(hits[:, [R.DISTANCE]]) * hits[:, R.NORMAL : R.NORMAL + 3])
    changes = np.abs(np.diff(pictures, axis=0)).mean(axis=(1, 2))
    assert changes.max() < 2 * np.median(changes)
    assert changes.max() < np.abs(pictures[-1] - pictures[0]).mean() / 5


def test_a_cloud_looks_the_same_when_its_pieces_become_the_roots():
    view = View.whole(random_ifs(0)._graph)
    rays, pixel = camera_rays(view, zoom=2)
    whole, parted = (
        traced(FieldTracer.of(one), rays, R.CLOSEST_HIT)[0][:, R.DISTANCE].reshape(SIDE, SIDE)
        / pixel
        for one in (view, view.expanded(2))
    )
    assert max(astray(whole, parted), astray(parted, whole)) < 0.002
    assert np.isfinite(whole).sum() == pytest.approx(np.isfinite(parted).sum(), rel=0.02)


def turned_sponge():
    """The sponge's 20 maps, each of which also turns or mirrors the cube."""
    random = np.random.default_rng(0)
    maps = f3.load("menger").maps
    for one in maps:
        turn = random.permutation(np.eye(3)) * random.choice([-1, 1], 3)
        one[:, 3] += (1 - turn.sum(axis=1)) / 6
        one[:, :3] = turn / 3
    return f3.ifs(maps)


@pytest.mark.parametrize(
    "fractal",
    [f3.load("menger").to_ifs(), turned_sponge(), moved(turned_sponge(), shift=-7, scale=3)],
)
@pytest.mark.parametrize("levels", [0, 1])
def test_an_ifs_on_a_grid_is_traced_as_a_lattice(fractal, levels):
    view = View.whole(fractal._graph, 3).expanded(levels)
    tracer = tracer_for(view)
    assert isinstance(tracer, GridTracer)
    rays, _ = camera_rays(view)
    hits, paths = traced(tracer, rays, R.SURFACE_AND_PATH, detail=0)
    exact_hits, exact_paths = traced(BvhTracer(view), rays, R.SURFACE_AND_PATH, detail=0)
    agrees = np.isclose(hits, exact_hits, rtol=0, atol=1e-4)[:, : R.ENTERED_SIZE].all(axis=1)
    assert np.mean(agrees & np.all(paths == exact_paths, axis=1)) > 0.999


@pytest.mark.parametrize(
    ("source", "order", "rays", "kind"),
    [
        ("cube-coral", None, MANY_RAYS, FieldTracer),
        ("jerusalem-cube", None, MANY_RAYS, FieldTracer),
        ("cube-coral", None, 64 * 64, BvhTracer),  # a small picture does not wait for fields
        ("cube-coral", None, 200_000, BvhTracer),
        ("twindragon-3d-c", None, 200_000, FieldTracer),  # unless the descent is slower still
        ("cube-coral", 9, MANY_RAYS, BvhTracer),  # a stated order is exact
        ("fern-3d", None, MANY_RAYS, BvhTracer),  # its stem's map is singular
        (toward([[0, 0, 0], [1, 1, 0], [1, 0, 1], [0, 1, 1]], 0.5), None, 1, BvhTracer),  # no cubes
    ],
)
def test_which_tracer_is_chosen(source, order, rays, kind):
    assert isinstance(tracer_for(View.whole(f3.load(source)._graph, order), rays), kind)


def test_heavy_overlap_is_drawn_and_fills_its_hull():
    corners = [[0, 0, 0], [1, 0, 0], [0, 1, 0], [0, 0, 1]]
    view = View.whole(toward(corners, 0.95)._graph)
    rays, _ = camera_rays(view)
    hull = traced(BvhTracer(replace(view, order=0)), rays, R.CLOSEST_HIT)[0][:, R.DISTANCE]
    found = traced(tracer_for(view, len(rays)), rays, R.CLOSEST_HIT)[0][:, R.DISTANCE]
    assert np.mean(np.isfinite(found) != np.isfinite(hull)) < 0.1 * np.isfinite(hull).mean()


@pytest.mark.parametrize("denominator", [4001, pytest.param(99_989, marks=pytest.mark.sweep)])
def test_memory_for_many_states_is_bounded(denominator):
    fractal = f3.load("multisponge-4").slice(f"w=1/{denominator}")
    view = View.whole(fractal._graph)
    assert view.graph.states > 3000
    rays, _ = camera_rays(view, side=50)
    tracemalloc.start()
    tracer = tracer_for(view, MANY_RAYS)
    _, peak = tracemalloc.get_traced_memory()
    tracemalloc.stop()
    assert peak < 2500 * view.graph.states
    shallow = replace(view, order=3)
    hits, _ = traced(tracer_for(shallow), rays, R.SURFACE_AND_PATH, detail=0)
    few_states = View.whole(f3.load("multisponge-4").slice("w=0")._graph, 3)  # alike to that order
    assert isinstance(tracer, GridTracer)
    expected, _ = traced(tracer_for(few_states), rays, R.SURFACE_AND_PATH, detail=0)
    assert hits == pytest.approx(expected)


def test_a_stretched_tile_keeps_its_colors_when_its_pieces_become_the_roots():
    shot = still_shot("twindragon-3d-b")
    small_pieces = replace(shot, scale=shot.scale / 4)  # as in a zoom
    parted = replace(small_pieces, scenery=ViewScenery(shot.scenery.view.expanded(2)))
    whole, again = (one.draw(Canvas(60, 60, "draft", 1)).image for one in (small_pieces, parted))
    assert len(np.unique(whole.reshape(-1, 3) // 64, axis=0)) > 10
    hues = [image / image.sum(axis=2, keepdims=True) for image in (whole, again)]
    assert np.abs(hues[0] - hues[1]).mean() < 0.005
