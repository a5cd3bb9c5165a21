"""A view: the few pieces around the camera. A whole fractal is the view with one root."""

from __future__ import annotations

import math
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from .. import limits
from ..model import affine, bounds, sampling
from ..model.graph import Graph
from ..model.numbers import Array

DEEPEST = 200
"""Renderers descend no further than this below a root; a higher order looks like the limit."""


@dataclass(frozen=True, eq=False)
class View:
    graph: Graph
    states: Array  # (roots,)
    world_from_piece: Array  # (roots, d, d + 1)
    order: int | None = None  # levels below the roots; None for the limit set
    colors: Array | None = None  # (roots, 3): painted over everything in the root
    masses: Array | None = None  # (roots,): each root's share of the measure
    window: Array | None = None  # (2, d): the box that is shown, where it is not all
    frame: Array | None = None  # (k, d): points for a camera to frame, in place of the view's own

    @classmethod
    def whole(cls, graph: Graph, order: int | None = None) -> View:
        root = affine.identity(graph.space)
        if graph.grid is not None and order is not None:
            # One stretch makes the cells cubes.
            logs, state = np.zeros(graph.space), 0
            for _ in range(min(order, DEEPEST)):
                logs += np.log(graph.grid.shapes[state])
                state = int(graph.targets[graph.first[state]])
            stretch = np.maximum(np.exp(logs - logs.max()), 1e-12) / graph.grid.box
            root = affine.assemble(np.diag(np.round(stretch, 14)), np.zeros(graph.space))
        if order is not None and order > DEEPEST:
            order = None
        return cls(graph, np.zeros(1, int), root[None], order)

    @property
    def space(self) -> int:
        return self.graph.space

    def count(self, levels: int) -> int:
        return sum(self.graph.census(levels, self.states.tolist()).values())

    def expanded(self, levels: int = 1) -> View:
        """The same set, with the pieces `levels` further down as its roots."""
        limits.PIECES.check(self.count(levels), f"order {levels}", "Choose a lower order.")
        graph, view = self.graph, self
        for _ in range(levels):
            parents, edges = graph.children(view.states)
            colors = None if view.colors is None else view.colors[parents]
            if graph.colors is not None and self.colors is None:
                above = 1 if colors is None or graph.palette else colors
                colors = above * graph.colors[edges]
            view = replace(
                view,
                states=graph.targets[edges],
                world_from_piece=affine.chain(view.world_from_piece[parents], graph.maps[edges]),
                order=None if view.order is None else view.order - 1,
                colors=colors,
                masses=graph.chances[edges] * (1 if view.masses is None else view.masses[parents]),
            )
        return view

    def where(self, kept: Array) -> View:
        return replace(
            self,
            states=self.states[kept],
            world_from_piece=self.world_from_piece[kept],
            colors=None if self.colors is None else self.colors[kept],
            masses=None if self.masses is None else self.masses[kept],
        )

    @cached_property
    def boxes(self) -> Array:
        return sampling.boxes(self.graph, self.states, self.world_from_piece)

    @cached_property
    def sizes(self) -> Array:
        return sampling.sizes(self.graph, self.states, self.world_from_piece)

    def within(self, box: Array) -> View:
        """Without the roots that miss the box (2, d)."""
        return self.where(sampling.meets(self.boxes, box))

    def vertices(self, shapes: list[Array]) -> Array:
        """The vertices of one shape for each state, placed at every root."""
        placed = [
            affine.apply(self.world_from_piece[self.states == state], shapes[state])
            for state in np.unique(self.states)
        ]
        return np.concatenate([points.reshape(-1, self.space) for points in placed])

    def framed_by(self, points: Array) -> View:
        return replace(self, frame=points)

    @cached_property
    def outline(self) -> Array:
        """Points whose convex hull is close to that of what is shown."""
        if self.frame is not None:
            return self.frame
        if self.window is not None:
            return affine.corners(*self.window)
        if self.order is None and self.graph.grid is None and not self.graph.extruded:
            alive = self.where(self.graph.endless[self.states])
            return alive.vertices(bounds.hulls(self.graph))
        shapes = bounds.leaves(self.graph)
        budget = 40_000 // max(map(len, shapes))
        most = 12 if self.order is None else self.order
        levels = limits.highest_order(lambda k: self.count(k) <= budget, min(most, 16))
        if levels == 0 and most > 0 and self.count(1) <= 200_000:
            levels = 1
        return self.expanded(levels).vertices(shapes)

    @cached_property
    def extent(self) -> Array:
        return np.array([self.outline.min(axis=0), self.outline.max(axis=0)])

    @property
    def size(self) -> float:
        """The longest side of what is shown; 1 for a single point."""
        side = float(np.ptp(self.extent, axis=0).max())
        return side if side > 1e-13 * np.abs(self.extent).max() and side > 1e-150 else 1.0

    def slab(self, thickness: float, bottom: float = 0.0) -> View:
        """The view with one more axis, along which it has this thickness."""
        maps = affine.widened(self.world_from_piece, self.space + 1, thickness)
        maps[:, -1, -1] = bottom
        window = self.window
        if window is not None:
            window = np.column_stack([window, [bottom - thickness, bottom + 2 * thickness]])
        frame = self.frame
        if frame is not None:
            frame = np.vstack(
                [np.insert(frame, self.space, z, axis=1) for z in (bottom, bottom + thickness)]
            )
        return replace(
            self, graph=bounds.slab(self.graph), world_from_piece=maps, window=window, frame=frame
        )

    def finest(self) -> float:
        """The size of the largest leaves, or a bound of it; 0 for the limit set."""
        if self.order is None:
            return 0.0
        graph, shrink = self.graph, np.ones(self.graph.states)
        for _ in range(self.order):
            below, shrink = shrink, np.zeros(graph.states)
            np.maximum.at(shrink, graph.sources, graph.ratios * below[graph.targets])
        return float(np.max(self.sizes * shrink[self.states], initial=math.ulp(0)))
