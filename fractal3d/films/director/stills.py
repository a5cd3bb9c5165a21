"""A good view for a close-up that states no camera."""

from __future__ import annotations

import numpy as np

from ...errors import FractalError
from ...model.numbers import Array
from ...pictures.closeup import CameraPose, Closeups, FlatCloseups, SolidCloseups
from ...pictures.lens import Z_UP, slope_of
from ...zoom.neighborhood import Word
from ...zoom.view import View
from .pictures import outline_detail
from .probes import Frustum, level_axes, places, probing_tracer
from .viewpoints import best_viewpoint

_FLAT_HEIGHT = 1 / 6  # of the picture, in sizes of the piece
_FLAT_TRIALS = 48


def found_pose(closeups: Closeups, word: Word, fov: float, aspect: float, seed: int) -> CameraPose:
    """In or beside the piece of a word. With an aperture, its target is as far as what it sees."""
    random = np.random.default_rng(seed)
    view = piece = closeups.whole
    if closeups.navigator is not None:
        view = closeups.navigator.at(word).neighborhood.view()
        piece = view.where(np.arange(1))
    if isinstance(closeups, FlatCloseups):
        return _flat_pose(closeups, view, piece, word, fov, random)
    assert isinstance(closeups, SolidCloseups)
    frustum = Frustum(fov, aspect)
    found = best_viewpoint(view, piece, frustum, closeups.base.up, random)
    if found is None:
        raise FractalError(
            "no room for a camera was found there. Give --camera, or another --word."
        )
    position, heading, distance = found
    if closeups.base.lens.aperture > 0:
        axes = level_axes(heading[None], closeups.base.up)
        (depths,) = frustum.probe(probing_tracer(view), position[None], axes, distance).depths
        distance *= _depth_to_focus_on(depths)
    return CameraPose(word, position + distance * heading, -heading, distance)


def _depth_to_focus_on(depths: Array) -> float:
    """The depth in a probe frame that leaves the least blur. The frame's middle counts more."""
    is_hit = np.isfinite(depths) & (depths > 0)
    if not is_hit.any():
        return 1.0
    seen = depths[is_hit]
    weights = np.exp(-np.square(places()).sum(axis=2))[is_hit]
    blurs = 1 - seen[:, None] / seen  # [focus, pixel], in the blur of what is infinitely far
    costs = np.sqrt(np.abs(blurs)) @ weights  # the root prefers some sharp to all a little soft
    return float(seen[costs.argmin()])


def _flat_pose(
    closeups: FlatCloseups,
    view: View,
    piece: View,
    word: Word,
    fov: float,
    random: np.random.Generator,
) -> CameraPose:
    height = _FLAT_HEIGHT * piece.size
    centers = [_random_point(piece, height, random) for _ in range(_FLAT_TRIALS)]
    center = centers[0]
    if view.space == 2:
        center = max(centers, key=lambda one: outline_detail(closeups.base, view, one, height))
    return CameraPose(
        word, np.pad(center, (0, 3 - len(center))), Z_UP, height / (2 * slope_of(fov))
    )


def _random_point(piece: View, accuracy: float, random: np.random.Generator) -> Array:
    """One of the set's own."""
    graph = piece.graph
    while piece.sizes[0] > accuracy / 2:
        smaller = piece.expanded()
        piece = smaller.where(random.choice(np.flatnonzero(graph.endless[smaller.states]), 1))
    return piece.inner_point()
