"""Solids that are the Boolean union of convex leaves."""

from __future__ import annotations

import math
from functools import partial
from typing import NamedTuple

import numpy as np

from ... import limits
from ...coloring.pieces import own_colors
from ...errors import warn
from ...model import affine, bounds, polytope
from ...model.graph import Graph
from ...model.separation import is_polyhedral
from ...zoom.view import View
from .. import boolean
from ..plan import Budget, Printer, Sizing
from ..precision import LEAST_FEATURE
from ..solid import Solid, scaled_solid
from ..triangles import TriangleMesh
from .convex import layers
from .convex.contacts import Contacts, Gauge
from .convex.necks import necks_at
from .convex.polyhedron import distances_outside, leaf_polyhedron, smallest_ball
from .leaves import has_solid_leaves, leaf_triangles, leaf_width, longest_side, thinnest_leaf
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
_NECK_SURPLUS = 1e-4  # of a neck, so that rounding leaves it no thinner than it should be
_NECK_DIGITS = 9  # pieces whose necks agree so far share a union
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
        self._balls: dict[int, float] = {}
        self._extents: dict[int, float] = {}
        self._meshes: dict[int, TriangleMesh] = {}
        self._unions = _StateUnions(graph, joined=sizing.joined)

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
        sizing = self._sizing
        wall = self._width(order)
        if not sizing.joined:
            return scaled_solid(mesh, order, sizing, wall=wall)
        neck = self._neck(order)
        gauge = _gauge(neck)
        thinnest_neck = min(gauge.thickness, gauge.share * self._ball(order))
        has_contacts = self._unions.union(0, order, neck).has_contacts
        if has_contacts:
            wall = min(wall, thinnest_neck)
        solid = scaled_solid(mesh, order, sizing, wall=wall)
        if has_contacts and sizing.neck_is_stated and thinnest_neck < gauge.thickness:
            warn(f"some necks are only {solid.wall:.3g} mm at this order and size.")
        return solid

    def _width(self, order: int) -> float:
        """Of the thinnest leaf, in the set's units."""
        if order not in self._widths:
            self._widths[order] = leaf_width(self._whole.expanded(order))
        return self._widths[order]

    def _ball(self, order: int) -> float:
        """The diameter of a ball that fits into every leaf, in the set's units."""
        if order not in self._balls:
            self._balls[order] = smallest_ball(self._whole.expanded(order))
        return self._balls[order]

    def _extent(self, order: int) -> float:
        if order not in self._extents:
            self._extents[order] = longest_side(self._whole.expanded(order))
        return self._extents[order]

    def _neck(self, order: int) -> float:
        """In the set's units; 0 leaves it to each leaf's size."""
        sizing = self._sizing
        if not (sizing.joined and sizing.neck):
            return 0.0
        return sizing.neck * (1 + _NECK_SURPLUS) * self._extent(order) / sizing.size

    def _mesh(self, order: int) -> TriangleMesh:
        if order not in self._meshes:
            united = self._unions.union(0, order, self._neck(order))
            self._meshes[order] = _surface(self._whole, order, united.manifold)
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
        scale = self._sizing.size / self._extent(order)
        thickest_neck = LONGEST_REACH * self._ball(order) * scale
        return min(thickest_neck / printer.wall, self._width(order) * scale / printer.hole)


def _gauge(neck: float) -> Gauge:
    return Gauge(neck, LONGEST_REACH) if neck else Gauge(math.inf, USUAL_REACH)


def _surface(whole: View, order: int, united: boolean.Manifold) -> TriangleMesh:
    """That of the united leaves at `order`."""
    graph = whole.graph
    mesh = boolean.from_simplified(united, thinnest_leaf(_piece_of(graph, 0), order))
    return mesh if graph.colors is None else _painted(mesh, whole, order)


class _Union(NamedTuple):
    manifold: boolean.Manifold
    has_contacts: bool  # any two of its leaves touch; not looked for unless they are joined


class _StateUnions:
    """Each state's union is made from copies of those of the order below.

    It is made once for each order and each thickness of necks. That is in the state's own units,
    so the smaller a piece, the thicker; 0 suits each neck to its leaves.
    """

    def __init__(self, graph: Graph, *, joined: bool) -> None:
        self._graph = graph
        self._joined = joined
        self._is_layered = joined and layers.is_layered(graph)
        self._least_stretches = affine.stretches(graph.maps).min(axis=1)
        self._unions: dict[tuple[int, int, str], _Union] = {}

    def union(self, state: int, order: int, neck: float) -> _Union:
        key = (state, order, f"{neck:.{_NECK_DIGITS}g}")
        if key not in self._unions:
            self._unions[key] = self._unite(state, order, neck)
        return self._unions[key]

    def _leaf(self, state: int, neck: float) -> boolean.Manifold:
        if not (self._is_layered and neck):
            return boolean.hull(bounds.leaves(self._graph)[state])
        leaf = leaf_polyhedron(self._graph, state)
        return layers.trimmed(leaf, _gauge(neck).between([leaf]))

    def _unite(self, state: int, order: int, neck: float) -> _Union:
        if order == 0:
            return _Union(self._leaf(state, neck), has_contacts=False)
        graph = self._graph
        leaves = bounds.leaves(graph)
        growth = _GROWTH if self._joined else 0.0
        edges = graph.edges(state)
        parts = []
        has_contacts = False
        for parent_from_child, child, stretch in zip(
            graph.maps[edges], graph.targets[edges].tolist(), self._least_stretches[edges]
        ):
            center = leaves[child].mean(axis=0)
            grown = affine.assemble(np.eye(3) * (1 + growth), -growth * center)
            united = self.union(child, order - 1, neck / stretch)
            parts.append(united.manifold.transform(affine.chain(parent_from_child, grown)))
            has_contacts |= united.has_contacts
        piece = _piece_of(graph, state)
        if self._joined and parts:
            children = piece.expanded()
            groups = children.roots_of(order - 1)
            contacts = Contacts(children.expanded(order - 1), groups, _gauge(neck))
            parts.append(boolean.union(necks_at(contacts, is_layered=self._is_layered)))
            has_contacts |= len(contacts.across.pairs) > 0
        finest = thinnest_leaf(piece, order)
        united = boolean.simplified(boolean.union(parts), finest, merged=graph.colors is None)
        return _Union(united, has_contacts)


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
