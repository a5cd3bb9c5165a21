"""From the options that pictures and films share to a ShotPlan."""

from __future__ import annotations

import math
from dataclasses import replace

import numpy as np

from .. import values
from ..camera import Camera
from ..errors import FractalError, warn
from ..geometry.graphs import GraphGeometry
from ..geometry.interface import Geometry, Scenery
from ..geometry.voxels import VoxelGrid
from ..model.fractal import Fractal, PlaneSlice
from ..model.numbers import Array
from ..options import LookOptions, RenderOptions
from ..pictures.closeup import Closeups
from ..pictures.lens import slope_of
from ..pictures.plan import Canvas, ShotPlan
from .common import Unused
from .looks import chosen_look, ramps_of
from .staging import flat_background, is_in_scene, plan_staging

USUAL_SLAB = 0.05

OF_LIGHT = ("material", "lights", "environment", "floor", "haze", "bloom", "exposure")
OF_TRACING = ("samples", "bounces", "denoise")
OF_GROUND = ("ground", "floor")
NO_GROUND = "Inside the limit set there is no ground."
SEED_REMEDY = "--random-seed picks the set that --percolate or --variable draws."
_TO_TRACE = "In a still or an orbit, --slab 0.1 stands the set in a lit scene."
UNUSED_WHEN_FLAT = Unused(("ground", *OF_TRACING), "a flat picture", _TO_TRACE)

# A slab is seen from higher up than a solid, and nearly from the front, in degrees.
_SLAB_AZIMUTH = -78
_SLAB_ELEVATION = 46


def plan_shots(
    options: LookOptions,
    scenery: Scenery,
    *,
    camera: Camera | None,
    up_hint: str = "z",
    usual_slab: float | None = None,
    usual_color: str | None = None,
) -> ShotPlan:
    """Choose all that the options leave open, for sceneries like this one.

    `camera` is the options' own, unless the job has a reason for another. A flat set is traced as
    a slab if there is a camera or a thickness for it.
    """
    slab = options.slab or usual_slab
    flat = scenery.space < 3 and slab is None and camera is None
    look = chosen_look(options.look, scenery, flat=flat)
    color = usual_color if options.color is None else options.color
    if color is None and options.look is None:
        color = scenery.own_color
    coloring = scenery.coloring(color, ramps_of(look), flat=flat)
    if flat and options.cut_plane is not None:
        raise FractalError("a cutting plane needs a 3D scene. Add --slab 0.1 to make one.")
    if options.measure and not flat:
        raise FractalError("--measure draws flat sets only. A solid shows its weights as color.")
    if flat and (unused := [name for name in OF_LIGHT if getattr(options, name)]):
        warn(f"a flat picture has no use for {', '.join(unused)}. {_TO_TRACE}")
    if not flat:
        _warn_of_the_unused(options, camera or Camera())
    has_ground = options.floor is not None or not options.transparent
    return ShotPlan(
        flat=flat,
        staging=plan_staging(options, look),
        coloring=coloring,
        background=flat_background(options, look, is_needed=flat),
        camera=_with_usual_angles(camera or Camera(), scenery),
        up_hint=up_hint,
        slab=slab or USUAL_SLAB,
        cut=None if options.cut_plane is None else values.plane_equation(options.cut_plane),
        opens=not options.cuts_nothing,
        ground=has_ground if options.ground is None else options.ground,
        measure=options.measure,
    )


def unused_by_set(geometry: Geometry, options: LookOptions, space: int) -> list[Unused]:
    """What no shot of a set in this space takes, besides what `plan_shots` warns of."""
    groups = []
    if space == 3:
        groups.append(Unused(["slab"], "a solid", "That is the thickness of a flat set."))
    elif not is_in_scene(options):
        groups.append(UNUSED_WHEN_FLAT)
    if isinstance(geometry, VoxelGrid):
        remedy = "It is known on one grid, whose resolution sets how fine it is."
        groups.append(Unused(["order"], geometry.name, remedy))
    return groups


def plan_closeups(fractal: Fractal, options: LookOptions, aspect: float) -> Closeups:
    """Here a camera says where to look at a flat set, and does not stand it in a scene."""
    geometry = GraphGeometry(fractal)
    if geometry.space == 2 and (window := _window(options, aspect)) is not None:
        geometry = geometry.drawn_at(options.resolution, options.workers).seen_in(window)
    order = geometry.shown_order(options.order)
    whole = geometry.scenery(order)
    camera = options.camera if geometry.space == 3 or options.slab else None
    plan = plan_shots(options, whole, camera=camera, up_hint=geometry.up_hint)
    has_an_end = order is not None or whole.view.order is not None  # as a slice's mosaic has
    endless = not has_an_end and options.cut_plane is None and options.slab is None
    if options.word and options.order is None and order is not None:
        raise FractalError(
            f"a close-up at a word shows the limit set, and {fractal.name} is shown at order "
            f"{order}, since its detail would be lost in the limit. Drop --word."
        )
    if options.word and isinstance(fractal, PlaneSlice):
        raise no_word_for(fractal)
    if options.word and not endless:
        raise FractalError(
            "a close-up at a word shows the limit set: drop --order, --cut and --slab."
        )
    return Closeups.of(whole.view, plan, aspect, endless=endless)


def no_word_for(section: PlaneSlice) -> FractalError:
    return FractalError(f"{section.name} has no pieces of its own for a word to name. Drop --word.")


def _window(options: LookOptions, aspect: float) -> Array | None:
    """The box of the plane that a stated camera shows from above. Keyframes may move that."""
    camera = options.camera
    is_still = isinstance(options, RenderOptions) and options.slab is None
    if not is_still or camera is None or camera.position is None or camera.target is None:
        return None
    half_height = math.dist(camera.position, camera.target) * slope_of(camera.fov)
    return np.asarray(camera.target[:2] + np.outer([-1, 1], [aspect, 1]) * half_height)


def canvas_for(options: LookOptions, size: tuple[int, int]) -> Canvas:
    return Canvas(
        *size, quality=options.quality, threads=options.workers, scheduler=options.scheduler
    )


def _warn_of_the_unused(options: LookOptions, camera: Camera) -> None:
    if options.floor is not None and options.ground is False:
        warn("--floor is not used, since there is no ground.")
    if camera.focus != 1 and camera.aperture == 0:
        warn("without an aperture all is sharp, so the focus is not used. Try aperture=0.02.")


def _with_usual_angles(camera: Camera, scenery: Scenery) -> Camera:
    if camera.position is not None or camera.elevation is not None:
        return camera
    if scenery.space == 3:
        return replace(camera, elevation=scenery.usual_elevation)
    azimuth = _SLAB_AZIMUTH if camera.azimuth is None else camera.azimuth
    return replace(camera, azimuth=azimuth, elevation=_SLAB_ELEVATION)
