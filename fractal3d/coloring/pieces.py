"""The colors of pieces that are listed one by one, as for a mesh, an SVG or a point cloud.

All are sRGB from 0 to 1, with shape (pieces, 3). Pieces are in the order of `View.expanded`.
"""

from __future__ import annotations

import numpy as np

from ..model.graph import Graph
from ..model.numbers import Array
from ..zoom.view import View
from .scheme import LEVEL_CONTRAST, OUTER_WALL_SIZE, RAMP_LENGTH, Coloring, Mode


def from_hex(codes: str) -> Array:
    return np.asarray(np.frombuffer(bytes.fromhex(codes), np.uint8).reshape(-1, 3) / 255)


REFERENCE_COLORS = from_hex("fab005 f05834 ff922b d6335c")
NEIGHBOR_COLORS = from_hex("184070 1e788c 5468aa 2c5258 609cb0 463e7c 3a8674")

LEVEL_FALLOFF = 5  # a level counts this many times as much for a listed shade as the next
_LISTED_SHADES = 32  # so few that pieces of one color can share an SVG path


def inherited(graph: Graph, parent_colors: Array | None, own_colors: Array) -> Array:
    """A piece's color from its parent's and its edge's: weights multiply, a palette replaces."""
    if parent_colors is None or graph.palette:
        return own_colors
    return np.asarray(parent_colors * own_colors)


def own_colors(view: View, levels: int) -> Array | None:
    """The rule's colors of the pieces `levels` below the roots. None if they have none."""
    graph = view.graph
    if graph.colors is None:
        return None
    states = view.states
    colors = None
    for _ in range(levels):
        contents = graph.contents(states)
        above = np.ones((len(states), 3)) if colors is None else colors
        colors = above[contents.parents]  # a trunk keeps the color of its piece
        children = len(contents.edges)
        colors[:children] = inherited(graph, colors[:children], graph.colors[contents.edges])
        states = contents.states
    return colors


def photo_colors(view: View) -> Array | None:
    """The roots of a photo: warm in the reference piece, cool around it. None for other views."""
    if view.roles is None:
        return None
    warm = REFERENCE_COLORS[view.roles.labels % len(REFERENCE_COLORS)]
    cool = NEIGHBOR_COLORS[view.roles.labels % len(NEIGHBOR_COLORS)]
    return np.asarray(np.where(view.roles.in_reference[:, None], warm, cool))


def shown_colors(view: View, levels: int) -> Array | None:
    """The pieces `levels` below the roots. A photo's colors cover the rule's own."""
    root_colors = photo_colors(view)
    if root_colors is None:
        return own_colors(view, levels)
    return np.asarray(root_colors[view.roots_of(levels)])


def cloud_colors(view: View) -> Array:
    """The roots of a cloud of points. Outside a photo they have the reference piece's color."""
    colors = photo_colors(view)
    return np.tile(REFERENCE_COLORS[0], (len(view.states), 1)) if colors is None else colors


def edge_ranks(graph: Graph) -> Array:
    """(edges,): which piece of its state each is, from 0."""
    return np.asarray(np.arange(len(graph.sources)) - graph.first[graph.sources])


def edge_shades(graph: Graph) -> Array:
    """(edges,): the pieces of each state, spread evenly over the ramp."""
    if graph.shades is not None:
        return graph.shades
    siblings = np.diff(graph.first)[graph.sources]
    return np.asarray(np.where(siblings > 1, edge_ranks(graph) / np.maximum(siblings - 1, 1), 0.5))


def ramp_colors(ramp: Array, shades: Array) -> Array:
    return np.asarray(ramp[np.round(np.clip(shades, 0, 1) * (RAMP_LENGTH - 1)).astype(int)])


def first_piece_colors(graph: Graph, ramp: Array) -> Array:
    """A color from the ramp for each piece of order 1."""
    return ramp_colors(ramp, edge_shades(graph)[graph.edges(0)])


def listed_colors(view: View, levels: int, coloring: Coloring, heights: Array) -> Array:
    """The pieces `levels` below the roots, in few colors. `heights` run from 0 to 1."""
    if coloring.mode is Mode.OWN and (colors := shown_colors(view, levels)) is not None:
        return colors
    if coloring.mode is Mode.PIECE:
        shades = _path_shades(view, levels)
    elif coloring.mode is Mode.LEVEL:
        shares = np.minimum(_sizes(view, levels) / OUTER_WALL_SIZE, 1)
        shades = LEVEL_CONTRAST * (1 - shares**0.25)
    elif coloring.mode is Mode.POSITION:
        shades = heights
    else:
        shades = np.zeros(len(heights))
    last = _LISTED_SHADES - 1
    steps = np.round(np.clip(shades, 0, 1) * last).astype(int)
    return np.asarray(coloring.ramp[steps * (RAMP_LENGTH - 1) // last])


def _sizes(view: View, levels: int) -> Array:
    """Beside the largest piece one level below the roots. A trunk has the size of its piece."""
    graph = view.graph
    states = view.states
    sizes = view.sizes / (view.sizes.max() * graph.ratios[graph.edges(0)].max() or 1.0)
    for _ in range(levels):
        contents = graph.contents(states)
        sizes = sizes[contents.parents] * contents.of_edges(graph.ratios, 1.0)
        states = contents.states
    return np.asarray(sizes)


def _path_shades(view: View, levels: int) -> Array:
    """The mean of the shades along each piece's path, in which the first edge counts most."""
    shade_of_edge = edge_shades(view.graph)
    states = view.states
    shades = np.zeros(len(states))
    weight = 1.0
    for _ in range(levels):
        contents = view.graph.contents(states)
        shades = shades[contents.parents] + weight * contents.of_edges(shade_of_edge, 0.5)
        states = contents.states
        weight /= LEVEL_FALLOFF
    first_share = 1 - 1 / LEVEL_FALLOFF  # of the geometric series of weights
    return first_share * shades / max(1 - weight, first_share)
