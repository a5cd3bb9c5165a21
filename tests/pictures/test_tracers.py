"""The tracers, ray by ray, against trimesh and against each other.

Rounding decides on which side of an edge a ray passes, so answers may differ for a ray that comes
within a tolerance of an edge. They may for no other. Which rays do is worked out here, in double
precision and without any tracer.
"""

import itertools
from dataclasses import replace
from functools import cache
from typing import NamedTuple

import numpy as np
import pytest
import trimesh
from support import random_generator

import fractal3d as f3
from fractal3d.geometry.kinds import geometry_of
from fractal3d.model.graph import Graph
from fractal3d.model.separation import is_polyhedral
from fractal3d.solids.meshers.leaves import separate_leaves
from fractal3d.tracers import rays as R
from fractal3d.tracers.bvh_tracer import BvhTracer
from fractal3d.tracers.grid_tracer import GridTracer
from fractal3d.tracers.heights.height_tracer import HeightTracer
from fractal3d.tracers.heights.prisms import OVERLAP
from fractal3d.tracers.ray_rows import new_rays, traced
from fractal3d.zoom.flow import neighborhood_at
from fractal3d.zoom.view import View

TOLERANCE = 2e-6  # of the view's size: some tens of rounding errors in single precision
NORMAL_TOLERANCE = 1e-4


class Rays(NamedTuple):
    origins: np.ndarray
    directions: np.ndarray

    @classmethod
    def through(cls, aims, distance):
        """From random directions."""
        directions = np.random.default_rng(0).normal(size=aims.shape)
        directions /= np.linalg.norm(directions, axis=1, keepdims=True)
        return cls(aims - distance * directions, directions)


class Answers(NamedTuple):
    distances: np.ndarray
    normals: np.ndarray
    piece_paths: np.ndarray | None = None


def answers_of(tracer, rays, query=R.SURFACE_AND_PATH):
    hits, piece_paths = traced(tracer, new_rays(*rays), query, detail=0.0)
    return Answers(hits[:, R.DISTANCE], hits[:, R.NORMAL : R.NORMAL + 3], piece_paths)


def trimesh_answers(solid, rays):
    points, met, faces = solid.ray.intersects_location(*rays, multiple_hits=False)
    distances = np.full(len(rays.origins), np.inf)
    distances[met] = np.linalg.norm(points - rays.origins[met], axis=1)
    normals = np.zeros_like(rays.origins)
    normals[met] = solid.face_normals[faces]
    return Answers(distances, normals)


def differ(found, expected, rays, tolerance):
    """For each ray, whether two answers are not the same point of the same plane."""
    is_met = np.isfinite(expected.distances)
    both = is_met & np.isfinite(found.distances)
    cosines = np.sum(rays.directions * expected.normals, axis=1)[both]
    gaps = np.zeros(len(both))
    gaps[both] = np.abs((found.distances[both] - expected.distances[both]) * cosines)
    is_turned = np.abs(found.normals - expected.normals).max(axis=1) > NORMAL_TOLERANCE
    return (np.isfinite(found.distances) != is_met) | (gaps > tolerance) | (both & is_turned)


def distance_to_edges(origin, direction, length, edges):
    """The least, from the first `length` of a ray to the segments (n, 2, 3)."""
    offsets = edges - origin
    along = offsets @ direction
    across = offsets - along[..., None] * direction
    spans = across[:, 1] - across[:, 0]
    squares = np.maximum(np.sum(spans**2, axis=1), 1e-300)
    shares = np.clip(-np.sum(across[:, 0] * spans, axis=1) / squares, 0, 1)
    nearest = offsets[:, 0] + shares[:, None] * (offsets[:, 1] - offsets[:, 0])
    times = np.clip(nearest @ direction, 0, length)
    return np.linalg.norm(nearest - times[:, None] * direction, axis=1).min(initial=np.inf)


def faults(is_different, rays, expected, solid, tolerance):
    """The rays that differ though they pass no edge of the mesh on the way to their hit."""
    edges = solid.vertices[solid.edges_unique]
    lengths = expected.distances
    return [
        ray
        for ray in np.flatnonzero(is_different)
        if distance_to_edges(rays.origins[ray], rays.directions[ray], lengths[ray], edges)
        > tolerance
    ]


def points_near_edges(solid, count, least, most):
    """Cracks lie along edges, where random rays seldom go."""
    random = np.random.default_rng(1)
    ends = solid.vertices[random.choice(solid.edges_unique, count)]
    on_edges = ends[:, 0] + random.random((count, 1)) * (ends[:, 1] - ends[:, 0])
    spreads = np.exp(random.uniform(np.log(least), np.log(most), (count, 1)))
    return on_edges + spreads * random.normal(size=(count, 3))


def random_points(low, high, count):
    return np.random.default_rng(2).uniform(low, high, (count, 3))


class MeshCase(NamedTuple):
    """A view, its mesh, and what trimesh says about some rays."""

    view: View
    solid: object
    rays: Rays
    expected: Answers

    def faults_of(self, tracer):
        tolerance = TOLERANCE * self.view.size
        is_different = differ(answers_of(tracer, self.rays), self.expected, self.rays, tolerance)
        return faults(is_different, self.rays, self.expected, self.solid, tolerance)


@cache
def mesh_case(source, order, count):
    view = View.whole(f3.load(source)._graph, order)
    low, high = view.extent
    if is_polyhedral(view.graph):
        solid = f3.mesh(source, order=order, size=view.size, contacts="keep").to_trimesh()
        solid.apply_translation(low)
    else:  # a union would merge the faces of a cloud's hull that lie nearly in one plane
        leaves = separate_leaves(view.expanded(order))
        solid = trimesh.Trimesh(leaves.vertices, leaves.faces, process=False)
    tolerance = TOLERANCE * view.size
    near_edges = points_near_edges(solid, count // 2, 3 * tolerance, 300 * tolerance)
    rays = Rays.through(
        np.vstack([near_edges, random_points(low, high, count // 2)]), 2 * view.size
    )
    return MeshCase(view, solid, rays, trimesh_answers(solid, rays))


SOLIDS = [
    ("menger", 2),
    ("menger+vicsek", 3),
    (f3.compose(f3.kronecker(random_generator(1)), f3.kronecker(random_generator(2))), 2),
    ("sierpinski-pyramid", 2),
    ("jerusalem-cube", 2),
    ("multisponge-diagonal", 1),
    ("twindragon-3d-b", 3),
    ("cube-wreath", 2),
]
QUICK_RAYS = 300


@pytest.mark.parametrize("count", [QUICK_RAYS, pytest.param(2000, marks=pytest.mark.sweep)])
@pytest.mark.parametrize(("source", "order"), SOLIDS)
def test_tracers_agree_with_trimesh(source, order, count):
    case = mesh_case(source, order, count)
    assert np.isfinite(case.expected.distances).sum() > count / 3
    for tracer in filter(None, [GridTracer.of(case.view), BvhTracer(case.view)]):
        assert case.faults_of(tracer) == []


def with_cracks(view, width):
    """A lattice whose cells keep their faces but have their edges cut off, by a share of a side."""
    corners = np.array(list(itertools.product([0.0, 1.0], repeat=3)))
    inward = width * (1 - 2 * corners)
    leaf = np.vstack([corners + inward * (np.arange(3) != axis) for axis in range(3)])
    leaves = [leaf * view.graph.grid.box] * view.graph.states
    return replace(view, graph=replace(view.graph, grid=None, leaves=leaves))


def test_a_crack_is_found():
    case = mesh_case("menger", 2, QUICK_RAYS)
    assert len(case.faults_of(BvhTracer(with_cracks(case.view, 2e-4)))) > 3


def box_edges(boxes):
    """(12 n, 2, 3) from the low and high corners (n, 2, 3)."""
    corners = list(itertools.product([0, 1], repeat=3))
    pairs = [
        pair for pair in itertools.combinations(corners, 2) if np.sum(np.not_equal(*pair)) == 1
    ]
    return boxes[:, np.array(pairs), np.arange(3)].reshape(-1, 2, 3)


def passes_a_cell_edge(view, origin, direction, tolerance):
    """Whether a ray does on the way to its hit, in a lattice with too many cells for a mesh."""

    def entries(boxes, margin):
        times = (boxes + np.array([[-margin], [margin]]) - origin) / direction
        entry = times.min(axis=1).max(axis=1)
        return np.where(entry <= times.max(axis=1).min(axis=1), entry, np.inf)

    for _ in range(view.order):
        view = view.where(np.isfinite(entries(view.boxes, tolerance))).expanded()
    length = entries(view.boxes, 0).min(initial=np.inf)
    near_ray = view.boxes[np.isfinite(entries(view.boxes, tolerance))]
    return distance_to_edges(origin, direction, length, box_edges(near_ray)) <= tolerance


def deep_faults(view, general_view):
    """The rays on which the two tracers differ, and which pass no edge. Ten are enough."""
    rays = Rays.through(random_points(*view.extent, 5000), 2 * view.size)
    walked = answers_of(GridTracer.of(view), rays)
    descended = answers_of(BvhTracer(general_view), rays)
    tolerance = TOLERANCE * view.size
    is_met = np.isfinite(walked.distances)
    assert is_met.mean() > 0.5
    is_other_piece = is_met & np.any(walked.piece_paths != descended.piece_paths, axis=1)
    found = (
        ray
        for ray in np.flatnonzero(differ(descended, walked, rays, tolerance) | is_other_piece)
        if not passes_a_cell_edge(view, rays.origins[ray], rays.directions[ray], tolerance)
    )
    return list(itertools.islice(found, 10))


@pytest.mark.parametrize("word", [(), (2, 19, 7)])
def test_the_two_tracers_agree_deep_down_and_with_many_roots(word):
    view = neighborhood_at(f3.load("menger")._graph, word).view(order=5)
    assert len(view.states) > 200 or not word
    assert deep_faults(view, replace(view, graph=replace(view.graph, grid=None))) == []


def test_a_crack_is_found_deep_down():
    view = View.whole(f3.load("menger")._graph, 5)
    assert len(deep_faults(view, with_cracks(view, 2e-3))) > 3


def terrain_rays(aims):
    """From above, some straight down, and level ones along the axes."""
    directions = Rays.through(aims, 0).directions
    directions[:, 2] = -np.abs(directions[:, 2])
    along_axes = [[0, 0, -1], [1, 0, 0], [-1, 0, 0], [0, 1, 0], [0, -1, 0]]
    directions[:100] = np.tile(along_axes, (20, 1))
    return Rays(aims - 3 * directions, directions)


def triangle_numbers(points, cells):
    """The roots under some points, as `geometry.heights` counts them."""
    indices, fractions = np.divmod(points[:, :2] * cells, 1)
    is_high = fractions.sum(axis=1) > 1
    return np.ravel_multi_index([is_high.astype(int), *indices.astype(int).T], (2, *cells))


def test_a_terrain_agrees_with_its_mesh():
    surface = f3.FractalSurface([[0.1, 0.2, 0.3, 0], [0.3, 0, 0.1, 0.2], [0, 0.2, 0.05, 0.1]], 0.3)
    terrain = geometry_of(surface).scenery(2)
    bottom = terrain.extent[0, 2]
    solid = f3.mesh(surface, order=2, size=1).to_trimesh()
    # The mesher cuts cells along the other diagonal, so the tracer is given the mirror image.
    heights = terrain.heights[::-1]
    solid.apply_transform([[-1, 0, 0, 1], [0, 1, 0, 0], [0, 0, 1, bottom], [0, 0, 0, 1]])
    rays = terrain_rays(random_points([0, 0, bottom], [1, 1, heights.max()], 1500))
    expected = trimesh_answers(solid, rays)
    found = answers_of(HeightTracer(heights, bottom), rays)

    # The overlap moves the walls out, and a triangle's tip reaches farthest along its longest side.
    cells = np.array(heights.shape) - 1
    steps = [np.abs(np.diff(heights, axis=axis)).max() for axis in (0, 1)]
    overhang = 3 * OVERLAP * np.linalg.norm([*(1 / cells), sum(steps)])
    is_top = expected.normals[:, 2] > NORMAL_TOLERANCE
    is_different = differ(found, expected, rays, np.where(is_top, TOLERANCE, overhang))
    points = rays.origins[is_top] + expected.distances[is_top, None] * rays.directions[is_top]
    is_different[is_top] |= found.piece_paths[is_top, R.ROOT] != triangle_numbers(points, cells)
    assert is_top.sum() > 500
    assert is_different.mean() < 0.1
    assert faults(is_different, rays, expected, solid, overhang) == []


def prism_view(heights, bottom):
    """The slow twin of the height tracer's walk: every prism as a root for the general tracer."""
    xs, ys = (np.linspace(0, 1, side) for side in heights.shape)
    maps = []
    for corner, i, j in np.ndindex(2, len(xs) - 1, len(ys) - 1):
        here = (i + corner, j + corner)
        far_x = i + 1 - corner
        far_y = j + 1 - corner
        start = np.array([xs[here[0]], ys[here[1]], heights[here]])
        along_x = [xs[far_x], start[1], heights[far_x, here[1]]] - start
        along_y = [start[0], ys[far_y], heights[here[0], far_y]] - start
        up = np.array([0, 0, start[2] + max(along_x[2], along_y[2], 0) - bottom])
        maps.append(np.column_stack([along_x, along_y, up, start - up]))
    triangle = np.array([[0, 0], [1, 0], [0, 1]]) * (1 + 3 * OVERLAP) - OVERLAP
    leaf = np.vstack([np.insert(triangle, 2, z, axis=1) for z in (0, 1)])
    graph = Graph(np.array([0, 1]), np.eye(3, 4)[None] / 2, np.zeros(1, int), np.ones(1), [leaf])
    return View(graph, np.zeros(len(maps), int), np.array(maps), 0)


@pytest.mark.parametrize("shape", [(2, 2), (3, 18), (23, 16)])
@pytest.mark.parametrize("distance", [0.02, 3])
def test_the_walk_over_a_terrain_skips_no_prism(shape, distance):
    heights = 0.3 * np.random.default_rng(0).random(shape) ** 4
    rays = Rays.through(random_points([-0.1, -0.1, -0.1], [1.1, 1.1, 0.3], 50_000), distance)
    expected = answers_of(BvhTracer(prism_view(heights, -0.04)), rays).distances
    for query in (R.ANY_HIT, R.CLOSEST_HIT):
        found = answers_of(HeightTracer(heights, -0.04), rays, query).distances
        assert np.array_equal(np.isfinite(found), np.isfinite(expected))
    np.testing.assert_allclose(found, expected, atol=TOLERANCE, rtol=0)


def test_a_tall_terrain_with_fine_cells_has_a_top():
    heights = np.full((513, 513), 6.0)
    rays = Rays(random_points([0, 0, 7], [1, 1, 7], 200), np.tile([0, 0, -1], (200, 1)))
    assert answers_of(HeightTracer(heights, 0.0), rays).distances == pytest.approx(1, abs=1e-5)
