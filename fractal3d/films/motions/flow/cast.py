"""The pieces that are drawn during one step, and the part that each plays in it."""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np

from ....coloring.painted import PaintedView
from ....model.lattices.recognition import as_lattice
from ....model.numbers import Array
from ....zoom.photo import in_the_way, neighbor_labels
from ....zoom.screen import Screen
from ....zoom.view import View
from ..curves import between
from .palette import Palette
from .path import FlowPath

# How the cones widen that are cut away. The camera is nearer than a photo's, and it sways.
_NARROW_SLOPE = 0.3  # around the chosen piece, so that its siblings are seen to become neighbors
_WIDE_SLOPE = 0.7  # around a reference piece in a crowd, which would stand in a dark shaft
_CROWD = (200, 800)  # pieces in a view, between which the one cone widens into the other

_TINTS = np.linspace(0.82, 1.24, 7)
_LARGEST_TRUNK = 1000  # in sizes of the reference piece: a larger one would cost all precision
_MOST_PIECES = 3000  # in space, where each frame prepares them anew
_MOST_ALIGNED_ROOTS = 200_000


@dataclass(frozen=True, eq=False)
class Cast:
    """The first roots of its view are the pieces of the reference piece."""

    view: PaintedView  # in the colors that the step starts with
    own_pieces: int
    is_chosen: Array  # (roots,) bool
    last_colors: Array  # (own_pieces, 3): once the chosen piece has grown
    hides_chosen: Array  # (roots,) bool

    @property
    def in_reference(self) -> Array:
        return np.arange(len(self.view.states)) < self.own_pieces

    def painted(self, lit: float, cooled: float) -> PaintedView:
        """With the chosen piece lit up by a share, and its siblings turned into neighbors."""
        colors = self.view.colors.copy()
        own = colors[: self.own_pieces]
        is_chosen = self.is_chosen[: self.own_pieces, None]
        own[:] = np.where(
            is_chosen, between(own, self.last_colors, lit), between(own, self.last_colors, cooled)
        )
        return replace(self.view, colors=colors)


def cast_of(path: FlowPath, step: int, palette: Palette, toward: Array | None) -> Cast:
    """In space, `toward` points to the camera, and what hides the reference piece is left out."""
    graph = path.graph
    neighborhood = path.neighborhood(step)
    with_trunks = neighborhood.view()
    whole = View(graph, with_trunks.states, with_trunks.world_from_piece)
    if neighborhood.trunks is not None:
        whole = whole.where(whole.sizes <= _LARGEST_TRUNK * whole.sizes[0])
    is_reference = np.arange(len(whole.states)) == 0
    if toward is not None:
        slope = float(np.interp(len(whole.states), _CROWD, (_NARROW_SLOPE, _WIDE_SLOPE)))
        whole = _nearest(whole.where(~in_the_way(whole, is_reference, toward, slope)))
        is_reference = is_reference[: len(whole.states)]
    view = _split(PaintedView.of(whole, _cool(whole, palette)), is_reference | _to_split(whole))

    own_pieces = int(np.diff(graph.first)[whole.states[0]])
    view.colors[:own_pieces] = palette.warm[np.arange(own_pieces) % len(palette.warm)]
    is_chosen = np.zeros(len(view.states), bool)
    if step == len(path.word):
        return Cast(view, own_pieces, is_chosen, view.colors[:own_pieces], is_chosen)
    chosen = path.word[step] - 1
    is_chosen[chosen] = True
    next_maps = path.next_views[step].placed(view.world_from_piece[:own_pieces])
    last_colors = _cool(View(graph, view.states[:own_pieces], next_maps), palette)
    last_colors[chosen] = palette.chosen
    hides_chosen = np.zeros_like(is_chosen)
    if toward is not None:
        hides_chosen = in_the_way(view, is_chosen, toward, _NARROW_SLOPE)
    return Cast(view, own_pieces, is_chosen, last_colors, hides_chosen)


def _nearest(whole: View) -> View:
    """Without the farthest from root 0 of too many roots, which the nearer ones hide."""
    centers = whole.boxes.mean(axis=1)
    by_distance = np.argsort(np.linalg.norm(centers - centers[0], axis=1), kind="stable")
    return whole.where(np.sort(by_distance[:_MOST_PIECES]))


def _cool(neighbors: View, palette: Palette) -> Array:
    """The hues of a photo, in tints that tell two of one hue apart."""
    labels = neighbor_labels(neighbors.world_from_piece / Screen.of(neighbors.graph).half_side)
    tints, hues = np.divmod(labels, len(palette.cool))
    return np.asarray(palette.cool[hues] * _TINTS[tints % len(_TINTS), None])


def _to_split(whole: View) -> Array:
    """Which neighbors are drawn as their pieces.

    In space those that touch the reference piece are, since a part of one may hide the chosen
    piece. In a lattice all are, for its tracer wants roots of one size.
    """
    graph = whole.graph
    if graph.space < 3:
        return np.zeros(len(whole.states), bool)
    is_lattice = graph.grid is not None or as_lattice(graph) is not None
    is_aligned = is_lattice and whole.count(1) <= _MOST_ALIGNED_ROOTS
    return whole.meets(None if is_aligned else whole.boxes[0])


def _split(view: PaintedView, is_split: Array) -> PaintedView:
    """With some roots replaced by their pieces, which come first."""
    parts = [view.where(is_split).expanded(), view.where(~is_split)]
    return PaintedView(
        view.graph,
        np.concatenate([part.states for part in parts]),
        np.concatenate([part.world_from_piece for part in parts]),
        colors=np.concatenate([part.colors for part in parts]),
    )
