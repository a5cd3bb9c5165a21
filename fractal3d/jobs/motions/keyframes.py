"""The motion that follows keyframes."""

from __future__ import annotations

from ...camera import Camera, is_stated
from ...errors import FractalError
from ...films.motions.keyframes import Key, Keyframes
from ...films.motions.motion import Motion
from ...geometry.interface import Geometry
from ...options import FilmOptions
from ..common import pieces_for
from ..shots import plan_closeups
from .format import Format


def keyframes_motion(geometry: Geometry, options: FilmOptions, form: Format) -> Motion:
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
