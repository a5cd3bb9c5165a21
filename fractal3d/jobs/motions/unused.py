"""Warnings of the options that mean nothing for a film's motions."""

from __future__ import annotations

from collections.abc import Sequence

from ...geometry.heights import HeightField
from ...geometry.interface import Geometry
from ...geometry.voxels import VoxelGrid
from ...options import FilmOptions
from ..common import Unused, warn_of_unused
from ..shots import NO_GROUND, OF_GROUND, OF_TRACING, SEED_REMEDY, unused_by_set
from .choice import motion_name

_SEEDED = ("zoom", "fly", "flow", "chaos")


def warn_of_unused_options(shots: Sequence[tuple[Geometry, FilmOptions]]) -> None:
    """Shots inherit the film's options, so one that any shot uses is in use."""
    by_shot = [(options, _unused(geometry, options)) for geometry, options in shots]
    settled: set[str] = set()
    for options, groups in by_shot:
        settled |= set(options.table()).difference(*(group.names for group in groups))
    for options, groups in by_shot:
        for group in groups:
            names = [name for name in group.names if name not in settled]
            settled.update(warn_of_unused(options, group._replace(names=names)))


def _unused(geometry: Geometry, options: FilmOptions) -> list[Unused]:
    name = motion_name(geometry, options)
    motion = f"the motion {name}"
    groups = [] if name in _SEEDED else [Unused(["seed"], motion, SEED_REMEDY)]
    space = geometry.space
    if name == "sweep":
        groups.append(Unused(["word"], motion, "It shows whole slices."))
        space -= 1
    elif name in ("orbit", "keyframes") and isinstance(geometry, HeightField | VoxelGrid):
        groups.append(Unused(["word"], f"{motion} of {geometry.name}", "It shows the whole set."))
    elif name in ("zoom", "fly") and space == 3 and options.order is None:
        groups.append(Unused(OF_GROUND, motion, NO_GROUND))
    elif name == "flow" and space < 3:
        groups.append(Unused(OF_TRACING, "a flat flow", "It is drawn, and not traced."))
    changes_space = name == "morph" or any(key.slice for key in options.keyframes or ())
    if not (changes_space or name in ("chaos", "flow")):  # those two have their own checks
        groups += unused_by_set(geometry, options, space)
    return groups
