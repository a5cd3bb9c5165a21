"""One line on how a design would print."""

from __future__ import annotations

from ..analysis.neighbors import explore_neighbors
from ..geometry.graphs import GraphGeometry
from ..jobs.solids.planning import plan_mesh
from ..model.constructors.lattice import Lattice
from ..model.fractal import Fractal
from ..options import MeshOptions

_MOST_NEIGHBORS = 3000  # so that the answer comes while the user is still looking
_BY_CONNECTEDNESS = {
    True: "one piece",
    False: "falls into loose parts",
    None: "may have loose parts",
}


def printability(fractal: Fractal, order: int | None) -> str:
    """Only a lattice's solid is known without building it."""
    if not isinstance(fractal, Lattice) or fractal.space == 1:
        neighbors = explore_neighbors(fractal._graph.bare, most=_MOST_NEIGHBORS)
        return _BY_CONNECTEDNESS[neighbors.connected]
    plan = plan_mesh(MeshOptions(printer="fdm")).solid
    solid = GraphGeometry(fractal).solid(plan)
    parts = "one piece" if solid.parts() == 1 else f"{solid.parts():,} loose parts"
    warning = ", so this order is too fine" if (order or 0) > solid.order else ""
    return f"{parts}; prints to order {solid.order} at {plan.sizing.size:g} mm{warning}"
