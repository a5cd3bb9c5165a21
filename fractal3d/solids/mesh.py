"""The Mesh that users get, and the steps from a mesher's solid to it."""

from __future__ import annotations

import html
from collections.abc import Callable
from contextlib import ExitStack
from functools import cached_property
from typing import Any

import numpy as np

from .. import companions, files, limits
from ..coloring.srgb import to_bytes
from ..errors import LimitError, warn
from .filaments.palette import count_named_colors, filament_report, in_filament_colors, recounted
from .formats.page import page_text
from .formats.polydata import to_polydata
from .formats.suffixes import FORMATS, part_paths, warn_of_losses
from .plan import FinishPlan, Fittings, Hold, MeshPlan, SolidPlan
from .printing.checks import check_print
from .printing.finishing import Finished, finished
from .printing.printers import USUAL_PRINTER
from .printing.report import Survey
from .sheets.cut_file import CUT_FORMATS, CutFile, Cutter, check_no_kerf, is_cut_file
from .solid import Solid
from .surfacing import surfaced
from .triangles import TriangleMesh, is_plate, joined
from .vase.checking import VaseError, check_vase
from .vase.mending import for_vase

_BYTES_IN_MEMORY = 120  # for each triangle, while a whole mesh is put together
_COUNTABLE_TRIANGLES = 2**32  # files count them in 32 bits
_MOST_NOTEBOOK_TRIANGLES = 2 * limits.DEFAULT_TRIANGLES
_ALONG_X = np.array([1, 0, 0], np.float32)
_PART_SPACING = 1.1  # from one part to the next, in widths of the first


class Mesh:
    """A closed surface in millimeters. A lattice's is built only while it is being written."""

    def __init__(self, survey: Survey, name: str, plan: SolidPlan, cutter: Cutter) -> None:
        solids = survey.finished.solids
        self._survey = survey
        self._solids = solids  # one for each file
        self._printer = plan.sizing.printer
        self._named_colors = count_named_colors(plan.paint)
        self.name = name
        self.order = solids[0].order
        self.triangles = sum(solid.surface.triangles for solid in solids)
        self.volume = sum(solid.volume for solid in solids)
        """In cubic millimeters."""
        self.size = tuple(np.max([solid.sides for solid in solids], axis=0).round(6).tolist())
        """The sides of the bounding box."""
        self.filaments = filament_report(solids[0].surface.filaments)
        """With `colors`: each one's `filament` number, its `color` and its `share` of the area."""
        self.files: list[str] = []
        self._cutter = cutter
        self._cut_file: CutFile | None = None  # if that is what was saved last

    @cached_property
    def parts(self) -> int:
        """Separate solids. A cavity is none."""
        return sum(solid.parts() for solid in self._solids)

    def report(self) -> dict[str, float | int | None]:
        """What a printer's user wants to know, in mm, mm2 and grams. What is not known is None."""
        return self._survey.report(self._printer or USUAL_PRINTER)

    def to_dict(self) -> dict[str, Any]:
        if self._cut_file is not None:
            return self._cut_file.to_dict()
        names = ("order", "triangles", "volume", "parts", "size", "files")
        fields = {name: getattr(self, name) for name in names}
        if self.filaments:
            fields["filaments"] = self.filaments
        if pegs := self._survey.finished.pegs:
            fields["pegs"] = pegs
        return fields if self._printer is None else fields | self.report()

    def save(self, path: files.PathLike) -> list[str]:
        """Write .stl, .3mf, .obj, .ply, .glb or .html. Parts become NAME-1, NAME-2 and so on.

        A .svg or .dxf file holds outlines to cut, and `to_dict` then gives its figures.
        """
        target = files.output_path(path, [*FORMATS, *CUT_FORMATS], "a mesh")
        self._cut_file = self._cutter.cut() if is_cut_file(target) else None
        if self._cut_file is not None:
            self.files = self._cut_file.save(target)
            return self.files
        check_no_kerf(self._cutter.kerf, target)
        file_format = FORMATS[target.suffix.lower()]
        limits.check_disk(
            file_format.disk_bytes * self.triangles,
            target,
            lambda free: self._advice(free / file_format.disk_bytes),
        )
        self._check_memory(file_format.memory_bytes)
        if self.triangles >= _COUNTABLE_TRIANGLES:
            raise LimitError(f"no mesh format holds {self.triangles:,} triangles.")
        warn_of_losses(self._solids[0].surface, target, self._named_colors)
        paths = part_paths(target, len(self._solids))
        if len(paths) > 1:
            companions.check(paths)
        with ExitStack() as replacements:  # all parts appear, or none
            for solid, final_path in zip(self._solids, paths):
                temporary_path = replacements.enter_context(files.replacing(final_path))
                file_format.write(solid.surface, temporary_path, self.name)
        self.files = [str(final_path) for final_path in paths]
        return self.files

    def to_trimesh(self) -> Any:
        import trimesh

        mesh = self._whole()
        colors = None if mesh.colors is None else to_bytes(mesh.colors)
        return trimesh.Trimesh(mesh.vertices, mesh.faces, face_colors=colors, process=False)

    def to_pyvista(self) -> Any:
        """A PolyData, with any colors as the cell array "colors".

        For a set in space, the cell array "piece" tells in which piece of order 1 each face lies,
        from 1. In a photo those are the reference piece's, and 0 elsewhere; "neighbor" numbers the
        neighbors, and is 0 on the reference piece. A cut, turned or fitted solid has neither.

        Save it with `recompute_normals=False`, or pyvista turns faces over where cells only touch.
        """
        mesh = self._whole()
        data = to_polydata(mesh)
        face_pieces = self._solids[0].face_pieces
        if face_pieces is not None:
            for name, numbers in face_pieces(mesh).items():
                data.cell_data.set_array(numbers, name)
        return data

    def _whole(self) -> TriangleMesh:
        self._check_memory(_BYTES_IN_MEMORY)
        meshes = [solid.surface.whole() for solid in self._solids]
        return meshes[0] if len(meshes) == 1 else _side_by_side(meshes)

    def _check_memory(self, bytes_per_triangle: float) -> None:
        limits.check_memory(
            bytes_per_triangle * self.triangles,
            f"a mesh of {self.triangles:,} triangles",
            lambda free: self._advice(free / bytes_per_triangle),
        )

    def _advice(self, most_triangles: float) -> str:
        triangles_at = self._solids[0].triangles_at
        if triangles_at is None:
            return "Choose a lower order."
        return limits.order_advice(lambda order: triangles_at(order) <= most_triangles, self.order)

    def _repr_html_(self) -> str:
        if self.triangles > _MOST_NOTEBOOK_TRIANGLES:
            return f"<pre>{html.escape(repr(self))}</pre>"
        page = html.escape(page_text(self._whole(), self.name))
        style = "width:100%;height:480px;border:0"
        return f'<iframe srcdoc="{page}" sandbox="allow-scripts" style="{style}"></iframe>'

    def __repr__(self) -> str:
        return f"<Mesh {self.name!r}: order {self.order}, {self.triangles:,} triangles>"


def make_mesh(
    solid: Solid, name: str, plan: MeshPlan, cutter: Cutter, at_order: Callable[[int], Solid]
) -> Mesh:
    """Finish a mesher's solid, and say what about it the user may not expect."""
    sizing = plan.solid.sizing
    result = _finished_in_color(solid, name, plan)
    survey = Survey(result, plan.finish.vase_line)
    mesh = Mesh(survey, name, plan.solid, cutter)
    if solid.needs_colors and not result.solids[0].surface.colored:
        warn(f"this kind of solid takes no colors, so {name} has lost its own.")
    if mesh.parts > result.intended_parts:
        _warn_of_loose_parts(mesh, result, plan)
    if sizing.printer is not None:
        check_print(survey, plan.finish, sizing, at_order)
    return mesh


def _finished_in_color(solid: Solid, name: str, plan: MeshPlan) -> Finished:
    """Colors are reduced before finishing, whose new faces take theirs from the old."""
    finish = plan.finish
    paint = plan.solid.paint
    if finish.vase_line is not None:
        solid = for_vase(solid, name, finish.vase_line)
    solid, filaments = in_filament_colors(solid, paint, with_spare=finish.fittings.has_foot)
    foot_color = None if filaments is None else filaments.spare
    result = finished(solid, finish, plan.solid.sizing.size, foot_color)
    if finish.vase_line is not None:
        try:
            for part in result.solids:
                check_vase(part, name, finish.vase_line)
        except VaseError as error:
            if finish.fittings == Fittings() or not _is_a_bare_vase(solid, name, plan):
                raise
            raise VaseError(
                f"{name} prints in vase mode, but not with what --add gives it, which one wall "
                "cannot follow. Drop --add; the slicer's bottom layers give a vase its floor.",
                error.order,
            ) from None
    if filaments is not None and finish.fittings.has_foot:
        filaments = recounted(filaments, result.solids)
    return result._replace(solids=surfaced(result.solids, filaments, paint.finishes))


def _is_a_bare_vase(solid: Solid, name: str, plan: MeshPlan) -> bool:
    """Whether it would print in vase mode without its fittings."""
    bare = plan.finish._replace(fittings=Fittings())
    assert bare.vase_line is not None
    try:
        for part in finished(solid, bare, plan.solid.sizing.size).solids:
            check_vase(part, name, bare.vase_line)
    except VaseError:
        return False
    return True


def _warn_of_loose_parts(mesh: Mesh, result: Finished, plan: MeshPlan) -> None:
    problem = f"{mesh.name} falls into {mesh.parts:,} loose parts."
    advice = _holding_advice(result, plan.finish)
    if len(result.solids) > 1:
        extra = mesh.parts - result.intended_parts
        problem = f"the files of {mesh.name} hold loose parts: {extra:,} besides the main ones."
        advice = "Glue in those that a cut has freed."
        if plan.finish.holding is None:
            advice += " --loose struts joins those that were loose before."
    if not plan.solid.sizing.joined:
        advice = "--contacts join joins those that touch."
    warn(f"{problem} {advice}".rstrip())


def _holding_advice(result: Finished, plan: FinishPlan) -> str:
    """A negative is not advised, since each hole of the set is a loose part of it."""
    if plan.holding is None:
        return "--loose struts or plate makes one piece."
    if plan.holding.way is not Hold.NEGATIVE:
        return ""
    cause = "They are the hollows of the set, which its negative makes solid."
    if result.uncut is not None and is_plate(result.uncut):
        return f"{cause} --add base holds them, and a .svg or .dxf file is a stencil with bridges."
    return f"{cause} --loose struts makes one piece of the set itself."


def _side_by_side(meshes: list[TriangleMesh]) -> TriangleMesh:
    shifts = np.cumsum([0] + [_PART_SPACING * mesh.vertices[:, 0].max() for mesh in meshes])
    whole = joined(
        [
            mesh.with_vertices(mesh.vertices + np.float32(x) * _ALONG_X)
            for mesh, x in zip(meshes, shifts)
        ]
    )
    colors = [mesh.colors for mesh in meshes if mesh.colors is not None]
    return whole.with_colors(np.concatenate(colors)) if len(colors) == len(meshes) else whole
