"""The named fractals. Each is a table in one of the files here, in the form of a scene's
fractal.
"""

from __future__ import annotations

import tomllib
from collections.abc import Iterator
from functools import cache
from pathlib import Path
from typing import Any

_FILES = ("lattices", "plane", "space", "scenery")  # read in turn, and no further than needed


@cache
def _read(file: str) -> dict[str, dict[str, Any]]:
    return tomllib.loads(Path(__file__).with_name(f"{file}.toml").read_text(encoding="utf-8"))


def entries() -> Iterator[tuple[str, dict[str, Any]]]:
    for file in _FILES:
        yield from _read(file).items()


def find(name: str) -> dict[str, Any] | None:
    """The entry of that name. Letter case and the kind of dash do not matter."""

    def key(text: str) -> str:
        return text.strip().lower().replace("_", "-").replace(" ", "-")

    wanted = key(name)
    return next(({"name": n, **table} for n, table in entries() if key(n) == wanted), None)
