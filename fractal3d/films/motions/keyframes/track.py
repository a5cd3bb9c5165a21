"""A track: the values that one thing has at some moments of a film."""

from __future__ import annotations

from bisect import bisect_right
from collections.abc import Sequence
from typing import Generic, NamedTuple, TypeVar

from ..curves import eased

Value = TypeVar("Value")

_ROUNDING = 1e-12  # a moment this little before a key is the key's, so that a hold ends on time


class Key(NamedTuple, Generic[Value]):
    moment: float
    value: Value
    ease: str | None = None  # of the way to the next key


class Span(NamedTuple, Generic[Value]):
    """The way from one key to the next, and how far along it a moment is."""

    number: int  # of the first of the two keys
    before: Value
    after: Value
    share: float  # eased


class Track(Generic[Value]):
    """Before its first key and after its last, the value holds."""

    def __init__(self, keys: Sequence[Key[Value]]) -> None:
        self.keys = list(keys)
        if len(self.keys) == 1:
            self.keys.append(keys[0]._replace(moment=keys[0].moment + 1))
        self.moments = [key.moment for key in self.keys]
        self.values = [key.value for key in self.keys]

    def within(self, moment: float) -> float:
        """The nearest moment from the first key to the last."""
        return min(max(moment, self.moments[0]), self.moments[-1])

    def span(self, moment: float) -> Span[Value]:
        moment = self.within(moment)
        number = min(bisect_right(self.moments, moment + _ROUNDING), len(self.keys) - 1) - 1
        before, after = self.keys[number : number + 2]
        share = max(moment - before.moment, 0) / (after.moment - before.moment)
        if moment + _ROUNDING >= after.moment:
            share = 1.0
        return Span(number, before.value, after.value, eased(share, before.ease))
