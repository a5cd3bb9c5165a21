"""The option `cells`, which the models and texts of a source take."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

from ..errors import FractalError, quoted
from ..model.constructors.voxelized import voxelized
from ..model.fractal import Fractal
from ..model.numbers import Array
from ..options import SourceOptions
from .readers.models import ModelFile, count_open_edges, read_model

_GRAY_SPREAD = 0.02  # between the channels of a color that has no hue


@dataclass
class CellCount:
    """What the user asked for, and whether any part of the source has had a use for it."""

    count: int | None = None
    is_used: bool = False

    def take(self) -> int | None:
        self.is_used = True
        return self.count

    def check_used(self, name: str) -> None:
        if not self.is_used:
            raise FractalError(
                "--cells is for a model (STL, OBJ, PLY with faces, GLB or 3MF) or a text. "
                f"{name} is neither, or has its cells already. In a scene, `cells` stands beside "
                "the source."
            )


def checked_count(given: Any) -> int | None:
    return SourceOptions(cells=given).cells


def from_model_file(data: bytes, suffix: str, entry: str | None, cells: CellCount) -> Fractal:
    """FILE:N states the cells of this one file."""
    if entry is not None and not entry.strip().isdecimal():
        raise FractalError(f"a model has no entry {quoted(entry)}. FILE:12 gives it 12 cells.")
    count = cells.take() if entry is None else checked_count(entry)
    if count is None:
        raise no_cells(f"a model in the {suffix[1:].upper()} format")
    return from_model(read_model(data, suffix), count)


def no_cells(what: str) -> FractalError:
    return FractalError(
        f"this is {what}, and no rule. --cells N makes a generator of it, N cells long: try 12. "
        "Or give it to another source, as the last pieces with --shape FILE, or as a part of "
        "every piece with --trunk FILE."
    )


def from_model(model: ModelFile, count: int) -> Fractal:
    open_count = count_open_edges(model.faces)
    colors = None if _is_unpainted(model.colors) else model.colors
    fractal = voxelized(model.vertices, model.faces, colors, count, is_closed=not open_count)
    if open_count:
        fractal = fractal._noted(
            f"the model is not closed ({open_count:,} open edges), so the cells that its surface "
            "touches are kept, with all that they enclose"
        )
    return fractal._noted(*model.notes).named("model")


def _is_unpainted(colors: Array | None) -> bool:
    """One gray all over is what programs write for a model without colors."""
    return colors is None or bool(colors.max() - colors.min() <= _GRAY_SPREAD)
