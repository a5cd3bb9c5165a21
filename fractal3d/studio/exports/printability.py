"""One line on how a design would print."""

from __future__ import annotations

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
_MOST_COUNTED_TRIANGLES = 30_000_000  # of a lattice, which is counted by its rule
_BY_CONNECTEDNESS = {
    True: "one piece",
    False: "falls into loose parts",
    None: "may have loose parts",
}


def printability(fractal: Fractal, order: int | None) -> str:
    """A set of bare maps is judged by its neighbors, since its solid takes long to build."""
    graph = fractal._graph
    is_grid = isinstance(fractal, Lattice) and fractal.space > 1
    if not (is_grid or graph.has_shapes):
        return _BY_CONNECTEDNESS[explore_neighbors(graph, most=_MOST_NEIGHBORS).connected]
    plan = plan_mesh(MeshOptions(printer="fdm")).solid
    try:
        parts, highest = _parts_and_order(fractal, plan, order)
    except FractalError as refusal:
        return f"does not print: {refusal}"
    if highest == 0:
        return f"{parts}; even order 1 is too fine at {plan.sizing.size:g} mm"
    warning = ", so this order is too fine" if (order or 0) > highest else ""
    return f"{parts}; prints to order {highest} at {plan.sizing.size:g} mm{warning}"


def _parts_and_order(fractal: Fractal, plan: SolidPlan, order: int | None) -> tuple[str, int]:
    """The parts at the stated order, and the highest order that prints."""
    if fractal._graph.has_shapes and fractal.space == 3:
        expected = forecast(fractal._graph, fractal.name, plan.sizing, plan.budget)
        return _BY_CONNECTEDNESS[expected.is_one_piece], expected.order
    geometry = GraphGeometry(fractal)
    finest = geometry.solid(plan)
    if order is None:
        return _parts(finest), finest.order
    counting = plan_mesh(MeshOptions(order=order, max_triangles=_MOST_COUNTED_TRIANGLES)).solid
    try:
        return _parts(geometry.solid(counting)), finest.order
    except LimitError:
        return f"{_parts(finest)} at order {finest.order}", finest.order


def _parts(solid: Solid) -> str:
    return "one piece" if solid.parts() == 1 else f"{solid.parts():,} loose parts"
