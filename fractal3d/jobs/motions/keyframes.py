"""The camera of the motion that follows keyframes."""

from __future__ import annotations

import numpy as np

from ...camera import Camera, is_stated
from ...errors import FractalError
from ...films.motions.keyframes.camera import Aim, KeyedCamera, Steady
from ...films.motions.keyframes.subject import FramedGeometry
from ...films.motions.motion import Motion
from ...geometry.interface import Geometry
from ...model.numbers import Array
from ...options import FilmOptions, Keyframe
from ...pictures.closeup import Closeups
from ...pictures.flat.shot import FlatShot
from ...pictures.lens import slope_of
from ...pictures.shot import Shot
from ...pictures.trace.shot import SolidShot
from ...values import Vector
from ..common import pieces_for
from ..shots import plan_closeups, plan_shots
from ..staging import with_order_for_glass
from .format import Format
from .outside import still_shot
from .timeline import Timeline


def keyframes_motion(geometry: Geometry, options: FilmOptions, form: Format) -> Motion:
    keys = options.keyframes
    if not keys:
        raise FractalError("this motion needs keyframes: [[film.keyframes]] in a scene file.")
    if not any(key.has_camera for key in keys):
        still = still_shot(geometry, with_order_for_glass(geometry, options), form)
        return Steady(still, closed=options.loop)
    camera = options.camera or Camera()
    closeups = _closeups(geometry, options, form)
    timeline = Timeline.of(options, form.seconds)
    aims = timeline.track(_aims(keys, _usual_aim(closeups.base, camera)))
    fovs = timeline.track(
        (key, key.fov if is_stated(key.fov) else camera.fov)
        for key in keys
        if key.has_camera or key is keys[0]
    )
    word = options.word or ()
    return KeyedCamera(aims, fovs, closeups, word, camera, form.aspect, closed=options.loop)


def _closeups(geometry: Geometry, options: FilmOptions, form: Format) -> Closeups:
    if not isinstance(geometry, FramedGeometry):
        return plan_closeups(pieces_for(geometry, "a keyframe of the camera"), options, form.aspect)
    whole = geometry.scenery(geometry.shown_order(options.order))
    camera = options.camera if geometry.space == 3 or options.slab else None
    plan = plan_shots(options, whole, camera=camera, up_hint=geometry.up_hint)
    return Closeups.of(whole.view, plan, form.aspect, endless=False)  # its pieces do not stay


def _aims(keys: tuple[Keyframe, ...], usual: Aim) -> list[tuple[Keyframe, Aim]]:
    """Of a position and a target, the one that a key leaves out stays as it was."""
    aims = []
    aim = usual
    for number, key in enumerate(keys, 1):
        if key.has_pose or number == 1:
            aim = Aim(key.position or aim.position, key.target or aim.target)
            aims.append((key, aim))
        if aim.position == aim.target:
            raise FractalError(f"keyframe {number} needs a position and a different target.")
    return aims


def _usual_aim(whole: Shot, camera: Camera) -> Aim:
    """That of a still."""
    if isinstance(whole, SolidShot):
        return Aim(_vector(whole.lens.position), _vector(whole.lens.target))
    assert isinstance(whole, FlatShot)
    distance = whole.height / (2 * slope_of(camera.fov))
    return Aim(_vector(np.append(whole.center, distance)), _vector(np.append(whole.center, 0)))


def _vector(entries: Array) -> Vector:
    x, y, z = entries.tolist()
    return x, y, z
