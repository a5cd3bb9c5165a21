"""What the library raises and warns of."""

from __future__ import annotations

import warnings
from collections.abc import Iterable, Iterator
from contextlib import contextmanager


class FractalError(Exception):
    """Something that the user can put right. The message names the cause and the remedy."""


class LimitError(FractalError):
    """The job is past a stated limit, or larger than the free disk or memory."""


class FractalWarning(UserWarning):
    """The job ran, but its result may not be what the user expects."""


def warn(message: str) -> None:
    warnings.warn(message, FractalWarning, stacklevel=3)


def suggestion(word: object, choices: Iterable[str]) -> str:
    """A sentence that offers the nearest valid spelling, or lists the choices if none is near."""
    import difflib

    by_lower = {choice.lower(): choice for choice in choices}
    near = difflib.get_close_matches(str(word).lower()[:100], by_lower, n=1, cutoff=0.55)
    if near:
        return f"Did you mean '{by_lower[near[0]]}'?"
    names = list(by_lower.values())
    return f"Choose from: {', '.join(names[:24])}{', ...' if len(names) > 24 else ''}."


def quoted(value: object) -> str:
    """A user's value as it may stand in a message: escaped, and cut if long."""
    text = repr(value)
    return text if len(text) <= 60 else text[:56] + " ..."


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
