"""From unions and compositions to a system of equations, in which a state is a list of copies."""

from __future__ import annotations

from collections import defaultdict
from typing import NamedTuple

from .... import limits
from .language.maps import Map
from .language.values import IDENTITY, Arithmetic, Composition, Operator, Union, Value, Variable

NO_SET = -1
"""In place of a state, where maps are applied to nothing."""

# More copies than this become a state before a further union multiplies them. So a power of a
# union costs in proportion to its exponent.
_MOST_MULTIPLIED = 64


class Copy(NamedTuple):
    map: Map
    state: int


class State(NamedTuple):
    """A variable, applied to another state if it is a union of maps that holds itself."""

    variable: Variable
    argument: int = NO_SET


class Equations:
    """States are numbered as they are met, and expanded when their copies are asked for."""

    def __init__(self, arithmetic: Arithmetic) -> None:
        self.arithmetic = arithmetic
        self.work = arithmetic.work
        self.identity = arithmetic.as_map(IDENTITY)
        self.states: list[State] = []
        self._numbers: dict[State, int] = {}
        self._copies: dict[int, list[Copy]] = {}
        self._expanding: list[Variable] = []

    def number(self, state: State) -> int:
        if state not in self._numbers:
            limits.STATES.check(len(self.states) + 1, "the block", "Use fewer sets.")
            self._numbers[state] = len(self.states)
            self.states.append(state)
        return self._numbers[state]

    def copies(self, number: int) -> list[Copy]:
        if number not in self._copies:
            variable, argument = self.states[number]
            self._copies[number] = self._expanded(variable, [Copy(self.identity, argument)])
        return self._copies[number]

    def reachable(self, root: int) -> list[int] | None:
        """The states that make up the root, itself first. None if it is no set."""
        found = [root]
        seen = {root}
        for number in found:  # which grows meanwhile
            copies = self.copies(number)
            self.work.spend(len(copies))
            for copy in copies:
                if copy.state == NO_SET:
                    return None
                if copy.state not in seen:
                    seen.add(copy.state)
                    found.append(copy.state)
        return found

    def not_empty(self, reachable: list[int]) -> set[int]:
        """A set is empty if all of its copies are, so each empty one is struck from its users."""
        users = defaultdict(list)
        for number in reachable:
            for copy in self.copies(number):
                users[copy.state].append(number)
        copies_left = {number: len(self.copies(number)) for number in reachable}
        empty = [number for number in reachable if not copies_left[number]]
        for number in empty:  # which grows meanwhile
            for user in users[number]:
                copies_left[user] -= 1
                if not copies_left[user]:
                    empty.append(user)
        return set(reachable) - set(empty)

    def _applied(self, value: Value, copies: list[Copy]) -> list[Copy]:
        """The image of a union of copies."""
        self.work.enter()
        if isinstance(value, Variable):
            copies = self._through_variable(value, copies)
        elif isinstance(value, Union):
            copies = [copy for part in value.parts for copy in self._applied(part, copies)]
        elif isinstance(value, Composition):
            for factor in reversed(value.factors):
                if len(copies) > _MOST_MULTIPLIED and isinstance(factor, Operator):
                    copies = [Copy(self.identity, self._as_state(copies))]
                copies = self._applied(factor, copies)
        else:
            outer = self.arithmetic.as_map(value)
            copies = [Copy(self.compose(outer, copy.map), copy.state) for copy in copies]
        self.work.spend(len(copies))
        self.work.leave()
        return copies

    def compose(self, outer: Map, inner: Map) -> Map:
        if outer is self.identity or inner is self.identity:
            return outer if inner is self.identity else inner
        return self.arithmetic.compose(outer, inner)

    def _through_variable(self, variable: Variable, copies: list[Copy]) -> list[Copy]:
        """A name at the end of a product is a set. Other variables are expanded in place."""
        is_last = copies == [Copy(self.identity, NO_SET)]
        if (is_last and variable.name) or variable in self._expanding:
            return [Copy(self.identity, self.number(State(variable, self._as_state(copies))))]
        return self._expanded(variable, copies)

    def _expanded(self, variable: Variable, copies: list[Copy]) -> list[Copy]:
        self.work.line = variable.line
        self._expanding.append(variable)
        copies = self._applied(variable.value, copies)
        self._expanding.pop()
        return copies

    def _as_state(self, copies: list[Copy]) -> int:
        if len(copies) == 1 and copies[0].map is self.identity:
            return copies[0].state
        number = self.number(State(Variable("", self.work.line, lambda: IDENTITY)))
        self._copies[number] = copies
        return number
