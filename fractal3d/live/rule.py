"""A piece graph as the page reads it."""

from __future__ import annotations

import math

import numpy as np

from .. import limits
from ..coloring.pieces import edge_shades
from ..coloring.srgb import to_linear
from ..coloring.tables import color_ratios
from ..fields.frames import boxed
from ..model import affine, bounds, contraction, polytope, sampling
from ..model.exact import Exact
from ..model.graph import Graph
from ..model.numbers import Array
from ..model.separation import is_polyhedral
from ..zoom.neighborhood import FlowRule
from ..zoom.view import DEEPEST, View
from .bodies import PartLists, plane_rows
from .numbers import Json, in_space, map_rows, rough

_LEAST_SIDE = 1 / 32  # of a state's box, as a share of its longest
_LEAST_SIDE_OF_A_LATTICE = 1e-12  # whose box must stay that of its cells
_UNSEEN_LEAF = 1 / 8000  # of a piece: smaller leaves cannot be told from the limit set in it
_MOST_WALL_PLANES = 40  # a rounder state has the walls of its box
_MOST_EXACT_ENTRIES = 200_000  # of all maps. A rule with more is followed in floats


def rule_table(graph: Graph, *, is_flat: bool) -> Json:
    """Colors are in linear light, unless the picture is flat: that is blended in sRGB."""
    limits.LIVE_PIECES.check(len(graph.maps), "a live page", "`render` and `mesh` take more.")
    states = graph.piece_states
    is_lattice = graph.grid is not None and not graph.has_shapes
    least_side = _LEAST_SIDE_OF_A_LATTICE if is_lattice else _LEAST_SIDE
    state_from_box = boxed(graph, least_side, margin=0).state_from_box[:states]
    box_from_state = affine.invert(state_from_box)
    parts = PartLists(graph, box_from_state)
    flow = FlowRule(graph, half_side=1.0)
    ratios = color_ratios(graph)
    colors = graph.colors
    if colors is not None and not is_flat:
        colors = to_linear(colors)
    inner_points = affine.apply(box_from_state, contraction.inner_points(graph)[:states, None])
    own_sizes = sampling.sizes(graph, np.arange(states), affine.identity(graph.space)[None])
    return {
        "space": graph.space,
        "isLattice": is_lattice,
        "hasFaces": not graph.has_shapes and is_polyhedral(graph),
        "hasShapes": graph.has_shapes,
        "isPoint": is_point(graph),
        "first": graph.first[: states + 1].tolist(),
        "targets": graph.targets.tolist(),
        **_maps(graph),
        "stateFromBox": map_rows(state_from_box),
        "innerPoints": in_space(inner_points[:, 0]).tolist(),
        "ownSizes": own_sizes.tolist(),
        "shrinking": in_space(graph.shrinking).tolist(),
        "endless": graph.endless[:states].tolist(),
        "largestRatio": flow.largest_ratio if flow.by_length else None,
        "hiddenOrder": _hidden_order(graph),
        "colorRatios": ratios.tolist(),
        "colorsByVolume": not np.array_equal(ratios, graph.ratios),
        "shades": rough(edge_shades(graph)),
        "colors": None if colors is None else rough(colors),
        "isPalette": graph.palette,
        "walls": _walls(graph, box_from_state),
        "leaves": parts.leaves,
        "trunks": parts.trunks,
        "bodies": parts.bodies,
    }


def is_point(graph: Graph) -> bool:
    """Whether the limit set is one point, which a picture hardly shows."""
    is_one_chain = bool((np.diff(graph.first) == 1).all() and graph.shrinking.all())
    return (is_one_chain and not graph.has_shapes) or contraction.is_one_point(graph)


def _maps(graph: Graph) -> Json:
    """A lattice's follow from its cells, in floats and in integers."""
    grid = graph.grid
    if grid is None:
        return {"grid": None, "maps": map_rows(graph.maps), "exact": _exact(graph.exact_form())}
    table = {
        "shapes": np.maximum(in_space(grid.shapes[: graph.piece_states]), 1).tolist(),
        "cells": in_space(grid.cells).ravel().tolist(),
        "box": in_space(grid.box).tolist(),
    }
    return {"grid": table, "maps": None, "exact": None}


def _exact(form: Exact | None) -> Json | None:
    """Integers are text, since they may outgrow the doubles that JSON is read into."""
    if form is None or form.maps.size > _MOST_EXACT_ENTRIES:
        return None
    return {
        "maps": [" ".join(map(str, matrix.flat)) for matrix in form.maps],
        "projection": form.projection.tolist(),
        "section": form.section[:-1, :-1].tolist(),
    }


def _hidden_order(graph: Graph) -> int:
    """From so many orders on, a piece looks like its limit set."""
    order = math.ceil(-math.log(_UNSEEN_LEAF) / sampling.level_depth(graph))
    whole = View.whole(graph.bare)
    for longer in range(order, min(2 * order, DEEPEST)):
        if View.whole(graph.bare, longer).finest() <= _UNSEEN_LEAF * whole.sizes[0]:
            return longer
    return min(2 * order, DEEPEST)


def _walls(graph: Graph, box_from_state: Array) -> list[list[list[float]]]:
    """The faces of each state's leaf, in its box. A point on one has the level of that piece."""
    if graph.space < 3 or graph.has_shapes:
        return [[] for _ in box_from_state]
    cube = plane_rows(affine.corners(-np.ones(3), np.ones(3)))
    leaves = map(affine.apply, box_from_state, bounds.leaves(graph))
    walls = [plane_rows(leaf) if polytope.is_solid(leaf) else cube for leaf in leaves]
    return [own if len(own) <= _MOST_WALL_PLANES else cube for own in walls]
