"""A set for each tracer, and how far two pictures of one differ."""

from typing import NamedTuple
from unittest import mock

import numpy as np
from scipy.spatial.transform import Rotation
from support import SPONGE_VIEW

import fractal3d as f3
from fractal3d.pictures.trace import integrator
from fractal3d.tracers import choice
from fractal3d.tracers.bvh_tracer import BvhTracer
from fractal3d.tracers.fields.tracer import FieldTracer
from fractal3d.tracers.grid_tracer import GridTracer
from fractal3d.tracers.heights.height_tracer import HeightTracer

from .scenes import Scene, our_picture

BLOCK = 12  # pixels a side
DARK_BLOCK = 0.5  # of the mean: a darker block is judged as if it were this bright


class Subject(NamedTuple):
    source: object
    order: int | None
    tracer: type
    camera: f3.Camera | None = SPONGE_VIEW

    def scene(self, **settings):
        return Scene(source=self.source, order=self.order, camera=self.camera, **settings)


def tilted_cubes():
    """Its limit is the solid of order 1: six tilted cubes, each of which is eight smaller ones.

    The field tracer declines a tilt for which `bounds.hulls` misses a corner of the pile.
    """
    corners = np.indices((2, 2, 2)).reshape(3, -1).T
    cube = [("cube", np.column_stack([np.eye(3), corner]) / 2) for corner in corners]
    side = 0.36
    spacing = 0.52
    linear = side * Rotation.from_rotvec((0.4, -0.3, 0.35)).as_matrix()
    pile = []
    for corner in corners[:6]:
        center = 0.5 + spacing * (corner - 0.5)
        pile.append(("cube", np.column_stack([linear, center - linear.sum(axis=1) / 2])))
    return f3.graph_ifs({"pile": pile, "cube": cube})


SUBJECTS = {
    "lattice": Subject("menger", 2, GridTracer),
    "descent": Subject("jerusalem-cube", 2, BvhTracer),
    "field": Subject(tilted_cubes(), None, FieldTracer),
    "tetrahedra": Subject("sierpinski-tetrahedron", 3, BvhTracer),
    "lattice limit": Subject("menger", None, GridTracer),
    "field fractal": Subject("octahedron-flake", None, FieldTracer, None),
    "field cloud": Subject("twindragon-3d-b", None, FieldTracer, None),
    "descent cloud": Subject("twindragon-3d-b", None, BvhTracer, None),
    "terrain": Subject(f3.FractalSurface(np.diag([1, 1, 0.4]) / 4), None, HeightTracer, None),
}


class Traced(NamedTuple):
    radiance: np.ndarray  # (height, width, 3), times the cover
    cover: np.ndarray


def traced(scene, tracer, samples):
    """Our unbiased picture, which a tracer of this class must have drawn."""
    used = set()
    choose = integrator._tracer

    def choose_and_note(*arguments):
        chosen = choose(*arguments)
        used.add(type(chosen))
        return chosen

    with (
        mock.patch.object(choice, "_repays_fields", return_value=tracer is FieldTracer),
        mock.patch.object(integrator, "_tracer", choose_and_note),
    ):
        picture = our_picture(scene, samples=samples, denoise=False, threads=1)
        result = Traced(picture.linear, np.asarray(picture)[..., 3] / 255)
    assert used == {tracer}, used
    return result


class Difference(NamedTuple):
    """Relative, and in the channel where it is largest."""

    mean: float  # over the set: all else is black in both pictures
    block: float  # in the worst block


def difference(radiance, reference):
    means = radiance.mean(axis=(0, 1)) / reference.mean(axis=(0, 1)) - 1
    blocks = _block_means(radiance)
    reference_blocks = _block_means(reference)
    usual = reference[reference.any(axis=2)].mean(axis=0)
    errors = (blocks - reference_blocks) / np.maximum(reference_blocks, DARK_BLOCK * usual)
    return Difference(float(max(means, key=abs)), float(np.abs(errors).max()))


def _block_means(radiance):
    height, width, _ = radiance.shape
    return radiance.reshape(height // BLOCK, BLOCK, width // BLOCK, BLOCK, 3).mean(axis=(1, 3))
