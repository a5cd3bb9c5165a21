"""Estimates from sample points: the box-counting dimension, and the collage theorem's bound."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from ..errors import FractalError
from ..model import affine, bounds, sampling
from ..model.graph import Graph
from ..model.numbers import Array


def count_boxes(cells: Array) -> tuple[list[float], list[int]]:
    """Box sides as parts of the whole, and how many boxes of each side hold one of `cells`.

    `cells` is (n, d) integers. Sides grow by 2 or by 3, whichever gives the straighter line.
    """

    def crookedness(counted: tuple[list[float], list[int]]) -> float:
        return float(np.ptp(np.diff(np.log(counted[1])) / np.diff(np.log(counted[0]))))

    cells = _distinct(cells - cells.min(axis=0))
    halves, thirds = _counted(cells, 2), _counted(cells, 3)
    return (
        thirds if len(thirds[0]) > 2 and crookedness(thirds) < crookedness(halves) / 2 else halves
    )


def _counted(cells: Array, factor: int) -> tuple[list[float], list[int]]:
    extent = int(cells.max()) + 1
    sides, counts = [1 / extent], [len(cells)]
    while factor * sides[-1] <= 1 / 4 or len(sides) < 2:
        cells = _distinct(cells // factor)
        sides.append(factor * sides[-1])
        counts.append(len(cells))
    return sides, counts


def _distinct(cells: Array) -> Array:
    shape = tuple(cells.max(axis=0) + 1)
    return np.column_stack(
        np.unravel_index(np.unique(np.ravel_multi_index(tuple(cells.T), shape)), shape)
    )


def slope(sides: list[float], counts: list[int]) -> float:
    """The fit leaves out the two coarsest sides if it can: the set's outline rules them."""
    used = slice(max(min(len(sides), 4), len(sides) - 2))
    return max(0.0, float(np.polyfit(-np.log(sides[used]), np.log(counts[used]), 1)[0]))


def sample(graph: Graph, most: int = 1_500_000) -> tuple[Array, float]:
    """Points of the limit set, as fine as some `most` of them allow, and their spacing."""
    root = np.zeros(1, int), affine.identity(graph.space)[None]
    spacing = float(np.ptp(bounds.state_boxes(graph)[0], axis=0).max()) / 16 or 1.0
    for _ in range(14):
        points = np.concatenate(list(sampling.spread(graph, *root, spacing)))
        if len(points) * 2**graph.space > most:
            break
        spacing /= 2
    return points, spacing


@dataclass(frozen=True)
class Collage:
    """The collage theorem: the attractor is within `bound` of the target, in Hausdorff distance."""

    distance: float
    """Between the target and the union of its images."""
    contraction: float
    bound: float


def collage_bound(target: Array, maps: Array) -> Collage:
    from scipy.spatial import KDTree

    if target.ndim != 2 or target.shape[1] != maps.shape[1]:
        raise FractalError(f"the target must be points of the shape (n, {maps.shape[1]}).")
    norms = affine.stretches(maps)[:, 0]
    if norms.max() >= 1:
        raise FractalError(
            f"the collage theorem needs every map to contract, and map {norms.argmax() + 1} "
            f"stretches by {norms.max():.4g}."
        )
    tree, outward, inward = KDTree(target), 0.0, np.full(len(target), np.inf)
    for one in maps:
        image = affine.apply(one, target)
        outward = max(outward, tree.query(image)[0].max())
        inward = np.minimum(inward, KDTree(image).query(target)[0])
    distance = float(max(outward, inward.max()))
    return Collage(distance, float(norms.max()), distance / (1 - float(norms.max())))
