"""A surface in a few colors: k-means in Oklab, in which each color weighs as much as its area."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from ...coloring.scheme import RAMP_LENGTH, Coloring
from ...coloring.srgb import color_codes, to_bytes, to_linear
from ...model.colors import named_color
from ...model.numbers import Array
from ..plan import PaintPlan
from ..solid import Solid
from ..triangles import Filaments, InstancedMesh, TriangleMesh

# Björn Ottosson's Oklab: from linear light to the cones' responses, and on from their cube roots
_CONES_FROM_LINEAR = np.array(
    [
        [0.4122214708, 0.5363325363, 0.0514459929],
        [0.2119034982, 0.6806995451, 0.1073969566],
        [0.0883024619, 0.2817188376, 0.6299787005],
    ]
)
_OKLAB_FROM_CONES = np.array(
    [
        [0.2104542553, 0.7936177850, -0.0040720468],
        [1.9779984951, -2.4285922050, 0.4505937099],
        [0.0259040371, 0.7827717662, -0.8086757660],
    ]
)

_NEUTRALS = np.array([[255, 255, 240], [40, 40, 44], [140, 140, 140]]) / 255  # for a spare

_STARTS = 8  # of k-means, of which the best counts
_ROUNDS = 20
_MOST_CLUSTERED = 5000  # of more colors than these, a sample by area stands for all
_SHARE_DECIMALS = 4


def in_filament_colors(
    solid: Solid, paint: PaintPlan, *, with_spare: bool
) -> tuple[Solid, Filaments | None]:
    """The solid in as many colors as the plan allows, if it states a number.

    A spare filament sets a stand or a base off from it, unless the user has named them all.
    """
    if paint.filaments is None or not solid.surface.colored:
        return solid, None
    colors, areas = _census(solid.surface)
    palette = named_spools(paint)
    is_named = palette is not None
    if palette is None:
        palette = _representatives(colors, areas, max(1, paint.filaments - with_spare))
    shares = np.bincount(nearest(colors, palette), areas, len(palette)) / areas.sum()
    ranking = np.arange(len(palette)) if is_named else np.argsort(-shares, kind="stable")
    used = ranking[shares[ranking] > 0]
    filaments = Filaments(palette[used], shares[used], _cell(solid))
    solid = replace(solid, surface=_recolored(solid.surface, filaments.colors))
    if with_spare and len(used) < paint.filaments:
        distances = _squared_distances(_oklab(_NEUTRALS), _oklab(filaments.colors))
        spare = _NEUTRALS[distances.min(axis=1).argmax()]
        filaments = filaments._replace(colors=np.vstack([filaments.colors, spare]), spare=spare)
    return solid, filaments


def recounted(filaments: Filaments, solids: list[Solid]) -> Filaments:
    """With the shares of finished solids."""
    tallies = [_census(solid.surface) for solid in solids if solid.surface.colored]
    if not tallies:
        return filaments._replace(shares=np.zeros(len(filaments.colors)))
    colors, areas = map(np.concatenate, zip(*tallies))
    shares = np.bincount(nearest(colors, filaments.colors), areas, len(filaments.colors))
    return filaments._replace(shares=shares / areas.sum())


def named_spools(paint: PaintPlan) -> Array | None:
    """The colors of a request such as "piece:red,blue", if there is a filament for each."""
    count = count_named_colors(paint)
    if paint.filaments is None or count is None or count > paint.filaments:
        return None
    return _named_colors(paint)


def count_named_colors(paint: PaintPlan) -> int | None:
    """How many different ones the request lists, if it is such a list."""
    colors = _named_colors(paint)
    return None if colors is None else len(np.unique(colors, axis=0))


def _named_colors(paint: PaintPlan) -> Array | None:
    if paint.request is None:
        return None
    colors = [named_color(name) for name in paint.request.rpartition(":")[2].split(",")]
    return None if any(color is None for color in colors) else np.array(colors)


def banded(coloring: Coloring, paint: PaintPlan) -> Coloring:
    """With named spools, the ramp gives each an equal band, and has nothing between them."""
    spools = named_spools(paint)
    return coloring if spools is None else replace(coloring, ramp=bands_of(spools))


def bands_of(colors: Array) -> Array:
    return np.asarray(colors[np.arange(RAMP_LENGTH) * len(colors) // RAMP_LENGTH])


def nearest(colors: Array, palette: Array) -> Array:
    """For each color, the number of the palette's that looks most like it."""
    _, first, kinds = np.unique(color_codes(colors), return_index=True, return_inverse=True)
    distinct = _oklab(to_bytes(colors[first]) / 255)
    return np.asarray(_squared_distances(distinct, _oklab(palette)).argmin(axis=1)[kinds])


def hex_color(color: Array) -> str:
    return f"#{int(color_codes(color)):06x}"


def filament_report(filaments: Filaments | None) -> list[dict[str, Any]]:
    if filaments is None:
        return []
    return [
        {"filament": number, "color": hex_color(color), "share": round(share, _SHARE_DECIMALS)}
        for number, (color, share) in enumerate(zip(filaments.colors, filaments.shares.tolist()), 1)
    ]


def _census(surface: InstancedMesh) -> tuple[Array, Array]:
    """The distinct colors of a surface, and the area of each."""
    first_copies, variants = surface.variants()
    area_scale = surface.scale.prod() / surface.scale
    tallies = []
    for copy, count in zip(first_copies.tolist(), np.bincount(variants).tolist()):
        colors = surface.colors_of(copy)
        assert colors is not None
        areas = np.linalg.norm(surface.block_of(copy).area_vectors * area_scale, axis=1)
        tallies.append(_tally(colors, count * areas))
    all_colors, all_areas = map(np.concatenate, zip(*tallies))
    return _tally(all_colors, all_areas)


def _tally(colors: Array, areas: Array) -> tuple[Array, Array]:
    _, first, kinds = np.unique(color_codes(colors), return_index=True, return_inverse=True)
    return to_bytes(colors[first]) / 255, np.bincount(kinds, areas)


def _representatives(colors: Array, areas: Array, count: int) -> Array:
    """So many of the colors themselves, since the mean of two hues is often a dull one."""
    if len(colors) <= count:
        return colors
    random = np.random.default_rng(0)
    if len(colors) > _MOST_CLUSTERED:
        sample = random.choice(colors, _MOST_CLUSTERED, p=areas / areas.sum())
        return _representatives(*_tally(sample, np.ones(len(sample))), count)
    points = _oklab(colors)
    choices = [_k_means(points, areas, count, random) for _ in range(_STARTS)]
    errors = [areas @ _squared_distances(points, points[one]).min(axis=1) for one in choices]
    return np.asarray(colors[choices[int(np.argmin(errors))]])


def _k_means(points: Array, weights: Array, count: int, random: np.random.Generator) -> Array:
    """Lloyd's rounds from a k-means++ start. Returns the point that is nearest to each center."""
    weights = np.maximum(weights, np.finfo(float).eps * weights.max())
    centers = np.empty((count, 3))
    gaps = np.full(len(points), np.inf)
    chances = weights
    for center in centers:
        center[:] = random.choice(points, p=chances / chances.sum())
        gaps = np.minimum(gaps, np.square(points - center).sum(axis=1))
        chances = weights * gaps
    for _ in range(_ROUNDS):
        clusters = _squared_distances(points, centers).argmin(axis=1)
        for cluster in np.unique(clusters):
            members = clusters == cluster
            centers[cluster] = np.average(points[members], axis=0, weights=weights[members])
    return np.unique(_squared_distances(points, centers).argmin(axis=0))


def _oklab(colors: Array) -> Array:
    return np.asarray(np.cbrt(to_linear(colors) @ _CONES_FROM_LINEAR.T) @ _OKLAB_FROM_CONES.T)


def _squared_distances(points: Array, centers: Array) -> Array:
    """(points, centers)"""
    lengths = np.square(points).sum(axis=1)[:, None] + np.square(centers).sum(axis=1)
    return np.asarray(lengths - 2 * points @ centers.T)


@dataclass(frozen=True, eq=False)
class _RecoloredBlocks:
    """Gives a variant's block in the palette's colors."""

    block: Callable[[int], TriangleMesh]
    kinds: Array  # (variants,)
    tints: Array  # (variants, 3)
    palette: Array

    def __call__(self, variant: int) -> TriangleMesh:
        block = self.block(int(self.kinds[variant]))
        numbers = nearest(block.colors * self.tints[variant], self.palette)
        return replace(block, colors=self.palette[numbers])


def _recolored(surface: InstancedMesh, palette: Array) -> InstancedMesh:
    first_copies, variants = surface.variants()
    tints = np.ones((len(variants), 3)) if surface.tints is None else surface.tints
    blocks = _RecoloredBlocks(
        surface.block, surface.kinds[first_copies], tints[first_copies], palette
    )
    return replace(surface, block=blocks, kinds=variants, tints=None, finer=None)


def _cell(solid: Solid) -> Array | None:
    if not solid.rectilinear:
        return None
    if solid.voxelized is None:
        return solid.surface.scale
    return np.asarray(solid.voxelized.cell * solid.sides / np.ptp(solid.voxelized.box, axis=0))
