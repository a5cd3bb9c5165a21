"""Whether a set is worth showing: neither nearly empty, nor a solid block, nor a sliver."""

from __future__ import annotations

import json
from typing import NamedTuple

import numpy as np

from ...analysis import dimension
from ...errors import FractalError
from ...model import sampling
from ...model.fractal import Fractal, PlaneSlice
from ...model.numbers import Array
from ...sources.forms import Form
from ...zoom.view import View
from ..designs import fractal_of

_MOST_POINTS = 60_000
_BOXES = {1: 1024, 2: 72, 3: 18}  # along the longest side: some thousands in all
_GOOD_FILLS = {2: (0.16, 0.8), 3: (0.08, 0.85)}
_LEAST_TREE_FILL = 0.04
_LEAST_BREADTH = 0.55
_KINSHIP = 0.55  # the least share of the original's fill and breadth that a variation keeps
_SOLID_FILL = 0.96
_LEAST_CODIMENSION = 0.02


class Figure(NamedTuple):
    fill: float
    """The share of a grid's boxes, around the set, that it meets."""
    breadth: float
    """Its shortest side over its longest."""


def figure_of(fractal: Fractal) -> Figure:
    points = _points(fractal)
    sides = np.ptp(points, axis=0)
    if sides.max() == 0:
        return Figure(0.0, 0.0)
    counts = np.maximum(1, np.round(_BOXES[fractal.space] * sides / sides.max())).astype(int)
    shares = (points - points.min(axis=0)) / np.where(sides > 0, sides, 1)
    boxes: Array = np.minimum(shares * counts, counts - 1).astype(int)
    met = len(np.unique(np.ravel_multi_index(tuple(boxes.T), counts)))
    return Figure(met / counts.prod(), sides.min() / sides.max())


def _points(fractal: Fractal) -> Array:
    """About as far apart as the boxes are wide."""
    if isinstance(fractal, PlaneSlice):
        return fractal.points(_MOST_POINTS // 4)
    view = View.whole(fractal._graph)
    spacing = view.size / _BOXES[fractal.space]
    roots = (view.graph, view.states, view.world_from_piece)
    return np.concatenate(list(sampling.spread(*roots, spacing, most=_MOST_POINTS)))


def is_appealing(form: Form) -> bool:
    try:
        fractal = fractal_of(form)
    except FractalError:
        return False
    figure = figure_of(fractal)
    least, most = _GOOD_FILLS[fractal.space]
    if "trunk" in form:
        least = _LEAST_TREE_FILL
    return least <= figure.fill <= most and figure.breadth >= _LEAST_BREADTH


def is_akin(form: Form, original: Figure) -> bool:
    """A solid block has kin too, but only such as have holes."""
    try:
        fractal = fractal_of(form)
        figure = figure_of(fractal)
        is_block = _is_block(form, fractal, figure)
    except FractalError:
        return False
    is_thinned_out = figure.fill < _KINSHIP * original.fill or figure.fill == 0
    is_flattened = figure.breadth < _KINSHIP * original.breadth
    return not (is_thinned_out or is_flattened or is_block)


def appearance_of(form: Form) -> str:
    """The same for two designs that differ only where nobody sees it."""
    if _is_solid_grid(form):
        return json.dumps([np.shape(form["generator"]), _outside(form).tolist()])
    return json.dumps(form)


def _is_solid_grid(form: Form) -> bool:
    return "slice" not in form and np.ndim(form.get("generator", 0)) == 3


def _outside(form: Form) -> Array:
    """Which of the cells on a generator's faces are kept."""
    kept = np.array(form["generator"]) != 0
    return np.concatenate([np.take(kept, [0, -1], axis).ravel() for axis in range(kept.ndim)])


def _is_block(form: Form, fractal: Fractal, figure: Figure) -> bool:
    """A generator's holes may be finer than the boxes, but they lower its dimension."""
    if _is_solid_grid(form) and _outside(form).all():
        return True
    if "generator" in form and not isinstance(fractal, PlaneSlice):
        return dimension.of_fractal(fractal).value > fractal.space - _LEAST_CODIMENSION
    return figure.fill > _SOLID_FILL and "maps" in form
