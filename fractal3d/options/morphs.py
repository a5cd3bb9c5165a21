"""The options of a film in which one rule becomes another."""

from __future__ import annotations

import os
from collections.abc import Callable
from dataclasses import replace
from typing import Any, Self

from ..declarations import Option, declare, options_class
from ..errors import FractalError, quoted
from .common import StatedSource
from .pictures import LookOptions


def _read_source(value: Any) -> StatedSource:
    if isinstance(value, StatedSource):
        return value
    if isinstance(value, int | float):
        raise FractalError(f"{quoted(value)} is not a fractal, a name, a file or a matrix.")
    return StatedSource(str(value) if isinstance(value, os.PathLike) else value)


@options_class
class MorphOptions(LookOptions):
    to: Option[StatedSource | None, Any] = declare(
        None, _read_source, "The SOURCE that a morph ends as."
    )

    def with_files_at(self, path_of: Callable[[str], str]) -> Self:
        """Only loading tells which parts of a SOURCE are files, so it is given their folder."""
        moved = super().with_files_at(path_of)
        if self.to is None:
            return moved
        return replace(moved, to=replace(self.to, folder=path_of(self.to.folder)))
