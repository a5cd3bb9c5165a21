"""Where rays leave a solid, against plain half-space arithmetic on a list of all its leaves."""

from typing import NamedTuple

import numpy as np
import pytest
from scipy.spatial import ConvexHull
from support import random_generator
from systems import moved, random_ifs, toward

import fractal3d as f3
from fractal3d.model import affine, bounds
from fractal3d.tracers import rays as R
from fractal3d.tracers.bvh_tracer import BvhTracer
from fractal3d.tracers.fields.tracer import FieldTracer
from fractal3d.tracers.grid_tracer import GridTracer
from fractal3d.tracers.heights.height_tracer import HeightTracer
from fractal3d.tracers.heights.prisms import OVERLAP
from fractal3d.tracers.ray_rows import new_rays, traced
from fractal3d.zoom.flow import neighborhood_at
from fractal3d.zoom.view import View

RAYS = 600
TOLERANCE = 3e-6  # of the size, across the wall: some tens of rounding errors in single precision
DEPTH = 2e-5  # of the size: how far under the surface a ray starts
MOST_NEAR_EDGES = 2  # rays that pass so near an edge that rounding decides

ORIGIN = slice(R.ORIGIN, R.ORIGIN + 3)
DIRECTION = slice(R.DIRECTION, R.DIRECTION + 3)
NORMAL = slice(R.NORMAL, R.NORMAL + 3)


class Solid(NamedTuple):
    planes: np.ndarray  # (leaves, planes, 4): a leaf is where all n . x + c <= 0
    extent: np.ndarray

    @classmethod
    def of_hulls(cls, leaves):
        planes = [ConvexHull(points).equations for points in leaves]
        most = max(map(len, planes))
        points = np.vstack(leaves)
        extent = np.array([points.min(axis=0), points.max(axis=0)])
        return cls(np.array([np.resize(own, (most, 4)) for own in planes]), extent)

    @classmethod
    def of_view(cls, view, levels):
        pieces = view.expanded(levels)
        shapes = bounds.leaves(view.graph)
        maps = pieces.world_from_piece
        return cls.of_hulls([affine.apply(m, shapes[s]) for m, s in zip(maps, pieces.states)])

    @property
    def size(self):
        return np.ptp(self.extent, axis=0).max()

    def exit_of(self, ray):
        """The distance and the normal."""
        rates = self.planes[..., :3] @ ray[DIRECTION]
        rooms = -(self.planes[..., :3] @ ray[ORIGIN] + self.planes[..., 3])
        with np.errstate(divide="ignore"):
            times = rooms / np.where(rates == 0, 0.0, rates)
        entries = np.where(rates < 0, times, -np.inf).max(axis=1)
        exits = np.where(rates >= 0, times, np.inf)
        distance = ray[R.NEAR]
        normal = ray[DIRECTION]
        for leaf in np.argsort(entries):
            if entries[leaf] > distance + 1e-9 * self.size:
                break
            if exits[leaf].min() > distance:
                distance = exits[leaf].min()
                normal = self.planes[leaf, exits[leaf].argmin(), :3]
        return (distance if distance < ray[R.FAR] else np.inf), normal


def random_rays(solid, footprint, seed):
    """From points in and around the solid. Some run along the axes."""
    random = np.random.default_rng(seed)
    low, high = solid.extent
    directions = random.normal(size=(RAYS, 3))
    directions[:60] = np.tile(np.vstack([np.eye(3), -np.eye(3)]), (10, 1))
    directions /= np.linalg.norm(directions, axis=1, keepdims=True)
    origins = low + (high - low) * random.uniform(-0.05, 1.05, (RAYS, 3))
    return new_rays(origins, directions, footprint=footprint)


def refracted_rays(tracer, solid, footprint):
    """From just under the surface that the tracer reports, in any direction that leads inward."""
    rays = random_rays(solid, footprint, seed=1)
    rays[:, ORIGIN] -= 3 * solid.size * rays[:, DIRECTION]
    hits, _ = traced(tracer, rays, R.FACING)
    is_met = np.isfinite(hits[:, R.DISTANCE])
    rays = rays[is_met]
    hits = hits[is_met]
    rays[:, ORIGIN] += hits[:, [R.DISTANCE]] * rays[:, DIRECTION]
    rays[:, ORIGIN] -= (hits[:, [R.RAY_OFFSET]] + DEPTH * solid.size) * hits[:, NORMAL]
    directions = random_rays(solid, footprint, seed=2)[is_met, DIRECTION]
    is_outward = np.sum(directions * hits[:, NORMAL], axis=1, keepdims=True) > 0
    rays[:, DIRECTION] = np.where(is_outward, -directions, directions)
    return rays


def traced_exits(tracer, rays):
    hits = np.full((len(rays), R.HIT_FIELDS), np.nan)
    tracer.trace_exits(rays, hits, 1.0)
    return hits


def assert_exits_agree(tracer, solid, footprint=0.0):
    assert tracer.has_inside
    rays = np.vstack([random_rays(solid, footprint, 0), refracted_rays(tracer, solid, footprint)])
    rays[::5, R.FAR] = 0.1 * solid.size
    rays[::7, R.NEAR] = 0.03 * solid.size
    hits = traced_exits(tracer, rays)
    distances, normals = map(np.array, zip(*map(solid.exit_of, rays)))
    assert np.sum(distances > rays[:, R.NEAR]) > RAYS / 10
    assert np.sum(distances == rays[:, R.NEAR]) > RAYS / 10

    leaves = np.isfinite(distances)
    faults = np.sum(np.isfinite(hits[:, R.DISTANCE]) != leaves)
    leaves &= np.isfinite(hits[:, R.DISTANCE])
    cosines = np.sum(normals * rays[:, DIRECTION], axis=1)[leaves]
    gaps = np.abs(hits[leaves, R.DISTANCE] - distances[leaves]) * cosines
    turns = np.abs(hits[leaves, NORMAL] - normals[leaves]).max(axis=1)
    faults += np.sum(~((gaps < TOLERANCE * solid.size) & (turns < 1e-3)))
    assert faults <= MOST_NEAR_EDGES
    assert np.all(hits[leaves, R.RAY_OFFSET] < DEPTH * solid.size)


def whole(source, order=None):
    return View.whole(f3.load(source)._graph, order)


def two_generators():
    return f3.compose(f3.kronecker(random_generator(1)), f3.kronecker(random_generator(2)))


LATTICES = {
    "a cube": lambda: whole("menger", 0),
    "a sponge": lambda: whole("menger", 2),
    "two states": lambda: whole("menger+vicsek", 3),
    "unequal sides": lambda: whole(two_generators(), 2),
    "an IFS": lambda: whole(f3.load("menger").to_ifs(), 2),
    "many roots": lambda: neighborhood_at(f3.load("menger")._graph, (2, 19)).view(order=0),
    "a slab": lambda: whole(f3.kronecker([[1, 1, 1], [1, 0, 1], [1, 1, 1]]), 3).slab(0.2),
    "tiny": lambda: whole(moved(f3.load("menger").to_ifs(), scale=1e-8), 2),
    "huge": lambda: whole(moved(f3.load("menger").to_ifs(), scale=1e8), 2),
}
OTHERS = {
    "tetrahedra": lambda: whole("sierpinski-tetrahedron", 3),
    "unequal cubes": lambda: whole("jerusalem-cube", 2),
    "overlapping": lambda: whole(toward(np.vstack([np.zeros(3), np.eye(3)]), 0.65), 4),
    "sheared and mirrored": lambda: whole(random_ifs(3, ratio=0.7), 2),
    "a slab of triangles": lambda: whole(toward([[0, 0], [1, 0], [0.4, 0.9]], 0.5), 4).slab(0.2),
    "tiny tetrahedra": lambda: whole(moved(f3.load("sierpinski-tetrahedron"), scale=1e-8), 2),
    "huge tetrahedra": lambda: whole(moved(f3.load("sierpinski-tetrahedron"), scale=1e8), 2),
}


@pytest.mark.parametrize("name", LATTICES)
def test_exits_from_a_lattice(name):
    view = LATTICES[name]()
    assert_exits_agree(GridTracer.of(view), Solid.of_view(view, view.order))


@pytest.mark.parametrize("name", LATTICES | OTHERS)
def test_exits_from_convex_leaves(name):
    view = (LATTICES | OTHERS)[name]()
    assert_exits_agree(BvhTracer(view), Solid.of_view(view, view.order))


@pytest.mark.parametrize("make", [GridTracer.of, BvhTracer])
def test_the_leaves_of_a_limit_set_go_by_the_footprint(make):
    view = whole("menger")
    assert_exits_agree(make(view), Solid.of_view(view, 2), footprint=0.2 * view.size)


@pytest.mark.parametrize("make", [GridTracer.of, BvhTracer])
@pytest.mark.parametrize("order", [4, 5])
def test_exits_agree_with_the_dense_array_deep_down(make, order):
    """So deep, a ray passes from one node of the lattice tracer to the next."""
    cells = np.pad(f3.load("menger").to_array(order=order) != 0, 1)
    side = 3**order
    view = whole("menger")
    rays = random_rays(Solid(None, view.extent), 1.5 / side, seed=0)[60:]
    hits = traced_exits(make(view), rays)
    expected = []
    for ray in rays:
        crossings = (np.arange(side + 1)[:, None] / side - ray[ORIGIN]) / ray[DIRECTION]
        times = np.unique(np.append(crossings[crossings > 0], [0, 9]))
        middles = ray[ORIGIN] + (times[:-1, None] + times[1:, None]) / 2 * ray[DIRECTION]
        indices = np.clip(np.floor(middles * side).astype(int) + 1, 0, side + 1)
        expected.append(times[cells[*indices.T].argmin()])
    assert np.count_nonzero(expected) > 50
    assert np.sum(np.abs(hits[:, R.DISTANCE] - expected) > 1e-4) <= MOST_NEAR_EDGES


def terrain_solid(heights, floor):
    cells = np.array(heights.shape) - 1
    triangle = np.array([[0, 0], [1, 0], [0, 1]]) * (1 + 3 * OVERLAP) - OVERLAP
    prisms = []
    for corner, i, j in np.ndindex(2, *cells):
        sense = 1 - 2 * corner
        x = i + corner
        y = j + corner
        rises = np.array([heights[x + sense, y], heights[x, y + sense]]) - heights[x, y]
        outline = ([x, y] + sense * triangle) / cells
        top = np.column_stack([outline, heights[x, y] + triangle @ rises])
        prisms.append(np.vstack([top, np.insert(outline, 2, floor, axis=1)]))
    return Solid.of_hulls(prisms)


@pytest.mark.parametrize("shape", [(2, 2), (3, 18), (23, 16)])
@pytest.mark.parametrize("relief", [0, 0.05, 2])
def test_exits_from_a_terrain(shape, relief):
    heights = relief * np.random.default_rng(0).random(shape)
    assert_exits_agree(HeightTracer(heights, -0.2), terrain_solid(heights, -0.2))


TRACERS = {
    "lattice": lambda: GridTracer.of(whole("menger", 1)),
    "descent": lambda: BvhTracer(whole("menger", 1)),
    "terrain": lambda: HeightTracer(np.ones((3, 3)), 0.0),
    "field": lambda: FieldTracer.of(whole("menger")),
    "cloud": lambda: BvhTracer(whole(random_ifs(0))),
}


@pytest.mark.parametrize("name", TRACERS)
def test_rays_that_are_skipped_or_far_outside(name):
    tracer = TRACERS[name]()
    assert tracer.has_inside == (name not in ("field", "cloud"))
    rays = new_rays([[0.1, 0.1, z] for z in (0.1, 0.1, 99, -99)], [0, 0, 1])
    rays[:, R.NEAR] = 0.5
    rays[:, R.FAR] = [0.5, 0.1, np.inf, 2]
    hits = traced_exits(tracer, rays)
    assert hits[:, R.DISTANCE].tolist() == [np.inf, np.inf, 0.5, 0.5]
    assert np.array_equal(hits[2:, NORMAL], rays[2:, DIRECTION])
