"""The collage theorem's bound on how far an attractor is from a target."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from ..errors import FractalError
from ..model import affine
from ..model.numbers import Array


@dataclass(frozen=True)
class Collage:
    """The collage theorem: the attractor is within `bound` of the target, in Hausdorff distance."""

    distance: float
    """Between the target and the union of its images."""
    contraction: float
    bound: float


def collage_bound(target: Array, maps: Array) -> Collage:
    if target.ndim != 2 or target.shape[1] != maps.shape[1]:
        raise FractalError(f"the target must be points of the shape (n, {maps.shape[1]}).")
    norms = affine.stretches(maps)[:, 0]
    contraction = float(norms.max())
    if contraction >= 1:
        raise FractalError(
            f"the collage theorem needs every map to contract, and map {norms.argmax() + 1} "
            f"stretches by {contraction:.4g}."
        )
    distance = _distance_to_images(target, maps)
    return Collage(distance, contraction, bound=distance / (1 - contraction))


def _distance_to_images(target: Array, maps: Array) -> float:
    """The Hausdorff distance, with only one image in memory at a time."""
    from scipy.spatial import KDTree

    target_tree = KDTree(target)
    farthest_from_target = 0.0
    to_nearest_image = np.full(len(target), np.inf)
    for one_map in maps:
        image = affine.apply(one_map, target)
        to_target, _ = target_tree.query(image)
        to_image, _ = KDTree(image).query(target)
        farthest_from_target = max(farthest_from_target, to_target.max())
        to_nearest_image = np.minimum(to_nearest_image, to_image)
    return float(max(farthest_from_target, to_nearest_image.max()))
