"""The result of cutting: its figures, and saving it in the format that a suffix stands for."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, NamedTuple

from ... import files
from ...errors import FractalError
from ..sections import edge_lengths
from .drawing import Drawing
from .formats.dxf import write_dxf
from .formats.svg import write_svg

CUT_FORMATS = {".svg": write_svg, ".dxf": write_dxf}


def is_cut_file(target: Path) -> bool:
    return target.suffix.lower() in CUT_FORMATS


def check_no_kerf(kerf: float, target: Path) -> None:
    if kerf:
        raise FractalError(
            f"--kerf is the width of a cut, and {target} is no cut file. "
            "Drop --kerf, or write a .svg or .dxf file."
        )


@dataclass
class CutFile:
    """Its volume, parts and size are those of the glued sheets, without any frames."""

    name: str
    drawing: Drawing
    order: int
    triangles: int  # of the solid that was sliced
    volume: float
    parts: int
    size: tuple[float, ...]
    pin: float | None  # the diameter of the alignment holes
    files: list[str] = field(default_factory=list)

    def save(self, target: Path) -> list[str]:
        with files.replacing(target) as partial:
            CUT_FORMATS[target.suffix.lower()](self.drawing, partial, self.name)
        self.files = [str(target)]
        return self.files

    def to_dict(self) -> dict[str, Any]:
        names = ("order", "triangles", "volume", "parts", "size", "files")
        cuts = [outline for sheet in self.drawing.sheets for outline in sheet.cuts]
        figures = {
            "sheets": len(self.drawing.sheets),
            "outlines": len(cuts),
            "cut_length": float(sum(edge_lengths(outline).sum() for outline in cuts)),
            "layout": tuple(self.drawing.sides.round(6).tolist()),
        }
        if self.pin is not None:
            figures["pin"] = self.pin
        return {name: getattr(self, name) for name in names} | figures


class Cutter(NamedTuple):
    """How a mesh becomes a cut file, for which its solid is planned again."""

    cut: Callable[[], CutFile]
    kerf: float
