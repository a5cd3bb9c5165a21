"""What the window draws of a view, within its budget of triangles."""

from __future__ import annotations

from typing import Any

import numpy as np

from .. import limits
from ..coloring.pieces import cloud_colors, first_piece_colors, listed_colors, shown_colors
from ..coloring.scheme import Mode, choose_coloring, color_ramp
from ..jobs.looks import usual_ramps
from ..model.numbers import Array
from ..model.separation import is_polyhedral
from ..solids.formats.polydata import points_to_polydata, to_polydata
from ..solids.meshers.lattice.blocks import instanced_surface
from ..solids.meshers.lattice.counts import count_triangles
from ..solids.meshers.lattice.levels import LatticeLevels
from ..solids.meshers.leaves import leaf_triangles, separate_leaves
from ..solids.meshers.shapes.preview import highest_shown_order, refined_within, separate_copies
from ..solids.triangles import TriangleMesh
from ..zoom.photo import cloud
from ..zoom.view import View

_SLAB = 0.03  # the thickness of a flat set, as a share of its size
_TRIANGLES_PER_POINT = 2  # what a point of a cloud counts for in the budget
_HIGHEST_ORDER = 16


def in_space(view: View) -> View:
    """A set on the line or in the plane as a slab. A solid stays as it is."""
    while view.space < 3:
        view = view.slab(_SLAB * view.size)
    return view


def highest_order(view: View, budget: int) -> int:
    """The last order that has at most `budget` triangles."""
    view = in_space(view)
    if view.graph.has_shapes:
        return highest_shown_order(view, budget)
    if _is_whole_lattice(view):
        levels = LatticeLevels(view.graph)
        return limits.highest_order(
            lambda order: count_triangles(levels, order, joined=False) <= budget, _HIGHEST_ORDER
        )
    return limits.highest_order(lambda order: leaf_triangles(view, order) <= budget, _HIGHEST_ORDER)


def polydata(view: View, budget: int) -> Any:
    """Leaves at the view's order or as deep as the budget goes; points for a set without faces."""
    if view.shows_shapes:
        return to_polydata(_shape_mesh(in_space(view), budget))
    view = view.bare()
    root_colors = None
    has_colors = view.roles is not None or view.graph.colors is not None
    if not (has_colors or view.order == 0 or _is_whole_lattice(view)):  # a lattice is one solid
        root_colors = first_piece_colors(view.graph, color_ramp(usual_ramps().pieces))
        view = view.expanded()
    if view.order is None and not is_polyhedral(view.graph):
        if root_colors is None:
            root_colors = cloud_colors(view)
        return points_to_polydata(*cloud(view, root_colors, budget // _TRIANGLES_PER_POINT))
    order = highest_order(view, budget)
    if view.order is not None:
        order = min(order, view.order)
    view = in_space(view)
    if _is_whole_lattice(view):
        return to_polydata(_lattice_mesh(view, order))
    return to_polydata(_leaf_mesh(view, order, root_colors))


def _shape_mesh(view: View, budget: int) -> TriangleMesh:
    """As in a picture, a tree is colored by level, and another set by piece."""
    graph = view.graph
    ramps = usual_ramps()
    mode = Mode.PIECE if graph.trunks is None else Mode.LEVEL
    coloring = choose_coloring(graph.color, ramps._replace(levels=ramps.pieces), mode)
    if view.order is None and view.roles is None and graph.colors is None:
        roots = refined_within(view, budget)  # so that a slow leader outgrows its quick boughs
        order = 0
    else:
        roots = view
        order = min(highest_shown_order(view, budget), view.last_level)
    last = roots.expanded(order)
    colors = shown_colors(roots, order)
    if colors is None:
        heights = last.boxes.mean(axis=1)[:, 2] - view.extent[0, 2]
        colors = listed_colors(roots, order, coloring, heights / view.size)
    shown = last.meets(view.window)
    return separate_copies(last.where(shown), colors[shown], view.size)


def _is_whole_lattice(view: View) -> bool:
    return view.graph.grid is not None and view.window is None


def _lattice_mesh(view: View, order: int) -> TriangleMesh:
    levels = LatticeLevels(view.graph)
    cell = np.ptp(view.boxes[0], axis=0) / levels.shape(order)
    mesh = instanced_surface(levels, order, cell, reach=0).whole()
    low, _ = levels.extent(order)
    return mesh.with_vertices(mesh.vertices + low * cell)


def _leaf_mesh(view: View, order: int, root_colors: Array | None) -> TriangleMesh:
    leaves = view.expanded(order)
    colors = shown_colors(view, order) if root_colors is None else root_colors[view.roots_of(order)]
    shown = leaves.meets(view.window)
    return separate_leaves(leaves.where(shown), None if colors is None else colors[shown])
