"""The dimension of a set, with how it was found and how far it can be trusted."""

from __future__ import annotations

import math
from collections import Counter
from dataclasses import replace

import numpy as np

from ..functions.sampled import Sampled
from ..model.constructors.lattice import BranchingLattice, Lattice
from ..model.contraction import is_one_point
from ..model.fractal import Fractal, PlaneSlice
from ..model.graph import Graph
from ..model.lattices.generators import GeneratorSequence
from ..model.shapes.assembly import bodies_of
from . import moran
from .estimates.sets import by_boxes
from .formulas import choice, mcmullen, sampled, subgraphs
from .formulas.findings import exact
from .formulas.overlaps import find_overlaps
from .neighbors.boundary import Boundary
from .result import Dimension
from .slices import of_slice


def of_fractal(fractal: Fractal) -> Dimension:
    """Exactly if a formula applies, else by an upper bound that says something, else by boxes."""
    if isinstance(fractal, PlaneSlice):
        return of_slice(fractal)
    of_tips = _of_maps(fractal._bare())
    return with_trunks(of_tips, fractal._graph) if has_trunks(fractal) else of_tips


def of_sampled(source: Sampled) -> Dimension | None:
    """By formula, for a set that is no piece graph. None if there is none."""
    found = sampled.dimension(source)
    return found and found.in_space(source.space)


def is_separated(fractal: Fractal) -> bool:
    """Whether the open set condition is shown, with a map that is listed twice counted once."""
    if _is_separated_by_construction(fractal):
        return True
    return find_overlaps(subgraphs.essential(fractal._graph.bare)).has_open_set


def _is_separated_by_construction(fractal: Fractal) -> bool:
    if isinstance(fractal, Lattice) or fractal._separated:
        return True
    return fractal._superset is not None and is_separated(fractal._superset)


def has_trunks(fractal: Fractal) -> bool:
    if isinstance(fractal, PlaneSlice):
        return False
    is_plain_lattice = isinstance(fractal, Lattice) and fractal._shaping is None  # needs no graph
    return not is_plain_lattice and fractal.space <= 3 and fractal._graph.trunks is not None


def with_trunks(of_tips: Dimension, graph: Graph) -> Dimension:
    """The set is the tips and countably many trunks, so it has the greater of their dimensions."""
    shown = graph.reachable(0)
    trunks = [trunk for trunk, is_shown in zip(graph.trunks or (), shown) if is_shown]
    of_trunks = max((body.dimension for body in bodies_of(trunks)), default=0)
    if of_trunks < of_tips.value:
        method = f"{of_tips.method}; the trunks have the dimension {of_trunks}"
        return replace(of_tips, method=method, tips=of_tips.value)
    is_certain = of_trunks == graph.space or of_tips.kind != "estimate"
    return replace(
        of_tips,
        value=float(of_trunks),
        kind="exact" if is_certain else "estimate",
        method=f"that of the trunks; for the tips, {of_tips.kind} ({of_tips.method})",
        q=of_trunks / graph.space,
        box=None,
        tips=of_tips.value,
        error=None if is_certain else of_tips.error,
    )


def _of_maps(fractal: Fractal) -> Dimension:
    if isinstance(fractal, BranchingLattice):
        return _of_branching_lattice(fractal)
    if isinstance(fractal, Lattice):
        return _of_lattice(fractal._sequence)
    if isinstance(fractal, Boundary) and fractal._dimension is not None:
        return fractal._dimension
    return _of_graph(fractal._graph, _is_separated_by_construction(fractal))


def _of_graph(given: Graph, is_separated: bool) -> Dimension:
    graph = subgraphs.essential(given)
    if len(graph.maps) > 1 and is_one_point(graph):
        return choice.ONE_POINT.in_space(graph.space)
    found = choice.of_graph(graph, is_separated)
    return by_boxes(given) if found is None else found.in_space(graph.space)


def _of_lattice(sequence: GeneratorSequence) -> Dimension:
    """One period acts as one generator, so the logarithms of its counts and sides add up."""
    period = Counter(sequence.period)
    space = sequence.space
    log_sides = mcmullen.log_sides_of(period)
    is_self_similar = len(set(log_sides[log_sides > 0])) <= 1
    if is_self_similar:
        axis = log_sides.argmax()
        log_cells = sum(times * math.log(one.count) for one, times in period.items())
        log_side = sum(times * math.log(one.sides[axis]) for one, times in period.items())
        value = log_cells / log_side if log_side else 0.0
        return exact(value, "log cells / log side").in_space(space)
    hausdorff, box = mcmullen.dimensions(period)
    return exact(hausdorff, mcmullen.name(space), box).in_space(space)


def _of_branching_lattice(lattice: BranchingLattice) -> Dimension:
    if lattice._united:
        sides = [_of_lattice(side._sequence) for side in lattice._united]
        largest = max(sides, key=float)
        box = max(side.box or side.value for side in sides)
        return exact(largest.value, largest.method, box).in_space(lattice.space)
    return _by_growth(lattice)


def _by_growth(lattice: BranchingLattice) -> Dimension:
    """Moran's equation if the cells are cubes."""
    sides = np.array([generator.sides for generator in lattice._generators])
    divided = sides[:, (sides > 1).any(axis=0)]
    if not divided.size or divided.min() == 1 or np.ptp(divided, axis=1).any():
        contracts = sides.min() > 1
        return _of_graph(lattice._graph, True) if contracts else by_boxes(lattice._graph)
    sources, targets = lattice._rule.edges()
    value = moran.similarity_dimension(sources, targets, 1 / divided[sources, 0], len(sides))
    found = exact(min(value, lattice.space), "log growth of the cells / log side")
    return found.in_space(lattice.space)
