"""The named fractals. Each is a table in one of the files here, as `forms` reads it."""

from __future__ import annotations

import tomllib
from collections.abc import Iterator
from functools import cache
from pathlib import Path
from typing import Any

# Read in turn, and no further than needed.
_FILES = ("lattices", "plane", "space", "shapes", "kronecker", "random", "scenery")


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


def _normalized(name: str) -> str:
    return name.strip().lower().replace("_", "-").replace(" ", "-")


@cache
def _read(file: str) -> dict[str, dict[str, Any]]:
    path = Path(__file__).with_name(f"{file}.toml")
    return tomllib.loads(path.read_text(encoding="utf-8"))
