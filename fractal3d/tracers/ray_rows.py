"""Making the rows that `rays.py` describes, and reading and writing them in kernels."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ..coloring.kernels import SolidHit
from ..kernels.jit import helper, unsigned
from ..kernels.vectors import Vector
from ..model.numbers import Array
from . import rays as R

LEAST_SLOPE = 1e-12  # a ray along an axis still crosses the other slabs, in a very long time


class Ray(NamedTuple):
    origin: Vector
    direction: Vector
    near: float
    far: float
    footprint: float
    footprint_spread: float


def new_rays(
    origins: Array,
    directions: Array,
    far: Array | float = np.inf,
    footprint: float = 0.0,
    spread: float = 0.0,
) -> Array:
    """A row for each origin and direction (..., 3), which are broadcast against each other."""
    origins, directions = np.broadcast_arrays(origins, directions)
    rays = np.zeros((origins.size // 3, R.RAY_FIELDS))
    rays[:, R.ORIGIN : R.ORIGIN + 3] = origins.reshape(-1, 3)
    rays[:, R.DIRECTION : R.DIRECTION + 3] = directions.reshape(-1, 3)
    rays[:, R.FAR] = far
    rays[:, R.FOOTPRINT] = footprint
    rays[:, R.FOOTPRINT_SPREAD] = spread
    return rays


def new_answers(count: int) -> tuple[Array, Array]:
    """Room for the hits and the piece paths of so many rays."""
    return np.zeros((count, R.HIT_FIELDS)), np.zeros((count, R.PIECE_PATH_FIELDS), np.int32)


def traced(tracer: R.Tracer, rays: Array, query: int, detail: float = 1.0) -> tuple[Array, Array]:
    """The hits and the piece paths of the rays."""
    hits, piece_paths = new_answers(len(rays))
    tracer.trace(rays, hits, piece_paths, detail, query)
    return hits, piece_paths


@helper
def read_ray(rays: Array, row: int) -> Ray:
    ray = rays[row]
    return Ray(
        (ray[R.ORIGIN], ray[R.ORIGIN + 1], ray[R.ORIGIN + 2]),
        (ray[R.DIRECTION], ray[R.DIRECTION + 1], ray[R.DIRECTION + 2]),
        ray[R.NEAR],
        ray[R.FAR],
        ray[R.FOOTPRINT],
        ray[R.FOOTPRINT_SPREAD],
    )


@helper
def point_at(ray: Ray, distance: float) -> Vector:
    return (
        ray.origin[0] + distance * ray.direction[0],
        ray.origin[1] + distance * ray.direction[1],
        ray.origin[2] + distance * ray.direction[2],
    )


@helper
def solid_hit(hit: Array, piece_path: Array, height: float) -> SolidHit:
    return SolidHit(
        root=piece_path[R.ROOT],
        edges=piece_path[R.EDGES :],
        length=piece_path[R.LENGTH],
        last_edge=piece_path[R.LAST_EDGE],
        wall_size=hit[R.ENTERED_SIZE],
        height=height,
    )


@helper
def write_surface(hit: Array, normal: Vector, ray_offset: float, sky_visibility: float) -> None:
    hit[R.NORMAL] = normal[0]
    hit[R.NORMAL + 1] = normal[1]
    hit[R.NORMAL + 2] = normal[2]
    hit[R.RAY_OFFSET] = ray_offset
    hit[R.SKY_VISIBILITY] = sky_visibility


@helper
def append_edge(piece_path: Array, length: int, edge: int) -> int:
    """Returns the path's new length, which the caller has to write when the path is whole."""
    piece_path[R.LAST_EDGE] = edge
    if R.EDGES + length == R.PIECE_PATH_FIELDS:
        return length
    piece_path[unsigned(R.EDGES + length)] = edge
    return length + 1
