"""Solids that are the Boolean union of convex leaves."""

from __future__ import annotations

import math
from functools import lru_cache, partial
from typing import NamedTuple

import numpy as np

from ... import limits
from ...coloring.pieces import own_colors
from ...model import affine, bounds, polytope
from ...model.graph import Graph
from ...model.separation import is_polyhedral
from ...zoom.view import View
from .. import boolean
from ..plan import Budget, Printer, Sizing
from ..precision import LEAST_FEATURE
from ..solid import Solid, scaled_solid
from ..triangles import TriangleMesh
from .leaf_necks import distances_outside, necks_between
from .leaves import has_solid_leaves, leaf_triangles, leaf_width, thinnest_leaf
from .orders import COUNTLESS, OrderChooser

# How far a neck reaches into a leaf, as a share of it
USUAL_REACH = 0.14
LONGEST_REACH = 0.6

# A map with a smaller determinant flattens its piece.
_LEAST_DETERMINANT = 1e-12
_LEAST_CLOUD_DETERMINANT = 1e-9

# The leaves of a cloud overlap, so only few are worth uniting.
_HIGHEST_CLOUD_ORDER = 40
_MOST_CLOUD_TRIANGLES = 60_000

# Necks and unions change the count of triangles by about one factor, which a trial order shows.
_MOST_TRIAL_TRIANGLES = 12_000
_HIGHEST_TRIAL_ORDER = 12
_TRIAL_SAFETY = 1.1

_OPEN_MARGIN = 10  # an order that is left open stays this far above the least feature
_GROWTH = 2e-7  # of each piece, so that rounding leaves no crack between faces that meet
_NEARBY_LEAVES = 8  # the candidates for the color of a face


def has_convex_leaves(graph: Graph, stated_order: int | None) -> bool:
    """Whether to unite leaves. For a cloud that is only worth it at a low, stated order."""
    least_determinant = float(np.abs(np.linalg.det(graph.maps[:, :, :3])).min())
    if is_polyhedral(graph):
        return least_determinant > _LEAST_DETERMINANT
    if not has_solid_leaves(graph) or least_determinant <= _LEAST_CLOUD_DETERMINANT:
        return False
    if stated_order is None or stated_order > _HIGHEST_CLOUD_ORDER:
        return False
    whole = View.whole(graph)
    if leaf_triangles(whole, stated_order) > _MOST_CLOUD_TRIANGLES:
        return False
    return thinnest_leaf(whole, stated_order) >= LEAST_FEATURE * whole.size


def polyhedral_solid(
    graph: Graph, name: str, stated_order: int | None, sizing: Sizing, budget: Budget
) -> Solid:
    mesher = _LeafMesher(graph, sizing)
    return mesher.solid(mesher.choose_order(name, stated_order, budget))


class _Trial(NamedTuple):
    """What counting triangles goes by."""

    least_width: float  # of a leaf, in the set's units
    order: int  # up to this one, solids are built in order to count


class _LeafMesher:
    """Keeps what it builds, because choosing an order builds some."""

    def __init__(self, graph: Graph, sizing: Sizing) -> None:
        self._whole = View.whole(graph)
        self._sizing = sizing
        self._widths: dict[int, float] = {}
        self._meshes: dict[int, TriangleMesh] = {}
        self._unions_with_reach = lru_cache(1)(partial(_StateUnions, graph))

    def choose_order(self, name: str, stated: int | None, budget: Budget) -> int:
        printer = self._sizing.printer
        chooser = OrderChooser(
            name=name,
            triangles=partial(self._triangles, self._trial(is_open=stated is None)),
            margin=None if printer is None else partial(self._margin, printer),
            usual_limit=limits.BOOLEAN_TRIANGLES,
            budget=budget,
            size=self._sizing.size,
        )
        order = chooser.choose(stated)
        if stated is None:  # the estimate may have been too low
            while order > 0 and len(self._mesh(order).faces) > budget.triangles:
                order -= 1
        return order

    def solid(self, order: int) -> Solid:
        mesh = self._mesh(order)
        wall = self._width(order)
        if self._sizing.joined:
            wall *= self._reach(order)
        return scaled_solid(mesh, order, self._sizing, wall=wall)

    def _width(self, order: int) -> float:
        """Of the thinnest leaf, in the set's units."""
        if order not in self._widths:
            self._widths[order] = leaf_width(self._whole.expanded(order))
        return self._widths[order]

    def _reach(self, order: int) -> float:
        neck = self._sizing.neck * self._whole.size / self._sizing.size
        return min(neck / self._width(order), LONGEST_REACH) or USUAL_REACH

    def _mesh(self, order: int) -> TriangleMesh:
        if order not in self._meshes:
            reach = self._reach(order) if self._sizing.joined else 0.0
            self._meshes[order] = _united_leaves(self._whole, order, self._unions_with_reach(reach))
        return self._meshes[order]

    def _trial(self, *, is_open: bool) -> _Trial:
        whole = self._whole
        least_width = LEAST_FEATURE * whole.size
        if is_open:
            least_width *= _OPEN_MARGIN

        def is_quick(order: int) -> bool:
            is_few = leaf_triangles(whole, order) <= _MOST_TRIAL_TRIANGLES
            return is_few and thinnest_leaf(whole, order) >= least_width

        return _Trial(least_width, limits.highest_order(is_quick, _HIGHEST_TRIAL_ORDER))

    def _triangles(self, trial: _Trial, order: int) -> float:
        whole = self._whole
        count = leaf_triangles(whole, order)
        may_be_too_fine = order > 0 and count <= limits.BOOLEAN_TRIANGLES.most
        if may_be_too_fine and thinnest_leaf(whole, order) < trial.least_width:
            return math.inf
        if order <= trial.order:
            return len(self._mesh(order).faces)
        trial_count = len(self._mesh(trial.order).faces)
        factor = _TRIAL_SAFETY * trial_count / leaf_triangles(whole, trial.order)
        return min(count, COUNTLESS) * max(factor, 1.0)

    def _margin(self, printer: Printer, order: int) -> float:
        width = self._width(order) * self._sizing.size / self._whole.size
        return min(width * LONGEST_REACH / printer.wall, width / printer.hole)


def _united_leaves(whole: View, order: int, unions: _StateUnions) -> TriangleMesh:
    """The union of the leaves at `order`."""
    graph = whole.graph
    finest = thinnest_leaf(_piece_of(graph, 0), order)
    mesh = boolean.from_simplified(unions.union(0, order), finest)
    return mesh if graph.colors is None else _painted(mesh, whole, order)


class _StateUnions:
    """Each state's union is made once for each order, from copies of those of the order below.

    Necks reach that share into a leaf; 0 is none.
    """

    def __init__(self, graph: Graph, reach: float) -> None:
        self._graph = graph
        self._reach = reach
        self._unions: dict[tuple[int, int], boolean.Manifold] = {}

    def union(self, state: int, order: int) -> boolean.Manifold:
        if (state, order) not in self._unions:
            self._unions[state, order] = self._unite(state, order)
        return self._unions[state, order]

    def _unite(self, state: int, order: int) -> boolean.Manifold:
        graph = self._graph
        leaves = bounds.leaves(graph)
        if order == 0:
            return boolean.hull(leaves[state])
        growth = _GROWTH if self._reach else 0.0
        edges = graph.edges(state)
        parts = []
        for parent_from_child, child in zip(graph.maps[edges], graph.targets[edges].tolist()):
            center = leaves[child].mean(axis=0)
            grown = affine.assemble(np.eye(3) * (1 + growth), -growth * center)
            parts.append(
                self.union(child, order - 1).transform(affine.chain(parent_from_child, grown))
            )
        piece = _piece_of(graph, state)
        if self._reach and parts:
            children = piece.expanded()
            child_of_leaf = children.roots_of(order - 1)
            necks = necks_between(children.expanded(order - 1), child_of_leaf, self._reach)
            parts.append(boolean.union(necks))
        finest = thinnest_leaf(piece, order)
        return boolean.simplified(boolean.union(parts), finest, merged=graph.colors is None)


def _piece_of(graph: Graph, state: int) -> View:
    """One piece of a state, in its own coordinates."""
    return View(graph, np.array([state]), affine.identity(3)[None])


def _painted(mesh: TriangleMesh, whole: View, order: int) -> TriangleMesh:
    """Each face takes the color of the nearby leaf that reaches farthest over its center."""
    from scipy.spatial import KDTree

    pieces = whole.expanded(order)
    colors = own_colors(whole, order)
    if colors is None:
        return mesh
    centers = mesh.face_centers()
    ranks = list(range(1, min(_NEARBY_LEAVES, len(pieces.states)) + 1))
    _, nearby = KDTree(pieces.boxes.mean(axis=1)).query(centers, ranks)  # (faces, ranks)
    piece_from_world = affine.invert(pieces.world_from_piece)
    distances = np.empty(nearby.shape)
    for state in np.unique(pieces.states):
        planes = polytope.planes(bounds.leaves(pieces.graph)[state])
        for rank, candidates in enumerate(nearby.T):
            of_state = pieces.states[candidates] == state
            leaves = candidates[of_state]
            in_leaves = affine.apply(piece_from_world[leaves], centers[of_state, None])[:, 0]
            distances[of_state, rank] = distances_outside(in_leaves, planes) * pieces.sizes[leaves]
    owners = nearby[np.arange(len(nearby)), distances.argmin(axis=1)]
    return mesh.with_colors(colors[owners])
