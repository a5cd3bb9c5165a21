"""From a film's options to its motion: one function for each, with its defaults and refusals."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import replace
from typing import NamedTuple

from ..camera import Camera, camera_table, is_stated
from ..errors import FractalError, warn
from ..films.motions import grow, sweep
from ..films.motions.flight.motion import Flight
from ..films.motions.flight.path import FlightPlan
from ..films.motions.flight.planning import plan_flight
from ..films.motions.keyframes import Key, Keyframes
from ..films.motions.motion import Motion
from ..films.motions.orbit import Orbit
from ..films.motions.slides import Slides
from ..films.motions.zoom.motion import FlatZoom, SolidZoom
from ..films.motions.zoom.path import ZoomPlan
from ..films.motions.zoom.planning import FlatZoomPlanner, SolidZoomPlanner
from ..geometry.graphs import GraphGeometry, ViewScenery
from ..geometry.interface import Geometry
from ..model.constructors.lattice import Lattice
from ..model.fractal import Fractal
from ..options import FilmOptions
from ..pictures.compose import compose_shot
from ..pictures.flat.shot import compose_flat_shot
from ..pictures.plan import ShotPlan
from ..pictures.trace.shot import compose_solid_shot
from ..zoom.view import View
from .common import pieces_for
from .shots import plan_closeups, plan_shots
from .staging import with_order_for_glass

_DESCENT_FOV = 44  # wider than a still's, to show more depth
_FLIGHT_FOV = 72.0
_SLIDES_ZOOM = 0.93  # a little farther away, since the camera swings
_HIGHEST_GROWTH = 60
_SWEEP_ORDER = 3


class Format(NamedTuple):
    """What a motion is planned for."""

    aspect: float
    height: int  # in pixels
    seconds: float


def plan_motion(geometry: Geometry, options: FilmOptions, form: Format) -> Motion:
    name = options.motion or ("keyframes" if options.keyframes else None)
    if name in (None, "orbit"):
        options = with_order_for_glass(geometry, options)
    if name is None and not geometry.has_pieces and geometry.space < 3:
        geometry = GraphGeometry(pieces_for(geometry, "a zoom"))
    return _PLANNERS[name or _usual_motion(geometry, options)](geometry, options, form)


def _usual_motion(geometry: Geometry, options: FilmOptions) -> str:
    if geometry.space == 4:
        return "sweep"
    has_an_end = options.order is not None or options.cut_plane or options.slab
    return "orbit" if has_an_end or not geometry.has_pieces else "zoom"


def _zoom(geometry: Geometry, options: FilmOptions, form: Format) -> Motion:
    fractal = pieces_for(geometry, "zoom")
    whole, shots = _descent(fractal, options, "a zoom")
    plan = ZoomPlan(
        word=options.word or (),
        levels=options.levels,
        loop=options.loop,
        seed=options.seed,
        seconds=form.seconds,
    )
    if shots.flat:
        flat = compose_flat_shot(whole.flat_view(), shots, form.aspect)
        return FlatZoom(flat, FlatZoomPlanner(fractal._graph, flat, form.aspect).path(plan))
    solid = compose_solid_shot(whole, shots, form.aspect)
    return SolidZoom(solid, SolidZoomPlanner(fractal._graph, solid).path(plan))


def _flight(geometry: Geometry, options: FilmOptions, form: Format) -> Motion:
    fractal = pieces_for(geometry, "fly")
    if fractal._graph.space != 3:
        raise FractalError(
            f"{fractal.name} is flat, so there is no room to fly in. Try --motion zoom."
        )
    if options.loop or options.word:
        raise FractalError(
            "a flight finds its own way from --seed, so it takes no --loop or --word."
        )
    if options.order is None or options.levels:
        whole, shots = _descent(fractal, options, "a descending flight")
    else:
        whole = GraphGeometry(fractal).scenery(options.order)
        shots = plan_shots(options, whole, camera=options.camera)
    opening = compose_solid_shot(whole, shots, form.aspect)
    stated = camera_table(options.camera or Camera())
    fov = stated.pop("fov", _FLIGHT_FOV)
    if stated:
        warn(f"a flight steers its own camera, so {', '.join(stated)} is not used; fov is.")
    plan = FlightPlan(
        levels=0 if options.levels is None and options.order is not None else options.levels,
        seed=options.seed,
        seconds=form.seconds,
    )
    return Flight(opening, plan_flight(fractal.name, whole.view, opening.up, plan), fov)


def _descent(fractal: Fractal, options: FilmOptions, motion: str) -> tuple[ViewScenery, ShotPlan]:
    """The whole limit set and the plan of its shots, for a motion that goes down into it."""
    for name in ("order", "cut", "slab"):
        if getattr(options, name) is not None:
            raise FractalError(
                f"{motion} goes through the limit set itself, so it takes no --{name}."
            )
    if fractal.space < 3 and options.camera is not None:
        raise FractalError(f"{motion} of a flat set takes no --camera.")
    camera = (options.camera or Camera(fov=_DESCENT_FOV)) if fractal.space == 3 else None
    geometry = GraphGeometry(fractal)
    whole = geometry.scenery(None)
    plan = plan_shots(options, whole, camera=camera, up_hint=geometry.up_hint)
    return whole, replace(plan, coloring=plan.coloring.faded(fractal._graph))


def _orbit(geometry: Geometry, options: FilmOptions, form: Format) -> Motion:
    if options.word and geometry.has_pieces:
        geometry = GraphGeometry(geometry.fractal(), options.word)
    scenery = geometry.scenery(geometry.shown_order(options.order))
    plan = plan_shots(options, scenery, camera=options.camera, up_hint=geometry.up_hint)
    still = compose_shot(scenery, plan, form.aspect)
    return Orbit(still.framed_for_turning(options.camera or Camera(), form.aspect))


def _growth(geometry: Geometry, options: FilmOptions, form: Format) -> Motion:
    fractal = pieces_for(geometry, "grow")
    last = options.order if options.levels is None else round(options.levels)
    if last is None:
        last = grow.last_visible_order(fractal._graph, form.height)
    if last > _HIGHEST_GROWTH:
        raise FractalError(
            f"a film grows to order {_HIGHEST_GROWTH} at most; no screen shows more."
        )
    views = grow.stages(fractal, options.word or (), last)
    return _slides(views, options, form, up_hint=fractal._up)


def _sweep(geometry: Geometry, options: FilmOptions, form: Format) -> Motion:
    fractal = pieces_for(geometry, "sweep")
    if not isinstance(fractal, Lattice) or not 2 <= fractal.space <= 4:
        raise FractalError(
            "a sweep moves a slice through a lattice of 2 to 4 dimensions, such as multisponge-4, "
            f"and {fractal.name} is none."
        )
    axis = options.along or "xyzw"[fractal.space - 1]
    views = sweep.slices(fractal, axis, _SWEEP_ORDER if options.order is None else options.order)
    return _slides(views, options, form, usual_color="position")  # which suits every slice


def _slides(
    views: list[View],
    options: FilmOptions,
    form: Format,
    *,
    up_hint: str = "z",
    usual_color: str | None = None,
) -> Motion:
    camera = options.camera
    if views[0].space == 3:
        camera = camera or Camera()
        camera = replace(camera, zoom=_SLIDES_ZOOM * camera.zoom)
    first = ViewScenery(views[0])
    plan = plan_shots(options, first, camera=camera, up_hint=up_hint, usual_color=usual_color)
    return Slides(views, plan, form.aspect, closed=options.loop)


def _keyframes(geometry: Geometry, options: FilmOptions, form: Format) -> Motion:
    fractal = pieces_for(geometry, "keyframes")
    if not options.keyframes:
        raise FractalError("this motion needs keyframes: [[film.keyframes]] in a scene file.")
    camera = options.camera or Camera()
    keys = []
    for key in options.keyframes:
        assert key.position is not None and key.target is not None
        fov = key.fov if is_stated(key.fov) else camera.fov
        keys.append(Key(key.time, key.position, key.target, fov))
    closeups = plan_closeups(fractal, options, form.aspect)
    return Keyframes(keys, closeups, options.word or (), camera, form.aspect, closed=options.loop)


_PLANNERS: dict[str, Callable[[Geometry, FilmOptions, Format], Motion]] = {
    "zoom": _zoom,
    "fly": _flight,
    "orbit": _orbit,
    "grow": _growth,
    "sweep": _sweep,
    "keyframes": _keyframes,
}
