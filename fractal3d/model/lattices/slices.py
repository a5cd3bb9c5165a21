"""Slices of a lattice: across its axes, which gives a lattice, or by a slanted plane."""

from __future__ import annotations

import itertools
import math
from fractions import Fraction
from typing import NamedTuple

import numpy as np

from ... import limits
from ...errors import EmptySliceError
from .. import affine
from ..exact import Exact, from_fractions
from ..graph import Graph, even_chances, explore, offsets
from ..numbers import Array
from ..tensor import Tensor
from .generators import Generator, GeneratorSequence, LatticeRule
from .planes import Plane

_SLANTED_STATE_COST = 20  # what a state of a slanted slice counts as, toward the limit on states


class _AxisState(NamedTuple):
    state: int  # of the whole lattice
    positions: tuple[Fraction, ...]  # within the current cell, along each fixed axis


def axis_slice(
    sequence: GeneratorSequence, positions: dict[int, Fraction], name: str
) -> GeneratorSequence:
    """The digits of the fixed coordinates choose a layer of each level's generator."""
    if not all(0 <= position <= 1 for position in positions.values()):
        raise EmptySliceError(f"the slice {name} is empty: positions run from 0 to 1.")
    axes = list(positions)
    layers: list[Generator] = []
    known: dict[tuple[Generator, tuple[int, ...]], Generator] = {}

    def descend(at: _AxisState) -> list[_AxisState]:
        generator = sequence.generators[at.state]
        digits, remainders = layer_digits(generator, axes, at.positions)
        if (generator, digits) not in known:
            known[generator, digits] = layer(generator, dict(zip(axes, digits)))
        layers.append(known[generator, digits])
        if layers[-1].count == 0:
            raise EmptySliceError(
                f"the slice {name} is empty from order {len(layers)} on. Try another position."
            )
        return [_AxisState(sequence.after(at.state), remainders)]

    _, targets = explore(_AxisState(0, tuple(positions.values())), descend, f"the slice {name}")
    return GeneratorSequence(layers, restart=targets[-1][0])


def layer_digits(
    generator: Generator, axes: list[int], positions: tuple[Fraction, ...]
) -> tuple[tuple[int, ...], tuple[Fraction, ...]]:
    """Along each fixed axis, the cell that holds the position, and the position within it."""
    sides = [generator.sides[axis] for axis in axes]
    in_cells = [position * side for position, side in zip(positions, sides)]
    digits = tuple(min(int(place), side - 1) for place, side in zip(in_cells, sides))
    return digits, tuple(place - digit for place, digit in zip(in_cells, digits))


def layer(generator: Generator, digits: dict[int, int]) -> Generator:
    """One layer of a generator. A matrix has its own indexing: rows run down, columns along x."""
    is_matrix = len(generator.sides) == 2
    if not is_matrix:
        indices = digits
    elif 0 in digits:
        indices = {1: digits[0]}
    else:
        indices = {0: generator.sides[1] - 1 - digits[1]}

    tensor = generator.tensor._fixed(indices)
    colors = generator.colors
    if colors is not None:
        colors = colors[tuple(indices.get(axis, slice(None)) for axis in range(colors.ndim))]
    if len(tensor.shape) == 2:  # from [x, y] to a matrix
        tensor = Tensor(np.rot90(tensor.to_array()))
        colors = None if colors is None else np.rot90(colors)
    elif is_matrix and 0 in digits:  # a column, which runs against y
        tensor = Tensor(tensor.to_array()[::-1])
        colors = None if colors is None else colors[::-1]
    return Generator(tensor, colors, generator.palette)


class _SlantedState(NamedTuple):
    state: int  # of the whole lattice
    offset: Fraction  # of the plane, within the current cell


class _Crossing(NamedTuple):
    """The cells of a generator that the plane passes through."""

    generator: Generator
    crossed: Array  # indices among its kept cells


def slanted_slice(rule: LatticeRule, plane: Plane, name: str) -> Graph:
    """A state stands for each offset that the plane can have in a cell, with that cut as its leaf.

    The generators must have equally many cells on each axis.
    """
    low = sum(min(entry, 0) for entry in plane.normal)
    high = sum(max(entry, 0) for entry in plane.normal)
    empty = EmptySliceError(f"the slice {name} is empty. Try another offset, from {low} to {high}.")
    if not low < plane.offset < high:
        raise empty
    subject = f"the slice {name}"
    crossings: list[_Crossing] = []

    def descend(at: _SlantedState) -> list[_SlantedState]:
        generator = rule.generators[at.state]
        heights = generator.kept.cells @ plane.normal
        offset = at.offset * generator.sides[0]
        crossed = (heights > math.floor(offset - high)) & (heights < math.ceil(offset - low))
        crossings.append(_Crossing(generator, np.flatnonzero(crossed)))
        limits.STATES.check(len(crossings) * _SLANTED_STATE_COST, subject, "Use a simpler offset.")
        children = zip(rule.targets_of(at.state)[crossed].tolist(), heights[crossed].tolist())
        return [_SlantedState(child, offset - height) for child, height in children]

    states, targets = explore(_SlantedState(0, plane.offset), descend, subject)
    if not any(targets):
        raise empty
    graph = _graph_in_plane(plane.normal, states, crossings, targets)
    if not graph.endless[0]:
        raise empty
    return graph


def _graph_in_plane(
    normal: list[int],
    states: list[_SlantedState],
    crossings: list[_Crossing],
    targets: list[list[int]],
) -> Graph:
    axes = plane_axes(normal)
    lengths = np.sqrt((axes**2).sum(axis=1))
    counts = np.array([len(row) for row in targets])
    exact = _exact_maps(crossings, axes)
    return Graph(
        first=offsets(counts),
        maps=exact.floats(exact.maps),
        targets=np.array(list(itertools.chain(*targets))),
        chances=even_chances(counts),
        leaves=[_cut_of_cube(normal, state.offset) @ axes.T / lengths for state in states],
        colors=_crossed_colors(crossings),
        palette=any(crossing.generator.palette for crossing in crossings),
        exact=exact,
    )


def _exact_maps(crossings: list[_Crossing], axes: Array) -> Exact:
    """The maps onto the crossed cells, which are rational in the basis `axes`."""
    squares = (axes**2).sum(axis=1)
    cells = np.concatenate([generator.kept.cells[crossed] for generator, crossed in crossings])
    ratios = np.repeat(
        [Fraction(1, crossing.generator.sides[0]) for crossing in crossings],
        [len(crossing.crossed) for crossing in crossings],
    )
    shifts = (cells @ axes.T).astype(object) * [Fraction(1, int(square)) for square in squares]
    rational = affine.assemble(np.eye(len(axes), dtype=int), shifts) * ratios[:, None, None]
    return from_fractions(rational, np.diag(np.sqrt(squares)))


def _crossed_colors(crossings: list[_Crossing]) -> Array | None:
    """None unless every generator has colors."""
    colors = []
    for generator, crossed in crossings:
        if generator.kept.colors is None:
            return None
        colors.append(generator.kept.colors[crossed])
    return np.concatenate(colors)


def plane_axes(normal: list[int]) -> Array:
    """Integer rows, perpendicular to each other and to the normal."""
    if len(normal) == 4:
        a, b, c, d = normal  # multiplying by the unit quaternions keeps all three equally long
        return np.array([[-b, a, -d, c], [-c, d, a, -b], [-d, -c, b, a]])
    if len(normal) == 2:
        return np.array([[normal[1], -normal[0]]])
    level = np.array([-normal[1], normal[0], 0])
    return np.array([level, np.cross(normal, level)])


def _cut_of_cube(normal: list[int], offset: Fraction) -> Array:
    """The points where the plane meets the edges of the unit cube."""
    points: set[tuple[Fraction | int, ...]] = set()
    for corner in itertools.product((0, 1), repeat=len(normal)):
        rest = offset - sum(entry * coordinate for entry, coordinate in zip(normal, corner))
        for axis, entry in enumerate(normal):
            if entry and corner[axis] == 0 and 0 <= rest / entry <= 1:
                points.add((*corner[:axis], rest / entry, *corner[axis + 1 :]))
    return np.array(sorted(points), float)
