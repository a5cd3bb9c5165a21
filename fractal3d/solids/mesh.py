"""The Mesh that users get, and the steps from a fractal to it."""

from __future__ import annotations

from contextlib import ExitStack
from dataclasses import replace
from functools import cached_property
from typing import Any

import numpy as np

from .. import companions, files, limits
from ..coloring.srgb import to_bytes
from ..errors import FractalError, LimitError, warn
from ..model.fractal import Fractal
from ..options import MeshOptions
from .formats import writers
from .meshers import routes
from .printing import printers
from .printing.printers import Printer
from .solid import Solid
from .triangles import TriangleMesh

_THINNEST_STRUT = 5e-4  # of the size, however fine the dust that it holds
_BYTES_IN_MEMORY = 120  # for each triangle, while a whole mesh is put together


class Mesh:
    """A closed surface in millimeters. A lattice's is built only while it is being written."""

    def __init__(self, shapes: list[Solid], name: str, printer: Printer | None) -> None:
        self._shapes, self._printer, self.name = shapes, printer, name
        self.order = shapes[0].order
        self.triangles = sum(shape.surface.triangles for shape in shapes)
        self.volume = sum(shape.volume for shape in shapes)
        """In cubic millimeters."""
        self.size = tuple(np.max([shape.sides for shape in shapes], axis=0).round(6).tolist())
        """The sides of the bounding box."""
        self.files: list[str] = []

    @cached_property
    def parts(self) -> int:
        """Separate solids. A cavity is none."""
        return sum(shape.parts() for shape in self._shapes)

    def report(self) -> dict[str, float | int | None]:
        """What a printer's user wants to know, in mm, mm2 and grams. What is not known is None."""
        first, printer = self._shapes[0], self._printer or printers.PRINTERS["fdm"]
        return {
            "thinnest_wall": first.wall,
            "smallest_hole": first.hole,
            "loose_parts": self.parts - len(self._shapes),
            "cavities": sum(shape.cavities() for shape in self._shapes),
            "overhang_area": sum(printers.overhang_area(shape.surface) for shape in self._shapes),
            "mass": self.volume / 1000 * printer.density,
        }

    def to_dict(self) -> dict[str, Any]:
        fields = {
            n: getattr(self, n) for n in ("order", "triangles", "volume", "parts", "size", "files")
        }
        return fields | (self.report() if self._printer else {})

    def save(self, path: files.PathLike) -> list[str]:
        """Write .stl, .3mf, .obj, .ply, .glb or .html. Halves become NAME-1 and NAME-2."""
        target = files.output_path(path, writers.FORMATS, "a mesh")
        form = writers.FORMATS[target.suffix.lower()]
        limits.check_disk(
            form.disk * self.triangles, target, lambda free: self._advice(free / form.disk)
        )
        self._check_memory(form.memory)
        if self.triangles >= 2**32:
            raise LimitError(f"no mesh format holds {self.triangles:,} triangles.")
        targets = [target]
        if len(self._shapes) > 1:
            targets = writers.halves(target)
            companions.check(targets)
        with ExitStack() as written:
            for shape, each in zip(self._shapes, targets):
                form.write(shape.surface, written.enter_context(files.replacing(each)), self.name)
        self.files = [str(each) for each in targets]
        return self.files

    def to_trimesh(self) -> Any:
        import trimesh

        patch = self._patch()
        colors = None if patch.colors is None else to_bytes(patch.colors)
        return trimesh.Trimesh(patch.vertices, patch.faces, face_colors=colors, process=False)

    def to_pyvista(self) -> Any:
        """A PolyData, with any colors as the cell array "colors".

        Save it with `recompute_normals=False`, or pyvista turns faces over where cells only touch.
        """
        return to_polydata(self._patch())

    def _patch(self) -> TriangleMesh:
        """All in one patch, halves side by side."""
        self._check_memory(_BYTES_IN_MEMORY)
        first, *others = (shape.surface.whole() for shape in self._shapes)
        for other in others:
            shift = np.array([1.1 * first.vertices[:, 0].max(), 0, 0], np.float32)
            first = TriangleMesh(
                np.concatenate([first.vertices, other.vertices + shift]),
                np.concatenate([first.faces, other.faces + len(first.vertices)]),
                None if first.colors is None else np.concatenate([first.colors, other.colors]),
            )
        return first

    def _check_memory(self, each: float) -> None:
        subject = f"a mesh of {self.triangles:,} triangles"
        limits.check_memory(each * self.triangles, subject, lambda free: self._advice(free / each))

    def _advice(self, most: float) -> str:
        if (count := self._shapes[0].triangles_at) is None:
            return "Choose a lower order."
        return limits.order_advice(lambda order: count(order) <= most, self.order)

    def _repr_html_(self) -> str:
        import html

        from .formats.page import page_text

        if self.triangles > 2 * limits.DEFAULT_TRIANGLES:
            return f"<pre>{html.escape(repr(self))}</pre>"
        page = html.escape(page_text(self._patch(), self.name))
        style = "width:100%;height:480px;border:0"
        return f'<iframe srcdoc="{page}" sandbox="allow-scripts" style="{style}"></iframe>'

    def __repr__(self) -> str:
        return f"<Mesh {self.name!r}: order {self.order}, {self.triangles:,} triangles>"


def to_polydata(patch: TriangleMesh) -> Any:
    import pyvista

    data = pyvista.PolyData.from_regular_faces(patch.vertices, patch.faces)
    if patch.colors is not None:
        data.cell_data["colors"] = to_bytes(patch.colors)
    return data


def make_mesh(source: Any, options: MeshOptions) -> Mesh:
    """`source` is a fractal, a fractal function or surface, or a 3D array."""
    printer = printers.printer_for(options)
    if options.size < 1:
        warn(
            f"the size is {options.size:g} mm. If you meant meters, write --size {options.size:g}m."
        )
    if isinstance(source, np.ndarray):
        name, shape = "array", routes.array_shape(source, options, printer)
    elif isinstance(source, Fractal):
        name, shape = source.name, routes.solid_shape(source, options, printer)
    else:
        from .meshers.heights import sampled_shape

        name, shape = source.name, sampled_shape(source, options, printer)
    mesh = Mesh(_finished(shape, options, printer), name, printer)
    if _has_own_colors(source) and not mesh._shapes[0].surface.colored:
        warn(f"this kind of solid takes no colors, so {name} has lost its own.")
    if (loose := mesh.parts - len(mesh._shapes)) > 0:
        advice = "--loose struts, plate or negative makes one piece."
        if options.contacts == "keep":
            advice = "--contacts join joins those that touch."
        warn(f"{name} falls into {loose + len(mesh._shapes):,} loose parts. {advice}")
    if printer is not None:
        _check_printable(mesh, printer, options)
    return mesh


def _has_own_colors(source: Any) -> bool:
    """Shades of gray only show weights, as a relief does by its height."""
    colors = source._graph.colors if isinstance(source, Fractal) else None
    return colors is not None and bool(np.ptp(colors, axis=1).any())


def _finished(shape: Solid, options: MeshOptions, printer: Printer | None) -> list[Solid]:
    held = options.loose != "keep"
    if not (options.merge_faces or held or options.split or options.orient == "auto"):
        return [shape]
    from . import boolean
    from .printing import finishing, merging

    count = shape.surface.triangles
    if held or options.split:
        limits.BOOLEAN_TRIANGLES.check(
            count / (1 + shape.rectilinear), "the solid", "Choose a lower order."
        )
    limits.check_memory(5 * _BYTES_IN_MEMORY * count, f"working on {count:,} triangles")
    patch = shape.surface.whole()
    if shape.rectilinear and (
        options.merge_faces or ((held or options.split) and patch.colors is None)
    ):
        patch = merging.merge_faces(patch)
    if not (held or options.split or options.orient == "auto"):
        return [replace(shape, surface=type(shape.surface).of(patch), triangles_at=None)]
    wall = shape.wall
    if held:
        usual = max(min(wall or 1, options.size / 50) / 2, _THINNEST_STRUT * options.size)
        strut = options.neck or (printer.wall if printer else usual)
        patch = finishing.hold_together(
            patch, options.loose, strut, options.thickness or options.size / 40
        )
        stretch = options.size / np.ptp(patch.vertices, axis=0).max()
        patch = replace(patch, vertices=(patch.vertices - patch.vertices.min(axis=0)) * stretch)
        wall = None if options.loose == "negative" else min(wall or strut, strut) * stretch
    if options.split:
        patches = finishing.split(patch, options.split)
    elif options.orient == "auto":
        patches = [replace(patch, vertices=patch.vertices @ printers.best_pose(patch).T)]
    else:
        patches = [patch]
    return [
        Solid.of(boolean.settled(each), shape.order, wall=wall, hole=shape.hole) for each in patches
    ]


def _check_printable(mesh: Mesh, printer: Printer, options: MeshOptions) -> None:
    room = np.array([*sorted(printer.bed[:2]), printer.bed[2]]) / [
        *sorted(mesh.size[:2]),
        mesh.size[2],
    ]
    if room.min() < 1 - 1e-6:
        bed, sides = ("x".join(f"{side:.4g}" for side in box) for box in (printer.bed, mesh.size))
        raise FractalError(
            f"the bed, {bed} mm, is too small for a solid of {sides} mm. "
            f"Use --size {int(options.size * room.min())} or less, --split it, or give your own "
            "--bed."
        )
    if options.printer in ("resin", "sls") and (count := sum(s.cavities() for s in mesh._shapes)):
        warn(
            f"{count:,} sealed cavities would trap "
            f"{'resin' if options.printer == 'resin' else 'powder'}."
        )
