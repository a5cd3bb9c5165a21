"""The film of a request. Motions that start or end at the page's view are keyframes."""

from __future__ import annotations

import math
from collections.abc import Callable
from dataclasses import replace
from itertools import pairwise

import numpy as np

from ...camera import USUAL_AZIMUTH, USUAL_ELEVATION
from ...errors import FractalError, warn
from ...model.fractal import Fractal
from ...model.sampling import is_thicket
from ...options import FilmOptions, Keyframe
from ...pictures.closeup import CameraPose, SolidCloseups
from ...pictures.lens import rotation_matrix
from ...tracers.probing import cast
from ..controls import CAMERA, FOOTPRINT, SEARCH_RADIUS
from . import settings
from .views import Vantage, vantage_of

_GIF_FPS = 20
_WIDEST_GIF = 640

_LEAST_LOG_ZOOM = math.log(1.5)  # a view that is magnified less shows the whole set
_LOG_ZOOM_A_SECOND = math.log(2.2)  # of a dive
_FASTEST_LOG_ZOOM_A_SECOND = math.log(30)  # of an arrival; any faster is a flicker
_DEEPEST_LOG_DIVE = math.log(1e8)  # all keys are in one view, whose digits run out
_SHALLOWEST_LOG_DIVE = math.log(2)
_LAST_PIECES_ACROSS = 8  # in the picture's height: a stated order has no more to show from here
_LOG_ZOOM_STEP = 0.5  # between two looks for a wall, or for the aim of a dive

_KEYS_A_TURN = 72
_WIDEST_SWAY = 6  # in keys to either side
_NO_ROOM = "the set is in the camera's way. Zoom out a little, or choose another motion."


def film_options(request: settings.Download, fractal: Fractal, form: str) -> FilmOptions:
    film = request.film or settings.Film()
    width, height = film.resolution
    vantage = vantage_of(request, fractal, width / height)
    options = FilmOptions(
        **vantage.style,
        seconds=film.seconds,
        resolution=film.resolution,
        quality=film.quality,
        seed=film.seed,
    )
    if form == "gif":
        shrinkage = min(_WIDEST_GIF / max(width, height), 1)
        size = (round(shrinkage * width), round(shrinkage * height))
        options = replace(options, resolution=size, fps=_GIF_FPS)
    motion = _suited_motion(vantage, fractal) if film.motion == "auto" else film.motion
    if motion == "dive" and request.film is None and _is_untouched(request):
        motion = "zoom"
    return _MOTIONS[motion](vantage, options)


def _is_untouched(request: settings.Download) -> bool:
    angles = (request.azimuth, request.elevation)
    return request.stand is None and angles == (USUAL_AZIMUTH, USUAL_ELEVATION)


def _suited_motion(vantage: Vantage, fractal: Fractal) -> str:
    if vantage.log_magnification > _LEAST_LOG_ZOOM:
        return "arrive"
    has_an_end = vantage.closeups.navigator is None or vantage.cut is not None
    if has_an_end or is_thicket(fractal._graph):
        return "orbit"
    return "dive"


def _orbit(vantage: Vantage, options: FilmOptions) -> FilmOptions:
    """Around the view's target. Where walls leave no room for that, the camera sways."""
    closeups = vantage.closeups
    if not isinstance(closeups, SolidCloseups):
        _warn_unless_whole(vantage, "a flat set turns as a whole")
        return replace(options, motion="orbit")
    if vantage.pose is vantage.home:
        return replace(options, motion="orbit", camera=vantage.side)

    def turned(keys: float) -> CameraPose:
        turn = rotation_matrix(closeups.base.up * (2 * math.pi * keys / _KEYS_A_TURN))
        return replace(vantage.pose, back=turn @ vantage.pose.back)

    circle = [turned(key) for key in range(_KEYS_A_TURN + 1)]
    ahead = _free_steps(vantage, circle)
    if ahead == _KEYS_A_TURN:
        return _through(circle[:-1], "linear", vantage, replace(options, loop=True))
    behind = _free_steps(vantage, circle[::-1])
    if not ahead + behind:
        raise FractalError(_NO_ROOM)
    warn("the set is in the way of a full circle, so the camera sways.")
    reaches = [-min(behind, _WIDEST_SWAY), min(ahead, _WIDEST_SWAY)]
    middle = sum(reaches) / 2
    amplitude = reaches[1] - middle
    phases = math.asin(-middle / amplitude) + np.linspace(0, 2 * math.pi, _KEYS_A_TURN, False)
    poses = [turned(middle + amplitude * math.sin(phase)) for phase in phases]
    return _through(poses, "linear", vantage, replace(options, loop=True))


def _arrival(vantage: Vantage, options: FilmOptions) -> FilmOptions:
    """From the whole set to the view, or from as far out as there is time and room for."""
    whole_way = vantage.log_magnification
    if whole_way < _LEAST_LOG_ZOOM:
        raise FractalError("the view shows the whole set. Zoom in to where the film is to end.")
    assert options.seconds is not None
    way = min(whole_way, _FASTEST_LOG_ZOOM_A_SECOND * options.seconds)
    if way < whole_way:
        needed = math.ceil(whole_way / _FASTEST_LOG_ZOOM_A_SECOND)
        warn(f"the film starts inside the set, since the whole way takes {needed} seconds.")
    end = vantage.pose
    straight_back = [
        replace(end, distance=end.distance * math.exp(log_zoom))
        for log_zoom in np.linspace(0, way, math.ceil(way / _LOG_ZOOM_STEP) + 1)
    ]
    ways = [straight_back]
    if way == whole_way:
        ways.insert(0, _drifting(straight_back, _home_in_view(vantage)))
    for poses in ways:
        free = _free_steps(vantage, poses)
        if free == len(poses) - 1:
            break
    else:
        if not free:
            raise FractalError(_NO_ROOM)
        warn("the set is in the way behind the camera, so the film starts inside it.")
    return _through([poses[free], end], "smooth", vantage, options)


def _home_in_view(vantage: Vantage) -> CameraPose:
    """The pose that frames the whole set, in the view of the page's word."""
    navigator = vantage.closeups.navigator
    home = vantage.home
    if navigator is None:
        return home
    location = navigator.at(vantage.pose.word)
    origin = np.pad(location.origin, (0, 3 - len(location.origin)))
    magnification = math.exp(-location.log_unit)
    target = (home.target - origin) * magnification
    return CameraPose(vantage.pose.word, target, home.back, home.distance * magnification)


def _drifting(poses: list[CameraPose], last: CameraPose) -> list[CameraPose]:
    """With targets that move to that of `last` in step with the distance, as keyframes' do."""
    first = poses[0]
    drift = (last.target - first.target) / (last.distance - first.distance)
    return [
        replace(pose, target=first.target + drift * (pose.distance - first.distance))
        for pose in poses
    ]


def _dive(vantage: Vantage, options: FilmOptions) -> FilmOptions:
    """From the view toward what lies in its middle, as the wheel would zoom."""
    assert options.seconds is not None
    way = min(_LOG_ZOOM_A_SECOND * options.seconds, _DEEPEST_LOG_DIVE)
    if finest := vantage.closeups.whole.finest():
        room = math.log(vantage.pose.picture_height(CAMERA.fov) / (_LAST_PIECES_ACROSS * finest))
        way = min(way, max(room, _SHALLOWEST_LOG_DIVE))
    return _through([vantage.pose, _end_of_dive(vantage, way)], "linear", vantage, options)


def _end_of_dive(vantage: Vantage, log_zoom: float) -> CameraPose:
    """In the vantage's own view. Each aim is sought around the last, so the way is straight."""
    controls = vantage.controls
    radius = max(SEARCH_RADIUS, controls.aspect / 2)
    steps = math.ceil(log_zoom / _LOG_ZOOM_STEP)
    pose = vantage.pose
    pointer = np.zeros(2)
    for _ in range(steps):
        aim = controls.nearest(pose, pointer, radius, vantage.cut)
        pose = controls.approached(pose, aim, log_zoom / steps)
        pointer = aim.place
    return pose


def _zoom(vantage: Vantage, options: FilmOptions) -> FilmOptions:
    return replace(options, motion="zoom", word=vantage.pose.word or None)


def _flight(vantage: Vantage, options: FilmOptions) -> FilmOptions:
    return replace(options, motion="fly")


def _growth(vantage: Vantage, options: FilmOptions) -> FilmOptions:
    _warn_unless_whole(vantage, "the set grows as a whole")
    is_solid = isinstance(vantage.closeups, SolidCloseups)
    return replace(options, motion="grow", camera=vantage.side if is_solid else None)


_MOTIONS: dict[str, Callable[[Vantage, FilmOptions], FilmOptions]] = {
    "orbit": _orbit,
    "arrive": _arrival,
    "dive": _dive,
    "zoom": _zoom,
    "fly": _flight,
    "grow": _growth,
}


def _warn_unless_whole(vantage: Vantage, reason: str) -> None:
    if vantage.log_magnification > _LEAST_LOG_ZOOM:
        warn(f"{reason}, so this film is not zoomed in as the view is.")


def _through(
    poses: list[CameraPose], ease: str, vantage: Vantage, options: FilmOptions
) -> FilmOptions:
    """The poses are in the vantage's view, whose camera decides which side a cut removes."""
    keys = [
        Keyframe(time=number, position=tuple(pose.position), target=tuple(pose.target), ease=ease)
        for number, pose in enumerate(poses)
    ]
    camera = CAMERA if vantage.cut is None else vantage.camera
    word = vantage.pose.word or None
    return replace(options, motion="keyframes", keyframes=keys, word=word, camera=camera)


def _free_steps(vantage: Vantage, poses: list[CameraPose]) -> int:
    """How many steps a camera can take from the first pose on, before it would hit the set."""
    closeups = vantage.closeups
    if not isinstance(closeups, SolidCloseups):
        return len(poses) - 1
    for steps, (before, after) in enumerate(pairwise(poses)):
        settled = closeups.settled(before)
        step = (after.position - before.position) * (settled.distance / before.distance)
        length = float(np.linalg.norm(step))
        tracer = closeups.shot(settled, CAMERA, vantage.controls.aspect).scenery.tracer()
        footprint = FOOTPRINT * settled.distance
        distance, _ = cast(tracer, settled.position, step / length, length, footprint)
        if np.isfinite(distance) and vantage.height_over_cut(after.position) < 0:
            return steps
    return len(poses) - 1
