"""The motions that go down into a set: zooms and flights."""

from __future__ import annotations

from dataclasses import replace

from ...camera import Camera, camera_table
from ...coloring.scheme import Mode
from ...errors import FractalError, warn
from ...films.motions.flight.motion import Flight
from ...films.motions.flight.path import FlightPlan
from ...films.motions.flight.planning import plan_flight
from ...films.motions.motion import Motion
from ...films.motions.sequence import Clip, ClipSequence
from ...films.motions.zoom.motion import FlatZoom, SolidZoom
from ...films.motions.zoom.path import ZoomPlan
from ...films.motions.zoom.planning import FlatZoomPlanner, SolidZoomPlanner
from ...geometry.graphs import GraphGeometry
from ...geometry.interface import Geometry
from ...geometry.views import ViewScenery
from ...model.fractal import Fractal
from ...model.sampling import is_thicket
from ...options import FilmOptions
from ...pictures.flat.shot import compose_flat_shot
from ...pictures.plan import ShotPlan
from ...pictures.trace.shot import compose_solid_shot
from ..common import pieces_for
from ..shots import plan_shots
from .format import Format

_DESCENT_FOV = 52  # wider than a still's, to show more depth
_FLIGHT_FOV = 72.0
_DISSOLVE = 0.15  # of a loop in which no view repeats


def zoom_motion(geometry: Geometry, options: FilmOptions, form: Format) -> Motion:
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
    path = SolidZoomPlanner(fractal._graph, solid, form.aspect).path(plan)
    return SolidZoom(solid, path, form.seconds, form.aspect)


def flight_motion(geometry: Geometry, options: FilmOptions, form: Format) -> Motion:
    fractal = pieces_for(geometry, "fly")
    if fractal._graph.space != 3:
        raise FractalError(
            f"{fractal.name} is flat, so there is no room to fly in. Try --motion zoom."
        )
    if options.word:
        raise FractalError("a flight finds its own way from --seed, so it takes no --word.")
    if options.cut_plane and options.order is None:
        raise FractalError("a flight takes no --cut unless it has an --order too.")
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
        loop=options.loop,
        seed=options.seed,
        seconds=form.seconds,
        fov=fov,
        aspect=form.aspect,
        has_patterned_walls=opening.coloring.mode in (Mode.PIECE, Mode.OWN),
    )
    flight = Flight(opening, plan_flight(fractal.name, whole.view, opening.compass, plan), plan)
    if flight.closed or not options.loop:
        return flight
    remedy = "Another --seed, or more --seconds, may find a way to one."
    if flight.levels == 0:
        remedy = "Only a flight that descends finds one: drop --order, or give --levels."
    warn(f"no view repeats the first, so the end dissolves into the start. {remedy}")
    loop = ClipSequence(
        [Clip(flight, form.seconds, _DISSOLVE * form.seconds)], form.fps, closed=True
    )
    loop.levels = flight.levels
    return loop


def _descent(fractal: Fractal, options: FilmOptions, motion: str) -> tuple[ViewScenery, ShotPlan]:
    """The whole limit set and the plan of its shots, for a motion that goes down into it."""
    for name in ("order", "cut", "slab"):
        if getattr(options, name) is not None:
            raise FractalError(
                f"{motion} goes through the limit set itself, so it takes no --{name}."
            )
    if fractal.space < 3 and options.camera is not None:
        raise FractalError(f"{motion} of a flat set takes no --camera.")
    if is_thicket(fractal._graph):
        raise FractalError(
            f"the crowns of {fractal.name} overlap more at every order, so {motion} would end in a "
            "solid lump of twigs. Make the maps smaller, or try --motion grow or orbit."
        )
    camera = (options.camera or Camera(fov=_DESCENT_FOV)) if fractal.space == 3 else None
    geometry = GraphGeometry(fractal)
    whole = geometry.scenery(None)
    plan = plan_shots(options, whole, camera=camera, up_hint=geometry.up_hint)
    return whole, replace(plan, coloring=plan.coloring.faded(fractal._graph))
