"""A view: the few pieces around the camera. A whole fractal is the view with one root."""

from __future__ import annotations

import math
from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np

from .. import limits
from ..model import affine, bounds, contraction, sampling
from ..model.graph import Graph
from ..model.numbers import Array
from ..model.systems import slabs

DEEPEST = 200
"""Renderers descend no further than this below a root; a higher order looks like the limit."""

_LEAST_STRETCH = 1e-12  # so that the root's map can still be inverted

# An outline is made of the leaves of some order, which these keep small.
_OUTLINE_POINTS = 40_000
_OUTLINE_ORDER_OF_A_LIMIT = 12
_HIGHEST_OUTLINE_ORDER = 16
_MOST_FIRST_PIECES = 200_000  # order 1 is far tighter than order 0, and worth this many pieces

# A set with a smaller side is a point: in rounding error beside its coordinates, or too small to
# be squared.
_LEAST_RELATIVE_SIDE = 1e-13
_LEAST_SIDE = 1e-150


class Roles(NamedTuple):
    """What each root is in a photo of the magnification flow."""

    in_reference: Array  # (roots,) bool: part of the reference piece, and not of a neighbor
    labels: Array  # (roots,) int: a number that tells the root from others of its kind

    def where(self, index: Array) -> Roles:
        return Roles(self.in_reference[index], self.labels[index])


@dataclass(frozen=True, eq=False)
class View:
    graph: Graph
    states: Array  # (roots,)
    world_from_piece: Array  # (roots, d, d + 1)
    order: int | None = None  # levels below the roots; None for the limit set
    roles: Roles | None = None  # only in a photo
    masses: Array | None = None  # (roots,): each root's share of the measure
    window: Array | None = None  # (2, d): the box that is shown, where it is not all
    frame: Array | None = None  # (k, d): points for a camera to frame, in place of the view's own
    reach: Array | None = None  # (2, d): a box outside which it lacks pieces, where it does
    shape_size: float | None = None  # in a descent: a piece that is no larger is its shape

    @classmethod
    def whole(cls, graph: Graph, order: int | None = None) -> View:
        world_from_root = _root_map(graph, order)
        if order is not None and order > DEEPEST:
            order = None
        return cls(graph, np.zeros(1, int), world_from_root[None], order)

    @property
    def space(self) -> int:
        return self.graph.space

    def count(self, levels: int) -> int:
        """How many pieces there are `levels` below the roots, with the trunks above those."""
        return sum(self.graph.census(levels, self.states.tolist(), with_trunks=True).values())

    @property
    def last_level(self) -> int:
        """How far below a root a renderer may descend."""
        return DEEPEST if self.order is None else int(self.order)

    @property
    def shows_shapes(self) -> bool:
        """Whether it has trunks, or last pieces with a shape."""
        has_end = self.order is not None or self.shape_size is not None
        return self.graph.trunks is not None or (self.graph.shapes is not None and has_end)

    def bare(self) -> View:
        """Without shapes and trunks."""
        if not self.graph.has_shapes:
            return self
        return replace(self.without_trunks(), graph=self.graph.bare)

    def without_trunks(self) -> View:
        """Without the roots that are a trunk alone."""
        is_piece = self.states < self.graph.piece_states
        return self if is_piece.all() else self.where(is_piece)

    def expanded(self, levels: int = 1) -> View:
        """The same set, with the pieces `levels` further down and the trunks above as its roots."""
        limits.PIECES.check(self.count(levels), f"order {levels}", "Choose a lower order.")
        graph = self.graph
        view = self
        for _ in range(levels):
            contents = graph.contents(view.states)
            parents = contents.parents
            parent_from_own = contents.of_edges(graph.maps, affine.identity(graph.space))
            masses = contents.of_edges(graph.chances, 0.0)
            view = replace(
                view,
                states=contents.states,
                world_from_piece=affine.chain(view.world_from_piece[parents], parent_from_own),
                order=None if view.order is None else view.order - 1,
                roles=None if view.roles is None else view.roles.where(parents),
                masses=masses * (1 if view.masses is None else view.masses[parents]),
            )
        return view

    def roots_of(self, levels: int) -> Array:
        """For each root of `expanded(levels)`, the number of the root that it lies in."""
        states = self.states
        roots = np.arange(len(states))
        for _ in range(levels):
            parents, states, _ = self.graph.contents(states)
            roots = roots[parents]
        return roots

    def where(self, kept: Array) -> View:
        """With only some roots, chosen by a mask or by their numbers."""
        return replace(
            self,
            states=self.states[kept],
            world_from_piece=self.world_from_piece[kept],
            roles=None if self.roles is None else self.roles.where(kept),
            masses=None if self.masses is None else self.masses[kept],
        )

    @cached_property
    def boxes(self) -> Array:
        """(roots, 2, d): the low and high corners of a box around each root."""
        return sampling.boxes(self.graph, self.states, self.world_from_piece)

    @cached_property
    def sizes(self) -> Array:
        return sampling.sizes(self.graph, self.states, self.world_from_piece)

    def within(self, box: Array) -> View:
        """Without the roots that miss the box (2, d)."""
        return replace(self.where(self.meets(box)), reach=box)

    def reached_boxes(self) -> Array:
        """The roots' boxes. Deep in a zoom a trunk may be huge, so its box ends at the reach."""
        if self.reach is None:
            return self.boxes
        is_trunk = self.states >= self.graph.piece_states
        return np.where(is_trunk[:, None, None], np.clip(self.boxes, *self.reach), self.boxes)

    def meets(self, box: Array | None) -> Array:
        """(roots,) bool: which roots reach into the box (2, d). None is all of space."""
        return np.ones(len(self.states), bool) if box is None else sampling.meets(self.boxes, box)

    def vertices(self, shapes: list[Array]) -> Array:
        """The vertices of one shape for each state, placed at every root."""
        placed = [
            affine.apply(self.world_from_piece[self.states == state], shapes[state])
            for state in np.unique(self.states)
        ]
        return np.concatenate([points.reshape(-1, self.space) for points in placed])

    def inner_point(self) -> Array:
        """A point of the first root's limit set."""
        own_point = contraction.inner_points(self.graph)[self.states[:1]]
        return np.asarray(affine.apply(self.world_from_piece[0], own_point)[0])

    def framed_by(self, points: Array) -> View:
        return replace(self, frame=points)

    @cached_property
    def outline(self) -> Array:
        """Points whose convex hull is close to that of what is shown."""
        if self.frame is not None:
            return self.frame
        if self.window is not None:
            return affine.corners(*self.window)
        if self.graph.has_shapes and not self.shows_shapes:
            return self.bare().outline
        if self.order is None and self.graph.grid is None and not self.graph.extruded:
            is_shown = self.graph.endless | (self.graph.trunk_states >= 0)
            return self.where(is_shown[self.states]).vertices(bounds.hulls(self.graph))
        leaves = bounds.leaves(self.graph)
        most_pieces = _OUTLINE_POINTS // max(map(len, leaves))
        wanted = _OUTLINE_ORDER_OF_A_LIMIT if self.order is None else self.order
        levels = limits.highest_order(
            lambda order: self.count(order) <= most_pieces, min(wanted, _HIGHEST_OUTLINE_ORDER)
        )
        if levels == 0 and wanted > 0 and self.count(1) <= _MOST_FIRST_PIECES:
            levels = 1
        if self.graph.has_shapes and (self.order is None or levels < self.order):
            return self._outline_of_deep_shapes()
        return self.expanded(levels).vertices(leaves)

    def _outline_of_deep_shapes(self) -> Array:
        """Shapes and trunks do not hold the pieces below them, so their farthest points are taken.

        They are found from the last order up, as the Hutchinson iteration finds a hull.
        """
        return self.vertices(bounds.hulls_at(self.graph, self.last_level))

    @cached_property
    def extent(self) -> Array:
        """(2, d): the low and high corners of what is shown."""
        return np.array([self.outline.min(axis=0), self.outline.max(axis=0)])

    @property
    def size(self) -> float:
        """The longest side of what is shown; 1 for a single point."""
        side = float(np.ptp(self.extent, axis=0).max())
        least = max(_LEAST_RELATIVE_SIDE * np.abs(self.extent).max(), _LEAST_SIDE)
        return side if side > least else 1.0

    def slab(self, thickness: float, bottom: float = 0.0) -> View:
        """The view with one more axis, along which it has this thickness."""
        maps = affine.widened(self.world_from_piece, self.space + 1, thickness)
        maps[:, -1, -1] = bottom
        window = self.window
        if window is not None:
            window = np.column_stack([window, [bottom - thickness, bottom + 2 * thickness]])
        frame = self.frame
        if frame is not None:
            heights = (bottom, bottom + thickness)
            frame = np.vstack([np.insert(frame, self.space, height, axis=1) for height in heights])
        graph = slabs.slab(self.graph)
        return replace(
            self, graph=graph, world_from_piece=maps, window=window, frame=frame, reach=None
        )

    def finest(self) -> float:
        """The size of the largest leaves, or a bound of it; 0 for the limit set."""
        if self.order is None:
            return self.shape_size or 0.0
        graph = self.graph
        shrinkage = np.ones(graph.states)  # of each state's largest leaf, after each level
        for _ in range(self.order):
            below = shrinkage
            shrinkage = np.zeros(graph.states)
            np.maximum.at(shrinkage, graph.sources, graph.ratios * below[graph.targets])
        return float(np.max(self.sizes * shrinkage[self.states], initial=math.ulp(0)))


def _root_map(graph: Graph, order: int | None) -> Array:
    """The identity, or for a lattice at a stated order the stretch that makes its cells cubes."""
    if graph.grid is None or order is None:
        return affine.identity(graph.space)
    log_cells = np.zeros(graph.space)
    state = 0
    for _ in range(min(order, DEEPEST)):
        log_cells += np.log(graph.grid.shapes[state])
        state = int(graph.targets[graph.first[state]])
    sides = np.maximum(np.exp(log_cells - log_cells.max()), _LEAST_STRETCH)
    stretch = np.round(sides / graph.grid.box, 14)  # so that a cube's is exactly 1
    return affine.assemble(np.diag(stretch), np.zeros(graph.space))
