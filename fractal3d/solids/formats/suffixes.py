"""Which format each suffix stands for, and what its files cost."""

from __future__ import annotations

from collections.abc import Callable
from pathlib import Path
from typing import NamedTuple

from ...errors import warn
from ..triangles import InstancedMesh
from .gltf import write_glb
from .obj import write_obj
from .page import write_html
from .ply import write_ply
from .stl import write_stl
from .threemf import write_3mf

_USUAL_FILAMENTS = 4


class Format(NamedTuple):
    write: Callable[[InstancedMesh, Path, str], None]  # the text is the mesh's name
    disk_bytes: float  # for each triangle, at most
    memory_bytes: float = 0  # for each triangle; none where the writer never holds the whole mesh


FORMATS = {
    ".stl": Format(write_stl, disk_bytes=50),
    ".3mf": Format(write_3mf, disk_bytes=20, memory_bytes=400),
    ".obj": Format(write_obj, disk_bytes=60),
    ".ply": Format(write_ply, disk_bytes=25),
    ".glb": Format(write_glb, disk_bytes=1),
    ".html": Format(write_html, disk_bytes=45, memory_bytes=300),
}


def warn_of_losses(surface: InstancedMesh, target: Path, named_colors: int | None) -> None:
    """Say what the user has asked for, or may expect, that this format does not carry."""
    suffix = target.suffix.lower()
    if surface.finishes and suffix != ".glb":
        warn(f"only a .glb file carries materials, so {target.name} has none.")
    if surface.filaments is not None and suffix == ".stl":
        warn(f"an STL file has no colors. Write {target.stem}.3mf for a body for each filament.")
    if surface.filaments is None and suffix == ".3mf" and surface.colored and named_colors != 1:
        count = named_colors or _USUAL_FILAMENTS
        warn(
            f"slicers print {target.name} in one color. --colors {count} makes bodies for {count} "
            "filaments."
        )


def part_paths(target: Path, count: int) -> list[Path]:
    """The files of a solid in so many parts."""
    if count == 1:
        return [target]
    return [target.with_stem(f"{target.stem}-{number}") for number in range(1, count + 1)]
