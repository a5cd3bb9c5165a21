"""A plain IFS is a graph with one state. Here one is made from maps, or from a periodic graph."""

from __future__ import annotations

from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np

from ...errors import FractalError
from .. import affine, contraction
from ..colors import read_colors
from ..exact import Exact
from ..graph import Graph, offsets
from ..numbers import Array, numeric
from .coefficients import for_each_map, read_chances, read_maps
from .isometries import fold_isometries, multiply_out


class PlainIfs(NamedTuple):
    graph: Graph
    notes: tuple[str, ...]  # what was done to the maps
    symmetries: Array | None = None  # the group of the isometries that were folded in


def from_maps(given: Any, weights: Any = None, leaf: Any = None, colors: Any = None) -> PlainIfs:
    """The arguments are those of the public `ifs`, as the user gave them."""
    maps, origins, exact, notes = read_maps(given)
    chances = read_chances(weights, maps, origins)
    palette = None if colors is None else for_each_map(read_colors(colors), origins, "colors", (3,))

    folded = fold_isometries(maps, chances)
    symmetries = None
    if folded is not None:
        if palette is not None:
            raise FractalError("a map that keeps lengths makes no piece, so it takes no color.")
        maps, chances, symmetries = folded
        exact = None
        notes += (f"isometries were folded into the contractions, giving {len(maps)} maps",)

    vertices = None if leaf is None else _read_leaf(leaf, maps.shape[1])
    try:
        return PlainIfs(one_state(maps, chances, exact, vertices, palette), notes, symmetries)
    except FractalError as error:
        if origins[-1] + 1 == len(origins):
            raise
        raise type(error)(f"{error} Each copy that repeat makes counts as a map.") from None


def one_state(
    maps: Array,
    chances: Array,
    exact: Exact | None,
    leaf: Array | None = None,
    palette: Array | None = None,
) -> Graph:
    """The graph whose every piece is a copy of the whole. Raises unless it has an attractor."""
    graph = Graph(
        first=offsets([len(maps)]),
        maps=maps,
        targets=np.zeros(len(maps), np.int64),
        chances=chances,
        leaves=None if leaf is None else [leaf],
        colors=palette,
        palette=palette is not None,
        exact=exact,
    )
    contraction.check_contracts(graph)
    return graph


def _read_leaf(leaf: Any, space: int) -> Array:
    vertices = np.zeros(0) if isinstance(leaf, str) else numeric(leaf, "the leaf").astype(float)
    if vertices.ndim != 2 or vertices.shape[1] != space:
        raise FractalError(
            f"the leaf is a list of vertices with {space} coordinates each. "
            'For a primitive such as "ring", or a model, give shape instead.'
        )
    return vertices


def from_period(graph: Graph) -> PlainIfs | None:
    """One period multiplied out, if each level has one state and the root comes round again."""
    edge_colors = np.ones((len(graph.maps), 3)) if graph.colors is None else graph.colors
    maps = affine.identity(graph.space)[None]
    chances = np.ones(1)
    colors = np.ones((1, 3))
    state = 0
    for _ in range(graph.states):
        edges = graph.edges(state)
        targets = set(graph.targets[edges].tolist())
        if len(targets) != 1:
            return None
        maps = multiply_out(maps, graph.maps[edges])
        chances = np.outer(chances, graph.chances[edges]).ravel()
        inherited = np.ones_like(colors) if graph.palette else colors
        colors = (inherited[:, None] * edge_colors[edges]).reshape(-1, 3)
        state = targets.pop()
        if state == 0:
            break
    else:
        return None

    plain, notes, _ = from_maps(maps, chances, leaf=graph.leaves[0] if graph.leaves else None)
    if graph.colors is not None and len(plain.maps) == len(maps):
        plain = replace(plain, colors=colors, palette=graph.palette)
    return PlainIfs(replace(plain, color=graph.color), notes)
