"""Listing the entries in a file, and choosing one of them as FILE:NAME does."""

from __future__ import annotations

from collections.abc import Iterable, Sequence

from ...errors import FractalError, quoted, suggestion

UNNAMED = "ifs"
"""The name of an IFS that was given none. The file's name then takes its place."""

_MOST_DIGITS = 8  # of an entry's number

Entries = dict[str, str]
"""For each NAME of FILE:NAME, a label to show."""


def numbered(names: Sequence[str], taken: Iterable[str] = ()) -> Entries:
    """Names may repeat, so entries go by number.

    A name wins over a number, as do the other words that are `taken`. Zeros in front avoid those.
    """
    words = {name.strip().lower() for name in (*names, *taken)}
    entries = {}
    for number, name in enumerate(names, 1):
        key = str(number)
        while key in words:
            key = f"0{key}"
        entries[key] = name.strip() or f"entry {number}"
    return entries


def choose(names: Sequence[str], wanted: str | None) -> tuple[int, list[str]]:
    """Find the entry with that name or, failing that, that number. Returns its place and notes."""
    if wanted is None:
        return 0, _notes_on_the_first(names)
    key = wanted.lower().strip()
    matches = [place for place, name in enumerate(names) if name.lower() == key]
    if len(matches) > 1:
        hint = f"the next is FILE:{matches[1] + 1}"
        return matches[0], [f"this is the first of {len(matches)} entries of that name; {hint}"]
    if matches:
        return matches[0], []
    place = place_of_number(key, len(names))
    if place is None:
        choices = [name or str(number) for number, name in enumerate(names, 1)]
        raise FractalError(f"there is no entry {quoted(wanted)}. {suggestion(wanted, choices)}")
    return place, []


def place_of_number(text: str, count: int) -> int | None:
    """Turn a number from 1 to `count` into a place from 0. Any other text gives None."""
    if text.isdecimal() and len(text) <= _MOST_DIGITS and 1 <= int(text) <= count:
        return int(text) - 1
    return None


def _notes_on_the_first(names: Sequence[str]) -> list[str]:
    if len(names) == 1:
        return []
    first, second = names[:2]
    if not second or second.lower() == first.lower():
        second = "2"
    return [f"this is the first of {len(names)} entries; pick another as FILE:{second}"]
