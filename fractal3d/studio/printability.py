"""One line on how a design would print."""

from __future__ import annotations

from ..analysis.neighbors import explore_neighbors
from ..model.constructors.lattice import Lattice
from ..model.fractal import Fractal
from ..options import MeshOptions
from ..solids.meshers import routes
from ..solids.printing import printers

_MOST_NEIGHBORS = 3000  # so that the answer comes while the user is still looking
_BY_CONNECTEDNESS = {
    True: "one piece",
    False: "falls into loose parts",
    None: "may have loose parts",
}


def printability(fractal: Fractal, order: int | None) -> str:
    """Only a lattice's solid is known without building it."""
    if not isinstance(fractal, Lattice) or fractal.space == 1:
        return _BY_CONNECTEDNESS[explore_neighbors(fractal._graph, most=_MOST_NEIGHBORS).connected]
    solid = routes.solid_shape(fractal, MeshOptions(), printers.PRINTERS["fdm"])
    parts = "one piece" if solid.parts() == 1 else f"{solid.parts():,} loose parts"
    warning = ", so this order is too fine" if (order or 0) > solid.order else ""
    return f"{parts}; prints to order {solid.order} at 100 mm{warning}"
