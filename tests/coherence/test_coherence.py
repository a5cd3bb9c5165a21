"""Every kind of fractal through every verb. The table in docs/fractals.md says what must happen.

A "yes" needs more than a result: pictures, frames and meshes must show the points of a chaos game,
or of the definition, and a dimension must be the known one.
"""

from functools import cache, cached_property
from math import log
from typing import NamedTuple

import numpy as np
import pytest
import trimesh
from PIL import Image
from scipy.spatial import KDTree
from support import ROOT

import fractal3d as f3
from fractal3d import limits
from fractal3d.geometry.kinds import geometry_of
from fractal3d.jobs.motions import Format, plan_motion
from fractal3d.options import FilmOptions
from fractal3d.pictures.plan import Canvas
from fractal3d.sources.loading import Loader

from .silhouettes import (
    HEIGHT,
    WIDTH,
    box_of,
    chaos_game,
    covered,
    fitted,
    mismatch,
    silhouette,
    through_pinhole,
    turned,
)

SMALL = {"resolution": (WIDTH, HEIGHT), "quality": "draft", "background": "transparent"}
MOST_MISMATCH = 0.02
MOST_TRIANGLES = 20_000
PAGE = np.array([[4, 4], [WIDTH - 4, HEIGHT - 4]])
HALVES = [[[0.5, 0, x], [0, 0.5, y]] for x in (0, 0.5) for y in (0, 0.5)]
FORK = [
    "scale 0.5, rotate 50 y, move 0.3 0 0.9",
    "rotate 90 z, scale 0.6, rotate -30 y, move -0.2 0 0.9",
]
STAIRS = trimesh.util.concatenate(
    [trimesh.creation.box(bounds=[[0, 0, z], [3 - z, 3, z + 1]]) for z in range(3)]
)
GASKET_AIFS = b"@\n$dim=2\nA=2^-1*([0,0]|[1,0]*[0,-1,1,0]|[0,1])*A\n"
WEIGHTS = np.random.default_rng(0).uniform(0.5, 1, (3, 2, 2)) * [[1, 0], [1, 1]]


def graph_points(source):
    return chaos_game(source._graph)


def tree_points(source):
    """Of the tips, and all over the trunks, which are boxes."""
    graph = source._graph
    low, high = graph.trunks[0].box
    random = np.random.default_rng(0)
    points = [chaos_game(graph.bare, 5000)]
    for order in range(10):
        maps = source.transforms(order=order)
        own = random.uniform(low, high, (len(maps), 4 * 2 ** (10 - order), source.space))
        points += list(own @ maps[:, :, :-1].mT + maps[:, None, :, -1])
    return np.concatenate(points)


def near_plane_points(source):
    """Of the whole set's chaos game."""
    frame = source._section.slice_from_world
    points = chaos_game(source._section.graph, 300_000) @ frame[:, :-1].T + frame[:, -1]
    return points[np.abs(points[:, -1]) < 0.004, :-1]


def cell_points(source):
    return np.argwhere(np.rot90(source.to_array(), -1)) + 0.5


def curve_points(function):
    x = np.linspace(0, 1, 2000)
    return np.column_stack([x, function(x)])


def terrain_points(surface):
    """Columns from the floor up. The floor lies 0.04 below the lowest point."""
    x, y = np.mgrid[0:1:65j, 0:1:65j].reshape(2, -1)
    heights = surface(x, y)
    levels = np.linspace(heights.min() - 0.04, heights, 16)
    return np.stack(np.broadcast_arrays(x, y, levels), axis=-1).reshape(-1, 3)


class Kind(NamedTuple):
    source: object
    dimension: object  # a value, or the bounds of one that has no formula
    points: object = graph_points
    last_stage: int | None = None  # of a growth
    stretch: object = 1  # which makes that stage's cells cubes


KINDS = {
    "1D lattice": Kind("cantor", log(2, 3)),
    "2D lattice": Kind("carpet", log(8, 3)),
    "3D lattice": Kind("menger", log(20, 3)),
    "rectangular lattice": Kind(
        f3.kronecker(np.arange(12).reshape(2, 3, 2) % 4 > 0),
        (2, 3),
        last_stage=2,
        stretch=(2 / 3, 1, 2 / 3),
    ),
    "4D lattice": Kind("multisponge-4", log(48, 3)),
    "weighted or RGB lattice": Kind(f3.rgb(*WEIGHTS), log(3, 2)),
    # 1/5 is 0.(0121) in base 3. A middle digit leaves 8 cells, and another 20.
    "axis slice": Kind(f3.multisponge(4).slice("w=1/5"), log(20 * 8, 9)),
    "diagonal slice": Kind("multisponge-diagonal", (2, 3)),
    "two-sided slice": Kind(f3.load("10\n11\n\n01\n11", slice="z=1/2", side="both"), log(3, 2)),
    "slice of an IFS, with a graph": Kind(
        f3.load("jerusalem-cube", slice="diagonal"), (1.56, 1.57)
    ),
    "any other slice": Kind(
        f3.load("menger", slice="x+0.3y+sqrt(2)z=1.3"), (1.65, 1.8), near_plane_points
    ),
    "curve": Kind("koch", log(4, 3)),
    "2D IFS": Kind("fern", (1.4, 2)),
    "3D IFS with convex pieces": Kind("jerusalem-cube", (2.528, 2.530)),
    "3D IFS, cloud-like": Kind("cube-halo", (2, 3)),
    "graph-directed IFS": Kind("crossed-gasket", (1, 2)),
    "composition": Kind("cantor+koch", log(8, 9)),
    "random composition": Kind(
        f3.compose(f3.load("menger"), f3.load("vicsek"), seed=1), log(20 * 7, 9)
    ),
    # With few shapes, for the lowered limit on the search for neighbors.
    "percolated lattice": Kind(f3.percolation("menger", 0.9, v=8), (log(17.8, 3), log(18.2, 3))),
    "percolated IFS": Kind(f3.percolation("gasket", 0.9), (log(2.65, 2), log(2.75, 2))),
    "V-variable lattice": Kind(
        f3.v_variable(["menger", "mosely-snowflake"], v=2), (log(18.5, 3), log(19.5, 3))
    ),
    "V-variable IFS": Kind("coastline", log(4, 3)),
    "slice of a random lattice": Kind(
        f3.percolation("multisponge-4", 0.9, v=6).slice("w=0"), (log(17, 3), log(19, 3))
    ),
    "model's cells": Kind(f3.load(STAIRS, cells=3), log(18, 3)),
    # The pieces 12 and 23 coincide, so the distinct ones grow by the golden mean squared.
    ".aifs file": Kind(
        Loader(None).from_bytes(GASKET_AIFS, "a.aifs", None, None), log((3 + 5**0.5) / 2, 2)
    ),
    "shape": Kind(f3.load("menger", shape="frame thickness=0.3"), log(20, 3)),
    "flat trunk": Kind("pythagoras-tree", 2, tree_points),
    "trunk in space": Kind(f3.ifs(FORK, trunk="cube radius=0.5 center=0,0,0.5"), 3, tree_points),
    "local IFS of pieces": Kind(
        f3.local_ifs(HALVES, [[2, 3, 4], [1, 3], [1, 2, 4], [1, 2, 3]]),
        log(
            max(np.linalg.eigvals([[0, 1, 1, 1], [1, 0, 1, 0], [1, 1, 0, 1], [1, 1, 1, 0]]).real), 2
        ),
    ),
    "local IFS on a grid": Kind(
        f3.local_ifs(HALVES, [[[0, 0], [1, 1]]] * 3 + [[[0, 0], [0.7, 0.6]]], resolution=64),
        (log(3, 2), 2),
        cell_points,
    ),
    "affine fractal function": Kind(
        f3.FractalFunction([[0, 0.5], [0.5, -0.5]], 0.5), (0.95, 1.25), curve_points
    ),
    "other fractal function": Kind(f3.polynomial([0, 1, -3, 2]), (0.95, 1.05), curve_points),
    "fractal surface": Kind(
        f3.FractalSurface(np.diag([1, 1, 0.4]) / 4), (1.9, 2.3), terrain_points
    ),
}


def bar(points, height):
    """Points on the line, drawn out upward."""
    return np.concatenate([np.insert(points, 1, y, axis=1) for y in np.linspace(0, height, HEIGHT)])


def swung(points, angle):
    """As a camera sees them that has swung around a solid. Over a flat set it stays."""
    return turned(points, -angle, box_of(points).mean(axis=0)) if points.shape[1] == 3 else points


class Trial:
    """A method for each verb, which raises if the verb's result does not show the set."""

    def __init__(self, kind, folder):
        self.kind = kind
        self.folder = folder
        self.source = f3.load(kind.source)
        self.space = self.source.space
        self.is_curve = kind.points is curve_points

    @cached_property
    def points(self):
        """For four dimensions, those of the slice that the window starts with."""
        return self.kind.points(self.source.slice("w=0") if self.space == 4 else self.source)

    @cached_property
    def camera(self):
        if self.space < 3:
            return None
        box = box_of(self.points)
        center = box.mean(axis=0)
        position = center + np.linalg.norm(box[1] - box[0]) * np.array([0.7, -1.6, 0.6])
        return f3.Camera(position=position, target=center, fov=34)

    def assert_picture(self, mask, points, pixels=1.5):
        """A flat picture chooses its own frame, so there the points are fitted to what it shows."""
        if points.shape[1] == 1:  # of several bars, the lowest
            lowest = np.flatnonzero(mask.any(axis=0))[0]
            mask = mask & (np.arange(HEIGHT) <= lowest + 1)
            points = bar(points, 1)
        if points.shape[1] == 2:
            wanted = fitted(points, box_of(np.argwhere(mask)) + 0.5)
        else:
            wanted = through_pinhole(points, self.camera)
        assert mismatch(mask, silhouette(wanted), pixels) < MOST_MISMATCH

    def assert_model(self, shapes):
        """Triangles (n, 3, 3) or points (n, 3), in any unit. Their order leaves holes out."""
        points = self.points
        if self.space >= 3:
            drawn = through_pinhole(fitted(shapes, box_of(points)), self.camera)
            wanted = through_pinhole(points, self.camera)
        else:
            if self.space == 1:
                points = bar(points, 1)
            if self.is_curve:  # a wall under it, without its base
                shapes = np.maximum(shapes[..., ::2], [0, shapes[..., 2][shapes[..., 2] > 0].min()])
                floor = np.minimum(points, [np.inf, points[:, 1].min()])
                points = np.linspace(floor, points, HEIGHT).reshape(-1, 2)
            drawn = fitted(shapes[..., :2], PAGE)
            wanted = fitted(points, PAGE)
        assert mismatch(silhouette(drawn), silhouette(wanted), pixels=3) < MOST_MISMATCH

    def frames(self, motion, **options):
        film = f3.film(
            self.source,
            self.folder / "f.png",
            motion=motion,
            seconds=2,
            fps=1.5,
            **SMALL,
            **options,
        )
        assert film.frames == 3
        return [covered(Image.open(file)) for file in film.files]

    def assert_hits_lie_on_the_set(self, motion, **options):
        """Each pixel's depth, from a camera that the motion chose, leads to a point of the set."""
        form = Format(WIDTH / HEIGHT, HEIGHT, 2)
        planned = plan_motion(geometry_of(self.source), FilmOptions(motion=motion, **options), form)
        shot = planned.at(1)[0].shot
        depth = shot.draw(Canvas(WIDTH, HEIGHT, "draft", 1), passes=True).depth
        row, column = np.nonzero(np.isfinite(depth))
        offsets = np.column_stack([column + 0.5 - WIDTH / 2, HEIGHT / 2 - row - 0.5])
        rays = np.insert(offsets * 2 * shot.lens.slope / HEIGHT, 2, 1, axis=1) @ shot.lens.axes
        hits = shot.origin + np.exp(shot.log_unit) * (
            shot.lens.position + depth[row, column, None] * rays
        )
        gaps, _ = KDTree(self.points).query(hits)
        assert len(hits) > 0.05 * depth.size
        assert np.quantile(gaps, 0.98) < 0.04 * np.ptp(self.points, axis=0).max()

    def dimension(self):
        low, high = np.broadcast_to(self.kind.dimension, 2)
        assert low - 1e-9 <= f3.dimension(self.source).value <= high + 1e-9

    def render(self):
        if not self.is_curve:
            picture = f3.render(self.source, camera=self.camera, **SMALL)
            return self.assert_picture(covered(picture), self.points)
        plot = np.asarray(f3.render(self.source, color="#ff00ff", resolution=(960, 720)), int)
        ink = np.argwhere((plot[..., 0] > plot[..., 1] + 60)[::-1].T)
        return self.assert_picture(silhouette(ink / 10), self.points)

    def mesh(self):
        solid = f3.mesh(self.source, max_triangles=MOST_TRIANGLES).to_trimesh()
        assert solid.is_volume
        self.assert_model(solid.triangles)

    def show(self):
        plotter = f3.show(self.source, plotter=True, max_triangles=MOST_TRIANGLES)
        data = plotter.actors["fractal"].mapper.dataset
        points = np.asarray(data.points, float)
        self.assert_model(points[data.regular_faces] if data.faces.size else points)

    def flow(self):
        """The reference piece lies as its word's maps leave it, but for its size."""
        run = f3.flow(self.source, steps=3)
        graph = geometry_of(self.source).fractal()._graph
        linear = np.eye(self.space)
        state = 0
        for piece in run.word:
            edge = graph.first[state] + piece - 1
            linear = linear @ graph.maps[edge, :, :-1]
            state = graph.targets[edge]
        found = run.maps[0, :, :-1]
        assert len(run.word) == 3
        assert np.allclose(found / np.linalg.norm(found), linear / np.linalg.norm(linear))

    def neighbors(self):
        return "undecided" if f3.neighbors(self.source).count is None else None

    def orbit(self):
        _, mask, _ = self.frames("orbit", camera=self.camera)
        points = bar(self.points, 1 / 12) if self.space == 1 else self.points
        center = np.array(self.camera.target) if self.camera else 0
        self.assert_picture(mask, turned(points, -2 * np.pi / 3, center))

    def grow(self):
        """By default the last stage has pieces of a few pixels."""
        first, _, last = self.frames("grow", camera=self.camera, levels=self.kind.last_stage)
        assert (first != last).any()
        points = self.points * self.kind.stretch
        self.assert_picture(last, swung(points, 0.25), pixels=3)

    def zoom(self):
        first, _, last = self.frames("zoom", levels=1)
        assert last.any() and (first != last).any()
        if self.space == 3:
            self.assert_hits_lie_on_the_set("zoom", levels=1)
        else:
            self.assert_picture(first, self.points)

    def fly(self):
        assert all(mask.any() for mask in self.frames("fly"))
        self.assert_hits_lie_on_the_set("fly")

    def sweep(self):
        """The first frame is the slice at 0 along the last axis: the set's lowest points."""
        first, _, _ = self.frames("sweep", camera=self.camera if self.space == 4 else None)
        lowest = graph_points(self.source.slice(f"{'xyzw'[self.space - 1]}=0"))
        self.assert_picture(first, swung(lowest, -0.25))


REASONS = {
    "slice": "Slice it",
    "affine": "affine pieces",
    "flat": "no room|affine pieces",
    "lattice": "lattice|affine pieces",
    "plot": "is a plot",
    "graph": "not made of copies",
}


@cache
def documented():
    """The manual's table: for each kind, the word for each verb."""
    lines = (ROOT / "docs/fractals.md").read_text("utf-8").splitlines()
    rows = [[cell.strip() for cell in line.strip("|").split("|")] for line in lines]
    header = next(row for row in rows if row[0] == "kind" and "zoom" in row)
    return {row[0]: dict(zip(header[1:], row[1:])) for row in rows if len(row) == len(header)}


@pytest.mark.parametrize("kind", KINDS)
def test_each_cell_works_or_refuses_with_its_reason(tmp_path, monkeypatch, kind):
    monkeypatch.setattr(limits, "NEIGHBOR_CANDIDATES", limits.Limit(20_000, "maps", liftable=True))
    trial = Trial(KINDS[kind], tmp_path)
    for verb, word in documented()[kind].items():
        if word in REASONS:
            with pytest.raises(f3.FractalError, match=REASONS[word]):
                getattr(trial, verb)()
        else:
            assert (getattr(trial, verb)() or "yes") == word, verb


def test_the_fern_is_undecided_at_any_limit():
    """Its stem's map has no inverse, so there are no neighbor maps to search."""
    assert documented()["2D IFS"]["neighbors"] == "undecided"
    assert np.linalg.matrix_rank(f3.load(KINDS["2D IFS"].source).maps[:, :, :-1]).min() == 1


def test_the_function_is_undecided_at_any_limit():
    """The two pieces that meet over 1/2 are sheared more against each other at every order."""
    assert documented()["affine fractal function"]["neighbors"] == "undecided"
    maps = KINDS["affine fractal function"].source.to_fractal().maps
    left, right = (np.vstack([one, [0, 0, 1]]) for one in maps)
    start, end = ([*np.linalg.solve(np.eye(2) - one[:, :2], one[:, 2]), 1] for one in maps)
    shears = []
    for depth in range(12):
        before = left @ np.linalg.matrix_power(right, depth)
        after = right @ np.linalg.matrix_power(left, depth)
        assert before @ end == pytest.approx(after @ start)
        shears.append(np.linalg.solve(before, after)[1, 0])
    steps = np.diff(shears)
    assert abs(steps[0]) > 0.1
    assert steps == pytest.approx(steps[0])


@pytest.mark.parametrize("verb", ["render", "mesh", "show", "orbit", "grow", "zoom"])
@pytest.mark.parametrize("name", [pytest.param("fern", marks=pytest.mark.sweep), "cube-wreath"])
def test_the_mirror_image_of_a_set_does_not_pass_for_it(tmp_path, name, verb):
    trial = Trial(Kind(name, None), tmp_path)
    getattr(trial, verb)()
    trial.points[:, 1] = box_of(trial.points)[:, 1].sum() - trial.points[:, 1]
    with pytest.raises(AssertionError):
        getattr(trial, verb)()
