"""What the window draws of a view, within its budget of triangles."""

from __future__ import annotations

from dataclasses import replace
from typing import Any

import numpy as np

from .. import limits
from ..model.separation import is_polyhedral
from ..pictures import looks
from ..pictures.lens import Lens
from ..solids import polyhedra, stamper
from ..solids.mesh import to_polydata
from ..solids.surface import Patch, bytes_of
from ..solids.tower import Tower
from ..zoom.photo import cloud
from ..zoom.view import View

_SLAB = 0.03
_HIGHEST_ORDER = 16


def in_space(view: View) -> View:
    while view.space < 3:
        view = view.slab(_SLAB * view.size)
    return view


def highest_order(view: View, budget: int) -> int:
    view = in_space(view)
    if view.graph.grid is not None and view.window is None:
        tower = Tower(view.graph)
        return limits.highest_order(
            lambda k: stamper.count_triangles(tower, k, joined=False) <= budget, _HIGHEST_ORDER
        )
    return limits.highest_order(
        lambda k: polyhedra.leaf_triangles(view, k) <= budget, _HIGHEST_ORDER
    )


def is_cloud(view: View) -> bool:
    return view.order is None and not is_polyhedral(view.graph)


def polydata(view: View, budget: int) -> Any:
    """Leaves at the view's order or as deep as the budget goes; points for a set without faces."""
    if view.window is None and view.graph.colors is None:
        view = _painted(view)
    if is_cloud(view):
        import pyvista

        points, colors = cloud(view, budget // 2)
        data = pyvista.PolyData(np.pad(points, ((0, 0), (0, 3 - view.space))))
        data.point_data["colors"] = bytes_of(colors)
        return data
    order = min(highest_order(view, budget), _HIGHEST_ORDER if view.order is None else view.order)
    view = in_space(view)
    if view.graph.grid is not None and view.window is None:
        tower = Tower(view.graph)
        patch = stamper.stamp(
            tower, order, np.ptp(view.boxes[0], axis=0) / tower.shape(order), 0
        ).whole()
        corner = tower.extent(order)[0] / tower.shape(order) * np.ptp(view.boxes[0], axis=0)
        return to_polydata(Patch(patch.vertices + corner, patch.faces, patch.colors))
    leaves = view.expanded(order)
    return to_polydata(
        polyhedra.separate_leaves(leaves if view.window is None else leaves.within(view.window))
    )


def _painted(view: View) -> View:
    """A color for each first piece. A lattice is one solid, and stays whole."""
    if view.order == 0 or view.graph.grid is not None:
        return view
    shades = looks.piece_shades(view.graph)[view.graph.edges(0)]
    ramp = looks.color_map(looks.LOOKS["studio"].pieces)
    return replace(view.expanded(), colors=ramp[np.round(shades * (looks.RAMP - 1)).astype(int)])


def point_camera(camera: Any, lens: Lens) -> None:
    """Make a pyvista camera see what the tracer does."""
    camera.position, camera.focal_point, camera.up = lens.position, lens.target, lens.axes[1]
    camera.view_angle, camera.parallel_scale = lens.fov, lens.distance * lens.slope
    camera.parallel_projection = lens.orthographic
