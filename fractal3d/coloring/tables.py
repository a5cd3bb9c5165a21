"""A coloring as the plain arrays that kernels read. `kernels.py` holds the code that reads them."""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np

from ..model import affine, sampling
from ..model.fractal import WEIGHTED_ORDER
from ..model.graph import Graph
from ..model.numbers import Array
from ..zoom.view import View
from .painted import PaintedView
from .pieces import edge_ranks, edge_shades, photo_colors
from .scheme import RAMP_LENGTH, Coloring
from .srgb import to_linear

Color = tuple[float, float, float]

_DARKEST_MEAN = 0.05  # of a channel, which may be divided by

_EDGE = np.dtype(
    [("color", float, 3), ("shade", float), ("ratio", float), ("rank", np.int64)], align=True
)
_ROOT = np.dtype([("color", float, 3), ("size", float)], align=True)


class ColorTables(NamedTuple):
    edges: Array  # of _EDGE
    roots: Array  # of _ROOT
    ramp: Array  # (RAMP_LENGTH, 3)
    mode: int  # a Mode's value: numba is slow to tell the type of an enum at every call
    fading: float  # as in Coloring
    palette: bool  # the last edge's color shows; otherwise the edges' colors multiply
    painted: bool  # the roots' colors show, and no edge's

    def linear(self) -> ColorTables:
        """With the colors in linear light, where they were sRGB."""
        return self._replace(
            edges=_with_linear_colors(self.edges),
            roots=_with_linear_colors(self.roots),
            ramp=np.ascontiguousarray(to_linear(self.ramp)),
        )


class Exposure(NamedTuple):
    """What keeps fading weights equally bright in a flat picture, however far down it draws."""

    finest_level: float  # the last that shows
    mean_color: Color  # of one level


def view_tables(view: View, coloring: Coloring) -> ColorTables:
    graph = view.graph
    root_colors = view.colors if isinstance(view, PaintedView) else photo_colors(view)
    roots = np.empty(len(view.states), _ROOT)
    roots["color"] = 1 if root_colors is None else root_colors
    roots["size"] = color_sizes(view)
    edges = graph.memo("edge colors", lambda: _edges(graph))
    return _tables(edges, roots, coloring, palette=graph.palette, painted=root_colors is not None)


def color_ratios(graph: Graph) -> Array:
    """For each edge, how much smaller its piece counts when colors are weighed."""
    return _by_volume(graph, graph.maps) if _stretches(graph) else graph.ratios


def color_sizes(view: View) -> Array:
    """How large the roots count."""
    graph = view.graph
    pieces = view.states % graph.piece_states  # a trunk counts as large as its piece
    if not _stretches(graph):
        return sampling.sizes(graph, pieces, view.world_from_piece)
    own_sizes = sampling.sizes(graph, pieces, affine.identity(graph.space)[None])
    return np.asarray(own_sizes * _by_volume(graph, view.world_from_piece))


def _stretches(graph: Graph) -> bool:
    """Whether some map keeps or stretches a length. Products of the ratios then tell no sizes."""
    return bool(
        graph.grid is None and graph.ratios.max() >= 1 and not affine.any_singular(graph.maps)
    )


def _by_volume(graph: Graph, maps: Array) -> Array:
    space = graph.space - graph.extruded
    return np.asarray(np.abs(np.linalg.det(maps[:, :space, :space])) ** (1 / space))


def height_tables(heights: Array, coloring: Coloring) -> ColorTables:
    """For roots with no pieces, each in the color of its height (roots,) between the extremes."""
    shades = (heights - heights.min()) / (np.ptp(heights) or 1)
    by_shade = np.ones(RAMP_LENGTH, _ROOT)
    by_shade["color"] = coloring.ramp
    roots = by_shade.take((shades * (RAMP_LENGTH - 1)).astype(int))
    return _tables(np.zeros(0, _EDGE), roots, coloring, palette=False, painted=True)


def flat_exposure(graph: Graph, coloring: Coloring, pixel: float) -> Exposure:
    """The side of a pixel is given in units of the shot's scale."""
    if not coloring.fading or graph.colors is None:
        return Exposure(0.0, (1.0, 1.0, 1.0))
    level = min(coloring.fading * math.log(pixel), WEIGHTED_ORDER - 1.0)
    red, green, blue = map(float, np.maximum(graph.colors.mean(axis=0), _DARKEST_MEAN))
    return Exposure(level, (red, green, blue))


def _tables(
    edges: Array, roots: Array, coloring: Coloring, *, palette: bool, painted: bool
) -> ColorTables:
    """Every field always has the same type, or the kernels would be compiled for each."""
    return ColorTables(
        edges=edges,
        roots=roots,
        ramp=np.ascontiguousarray(coloring.ramp, float),
        mode=int(coloring.mode),
        fading=float(coloring.fading),
        palette=bool(palette),
        painted=painted,
    )


def _edges(graph: Graph) -> Array:
    edges = np.empty(len(graph.maps), _EDGE)
    edges["color"] = 1 if graph.colors is None else graph.colors
    edges["shade"] = edge_shades(graph)
    edges["rank"] = edge_ranks(graph)
    edges["ratio"] = color_ratios(graph)
    return edges


def _with_linear_colors(records: Array) -> Array:
    linear = records.copy()
    linear["color"] = to_linear(records["color"])
    return linear
