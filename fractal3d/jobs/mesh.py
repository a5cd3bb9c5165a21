"""The mesh job: from a source and its options to a plan, and by that to a Mesh."""

from __future__ import annotations

from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np

from .. import companions, files, limits
from ..errors import warn
from ..functions.points import PointCloud
from ..geometry.graphs import GraphGeometry
from ..geometry.interface import Geometry
from ..geometry.kinds import geometry_of
from ..options import MeshOptions
from ..solids.formats.suffixes import FORMATS, part_paths
from ..solids.mesh import Mesh, make_mesh
from ..solids.plan import (
    USUAL_BASE,
    Budget,
    Form,
    MeshPlan,
    PlatePlan,
    Printer,
    Sizing,
    SolidPlan,
    VoxelPlan,
)
from ..solids.printing.printers import PRINTERS, USUAL_PRINTER
from ..solids.sheets.cut_file import CUT_FORMATS, CutFile, Cutter, check_no_kerf, is_cut_file
from ..solids.solid import Solid
from ..sources.loading import Loader
from .common import Job, at_its_place, saving, unedited
from .looks import plan_paint
from .solids.cuts import check_cut_options, cut_file
from .solids.finishing import plan_finish

# Usual thicknesses, as shares of the size
_PLATE_THICKNESS = 0.03
_LINE_WIDTH = 0.005

_FEWEST_POINTS = 50  # rows of an array that is taken for points
_LEAST_LIKELY_SIZE = 1  # in mm; a smaller one was probably meant in meters


def mesh(source: Any, options: MeshOptions) -> Mesh:
    geometry, name, options, plan = _planned(source, options)
    cutter = Cutter(partial(cut_file, geometry, name, options, plan), options.kerf)

    def at_order(order: int) -> Solid:
        return geometry.solid(plan.solid._replace(order=order))

    with limits.lifted(options.no_limits):
        return make_mesh(geometry.solid(plan.solid), name, plan, cutter, at_order)


def _cut(source: Any, options: MeshOptions) -> CutFile:
    return cut_file(*_planned(source, options))


def _planned(source: Any, options: MeshOptions) -> tuple[Geometry, str, MeshOptions, MeshPlan]:
    source, options = at_its_place(source, options)
    if _is_table_of_points(source, options):
        source = PointCloud(source)
    elif not _is_bare_array(source, options):
        source = Loader().load(source, options)
    plan = plan_mesh(options)
    with limits.lifted(options.no_limits):
        geometry = geometry_of(source)
        name = geometry.name
        if options.word:
            geometry = GraphGeometry(geometry.fractal(), options.word)
    return geometry, name, options, plan


def checked_job(source: Any, output: files.PathLike, options: MeshOptions) -> Job:
    target = files.output_path(output, [*FORMATS, *CUT_FORMATS], "a mesh")
    if is_cut_file(target):
        check_cut_options(options)
        return Job([target], saving(_cut, Loader().load(source, options), options, target))
    check_no_kerf(options.kerf, target)
    halves = part_paths(target, 2) if options.split else []
    companions.check(halves)
    return Job(halves or [target], saving(mesh, Loader().load(source, options), options, target))


def _is_bare_array(source: Any, options: MeshOptions) -> bool:
    """Whether the source is cells to mesh as they are: no option treats it as a generator."""
    return isinstance(source, np.ndarray) and source.ndim == 3 and _is_taken_as_it_is(options)


def _is_table_of_points(source: Any, options: MeshOptions) -> bool:
    """A table of three columns is a generator, unless it is long and has floats besides 0 and 1."""
    if not (
        isinstance(source, np.ndarray) and source.shape[1:] == (3,) and source.dtype.kind == "f"
    ):
        return False
    is_long = len(source) >= _FEWEST_POINTS
    return is_long and _is_taken_as_it_is(options) and not np.isin(source, (0, 1)).all()


def _is_taken_as_it_is(options: MeshOptions) -> bool:
    return options.order is None and options.word is None and options == unedited(options)


def plan_mesh(options: MeshOptions) -> MeshPlan:
    """Choose all that the options leave open and that does not depend on the geometry."""
    size = options.size
    if size < _LEAST_LIKELY_SIZE:
        warn(f"the size is {size:g} mm. If you meant meters, write --size {size:g}m.")
    sizing = _sizing(options)
    plate = PlatePlan(
        form=Form(options.form),
        thickness=options.thickness or max(_PLATE_THICKNESS * size, min(sizing.least_wall, size)),
        line_width=sizing.neck or _LINE_WIDTH * size,
    )
    solid = SolidPlan(
        order=options.order,
        sizing=sizing,
        budget=_budget(options.max_triangles),
        voxels=VoxelPlan(across=options.voxels, smoothing=options.smooth, blocks=options.blocks),
        plate=plate,
        base=USUAL_BASE if options.thickness is None else options.thickness / size,
        paint=plan_paint(options),
    )
    return MeshPlan(solid, plan_finish(options, sizing))


def _sizing(options: MeshOptions) -> Sizing:
    printer = _printer(options)
    least_wall = 0 if printer is None else printer.wall
    return Sizing(
        size=options.size,
        joined=options.contacts == "join",
        neck=options.neck or least_wall,
        neck_is_stated=options.neck is not None,
        printer=printer,
    )


def _printer(options: MeshOptions) -> Printer | None:
    """The named printer with the user's changes. A change alone implies the usual printer."""
    given = {name: getattr(options, name) for name in ("wall", "hole", "bed", "density")}
    changes = {name: value for name, value in given.items() if value is not None}
    if options.printer is not None:
        return replace(PRINTERS[options.printer], **changes)
    return replace(USUAL_PRINTER, **changes) if changes else None


def _budget(max_triangles: int | None) -> Budget:
    if max_triangles is None:
        return Budget(limits.DEFAULT_TRIANGLES, limit=None)
    return Budget(max_triangles, limits.Limit(max_triangles, "triangles"))
