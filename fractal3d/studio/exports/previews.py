"""What a file would hold: its figures, and a picture of the finished mesh or of the cut sheets."""

from __future__ import annotations

from dataclasses import replace
from typing import Any

import numpy as np
from PIL import Image, ImageDraw

from ...camera import Camera
from ...coloring.painted import PaintedView
from ...coloring.scheme import Mode
from ...geometry.views import ViewScenery
from ...jobs.shots import canvas_for, plan_shots
from ...model import affine
from ...model.graph import Graph
from ...model.numbers import Array
from ...model.shapes.assembly import Assembly, Part
from ...model.shapes.body import Body
from ...options import LookOptions
from ...pictures.trace.shot import compose_solid_shot
from ...solids.mesh import Mesh
from ...solids.sections import signed_area
from ...solids.sheets.cut_file import CutFile
from ...solids.sheets.drawing import Drawing
from ...solids.triangles import TriangleMesh

SIZE = (560, 400)

_FILAMENT = np.array([[0.91, 0.47, 0.24]])  # of a mesh that has no colors
_MOST_COLORS = 48  # the tracer takes a body for each
_LOOK = LookOptions(material="plastic", quality="good", samples=6, haze=0)
_FLATNESS = 0.25  # a solid that is lower than this share of its size is seen from higher up
_ABOVE_A_PLATE = Camera(azimuth=-80, elevation=52)
_BESIDE_A_SOLID = Camera(azimuth=-64, elevation=22)

_OVERSAMPLING = 3
_SHEET_MARGIN = 1.08
_BENCH = "#eef0f3"
_WOOD = "#d7a86e"
_BURNT_EDGE = "#5b3a1a"
_ENGRAVING = "#2450c8"


def report_of(result: Mesh | CutFile) -> dict[str, Any]:
    """The library's figures, with the number of files in place of their names."""
    if isinstance(result, CutFile):
        return result.to_dict() | {"files": 1}
    return result.to_dict() | result.report() | {"files": len(result._solids)}


def picture_of(result: Mesh | CutFile) -> Array:
    if isinstance(result, CutFile):
        return _sheets_picture(result.drawing)
    return _solid_picture(result._whole())


def _solid_picture(mesh: TriangleMesh) -> Array:
    sides = np.ptp(mesh.vertices, axis=0)
    camera = _ABOVE_A_PLATE if sides[2] < _FLATNESS * sides.max() else _BESIDE_A_SOLID
    in_unit_box = mesh.with_vertices(np.asarray(mesh.vertices / sides.max(), float))
    scenery = ViewScenery(_view_of(in_unit_box))
    canvas = canvas_for(_LOOK, SIZE)
    plan = plan_shots(_LOOK, scenery, camera=camera)
    plan = replace(plan, coloring=replace(plan.coloring, mode=Mode.OWN))
    return compose_solid_shot(scenery, plan, canvas.aspect).draw(canvas).image


def _view_of(mesh: TriangleMesh) -> PaintedView:
    """The faces of each color are the shape of one state, which is shown at order 0."""
    palette, numbers = _palette(mesh)
    count = len(palette)
    identity = affine.identity(3)
    shapes = []
    for number in range(count):
        faces = mesh if count == 1 else mesh.where(numbers == number)
        shapes.append(Assembly((Part(Body(faces.vertices, faces.faces, "solid"), identity),)))
    states = np.arange(count)
    halving = Graph(
        first=np.arange(count + 1),
        maps=np.tile(identity / 2, (count, 1, 1)),
        targets=states,
        chances=np.ones(count),
    )
    in_place = np.tile(identity, (count, 1, 1))
    return PaintedView(halving.with_shapes(shapes, None), states, in_place, 0, colors=palette)


def _palette(mesh: TriangleMesh) -> tuple[Array, Array]:
    """A few colors, and the number of each face's."""
    if mesh.colors is None:
        return _FILAMENT, np.zeros(len(mesh.faces), int)
    row = Image.fromarray(np.round(255 * mesh.colors[None]).astype(np.uint8))
    reduced = row.quantize(_MOST_COLORS, dither=Image.Dither.NONE)
    used, numbers = np.unique(np.asarray(reduced)[0], return_inverse=True)
    return np.reshape(reduced.getpalette() or [], (-1, 3))[used] / 255, numbers


def _sheets_picture(drawing: Drawing) -> Array:
    size = _OVERSAMPLING * np.array(SIZE)
    scale = (size / drawing.sides).min() / _SHEET_MARGIN
    image = Image.new("RGB", tuple(size.tolist()), _BENCH)
    pen = ImageDraw.Draw(image)

    def in_pixels(line: Array) -> list[float]:
        return list((size / 2 + (line - drawing.sides / 2) * [scale, -scale]).ravel())

    for sheet in drawing.sheets:
        for outline in reversed(sheet.cuts):  # a file has the inner ones first
            fill = _WOOD if signed_area(outline) > 0 else _BENCH
            pen.polygon(in_pixels(outline), fill, _BURNT_EDGE)
        for stroke in sheet.engravings:
            pen.line(in_pixels(stroke), _ENGRAVING, _OVERSAMPLING)
    return np.asarray(image.reduce(_OVERSAMPLING))
