"""An axis slice on the walls between cells, which has the cells of both sides.

Each side is a lattice of its own, so their union is found by the subset construction for automata.
"""

from __future__ import annotations

import itertools
from collections.abc import Hashable, Sequence
from fractions import Fraction
from typing import NamedTuple

import numpy as np

from ... import limits
from ...errors import EmptySliceError
from ..graph import explore, has_endless_path
from ..grouping import distinct_rows
from ..numbers import Array
from ..tensor import Tensor
from .branching import EMPTY, GeneratorGraph, layer_of_states
from .generators import Generator, GeneratorSequence, LatticeRule
from .slices import layer, layer_digits

_SHEET_COST = 20  # what a sheet counts as, toward the limit on states
_UNION_COST = 5  # the same for a state of the union


class _Sheet(NamedTuple):
    """Where the slice passes through a cell."""

    state: int  # of the whole lattice
    positions: tuple[Fraction, ...]  # within the cell, along each fixed axis
    is_upper: bool  # it took the upper side at every wall


class _Layer(NamedTuple):
    generator: Generator
    sheets: Array  # in the generator's shape: the number of each cell's sheet, or EMPTY


_Union = frozenset[int]
"""The numbers of the sheets that pass through one cell of the slice."""


class BothSides:
    """All the cells that meet an axis slice and go on doing so at every order."""

    def __init__(self, rule: LatticeRule, positions: dict[int, Fraction], name: str) -> None:
        self._rule = rule
        self._axes = list(positions)
        self._subject = f"the slice {name}"
        self._layers: list[list[_Layer]] = []  # by sheet, with the upper side first
        root = _Sheet(0, tuple(positions.values()), is_upper=True)
        self._sheets, targets = explore(root, self._descend, self._subject)
        sources = np.repeat(np.arange(len(targets)), [len(row) for row in targets])
        lasts = has_endless_path(sources, np.concatenate(targets).astype(int), len(targets))
        if not lasts[0]:
            raise EmptySliceError(f"{self._subject} is empty. Try another position.")
        for layers, row in zip(self._layers, targets):
            numbers = np.array([*(sheet if lasts[sheet] else EMPTY for sheet in row), EMPTY])
            layers[:] = [one._replace(sheets=numbers[one.sheets]) for one in layers]

    def _descend(self, at: _Sheet) -> list[_Sheet]:
        """Until all sheets have their numbers, its layers hold places in the list it returns."""
        generator = self._rule.generators[at.state]
        upper, _ = layer_digits(generator, self._axes, at.positions)
        lower, _ = layer_digits(generator, self._axes, at.positions, self._axes)
        walls = [axis for axis, one, other in zip(self._axes, upper, lower) if one != other]
        work = 2 ** len(walls) + len(self._layers)
        limits.STATES.check(work * _SHEET_COST, self._subject, "Take one side.")
        successors: list[_Sheet] = []
        layers = []
        for is_lower in itertools.product((False, True), repeat=len(walls)):
            below = list(itertools.compress(walls, is_lower))
            digits, remainders = layer_digits(generator, self._axes, at.positions, below)
            fixed = dict(zip(self._axes, digits))
            own = layer(generator, fixed)
            table = layer_of_states(self._rule, at.state, fixed)
            states = np.unique(table[table != EMPTY])
            places = len(successors) + np.searchsorted(states, table)
            layers.append(_Layer(own, np.where(table == EMPTY, EMPTY, places)))
            is_upper = at.is_upper and not below
            successors += [_Sheet(state, remainders, is_upper) for state in states.tolist()]
        self._layers.append(layers)
        return successors

    def _layers_of(self, union: _Union) -> list[_Layer]:
        upper_first = sorted(union, key=lambda sheet: (not self._sheets[sheet].is_upper, sheet))
        return [one for sheet in upper_first for one in self._layers[sheet]]

    def _children(self, union: _Union) -> tuple[list[_Union], Array]:
        """The distinct unions in its kept cells, and for each such cell which one it has."""
        sheets = np.stack([one.sheets.ravel() for one in self._layers_of(union)], axis=1)
        sheets = sheets[(sheets != EMPTY).any(axis=1)]
        first, kinds = distinct_rows(sheets)
        return [frozenset(row) - {EMPTY} for row in sheets[first].tolist()], kinds

    def exceed_the_upper(self) -> bool:
        """Whether there is a cell, at some order, that the upper side lacks."""
        unions = [frozenset([0])]
        seen = set(unions)
        for union in unions:  # which grows meanwhile
            if not any(self._sheets[sheet].is_upper for sheet in union):
                return True
            fresh = set(self._children(union)[0]) - seen
            seen |= fresh
            unions += fresh
            limits.STATES.check(len(unions) * _UNION_COST, self._subject)
        return False

    def united(self) -> GeneratorSequence | GeneratorGraph:
        """The rule of the union, with the fewest states."""
        generators: list[Generator] = []
        kinds_by_state = []

        def descend(union: _Union) -> list[_Union]:
            limits.STATES.check(len(generators) * _UNION_COST, self._subject, "Take one side.")
            generators.append(_overlaid(self._layers_of(union)))
            children, kinds = self._children(union)
            kinds_by_state.append(kinds)
            return children

        _, rows = explore(frozenset([0]), descend, self._subject)
        targets = [np.array(row)[kinds] for row, kinds in zip(rows, kinds_by_state)]
        return _simplest_rule(generators, targets)


def _overlaid(layers: list[_Layer]) -> Generator:
    """The lasting cells of all layers, each with its value and color in the first that has it."""
    generators = [one.generator for one in layers]
    lasts = np.stack([one.sheets != EMPTY for one in layers])
    chosen = (lasts.argmax(axis=0), *np.indices(lasts.shape[1:], sparse=True))
    is_kept = np.asarray(lasts.any(axis=0))
    values = np.stack([one.tensor.to_array() for one in generators])[chosen] * is_kept
    stated = [one.colors for one in generators if one.colors is not None]
    if len(stated) < len(generators):
        return Generator(Tensor(values))
    colors = np.stack(stated)[chosen] * is_kept[..., None]
    return Generator(Tensor(values), colors, generators[0].palette)


def _simplest_rule(
    generators: list[Generator], targets: list[Array]
) -> GeneratorSequence | GeneratorGraph:
    """States with the same cells at every order become one, by Moore's algorithm."""
    labels = _numbered([_fingerprint(generator) for generator in generators])
    while True:
        finer = _numbered([(own, labels[row].tobytes()) for own, row in zip(labels, targets)])
        if finer.max() == labels.max():
            break
        labels = finer
    _, states = np.unique(labels, return_index=True)
    generators = [generators[state] for state in states]
    targets = [labels[targets[state]] for state in states]
    if not any(np.ptp(row) for row in targets):
        return GeneratorSequence(generators, restart=int(targets[-1][0]))
    return GeneratorGraph(generators, targets, _envelope(generators, targets))


def _fingerprint(generator: Generator) -> Hashable:
    array = generator.tensor.to_array()
    colors = None if generator.colors is None else generator.colors.tobytes()
    return array.shape, array.astype(float).tobytes(), colors


def _numbered(keys: Sequence[Hashable]) -> Array:
    """Equal keys get one number, in the order in which they first come."""
    numbers: dict[Hashable, int] = {}
    return np.array([numbers.setdefault(key, len(numbers)) for key in keys])


def _envelope(generators: list[Generator], targets: list[Array]) -> GeneratorSequence:
    """At each level, the cells that some state keeps."""
    levels = []

    def descend(states: frozenset[int]) -> list[frozenset[int]]:
        is_kept = np.any([generators[state].tensor.to_array() for state in states], axis=0)
        levels.append(Generator(Tensor(is_kept)))
        return [frozenset(np.concatenate([targets[state] for state in states]).tolist())]

    _, following = explore(frozenset([0]), descend, "the slice")
    return GeneratorSequence(levels, restart=following[-1][0])
