"""Warnings of the options that mean nothing for a kind of solid."""

from __future__ import annotations

from pathlib import Path

from ...geometry.curves import Wire
from ...geometry.heights import HeightField, Profile
from ...geometry.interface import Geometry
from ...geometry.voxels import CellArray
from ...options import MeshOptions
from ..common import Unused, warn_of_unused

_OF_VOXELS = ("voxels", "smooth", "blocks")


def warn_of_unused_options(geometry: Geometry, options: MeshOptions) -> None:
    solid = f"the solid of {geometry.name}"
    if _is_plate(geometry):
        warn_of_unused(options, Unused(_OF_VOXELS, solid, "A flat set is meshed by its outlines."))
        return
    warn_of_unused(options, Unused(["form"], solid, "That is for the plate of a flat set."))
    if _has_heights(geometry):
        warn_of_unused(options, Unused(_OF_VOXELS, solid, "--order sets how fine it is."))
    elif isinstance(geometry, CellArray):
        warn_of_unused(options, Unused(["voxels"], "an array", "Its cells are the voxels."))


def warn_of_unused_in_file(geometry: Geometry, options: MeshOptions, target: Path) -> None:
    """What another format would use. A cut file, which this is not, takes any thickness."""
    if target.suffix.lower() == ".stl" and options.colors is None:  # filaments have their warning
        warn_of_unused(options, Unused(["color"], "an STL file", "Write .3mf, .ply or .glb."))
    if not (_is_plate(geometry) or _has_heights(geometry) or options.loose == "plate"):
        remedy = "--neck thickens its necks, and --add 'base thickness=3' puts a plate under it."
        warn_of_unused(options, Unused(["thickness"], f"the solid of {geometry.name}", remedy))


def _has_heights(geometry: Geometry) -> bool:
    return isinstance(geometry, HeightField | Profile)


def _is_plate(geometry: Geometry) -> bool:
    return geometry.space < 3 and not isinstance(geometry, Profile | Wire)
