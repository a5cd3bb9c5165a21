"""The mesh job: from a source and its options to a plan, and by that to a Mesh."""

from __future__ import annotations

from functools import partial
from typing import Any

import numpy as np

from .. import companions, files, limits
from ..errors import FractalError, warn
from ..functions.points import PointCloud
from ..geometry.graphs import GraphGeometry
from ..geometry.interface import Geometry
from ..geometry.kinds import geometry_of
from ..options import MeshOptions
from ..solids.formats.suffixes import FORMATS, part_paths
from ..solids.mesh import Mesh, make_mesh
from ..solids.plan import MeshPlan
from ..solids.sheets.cut_file import CUT_FORMATS, CutFile, Cutter, check_no_kerf, is_cut_file
from ..solids.solid import Solid
from ..solids.vase.orders import highest_vase
from ..sources.loading import Loader
from .common import Job, at_its_place, pieces_for, saving, unedited
from .solids.cuts import check_cut_options, cut_file
from .solids.planning import plan_mesh
from .solids.unused import warn_of_unused_in_file, warn_of_unused_options

_FEWEST_POINTS = 50  # rows of an array that is taken for points
_LEAST_VOXELS_OF_SHAPE = 4  # across: with fewer, a ball cannot be told from a cube


def mesh(source: Any, options: MeshOptions) -> Mesh:
    geometry, name, options, plan = _planned(source, options)
    cutter = Cutter(partial(cut_file, geometry, name, options, plan), options.kerf)

    def at_order(order: int | None) -> Solid:
        return geometry.solid(plan.solid._replace(order=order))

    def mesh_at(order: int | None) -> Mesh:
        solid = at_order(order)
        _warn_of_lost_shapes(geometry, solid, order)
        return make_mesh(solid, name, plan, cutter, at_order)

    with limits.lifted(options.no_limits):
        return highest_vase(mesh_at, options.order) if options.vase else mesh_at(options.order)


def _warn_of_lost_shapes(geometry: Geometry, solid: Solid, order: int | None) -> None:
    if solid.voxelized is None or not geometry.has_pieces:
        return
    if geometry.fractal()._graph.shapes is None:
        return
    order = geometry.shown_order(order)
    width = geometry.scenery(order).finest / solid.voxelized.cell
    if width < _LEAST_VOXELS_OF_SHAPE:
        warn(
            f"--word and --voxels go through a grid, in which the shapes of order {order} are "
            f"{width:.2g} voxels wide and lose their form. Give a lower --order or more --voxels."
        )


def cut(source: Any, options: MeshOptions) -> CutFile:
    return cut_file(*_planned(source, options))


def _planned(source: Any, options: MeshOptions) -> tuple[Geometry, str, MeshOptions, MeshPlan]:
    source, options = at_its_place(source, options)
    if _is_table_of_points(source, options):
        source = PointCloud(source)
    elif not _is_bare_array(source, options):
        source = Loader().load(source, options)
    if isinstance(source, PointCloud) and source.space < 3:
        raise FractalError(
            f"for a solid, the points of {source.name} need a column z. `render` plots them."
        )
    plan = plan_mesh(options)
    with limits.lifted(options.no_limits):
        geometry = geometry_of(source)
        name = geometry.name
        if options.word:
            geometry = GraphGeometry(pieces_for(geometry, "--word"), options.word)
    warn_of_unused_options(geometry, options)
    return geometry, name, options, plan


def checked_job(source: Any, output: files.PathLike, options: MeshOptions) -> Job:
    target = files.output_path(output, [*FORMATS, *CUT_FORMATS], "a mesh")
    if is_cut_file(target):
        check_cut_options(options)
        return Job([target], saving(cut, Loader().load(source, options), options, target))
    check_no_kerf(options.kerf, target)
    halves = part_paths(target, 2) if options.split else []
    companions.check(halves)
    loaded = Loader().load(source, options)
    warn_of_unused_in_file(geometry_of(loaded), options, target)
    return Job(halves or [target], saving(mesh, loaded, options, target))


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
