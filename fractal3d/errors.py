"""What the library raises and warns of."""

from __future__ import annotations

import warnings
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from itertools import islice
from typing import Any

OUT_OF_MEMORY = "out of memory. Choose a lower order or resolution."
HOW_TO_LIFT = "--no-limits lifts the limit."

_MOST_CHOICES_LISTED = 24
_LEAST_LIKENESS = 0.55  # difflib's ratio, from 0 to 1, for a spelling to be offered
_LONGEST_COMPARED = 100  # characters; difflib takes quadratic time

_QUOTED_LENGTH = 60  # characters
_QUOTED_ITEMS = 21  # more do not fit in that length
_QUOTED_DEPTH = 4


class FractalError(Exception):
    """Something that the user can put right. The message names the cause and the remedy."""


class LimitError(FractalError):
    """The job is past a stated limit, or larger than the free disk or memory."""


class EmptySliceError(FractalError):
    """A slice misses its lattice."""


class FractalWarning(UserWarning):
    """The job ran, but its result may not be what the user expects."""


def warn(message: str) -> None:
    warnings.warn(message, FractalWarning, stacklevel=3)


def suggestion(word: object, choices: Iterable[str]) -> str:
    """A sentence that offers the nearest valid spelling, or lists the choices if none is near."""
    names = list(_by_lowercase(choices).values())
    if question := did_you_mean(word, names):
        return question
    more = ", ..." if len(names) > _MOST_CHOICES_LISTED else ""
    return f"Choose from: {', '.join(names[:_MOST_CHOICES_LISTED])}{more}."


def did_you_mean(word: object, choices: Iterable[str]) -> str:
    """A sentence that offers the nearest valid spelling; empty if none is near."""
    import difflib

    spellings = _by_lowercase(choices)
    typed = str(word).lower()[:_LONGEST_COMPARED]
    near = difflib.get_close_matches(typed, spellings, n=1, cutoff=_LEAST_LIKENESS)
    return f"Did you mean '{spellings[near[0]]}'?" if near else ""


def _by_lowercase(choices: Iterable[str]) -> dict[str, str]:
    return {choice.lower(): choice for choice in choices}


def flag_of(option: str) -> str:
    return "--" + option.replace("_", "-")


def quoted(value: object) -> str:
    """A user's value as it may stand in a message: escaped, and cut if long."""
    text = repr(_abridged(value, _QUOTED_DEPTH))
    if len(text) <= _QUOTED_LENGTH:
        return text
    ellipsis = " ..."
    return text[: _QUOTED_LENGTH - len(ellipsis)] + ellipsis


def _abridged(value: Any, depth: int) -> Any:
    """The start of a value, with numpy's arrays and scalars as the lists and numbers they hold."""
    is_numpy = hasattr(value, "dtype") and hasattr(value, "ndim") and hasattr(value, "item")
    if is_numpy and value.ndim == 0:
        return value.item()
    if not is_numpy and type(value) not in (list, tuple, dict):
        return value
    if depth == 0:
        return ...
    if isinstance(value, dict):
        pairs = islice(value.items(), _QUOTED_ITEMS)
        return {_abridged(key, depth - 1): _abridged(item, depth - 1) for key, item in pairs}
    items = [_abridged(item, depth - 1) for item in islice(value, _QUOTED_ITEMS)]
    return tuple(items) if isinstance(value, tuple) else items


@contextmanager
def advising(advice: str) -> Iterator[None]:
    """Add to a LimitError the remedy that only the caller knows. Lifting stays the last resort."""
    try:
        yield
    except LimitError as error:
        problem, lifting, rest = str(error).partition(f" {HOW_TO_LIFT}")
        raise LimitError(f"{problem} {advice}{lifting}{rest}") from None


@contextmanager
def located(place: object) -> Iterator[None]:
    """Put a file name, key or line in front of any FractalError raised inside."""
    try:
        yield
    except FractalError as error:
        raise type(error)(f"{place}: {error}") from None


def missing_extra(feature: str, extra: str) -> FractalError:
    return FractalError(
        f"{feature} needs the extra '{extra}'. "
        f'In the fractal3d folder, run: pip install ".[{extra}]"'
    )
