"""The render job: which kind of picture the options ask for, and at what size."""

from __future__ import annotations

import math
import os
from collections.abc import Sequence
from dataclasses import replace
from typing import Any, TypeVar

import numpy as np

from .. import companions, files, limits, progress
from ..camera import Camera, camera_table, is_stated
from ..errors import FractalError, warn
from ..films.director.stills import found_pose
from ..functions.curves import Curve
from ..functions.points import PointCloud
from ..geometry.graphs import GraphGeometry
from ..geometry.heights import HeightField
from ..geometry.interface import Geometry, Scenery
from ..geometry.kinds import geometry_of
from ..geometry.views import ViewScenery
from ..model.fractal import Fractal, Named
from ..options import PlotOptions, RenderOptions
from ..pictures import picture
from ..pictures.chaos.shot import BYTES_PER_PIXEL as BYTES_PER_DOTTED_PIXEL
from ..pictures.closeup import CameraPose
from ..pictures.flat.shot import FlatShot
from ..pictures.lens import Z_UP
from ..pictures.picture import Picture
from ..pictures.plan import BYTES_PER_PIXEL, BYTES_PER_TRACED_PIXEL, Canvas, check_resolution
from ..pictures.shot import Shot
from ..pictures.still import Matrix, drawn_picture, flat_closeup, flat_picture
from ..pictures.strip import PANEL_SIDE, StripShape, strip_picture
from ..pictures.trace.shot import SolidShot, compose_solid_shot
from ..sources import catalog
from ..sources.loading import Loader
from .common import Job, Unused, at_its_place, pieces_for, saving, warn_of_unused
from .fit import Fit
from .plots.chaos import chaos_shot
from .plots.drawing import Source, bar_orders, has_axes, is_graph, warn_of_unused_in_axes
from .plots.layouts import plot_picture
from .shots import (
    NO_GROUND,
    OF_GROUND,
    SEED_REMEDY,
    UNUSED_WHEN_FLAT,
    USUAL_SLAB,
    canvas_for,
    plan_closeups,
    plan_shots,
    unused_by_set,
)
from .staging import is_in_scene, with_order_for_glass

Options = TypeVar("Options", bound=RenderOptions)

# Usual sizes, in pixels
_SOLID_SIZE = (1600, 1200)
_FLAT_SIDE = 1458  # 2 * 3^6: whole pixels for the usual lattices
_BAR_HEIGHT = _FLAT_SIDE // 8
_STACKED_BAR_HEIGHT = 70
_CHAOS_BAR_SIZE = (_FLAT_SIDE, _FLAT_SIDE // 2)

_VIEW_DIGITS = 5
_CLOSEUP_FOV = 62.0
_STEERING = ("position", "target", "azimuth", "elevation", "zoom", "orthographic")

_OF_MATRIX = ("cell_pixels", "caption")
_NO_MATRIX = "Only one whole 2D lattice, with an --order, is drawn as a matrix."

_NARROWEST = 0.25  # the shorter side of a flat picture, of the longer
_BYTES_OF_DEPTH = 20  # for each pixel: depth and normals in single precision, and a copy
_BYTES_OF_DEFOCUS = 24  # its radius, twice, and a copy of the light


def render(source: Any, options: RenderOptions) -> Picture:
    with limits.lifted(options.no_limits):
        sources, options = loaded_sources(source, options)
        are_dots = isinstance(sources[0], PointCloud) and sources[0].space == 2
        is_plot = (is_graph(sources[0]) or are_dots) and not _shows_pieces(options)
        if len(sources) == 1 and not (is_plot or options.axes):
            return _picture(sources[0], options)
        plot_options = PlotOptions.of(options)
        for one in sources:
            if not has_axes(one, plot_options):
                raise FractalError(
                    f"axes and overlays are for functions and flat sets, and {one.name} is drawn "
                    "in a 3D scene. Render it alone and without --axes, or --slice it."
                )
        warn_of_unused_in_axes(sources, plot_options)
        return plot_picture(sources, plot_options)


def _shows_pieces(options: RenderOptions) -> bool:
    """Whether a function is drawn as the set of its affine pieces, and not as a plot."""
    are_slabs = options.stages is not None and is_in_scene(options)
    return bool(options.word or options.closeup or options.chaos or are_slabs)


def loaded_sources(source: Any, options: Options) -> tuple[list[Source], Options]:
    """A list is several sources if it holds fractals or names, and else it is a matrix."""
    source, options = at_its_place(source, options)
    several = (
        source if isinstance(source, list | tuple) and any(map(_is_a_source, source)) else [source]
    )
    limits.PLOT_SOURCES.check(len(several), "the plot")
    loaded = [one.function if isinstance(one, Fit) else one for one in several]
    return [Loader().load(one, options) for one in loaded], options


def _is_a_source(item: Any) -> bool:
    """Text may also be a number, or a row of a matrix."""
    if isinstance(item, str):
        return Loader().file_and_entry(item) is not None or _names_an_entry(item)
    return isinstance(item, Named | Fit | dict | os.PathLike)


def _names_an_entry(text: str) -> bool:
    return any(catalog.find(part.strip()) is not None for part in text.split("+"))


def checked_job(source: Any, output: files.PathLike, options: RenderOptions) -> Job:
    target = files.output_path(output, picture.SUFFIXES, "a picture")
    beside = [picture.depth_file(target)] if options.depth else []
    companions.check(beside)
    loaded = Loader().load(source, options)
    is_plot = isinstance(loaded, Curve) or options.axes
    if target.suffix.lower() == ".svg" and loaded.space == 3 and not is_plot:
        raise FractalError(picture.NO_SVG)
    if target.suffix.lower() == ".svg" and not is_plot:
        warn_of_unused(options, Unused(["measure"], "an SVG", "Write .png or .pdf."))
    if options.resolution:
        check_resolution(*options.resolution)
    longest_side = max(options.resolution or (0,))
    picture.check_format(target, longest_side, transparent=options.transparent)
    return Job([target, *beside], saving(render, loaded, options, target))


def _picture(source: Source, options: RenderOptions) -> Picture:
    geometry = geometry_of(source)
    no_stages = Unused(["stage_labels"], "a single picture", "Add --stages 3 for a strip.")
    if options.chaos:
        warn_of_unused(options, no_stages)
        return _chaos_picture(geometry, options)
    if options.closeup:
        warn_of_unused(options, no_stages, Unused(_OF_MATRIX, "a close-up", _NO_MATRIX))
        return _closeup(pieces_for(geometry, "a close-up"), options)
    warn_of_unused(options, Unused(["seed"], "a picture without --closeup or --chaos", SEED_REMEDY))
    options = with_order_for_glass(geometry, options)
    as_bars = geometry.space == 1 and not is_in_scene(options)
    if options.stages is not None or (as_bars and geometry.has_pieces and not options.word):
        return _strip(geometry, options, as_bars)
    warn_of_unused(options, no_stages)
    if options.word:
        geometry = GraphGeometry(pieces_for(geometry, "--word"), options.word)
    return _single(geometry, options)


def _single(geometry: Geometry, options: RenderOptions) -> Picture:
    geometry = geometry.drawn_at(options.resolution, options.workers)
    order = geometry.shown_order(options.order)
    scenery = geometry.scenery(order)
    matrix = _matrix(geometry, order, options)
    # Cells on the line have no stages to stack, so they stand in a scene.
    is_one_bar = geometry.space == 1 and not geometry.has_pieces
    plan = plan_shots(
        options,
        scenery,
        camera=options.camera,
        up_hint=geometry.up_hint,
        usual_slab=USUAL_SLAB if is_one_bar else None,
    )
    if not is_one_bar:
        warn_of_unused(options, *unused_by_set(geometry, options, geometry.space))
    if not plan.flat:
        canvas = _traced_canvas(options)
        shot = compose_solid_shot(scenery, plan, canvas.aspect)
        return drawn_picture(shot, canvas, depth=options.depth)
    if options.depth:
        raise FractalError(
            "a flat picture has no depth. Add --slab 0.1 to stand the set in a scene."
        )
    canvas = _canvas(options, _flat_size(scenery, matrix))
    return flat_picture(scenery, plan, canvas, matrix, geometry.name)


def _matrix(geometry: Geometry, order: int | None, options: RenderOptions) -> Matrix | None:
    """None unless the picture shows a matrix, cell by cell."""
    shape = None if is_in_scene(options) else geometry.matrix_shape(order)
    if shape is not None:
        return Matrix(shape, options.cell_pixels, options.caption)
    # Terrains and 3D grids were released as ignoring these options, so they may not refuse them.
    may_refuse = geometry.has_pieces or geometry.space < 3
    if (options.cell_pixels or options.caption) and may_refuse:
        raise FractalError("--cell-pixels and --caption are for a 2D lattice with an --order.")
    warn_of_unused(options, Unused(_OF_MATRIX, "a solid", _NO_MATRIX))
    return None


def _flat_size(scenery: Scenery, matrix: Matrix | None) -> tuple[int, int]:
    if matrix is not None and (matrix.cell_pixels or max(matrix.shape) <= 2 * _FLAT_SIDE):
        rows, columns = matrix.shape
        cell_pixels = matrix.cell_pixels or max(1, _FLAT_SIDE // max(rows, columns))
        return columns * cell_pixels, rows * cell_pixels
    if scenery.space == 1:
        return _FLAT_SIDE, _BAR_HEIGHT
    sides = scenery.flat_view().sides
    width, height = np.round(_FLAT_SIDE * np.maximum(sides / sides.max(), _NARROWEST))
    return int(width), int(height)


def _strip(geometry: Geometry, options: RenderOptions, as_bars: bool) -> Picture:
    stages: Sequence[Scenery]
    if isinstance(geometry, HeightField) and not options.word:
        stages = geometry.stages(options.stages or 0)
    else:
        geometry = GraphGeometry(pieces_for(geometry, "a strip of stages"), options.word or ())
        orders = bar_orders(geometry.shown_order(options.order), options.stages)
        views = [geometry.scenery(order).view for order in orders]
        outline = np.concatenate([view.outline for view in views])  # one camera frames them all
        stages = [ViewScenery(view.framed_by(outline)) for view in views]
    shape = StripShape.of(len(stages), stacked=as_bars)
    if as_bars:
        canvas = _canvas(options, (_FLAT_SIDE, _STACKED_BAR_HEIGHT * shape.rows))
    else:
        canvas = _canvas(options, (PANEL_SIDE * shape.columns, PANEL_SIDE * shape.rows))
    plan = plan_shots(options, stages[0], camera=options.camera, up_hint=geometry.up_hint)
    _warn_of_unused_in_strip(geometry, options)
    labeled = bool(options.stage_labels) if options.stages is None else options.stage_labels
    return strip_picture(stages, plan, canvas, shape, labeled)


def _warn_of_unused_in_strip(geometry: Geometry, options: RenderOptions) -> None:
    if options.stages is not None:
        warn_of_unused(options, Unused(["order"], "a strip", "--stages is its last order."))
    warn_of_unused(
        options,
        Unused(_OF_MATRIX, "a strip", _NO_MATRIX),
        Unused(["depth"], "a strip", "Only one picture of a 3D scene has a depth."),
        *unused_by_set(geometry, options, geometry.space),
    )


def _closeup(fractal: Fractal, options: RenderOptions) -> Picture:
    camera = options.camera or Camera()
    canvas = _traced_canvas(options)
    closeups = plan_closeups(fractal, options, canvas.aspect)
    word = options.word or ()
    if options.stages is not None:
        warn("a close-up is one picture, so --stages is not used.")
    found: dict[str, Any] = {}
    if camera.position is not None and camera.target is not None:
        offset = np.subtract(camera.position, camera.target)
        distance = float(np.linalg.norm(offset))
        pose = CameraPose(word, np.array(camera.target), offset / distance, distance)
    else:
        _check_that_a_view_can_be_found(camera, options)
        camera = replace(camera, fov=camera.fov if is_stated(camera.fov) else _CLOSEUP_FOV)
        pose = found_pose(closeups, word, camera.fov, canvas.aspect, options.seed)
        fields = _camera_fields(pose, camera, closeups.base)
        progress.remark(f"The view is {_flags_of(pose, fields)}")
        found = {"camera": fields} | ({"word": list(pose.word)} if pose.word else {})
    shot = closeups.shot(closeups.settled(pose), camera, canvas.aspect)
    if isinstance(shot, FlatShot):
        no_depth = Unused(["depth"], "a flat close-up", UNUSED_WHEN_FLAT.remedy)
        warn_of_unused(options, UNUSED_WHEN_FLAT, no_depth)
        picture = flat_closeup(shot, canvas, fractal.name)
    else:
        if isinstance(shot, SolidShot) and shot.floor is None and options.ground is not False:
            warn_of_unused(options, Unused(OF_GROUND, "a close-up", NO_GROUND))
        picture = drawn_picture(shot, canvas, depth=options.depth)
    picture._found_options = found
    return picture


def _check_that_a_view_can_be_found(camera: Camera, options: RenderOptions) -> None:
    steering = [name for name in camera_table(camera) if name in _STEERING]
    if steering:
        raise FractalError(
            "--closeup needs a --camera with a position and a target, or with neither and no "
            f"{steering[0]}: then it finds a view."
        )
    if options.cut_plane or options.slab:
        raise FractalError("with --cut or --slab, --closeup needs a --camera position and target.")


def _camera_fields(pose: CameraPose, camera: Camera, whole: Shot) -> dict[str, Any]:
    fields = {"position": pose.position, "target": pose.target, **camera_table(camera)}
    if isinstance(whole, SolidShot) and not np.array_equal(whole.up, Z_UP):
        fields["up"] = whole.up
    return {name: np.asarray(value).tolist() for name, value in fields.items()}


def _flags_of(pose: CameraPose, fields: dict[str, Any]) -> str:
    # A set that lies far from the origin needs more digits.
    digits = _VIEW_DIGITS + math.ceil(math.log10(1 + np.abs(pose.target).max() / pose.distance))
    typed = [
        f"{name}=" + ",".join(f"{number:.{digits}g}" for number in np.ravel(value))
        for name, value in fields.items()
    ]
    word = f"--word {','.join(map(str, pose.word))} " if pose.word else ""
    return f'{word}--camera "{" ".join(typed)}"'


def _chaos_picture(geometry: Geometry, options: RenderOptions) -> Picture:
    assert options.chaos
    fractal = pieces_for(geometry, "the chaos game")
    size = _SOLID_SIZE if fractal.space > 2 else _CHAOS_BAR_SIZE
    if fractal.space == 2:
        size = _flat_size(GraphGeometry(fractal._bare()).scenery(None), None)
    canvas = _canvas(options, size, BYTES_PER_DOTTED_PIXEL)
    return chaos_shot(fractal, options, options.chaos, canvas.aspect).picture(canvas)


def _traced_canvas(options: RenderOptions) -> Canvas:
    has_aperture = options.camera is not None and options.camera.aperture > 0
    more = options.depth * _BYTES_OF_DEPTH + has_aperture * _BYTES_OF_DEFOCUS
    return _canvas(options, _SOLID_SIZE, BYTES_PER_TRACED_PIXEL + more)


def _canvas(
    options: RenderOptions, usual_size: tuple[int, int], bytes_per_pixel: int = BYTES_PER_PIXEL
) -> Canvas:
    size = options.resolution or usual_size
    check_resolution(*size, bytes_per_pixel)
    return canvas_for(options, size)
