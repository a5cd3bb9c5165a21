"""The named fractals. Each is a table in one of the files here, as `forms` reads it."""

from __future__ import annotations

import re
import tomllib
import unicodedata
from collections.abc import Iterator
from functools import cache
from pathlib import Path
from typing import Any

# Read in turn, and no further than needed.
_FILES = ("lattices", "plane", "space", "shapes", "kronecker", "random", "scenery")
_TELLING_WORD = re.compile("[a-z]{4,}")
_MOST_USES = 12  # a word that more entries have tells nothing


def entries() -> Iterator[tuple[str, dict[str, Any]]]:
    """Yield each name with its table."""
    for file in _FILES:
        yield from _read(file).items()


def find(name: str) -> dict[str, Any] | None:
    """Look up the table of that name. Letter case and the kind of dash do not matter."""
    wanted = _normalized(name)
    for entry_name, table in entries():
        if _normalized(entry_name) == wanted:
            return {"name": entry_name, **table}
    return None


def related(text: str) -> list[str]:
    """The names whose entries have words of the text, in any case and with any accents.

    Those with the most and the rarest words come first.
    """
    described = {
        name: _unaccented(f"{name} {table.get('description', '')}") for name, table in entries()
    }
    scores = dict.fromkeys(described, 0.0)
    for word in sorted(set(_TELLING_WORD.findall(_unaccented(text)))):
        names = [name for name, description in described.items() if word in description]
        for name in names if len(names) <= _MOST_USES else ():
            scores[name] += 1 / len(names)
    return sorted(filter(scores.__getitem__, scores), key=lambda name: -scores[name])


def _unaccented(text: str) -> str:
    return unicodedata.normalize("NFKD", text.lower()).encode("ascii", "ignore").decode()


def _normalized(name: str) -> str:
    return name.strip().lower().replace("_", "-").replace(" ", "-")


@cache
def _read(file: str) -> dict[str, dict[str, Any]]:
    path = Path(__file__).with_name(f"{file}.toml")
    return tomllib.loads(path.read_text(encoding="utf-8"))
