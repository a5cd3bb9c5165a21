"""The dimension of a set, with how it was found and how far it can be trusted."""

from __future__ import annotations

import math
from collections import Counter
from dataclasses import dataclass
from fractions import Fraction

import numpy as np

from .. import limits
from ..errors import FractalError
from ..model import affine
from ..model.constructors.lattice import Generator, Lattice, kronecker
from ..model.fractal import Fractal
from ..model.graph import Graph, offsets
from ..model.numbers import Array, distinct_rows, fraction


@dataclass(frozen=True)
class Dimension:
    value: float
    """The Hausdorff dimension, where `kind` is "exact"."""
    kind: str
    """One of exact, upper-bound and estimate."""
    method: str
    q: float
    """The index of incomplete statistics: the value over the dimension of the space."""
    box: float | None = None
    """The box dimension, where it is known to differ."""
    box_sizes: tuple[float, ...] = ()
    box_counts: tuple[int, ...] = ()

    def __float__(self) -> float:
        return self.value


def of_fractal(fractal: Fractal) -> Dimension:
    if isinstance(fractal, Lattice):
        return _of_lattice(fractal)
    from ..model.separation import hulls_are_apart
    from . import moran
    from .neighbors import explore_neighbors

    graph = _without_repeats(fractal._graph)
    space = graph.space

    def is_separated() -> bool:
        if fractal._separated or graph.grid is not None or hulls_are_apart(graph):
            return True
        found = explore_neighbors(graph, most=20_000)
        return bool(found.open_set_condition) and (found.exact or found.count == 0)

    if affine.are_similarities(graph.maps, 1e-5):
        value = moran.similarity_dimension(graph.sources, graph.targets, graph.ratios, graph.states)
        if value <= space + 1e-9 and is_separated():
            return _exact(min(value, space), "Moran equation, with the open set condition", space)
        value = min(value, space)
        return Dimension(value, "upper-bound", "Moran equation; pieces may overlap", value / space)
    volumes = np.abs(np.linalg.det(graph.maps[:, :, :-1]))
    if np.allclose(np.bincount(graph.sources, volumes), 1, 0, 1e-12) and is_separated():
        return _exact(
            space, "a tile: the pieces' volumes add up, with the open set condition", space
        )
    return by_boxes(graph)


def by_boxes(graph: Graph) -> Dimension:
    from . import boxes

    points, spacing = boxes.sample(graph)
    return of_cells(np.floor((points - points.min(axis=0)) / (2 * spacing)).astype(np.int64))


def of_cells(cells: Array) -> Dimension:
    """Box counting, from the integer coordinates (n, d) of what is occupied."""
    from . import boxes

    if not len(cells):
        raise FractalError("there is nothing to count: every cell is 0.")
    sides, counts = boxes.count_boxes(cells)
    value = min(boxes.slope(sides, counts), cells.shape[1])
    return Dimension(
        value, "estimate", "box counting", value / cells.shape[1], None, tuple(sides), tuple(counts)
    )


def _exact(value: float, method: str, space: int, box: float | None = None) -> Dimension:
    return Dimension(float(value), "exact", method, value / space, box)


def _without_repeats(graph: Graph) -> Graph:
    keys = np.column_stack([graph.sources, graph.targets, graph.maps.reshape(len(graph.maps), -1)])
    kept = np.sort(distinct_rows(keys)[0])
    if len(kept) == len(keys):
        return graph
    first = offsets(np.bincount(graph.sources[kept], minlength=graph.states))
    return Graph(first, graph.maps[kept], graph.targets[kept], graph.chances[kept], graph.leaves)


def _of_lattice(lattice: Lattice) -> Dimension:
    """One period acts as one generator, so the logarithms of its counts and sides add up."""
    period = Counter(lattice._generators[lattice._restart :])
    scales = sum(times * np.log(generator.sides) for generator, times in period.items())
    scales = np.round(scales, 12)
    levels = sorted(set(scales[scales > 0].tolist()), reverse=True)
    if len(levels) <= 1:
        cells = sum(times * math.log(generator.count) for generator, times in period.items())
        sides = sum(times * math.log(g.sides[scales.argmax()]) for g, times in period.items())
        return _exact(cells / sides if sides else 0.0, "log cells / log side", lattice.space)
    hausdorff, box = np.sum(
        [times * _self_affine(g, scales, levels) for g, times in period.items()], axis=0
    )
    method = (
        "McMullen's formula" if lattice.space == 2 else "McMullen's formula, after Kenyon and Peres"
    )
    return _exact(hausdorff, method, lattice.space, float(box) if box > hausdorff + 1e-12 else None)


def _self_affine(generator: Generator, scales: Array, levels: list[float]) -> Array:
    """A generator's share of the Hausdorff and box dimensions: fold the most finely cut
    axes first.
    """
    mass = (generator.tensor.to_array() != 0).astype(float)
    mass = mass.T if mass.ndim == 2 else mass
    box = 0.0
    for finer, level in zip([math.inf, *levels], levels):
        box += math.log(np.count_nonzero(mass)) * (1 / level - 1 / finer)
        powered = np.where(mass > 0, mass ** (level / finer), 0)
        mass = powered.sum(axis=tuple(np.flatnonzero(scales == level)), keepdims=True)
    return np.array([math.log(mass.sum()) / levels[-1], box])


def approach(fractal: Fractal, wanted: object, tolerance: float) -> Fractal:
    """Compose with ever more turns of a rule of dimension p/q, as the composition paper does."""
    from ..model.constructors.composition import compose

    target, space = fraction(wanted), fractal.space
    if not 0 <= target <= space or tolerance <= 0:
        raise FractalError(f"the dimension must lie from 0 to {space}, and the tolerance above 0.")
    ratio = next(
        near
        for most in (2**k for k in range(30))
        if abs((near := target.limit_denominator(most)) - target) <= Fraction(tolerance) / 2
    )
    limits.ORDER.check(ratio.denominator, "the partner's period", "Allow a larger tolerance.")
    # q halvings that keep 2^p cells in all.
    shares = np.diff([math.floor(ratio * k) for k in range(ratio.denominator + 1)])
    halvings = {share: _halving(space, share) for share in set(shares.tolist())}
    partner = compose(*(halvings[share] for share in shares.tolist()))
    turns = 1
    while True:
        result = compose(fractal, partner, repeats=[1, turns])
        if abs(_formula(result) - target) <= tolerance:
            return result.named(f"{fractal.name} toward dimension {wanted}")
        turns += max(1, turns // 3)


def _halving(space: int, free: int) -> Fractal:
    """2^free cells of a 2^d grid: the other axes follow the parity of the free ones."""
    index = np.indices((2,) * space)
    return kronecker(np.all(index[free:] == index[:free].sum(axis=0) % 2, axis=0))


def _formula(fractal: Fractal) -> float:
    if isinstance(fractal, Lattice) or affine.are_similarities(fractal._graph.maps, 1e-5):
        return of_fractal(
            fractal if isinstance(fractal, Lattice) else fractal._with(_separated=True)
        ).value
    raise FractalError(f"{fractal.name} is not self-similar, so no formula gives its dimension.")
