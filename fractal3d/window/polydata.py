"""What the window draws of a view, within its budget of triangles."""

from __future__ import annotations

from typing import Any

import numpy as np

from .. import limits
from ..coloring.pieces import cloud_colors, first_piece_colors, shown_colors
from ..coloring.scheme import color_ramp
from ..coloring.srgb import to_bytes
from ..model.numbers import Array
from ..model.separation import is_polyhedral
from ..pictures.looks import LOOKS
from ..solids.mesh import to_polydata
from ..solids.meshers import lattice_mesher, polyhedra
from ..solids.meshers.lattice_levels import LatticeLevels
from ..solids.triangles import TriangleMesh
from ..zoom.photo import cloud
from ..zoom.view import View

_SLAB = 0.03  # of the size
_HIGHEST_ORDER = 16


def in_space(view: View) -> View:
    while view.space < 3:
        view = view.slab(_SLAB * view.size)
    return view


def highest_order(view: View, budget: int) -> int:
    view = in_space(view)
    if _is_whole_lattice(view):
        levels = LatticeLevels(view.graph)
        return limits.highest_order(
            lambda order: lattice_mesher.count_triangles(levels, order, joined=False) <= budget,
            _HIGHEST_ORDER,
        )
    return limits.highest_order(
        lambda order: polyhedra.leaf_triangles(view, order) <= budget, _HIGHEST_ORDER
    )


def polydata(view: View, budget: int) -> Any:
    """Leaves at the view's order or as deep as the budget goes; points for a set without faces."""
    root_colors = None
    has_colors = view.roles is not None or view.graph.colors is not None
    if not (has_colors or view.order == 0 or _is_whole_lattice(view)):  # a lattice is one solid
        root_colors = first_piece_colors(view.graph, color_ramp(LOOKS["studio"].ramps.pieces))
        view = view.expanded()
    if view.order is None and not is_polyhedral(view.graph):
        return _points(
            view, cloud_colors(view) if root_colors is None else root_colors, budget // 2
        )
    order = highest_order(view, budget)
    if view.order is not None:
        order = min(order, view.order)
    view = in_space(view)
    if _is_whole_lattice(view):
        return to_polydata(_lattice_mesh(view, order))
    return to_polydata(_leaf_mesh(view, order, root_colors))


def _is_whole_lattice(view: View) -> bool:
    return view.graph.grid is not None and view.window is None


def _points(view: View, root_colors: Array, count: int) -> Any:
    import pyvista

    points, colors = cloud(view, root_colors, count)
    data = pyvista.PolyData(np.pad(points, ((0, 0), (0, 3 - view.space))))
    data.point_data["colors"] = to_bytes(colors)
    return data


def _lattice_mesh(view: View, order: int) -> TriangleMesh:
    levels = LatticeLevels(view.graph)
    cell = np.ptp(view.boxes[0], axis=0) / levels.shape(order)
    mesh = lattice_mesher.stamp(levels, order, cell, 0).whole()
    low, _ = levels.extent(order)
    return TriangleMesh(mesh.vertices + low * cell, mesh.faces, mesh.colors)


def _leaf_mesh(view: View, order: int, root_colors: Array | None) -> TriangleMesh:
    leaves = view.expanded(order)
    colors = shown_colors(view, order) if root_colors is None else root_colors[view.roots_of(order)]
    shown = leaves.meets(view.window)
    return polyhedra.separate_leaves(leaves.where(shown), None if colors is None else colors[shown])
