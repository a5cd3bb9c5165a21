"""The options of meshes."""

from __future__ import annotations

from .. import values as v
from ..appearance.fitting import Fitting, Fittings, read_fittings
from ..appearance.material import Material, Materials, read_materials
from ..declarations import Option, declare, options_class
from ..limits import USUAL_SIZE
from ..values import Colors, Flag, Integer, Number, Numbers
from .common import PlaceOptions

USUAL_COLORS = "auto"
"""The `color` that a picture would take."""


def _color(value: object) -> str | None:
    if isinstance(value, bool):
        return USUAL_COLORS if value else None
    return v.colors(value)


@options_class
class MeshOptions(PlaceOptions):
    size: Option[float, Number] = declare(
        USUAL_SIZE, v.length, "The longest side, in mm or with a unit: 3in."
    )
    contacts: Option[str, str] = declare(
        "join", v.choice("join", "keep"), "join: necks where pieces only touch. keep: exact."
    )
    neck: Option[float | None, Number] = declare(
        None, v.length, "The thickness of necks and struts, in mm."
    )
    printer: Option[str | None, str] = declare(
        None, v.choice("fdm", "resin", "sls"), "Fit the order to a printer: fdm, resin or sls."
    )
    wall: Option[float | None, Number] = declare(None, v.length, "The printer's least wall, in mm.")
    hole: Option[float | None, Number] = declare(None, v.length, "The printer's least hole, in mm.")
    bed: Option[v.Vector | None, Numbers] = declare(
        None, v.bed, "The printer's volume, in mm: 220x220x250."
    )
    density: Option[float | None, Number] = declare(
        None, v.number(0.01, 30), "The material, in g/cm3."
    )
    vase: Option[bool, Flag] = declare(
        False, v.flag, "For a slicer's vase mode: one contour in every layer, or a refusal."
    )
    max_triangles: Option[int | None, Integer] = declare(
        None, v.integer(4), "The most triangles; a million when the order is left open."
    )
    loose: Option[str, str] = declare(
        "keep",
        v.choice("keep", "struts", "plate", "negative"),
        "For loose parts: keep, struts, plate or negative.",
    )
    orient: Option[str, Numbers] = declare(
        "keep", v.pose, "auto, corner, the direction to turn down (1,1,0), or angles ('x=30 y=45')."
    )
    add: Option[tuple[Fitting, ...], Fittings] = declare(
        (), read_fittings, "stand, base, loop, pegs or pillars, with sizes: 'base rim=2; loop'."
    )
    cavities: Option[str, str] = declare(
        "keep", v.choice("keep", "fill", "drain"), "For sealed cavities: keep, fill or drain."
    )
    split: Option[str | None, str] = declare(
        None, v.plane, "Cut in halves: diagonal, z, x+2y=40 (in mm)."
    )
    merge_faces: Option[bool, Flag] = declare(
        False, v.flag, "Merge coplanar faces: fewer triangles."
    )
    voxels: Option[int | None, Integer] = declare(
        None, v.integer(8), "Mesh through a voxel grid with this many cells along its longest side."
    )
    smooth: Option[int, Integer] = declare(
        0, v.integer(0, 500), "Rounds of smoothing for a voxel surface."
    )
    blocks: Option[bool, Flag] = declare(
        False, v.flag, "Keep the cubes of a voxel grid, in place of a cloud's smooth surface."
    )
    color: Option[str | None, Colors | bool] = declare(
        None, _color, "Paint it as a picture: alone, or with piece, level, position, :COLORMAP."
    )
    colors: Option[int | None, Integer] = declare(
        None, v.integer(1, 64), "The most filaments. A 3MF file gets a body for each."
    )
    material: Option[tuple[Material, ...] | None, Materials] = declare(
        None, read_materials, "For a GLB file, as in a picture: gold, or 'stone; glow levels=2'."
    )
    form: Option[str, str] = declare(
        "plate", v.choice("plate", "relief", "stack"), "A flat set as a plate, relief or stack."
    )
    thickness: Option[float | None, Number] = declare(
        None, v.length, "The height of a plate, layer, base or sheet, in mm."
    )
    kerf: Option[float, Number] = declare(
        0.0, v.length_or_zero, "For a .svg or .dxf file: the width of the cut, in mm."
    )
