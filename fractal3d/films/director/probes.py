"""Probe frames: the depths that many cameras see, at a few pixels each."""

from __future__ import annotations

from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np

from ...model import affine
from ...model.numbers import Array
from ...pictures.lens import Z_UP, slope_of
from ...tracers import rays as R
from ...tracers.choice import tracer_for
from ...tracers.probing import cast
from ...zoom.view import View

ROWS = 8
COLUMNS = 12
SIGHT = 5.0  # in distances to the target: haze leaves nothing of what is farther

_FOOTPRINTS = 72  # in the frame's height: what is finer counts as solid
_RAYS_OF_A_SEARCH = 3_000_000  # about

_TRIAL_SIDES = 30
_LEAST_COVER = 0.02  # of a frame that shows the whole set

# Films of about one shape are judged as one, so that a small trial takes the large film's way.
_ASPECTS = np.array([9 / 16, 1, 16 / 9])


class Probes(NamedTuple):
    """Of n cameras."""

    depths: Array  # (n, ROWS, COLUMNS): along each camera's axis; infinite for a miss
    points: Array  # (n, ROWS, COLUMNS, 3): of the hits, in the view
    piece_paths: Array  # (n, ROWS, COLUMNS, PIECE_PATH_FIELDS), if they were asked for


@dataclass(frozen=True, eq=False)
class Frustum:
    fov: float
    aspect: float
    footprints: int = _FOOTPRINTS

    def suited_to(self, whole: View) -> Frustum:
        """So few rays would miss a set of hairs. For one, each is as wide as its pixel."""
        sides = affine.sphere_directions(3, _TRIAL_SIDES)
        distance = whole.size / (2 * slope_of(self.fov)) + whole.size / 2
        positions = whole.extent.mean(axis=0) + distance * sides
        probes = self.probe(probing_tracer(whole), positions, level_axes(-sides, Z_UP), distance)
        is_hairy = np.isfinite(probes.depths).mean() < _LEAST_COVER
        return replace(self, footprints=ROWS) if is_hairy else self

    @cached_property
    def slopes(self) -> Array:
        """(ROWS, COLUMNS, 2): of each pixel's ray, to the right and upward."""
        aspect = _ASPECTS[np.abs(np.log(_ASPECTS / self.aspect)).argmin()]
        return np.asarray(places() * slope_of(self.fov) * [aspect, 1])

    def probe(
        self,
        tracer: R.Tracer,
        positions: Array,
        axes: Array,
        distance: float,
        *,
        with_paths: bool = False,
    ) -> Probes:
        """From cameras at `positions` (n, 3) with `axes` (n, 3, 3), in the tracer's view."""
        local = np.insert(self.slopes, 2, 1.0, axis=2)
        lengths = np.linalg.norm(local, axis=2)
        unit_rays = (local / lengths[..., None]).reshape(-1, 3)
        directions = (unit_rays @ axes).reshape(-1, ROWS, COLUMNS, 3)
        origins = positions[:, None, None]
        reach = SIGHT * distance
        spread = 2 * slope_of(self.fov) / self.footprints
        ways, piece_paths = cast(
            tracer, origins, directions, reach, 0.0, spread=spread, with_paths=with_paths
        )
        points = origins + np.minimum(ways, reach)[..., None] * directions
        return Probes(ways / (lengths * distance), points, piece_paths)


def probing_tracer(view: View) -> R.Tracer:
    return tracer_for(view, _RAYS_OF_A_SEARCH)


class DetailTracer:
    """It misses where a ray meets the trunk of a large piece, which shows no more than the sky."""

    def __init__(self, tracer: R.Tracer, largest_piece: float) -> None:
        self.is_cloud = tracer.is_cloud
        self.exact_detail = tracer.exact_detail
        self.has_inside = tracer.has_inside
        self._tracer = tracer
        self._largest_piece = largest_piece

    def trace(self, rays: Array, hits: Array, piece_paths: Array, detail: float, query: int) -> int:
        whole_row = R.EVERYTHING if query >= R.SURFACE_AND_PATH else R.SURFACE
        capped = self._tracer.trace(rays, hits, piece_paths, detail, whole_row)
        hits[hits[:, R.ENTERED_SIZE] > self._largest_piece, R.DISTANCE] = np.inf
        return capped

    def trace_exits(self, rays: Array, hits: Array, detail: float) -> None:
        self._tracer.trace_exits(rays, hits, detail)


def places() -> Array:
    """(ROWS, COLUMNS, 2): each pixel's center, from -1 to 1 to the right and upward."""
    across = (2 * np.arange(COLUMNS) + 1) / COLUMNS - 1
    upward = 1 - (2 * np.arange(ROWS) + 1) / ROWS
    return np.stack(np.meshgrid(across, upward), axis=2)


def level_axes(forward: Array, up: Array) -> Array:
    """(n, 3, 3): right, up and forward, for unit vectors (n, 3)."""
    right = np.cross(forward, up)
    is_along_up = ~right.any(axis=1)
    right[is_along_up] = np.roll(forward[is_along_up], 1, axis=1)
    right /= np.linalg.norm(right, axis=1, keepdims=True)
    return np.stack([right, np.cross(right, forward), forward], axis=1)
