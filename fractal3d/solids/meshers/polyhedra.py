"""Solids of convex leaves, with necks where two leaves meet only at a point or along a line."""

from __future__ import annotations

import itertools
from functools import cache
from typing import NamedTuple

import numpy as np

from ...coloring.pieces import own_colors
from ...model import affine, bounds, polytope
from ...model.graph import Graph
from ...model.numbers import Array, components, distinct_rows
from ...zoom.view import View
from .. import boolean
from ..triangles import TriangleMesh

_TOUCHING = 1e-6  # of a leaf's size
_GROWTH = 2e-7
_NEARBY_LEAVES = 8
_MOST_MEASURED = 20_000


def leaf_width(view: View) -> float:
    """How thin the thinnest of the view's roots is, between any face and the vertex opposite."""
    widths = []
    for state in np.unique(view.states):
        leaf = bounds.leaves(view.graph)[state]
        across = np.ptp(leaf @ polytope.planes(leaf)[:, :-1].T, axis=0).min()
        widths.append(across * affine.stretches(view.world_from_piece[view.states == state]).min())
    return float(min(widths))


def thinnest_leaf(view: View, order: int) -> float:
    """`leaf_width` at an order of any size, by a beam search through the thinnest pieces."""
    graph = view.graph
    states = view.states
    maps = view.world_from_piece
    beam = max(1, _MOST_MEASURED // int(np.diff(graph.first).max()))
    for _ in range(order):
        stretches = np.log(affine.stretches(maps) + 1e-300)
        distinct, _ = distinct_rows(np.column_stack([states, np.round(stretches, 6)]))
        kept = distinct[np.argsort(stretches[distinct].min(axis=1))[:beam]]
        parents, edges = graph.children(states[kept])
        if not len(edges):
            return np.inf
        states = graph.targets[edges]
        maps = affine.chain(maps[kept][parents], graph.maps[edges])
    return leaf_width(View(graph, states, maps))


def leaf_triangles(view: View, order: int) -> int:
    leaves = bounds.leaves(view.graph)
    census = view.graph.census(order, view.states.tolist())
    return sum(count * max(2 * len(leaves[state]) - 4, 4) for state, count in census.items())


def separate_leaves(view: View, root_colors: Array | None = None) -> TriangleMesh:
    """Every root's leaf as it is, turned right side out where its map is a mirror."""
    vertices, faces, owners, count = [], [], [], 0
    for state in np.unique(view.states):
        leaf = bounds.leaves(view.graph)[state]
        if not polytope.is_solid(leaf):  # a flat leaf is shown as a thin one
            lift = 0.01 * np.ptp(leaf, axis=0).max() * polytope.spanned(leaf)[1]
            leaf = (leaf[:, None] + np.concatenate([lift, -lift])).reshape(-1, 3)
        mesh = boolean.hull(leaf).to_mesh64()
        own = np.flatnonzero(view.states == state)
        maps, corners = view.world_from_piece[own], np.array(mesh.tri_verts, np.int64)
        vertices.append(affine.apply(maps, np.array(mesh.vert_properties)))
        turned = np.where(
            np.linalg.det(maps[:, :, :3])[:, None, None] < 0, corners[:, ::-1], corners
        )
        faces.append(turned + count + vertices[-1].shape[1] * np.arange(len(own))[:, None, None])
        owners.append(np.repeat(own, len(corners)))
        count += len(own) * vertices[-1].shape[1]
    colors = None if root_colors is None else root_colors[np.concatenate(owners)]
    points, triangles = (
        np.concatenate([part.reshape(-1, 3) for part in parts]) for parts in (vertices, faces)
    )
    return TriangleMesh(points, triangles, colors)


def unite_leaves(graph: Graph, order: int, neck: float) -> TriangleMesh:
    """The union of the leaves at `order`. Necks reach the share `neck` into a leaf; 0 is none.

    Each state's solid is made once for each order, from copies of those of the order below.
    """
    leaves = bounds.leaves(graph)

    def finest(state: int, order: int) -> float:
        return thinnest_leaf(View(graph, np.array([state]), affine.identity(3)[None]), order)

    @cache
    def solid(state: int, order: int) -> boolean.Manifold:
        if order == 0:
            return boolean.hull(leaves[state])
        parts = []
        for parent_from_child, target in zip(
            graph.maps[graph.edges(state)], graph.targets[graph.edges(state)].tolist()
        ):
            # Rounding must not leave a crack between faces that meet, so each piece grows a trace.
            growth = _GROWTH * bool(neck)
            grown = affine.assemble(np.eye(3) * (1 + growth), -growth * leaves[target].mean(axis=0))
            parts.append(solid(target, order - 1).transform(affine.chain(parent_from_child, grown)))
        if neck and parts:
            pieces = View(graph, np.array([state]), affine.identity(3)[None]).expanded()
            counts = [pieces.where(np.array([k])).count(order - 1) for k in range(len(parts))]
            parts.append(
                boolean.union(
                    _necks(
                        pieces.expanded(order - 1), np.repeat(np.arange(len(parts)), counts), neck
                    )
                )
            )
        return boolean.cleaned(
            boolean.union(parts), finest(state, order), merged=graph.colors is None
        )

    whole = solid(0, order)
    solid.cache_clear()  # it refers to itself, and would hold its solids until a collection
    patch = boolean.to_patch(whole, finest=finest(0, order), merged=graph.colors is None)
    return patch if graph.colors is None else _painted(patch, View.whole(graph), order)


def _painted(patch: TriangleMesh, whole: View, order: int) -> TriangleMesh:
    """Each face takes the color of the nearby leaf that reaches farthest over its middle."""
    from scipy.spatial import KDTree

    pieces = whole.expanded(order)
    colors = own_colors(whole, order)
    if colors is None:
        return patch
    middles = patch.vertices[patch.faces].mean(axis=1)
    ranks = list(range(1, min(_NEARBY_LEAVES, len(pieces.states)) + 1))
    nearby = KDTree(pieces.boxes.mean(axis=1)).query(middles, ranks)[1]
    piece_from_world = affine.invert(pieces.world_from_piece)
    outside = np.empty(nearby.shape)
    for state in np.unique(pieces.states):
        planes = polytope.planes(bounds.leaves(pieces.graph)[state])
        for rank, leaves in enumerate(nearby.T):
            own = pieces.states[leaves] == state
            local = affine.apply(piece_from_world[leaves[own]], middles[own, None])[:, 0]
            beyond = (local @ planes[:, :3].T + planes[:, 3]).max(axis=1)
            outside[own, rank] = beyond * pieces.sizes[leaves[own]]
    owners = nearby[np.arange(len(nearby)), outside.argmin(axis=1)]
    return TriangleMesh(patch.vertices, patch.faces, colors[owners])


def _necks(view: View, groups: Array, neck: float) -> list[boolean.Manifold]:
    """The necks between leaves of different groups.

    Level edges and points get none if faces and sloped edges hold the groups together already.
    There a neck would close rings within a layer, which a print in vase mode cannot have.
    """
    from scipy.spatial import KDTree

    leaves, maps, boxes = bounds.leaves(view.graph), view.world_from_piece, view.boxes
    centers, halves = boxes.mean(axis=1), np.ptp(boxes, axis=1) / 2
    pairs = KDTree(centers).query_pairs(2.00001 * halves.max(), np.inf, output_type="ndarray")
    pairs = pairs[groups[pairs[:, 0]] != groups[pairs[:, 1]]]
    gaps = np.abs(np.diff(centers[pairs], axis=1)[:, 0]) - halves[pairs].sum(axis=1)
    pairs = pairs[gaps.max(axis=1) < _TOUCHING * halves.max()]

    # A neck depends only on how the two leaves lie to each other, so each kind is made once.
    relative = affine.chain(affine.invert(maps)[pairs[:, 0]], maps[pairs[:, 1]])
    unit = np.append(np.ones(3), max(np.ptp(leaf, axis=0).max() for leaf in leaves))
    keys = np.column_stack([view.states[pairs], np.round(relative / unit, 7).reshape(-1, 12) + 0.0])
    _, first, kinds = np.unique(keys, axis=0, return_index=True, return_inverse=True)
    found = [
        _contact(leaves[view.states[a]], affine.apply(one, leaves[view.states[b]]), neck)
        for (a, b), one in zip(pairs[first], relative[first])
    ]
    kinds = kinds.ravel()
    touching, flush, spans = (
        np.array([getattr(c, name) for c in found])[kinds] for name in ("touching", "flush", "span")
    )
    rises = np.einsum("nk,nk->n", maps[pairs[:, 0], 2, :3], spans.reshape(-1, 3))
    firm = flush.astype(bool) | (np.abs(rises) > _TOUCHING * halves.max())
    needed = touching.astype(bool) & ~flush.astype(bool)
    if components(groups.max() + 1, groups[pairs[firm]]).max() == 0:
        needed &= firm
    return [
        found[kind].neck.transform(maps[a])
        for a, kind in zip(pairs[needed, 0].tolist(), kinds[needed].tolist())
    ]


class _Contact(NamedTuple):
    touching: bool
    flush: bool = False  # in a face
    span: Array = np.zeros(3)  # from one end of an edge to the other
    neck: boolean.Manifold = None


def _contact(one: Array, other: Array, neck: float) -> _Contact:
    """How two convex shapes meet.

    A neck is the hull of both, each shrunk toward the contact, so it lies flush with their faces
    and never leaves the set's own hull.
    """
    size = min(np.ptp(shape, axis=0).max() for shape in (one, other))
    touching = []
    for shape, planes in ((one, polytope.planes(other)), (other, polytope.planes(one))):
        probes = np.array(
            [(a + b) / 2 for a, b in itertools.combinations_with_replacement(shape, 2)]
        )
        touching.append(
            probes[(probes @ planes[:, :3].T + planes[:, 3]).max(axis=1) < _TOUCHING * size]
        )
    contact = np.concatenate(touching)
    if not len(contact):
        return _Contact(False)
    _, spread, axes = np.linalg.svd(contact - contact[0], full_matrices=False)
    if len(spread) > 1 and spread[1] > 1e-4 * size:
        return _Contact(True, flush=True)
    ends = contact[[(contact @ axes[0]).argmin(), (contact @ axes[0]).argmax()]]
    points = [
        end + neck * size / np.ptp(shape, axis=0).max() * (shape - end)
        for end in (ends if spread[0] > 1e-4 * size else ends[:1])
        for shape in (one, other)
    ]
    return _Contact(True, False, ends[1] - ends[0], boolean.hull(np.concatenate(points)))
