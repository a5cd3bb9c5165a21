"""The motions that keep the whole set in sight: orbits, growths and sweeps."""

from __future__ import annotations

from dataclasses import replace

from ...camera import Camera
from ...errors import FractalError
from ...films.motions import grow, sweep
from ...films.motions.motion import Motion
from ...films.motions.orbit import Orbit
from ...films.motions.slides import Slides
from ...geometry.graphs import GraphGeometry
from ...geometry.interface import Geometry
from ...geometry.views import ViewScenery
from ...model.constructors.lattice import Lattice
from ...options import FilmOptions
from ...pictures.compose import compose_shot
from ...pictures.shot import Shot
from ...zoom.view import View
from ..common import pieces_for
from ..shots import plan_shots
from .format import Format

_SLIDES_ZOOM = 0.93  # a little farther away, since the camera swings
_HIGHEST_GROWTH = 60
_SWEEP_ORDER = 3


def orbit_motion(geometry: Geometry, options: FilmOptions, form: Format) -> Motion:
    still = still_shot(geometry, options, form)
    return Orbit(still.framed_for_turning(options.camera or Camera(), form.aspect))


def still_shot(geometry: Geometry, options: FilmOptions, form: Format) -> Shot:
    """The set as a picture shows it."""
    if options.word and geometry.has_pieces:
        geometry = GraphGeometry(geometry.fractal(), options.word)
    scenery = geometry.scenery(geometry.shown_order(options.order))
    plan = plan_shots(options, scenery, camera=options.camera, up_hint=geometry.up_hint)
    return compose_shot(scenery, plan, form.aspect)


def growth_motion(geometry: Geometry, options: FilmOptions, form: Format) -> Motion:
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


def sweep_motion(geometry: Geometry, options: FilmOptions, form: Format) -> Motion:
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
