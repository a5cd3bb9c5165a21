"""The slice of a lattice by a slanted plane with a normal of whole numbers."""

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
from ..graph import Graph, even_chances, explore, has_endless_path, offsets
from ..grouping import distinct_rows
from ..numbers import Array
from .generators import Generator, LatticeRule
from .planes import Plane

_SLANTED_STATE_COST = 20  # what a state of a slanted slice counts as, toward the limit on states
_MOST_LISTED_CELLS = 5000
_FINEST_LISTED = 2**30  # cells along an axis


class _SlantedState(NamedTuple):
    state: int  # of the whole lattice
    offset: Fraction  # of the plane, within the current cell


class _Crossing(NamedTuple):
    """The cells of a generator that the plane passes through."""

    generator: Generator
    crossed: Array  # indices among its kept cells


class _Descent(NamedTuple):
    """All that a plane meets of a lattice, by state."""

    states: list[_SlantedState]
    crossings: list[_Crossing]
    targets: list[list[int]]

    def lasts(self) -> Array:
        """For each state, whether the plane meets cells of every order in it."""
        sources = np.repeat(np.arange(len(self.states)), [len(row) for row in self.targets])
        return has_endless_path(sources, np.concatenate(self.targets).astype(int), len(self.states))


def slanted_slice(rule: LatticeRule, plane: Plane, name: str, *, touching: bool = False) -> Graph:
    """A state stands for each offset that the plane can have in a cell, with that cut as its leaf.

    The generators must have equally many cells on each axis. With `touching`, cells count too
    whose sets the plane meets only on an edge or at a corner.
    """
    low, high = _height_range(plane.normal)
    descent = _descend(rule, plane, name, touching)
    lasts = descent.lasts()
    if not lasts[0]:
        raise EmptySliceError(
            f"the slice {name} is empty. Try another offset, from {low} to {high}."
        )
    if touching:
        is_crossed = [low < state.offset < high for state in descent.states]
        descent = _restricted(descent, lasts | is_crossed)
    return _graph_in_plane(plane.normal, *descent)


def crosses_cells(rule: LatticeRule, plane: Plane, name: str) -> bool:
    """Whether the plane passes through cells of every order."""
    return bool(_descend(rule, plane, name, touching=False).lasts()[0])


def _height_range(normal: list[int]) -> tuple[int, int]:
    """Of normal . x over the unit cube."""
    return sum(min(entry, 0) for entry in normal), sum(max(entry, 0) for entry in normal)


def _descend(rule: LatticeRule, plane: Plane, name: str, touching: bool) -> _Descent:
    low, high = _height_range(plane.normal)
    subject = f"the slice {name}"
    crossings: list[_Crossing] = []
    if not low <= plane.offset <= high:
        return _Descent([_SlantedState(0, plane.offset)], [], [[]])

    def descend(at: _SlantedState) -> list[_SlantedState]:
        generator = rule.generators[at.state]
        heights = generator.kept.cells @ plane.normal
        offset = at.offset * generator.sides[0]
        if touching:
            crossed = (heights >= math.ceil(offset - high)) & (heights <= math.floor(offset - low))
        else:
            crossed = (heights > math.floor(offset - high)) & (heights < math.ceil(offset - low))
        crossings.append(_Crossing(generator, np.flatnonzero(crossed)))
        limits.STATES.check(len(crossings) * _SLANTED_STATE_COST, subject, "Use a simpler offset.")
        children = zip(rule.targets_of(at.state)[crossed].tolist(), heights[crossed].tolist())
        return [_SlantedState(child, offset - height) for child, height in children]

    states, targets = explore(_SlantedState(0, plane.offset), descend, subject)
    return _Descent(states, crossings, targets)


def _restricted(descent: _Descent, is_kept: Array) -> _Descent:
    numbers = np.cumsum(is_kept) - 1
    kept = _Descent([], [], [])
    for state, crossing, row in itertools.compress(zip(*descent), is_kept):
        children = np.array(row, int)
        kept.states.append(state)
        kept.crossings.append(crossing._replace(crossed=crossing.crossed[is_kept[children]]))
        kept.targets.append(numbers[children[is_kept[children]]].tolist())
    return kept


def touches_elsewhere(rule: LatticeRule, plane: Plane, name: str) -> bool:
    """Whether a plane touches the set at an edge or a corner of no cell that it passes through.

    The cells are listed, so only the first orders are looked at.
    """
    descent = _descend(rule, plane, name, touching=True)
    descent = _restricted(descent, descent.lasts())
    low, high = _height_range(plane.normal)
    sides = np.array([(state.offset == high) - (state.offset == low) for state in descent.states])
    if not sides.any():
        return False
    signs = np.sign(plane.normal)
    to_corners = np.array(list(itertools.product(*(range(1 + abs(sign)) for sign in signs))))
    first = offsets([len(row) for row in descent.targets])
    targets = np.concatenate(descent.targets)
    places = np.concatenate([one.kept.cells[crossed] for one, crossed in descent.crossings])
    states = np.zeros(1, int)
    cells = np.zeros((1, len(signs)), int)
    scale = 1
    while np.diff(first)[states].sum() <= _MOST_LISTED_CELLS and scale < _FINEST_LISTED:
        side = descent.crossings[states[0]].generator.sides[0]
        edges = np.concatenate([np.arange(first[state], first[state + 1]) for state in states])
        cells = np.repeat(side * cells, np.diff(first)[states], axis=0) + places[edges]
        states = targets[edges]
        scale *= max(side, 2)
        is_touched = sides[states] != 0
        contacts = cells[is_touched] + (sides[states[is_touched], None] * signs > 0)
        corners = (cells[~is_touched, None] + to_corners).reshape(-1, len(signs))
        firsts, _ = distinct_rows(np.concatenate([corners, contacts]))
        if (firsts >= len(corners)).any():
            return True
    return False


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
