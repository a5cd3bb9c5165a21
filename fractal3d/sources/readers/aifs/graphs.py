"""From a system of equations to a piece graph, whose pieces are smaller than their parents."""

from __future__ import annotations

from collections import deque
from collections.abc import Hashable
from typing import NamedTuple

import numpy as np

from .... import limits
from ....errors import FractalError
from ....model import affine, contraction
from ....model.exact import Exact
from ....model.graph import Graph, offsets
from ....model.numbers import Array
from ....model.systems.coefficients import LARGEST_COEFFICIENT, chances_by_size, read_maps
from .equations import Copy, Equations
from .language.maps import Map
from .subspace import ExactInSubspace, Subspace, descends

_KEEPS_VOLUME = 1 - 1e-9
_LONGEST_ORBIT = 360  # of a symmetry


class Built(NamedTuple):
    graph: Graph
    notes: tuple[str, ...]


class _Chain(NamedTuple):
    """A product of maps that make no smaller piece."""

    copy: Copy
    length: int


class Builder:
    def __init__(self, equations: Equations, projection: Array, subspace: Subspace | None) -> None:
        self.equations = equations
        self.subspace = subspace
        self.work = equations.work
        self.alive: set[int] = set()
        self._volumes: dict[Map, float] = {}
        self._set_projection(projection)

    def _set_projection(self, projection: Array) -> None:
        self.projection = projection
        self.section = np.linalg.pinv(projection)

    def build(self, reachable: list[int]) -> Built:
        """The graph of the first of these states, without those that are empty."""
        self.alive = self.equations.not_empty(reachable)
        root = reachable[0]
        if root not in self.alive:
            raise FractalError(f"{self._name(root)} is empty. Choose another set.")
        numbers = {self._without_frame(root, reachable): 0}
        states = list(numbers)
        rows = []
        for state in states:  # which grows meanwhile
            rows.append(self._pieces(state))
            for piece in rows[-1]:
                if piece.state not in numbers:
                    numbers[piece.state] = len(states)
                    states.append(piece.state)

        self._name(root)
        pieces = [piece for row in rows for piece in row]
        maps, exact, notes = self._coefficients([piece.map for piece in pieces])
        first = offsets([len(row) for row in rows])
        graph = Graph(
            first=first,
            maps=maps,
            targets=np.array([numbers[piece.state] for piece in pieces]),
            chances=np.concatenate([chances_by_size(own) for own in np.split(maps, first[1:-1])]),
            exact=exact,
        )
        contraction.check_contracts(graph)
        return Built(graph, notes)

    def _name(self, state: int) -> str:
        """The set as a message calls it. The message then names its line, too."""
        variable = self.equations.states[state].variable
        self.work.line = variable.line
        return f"the set {variable.name}" if variable.name else "this set"

    def _copies(self, state: int) -> list[Copy]:
        return [copy for copy in self.equations.copies(state) if copy.state in self.alive]

    def _linear(self, one_map: Map) -> Array:
        return np.asarray(self.projection @ one_map.floats[:-1, :-1] @ self.section)

    def _volume(self, one_map: Map, state: int) -> float:
        """The share of a volume that a map of `state` keeps. It must suit the projection."""
        if one_map not in self._volumes:
            if not np.abs(one_map.floats).max() <= LARGEST_COEFFICIENT:
                raise FractalError(f"{self._name(state)} has a number beyond 1e15. Scale it down.")
            is_projected = len(self.projection) < one_map.size
            linear_parts = one_map.floats[None, :-1, :-1]
            if is_projected and not descends(linear_parts, self.projection)[0]:
                raise FractalError(
                    f"a map of {self._name(state)} mixes $subspace with the other coordinates. "
                    "Choose other Jordan blocks, or maps that keep them apart."
                )
            self._volumes[one_map] = abs(float(np.linalg.det(self._linear(one_map))))
        return self._volumes[one_map]

    def _without_frame(self, root: int, reachable: list[int]) -> int:
        """A root that is just a linear image of another set only changes the coordinates.

        That goes into the projection, so the other set's maps stay exact.
        """
        frame, *others = self._copies(root)
        targets = {copy.state for state in reachable for copy in self.equations.copies(state)}
        if others or root in targets or frame.map.matrix[:-1, -1].any():
            return root
        is_a_piece = self._volume(frame.map, root) < _KEEPS_VOLUME and frame.map.is_exact
        if is_a_piece or affine.any_singular(self._linear(frame.map)):
            return root
        self._set_projection(self._linear(frame.map) @ self.projection)
        return frame.state

    def _pieces(self, state: int) -> list[Copy]:
        """The copies that are smaller than the set, where any other is replaced by its own.

        This is a breadth-first search, which ends if the symmetries among the maps are finite.
        """
        equations = self.equations
        start = Copy(equations.identity, state)
        seen: set[tuple[Hashable, int]] = {(start.map.key, state)}
        queue = deque([_Chain(start, 0)])
        pieces = []
        while queue:
            outer, length = queue.popleft()
            for inner in self._copies(outer.state):
                self.work.spend(1)
                copy = Copy(equations.compose(outer.map, inner.map), inner.state)
                is_smaller = self._volume(inner.map, outer.state) < _KEEPS_VOLUME
                if is_smaller and not length:
                    pieces.append(copy)  # as it was written, however near to another
                elif (copy.map.key, copy.state) not in seen:
                    self._check_chain(copy, length, state)
                    seen.add((copy.map.key, copy.state))
                    if is_smaller:
                        pieces.append(copy)
                    else:
                        queue.append(_Chain(copy, length + 1))
            limits.MAPS.check(len(queue), self._name(state), "Make its maps contract.")
        if not pieces:
            raise self._no_attractor(state)
        return pieces

    def _check_chain(self, copy: Copy, length: int, state: int) -> None:
        is_too_long = length > len(self.alive) + _LONGEST_ORBIT
        if is_too_long or np.abs(copy.map.floats).max() > LARGEST_COEFFICIENT:
            raise self._no_attractor(state)

    def _no_attractor(self, state: int) -> FractalError:
        return FractalError(
            f"{self._name(state)} holds copies of itself that do not contract, "
            "so there is no attractor. Scale them down or remove them."
        )

    def _coefficients(self, maps: list[Map]) -> tuple[Array, Exact | None, tuple[str, ...]]:
        """The maps in the set's own space, their exact form if they have one, and notes."""
        matrices = np.array([one_map.floats for one_map in maps])
        linear = self.projection @ matrices[:, :-1, :-1] @ self.section
        floats = affine.assemble(linear, matrices[:, :-1, -1] @ self.projection.T)
        if not np.abs(floats).max() <= LARGEST_COEFFICIENT:
            raise FractalError("a coefficient is beyond 1e15. Scale the set down.")
        if all(one_map.is_exact for one_map in maps):
            # Coordinates that the projection ignores would tell equal pieces apart.
            is_faithful = self.projection.any(axis=0).all()
            if is_faithful and not affine.any_singular(matrices[:, :-1]):
                integers = np.array([one_map.matrix for one_map in maps])
                if self.subspace is None:
                    return floats, Exact(integers, self.projection), ()
                return floats, ExactInSubspace(integers, self.projection, self.subspace), ()
        elif limits.MAPS.allows(len(maps)):
            snapped, _, exact, notes = read_maps(floats)
            return snapped, exact, notes
        return floats, None, ()
