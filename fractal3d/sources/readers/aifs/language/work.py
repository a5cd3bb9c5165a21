"""The account of one reading: how much it has done, how deep it is, and at which line."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import contextmanager

from ..... import limits
from .....errors import FractalError, LimitError

_STEPS_PER_CHARACTER = 4  # enough for a definition that only lists maps and copies
_SIMPLIFY = "See that every generator and every recursion ends, and use smaller powers."


class NoValueError(FractalError):
    """A sound definition has no value in this block. That matters only if a set needs it."""


class Work:
    def __init__(self, line: int) -> None:
        self.line = line  # which an error names, so it is not restored when one is raised
        self.steps = 0
        self.depth = 0

    def spend(self, steps: int) -> None:
        self.steps += steps
        if self.steps > limits.AIFS_STEPS.most:
            limits.AIFS_STEPS.check(self.steps, "expanding the block", _SIMPLIFY)

    def allow_for(self, text: str) -> None:
        """Only expansion counts toward the limit, so a long text brings its own steps."""
        self.steps -= _STEPS_PER_CHARACTER * len(text)

    def enter(self) -> None:
        self.spend(1)
        self.depth += 1
        if self.depth > limits.AIFS_DEPTH.most:
            limits.AIFS_DEPTH.check(self.depth, "definitions within definitions", _SIMPLIFY)

    def leave(self) -> None:
        self.depth -= 1

    @contextmanager
    def naming_the_line(self) -> Iterator[None]:
        try:
            yield
        except FractalError as error:
            kind = LimitError if isinstance(error, LimitError) else FractalError
            raise kind(f"line {self.line}: {error}") from None
        except RecursionError:  # the caller's own stack was deep already
            raise LimitError(f"line {self.line}: this nests too deeply. {_SIMPLIFY}") from None
