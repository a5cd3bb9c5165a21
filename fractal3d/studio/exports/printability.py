"""One line on how a design would print."""

from __future__ import annotations

from typing import NamedTuple

from ...analysis.neighbors import explore_neighbors
from ...errors import FractalError, LimitError
from ...geometry.graphs import GraphGeometry
from ...jobs.solids.planning import plan_mesh
from ...model.constructors.lattice import Lattice
from ...model.fractal import Fractal
from ...options import MeshOptions
from ...solids.meshers.shapes.mesher import forecast
from ...solids.plan import SolidPlan
from ...solids.solid import Solid

_MOST_NEIGHBORS = 3000  # so that the answer comes while the user is still looking
_MOST_COUNTED_CELLS = 5_000_000  # which are counted by their rule
_MOST_COUNTED_SHAPES = 5000  # which are united
_BY_CONNECTEDNESS = {
    True: "one piece",
    False: "falls into loose parts",
    None: "may have loose parts",
}


class _Outlook(NamedTuple):
    parts: str
    highest: int  # the last order that prints whole
    deepest: int  # that of the solid whose order is left open


def printability(fractal: Fractal, order: int | None) -> str:
    """A set of bare maps is judged by its neighbors, since its solid takes long to build."""
    graph = fractal._graph
    is_grid = isinstance(fractal, Lattice) and fractal.space > 1
    if not (is_grid or graph.has_shapes):
        return _BY_CONNECTEDNESS[explore_neighbors(graph, most=_MOST_NEIGHBORS).connected]
    plan = plan_mesh(MeshOptions(printer="fdm")).solid
    try:
        parts, highest, deepest = _outlook(fractal, plan, order)
    except FractalError as refusal:
        return f"does not print: {refusal}"
    size = f"{plan.sizing.size:g} mm"
    is_pruned = order is None and deepest > highest
    if highest == 0:
        remedy = f", so its branches are widened or left out, to order {deepest}"
        return f"{parts}; even order 1 is too fine at {size}{remedy if is_pruned else ''}"
    line = f"{parts}; prints to order {highest} at {size}"
    if is_pruned:
        return f"{line}, and its thickest branches to order {deepest}"
    return f"{line}, so this order is too fine" if (order or 0) > highest else line


def _outlook(fractal: Fractal, plan: SolidPlan, order: int | None) -> _Outlook:
    if fractal._graph.has_shapes and fractal.space == 3:
        expected = forecast(fractal._graph, fractal.name, plan.sizing, plan.budget)
        return _Outlook(_BY_CONNECTEDNESS[expected.is_one_piece], expected.order, expected.deepest)
    finest = GraphGeometry(fractal).solid(plan)
    parts = _parts(finest)
    if order is not None:
        parts = _parts_at(fractal, order) or f"{parts} at order {finest.order}"
    return _Outlook(parts, finest.order, finest.order)


def _parts_at(fractal: Fractal, order: int) -> str | None:
    """None if there are too many pieces to tell at once."""
    most = _MOST_COUNTED_SHAPES if fractal._graph.has_shapes else _MOST_COUNTED_CELLS
    if fractal.pieces(order=order) > most:
        return None
    try:
        return _parts(GraphGeometry(fractal).solid(plan_mesh(MeshOptions(order=order)).solid))
    except LimitError:
        return None


def _parts(solid: Solid) -> str:
    return "one piece" if solid.parts() == 1 else f"{solid.parts():,} loose parts"
