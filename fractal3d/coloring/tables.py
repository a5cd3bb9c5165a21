"""A coloring as the plain arrays that kernels read. `kernels.py` holds the code that reads them."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ..model.graph import Graph
from ..model.numbers import Array
from ..zoom.view import View
from .pieces import edge_shades, photo_colors
from .scheme import RAMP_LENGTH, Coloring
from .srgb import to_linear

# The columns of an edge's row and of a root's. Both start with red, green and blue.
EDGE_SHADE = 3
EDGE_RATIO = 4
ROOT_SIZE = 3


class ColorTables(NamedTuple):
    edges: Array  # (edges, 5)
    roots: Array  # (roots, 4)
    ramp: Array  # (RAMP_LENGTH, 3)
    palette: bool  # the last edge's color shows; otherwise the edges' colors multiply
    painted: bool  # the roots' colors show, and no edge's

    def linear(self) -> ColorTables:
        """With the colors in linear light, where they were sRGB."""
        return self._replace(
            edges=_with_linear_colors(self.edges),
            roots=_with_linear_colors(self.roots),
            ramp=_with_linear_colors(self.ramp),
        )


def view_tables(view: View, coloring: Coloring) -> ColorTables:
    graph = view.graph
    root_colors = photo_colors(view)
    painted = root_colors is not None
    if root_colors is None:
        root_colors = np.ones((len(view.states), 3))
    return ColorTables(
        edges=graph.memo("edge colors", lambda: _edge_rows(graph)),
        roots=np.ascontiguousarray(np.column_stack([root_colors, view.sizes])),
        ramp=np.ascontiguousarray(coloring.ramp),
        palette=graph.palette,
        painted=painted,
    )


def height_tables(heights: Array, coloring: Coloring) -> ColorTables:
    """For roots with no pieces, each in the color of its height (roots,) between the extremes."""
    shades = (heights - heights.min()) / (np.ptp(heights) or 1)
    roots = np.ones((len(heights), ROOT_SIZE + 1))
    roots[:, :3] = coloring.ramp[(shades * (RAMP_LENGTH - 1)).astype(int)]
    no_edges = np.zeros((0, EDGE_RATIO + 1))
    return ColorTables(no_edges, roots, coloring.ramp, palette=False, painted=True)


def _edge_rows(graph: Graph) -> Array:
    colors = np.ones((len(graph.maps), 3)) if graph.colors is None else graph.colors
    return np.ascontiguousarray(np.column_stack([colors, edge_shades(graph), graph.ratios]), float)


def _with_linear_colors(rows: Array) -> Array:
    return np.ascontiguousarray(np.column_stack([to_linear(rows[:, :3]), rows[:, 3:]]))
