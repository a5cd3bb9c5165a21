"""A cutting plane that slides and turns."""

from __future__ import annotations

import math
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from ....model.numbers import Array
from ....pictures.lens import camera_axes, unit
from ....pictures.shot import Shot
from ....pictures.trace.shot import SolidShot
from ....values import Plane
from ..motion import Motion, WeightedShot
from .animated import Change
from .track import Key, Track, between

_PARALLEL = 1e-9  # the sine of an angle that is none
_CLEARANCE = 0.01  # of the set's size: a plane this far out cuts nothing


class _Cut(NamedTuple):
    normal: Array  # a unit vector toward what is removed
    height: float  # of the plane over the set's center


class CutChange(Change):
    """A key with no plane has its neighbor's, just outside the set.

    The side toward the camera is removed, as in a still. A plane that only slides keeps its side,
    wherever the camera goes meanwhile.
    """

    def __init__(self, track: Track[Plane | None], motion: Motion, *, closed: bool) -> None:
        scenery = _solid(motion.leading_shot(0)).scenery
        self.center = scenery.extent.mean(axis=0)
        self.outline = scenery.outline - self.center
        self.clearance = _CLEARANCE * scenery.size
        keys: list[Key[_Cut | None]] = []
        previous: _Cut | None = None
        for key in track.keys:
            cut = None
            if key.value is not None:
                backward = -_solid(motion.leading_shot(min(key.moment, 1))).lens.axes[2]
                cut = self._oriented(key.value, previous, backward)
            keys.append(Key(key.moment, cut, key.ease))
            previous = cut
        if closed:
            keys[-1] = keys[-1]._replace(value=keys[0].value)
        self.track = Track(keys)

    def _oriented(self, plane: Plane, previous: _Cut | None, backward: Array) -> _Cut:
        normal = unit(np.array(plane.normal))
        height = 0.0
        if plane.offset is not None:
            height = plane.offset / math.hypot(*plane.normal) - float(normal @ self.center)
        removed = backward
        if previous is not None and np.linalg.norm(np.cross(normal, previous.normal)) < _PARALLEL:
            removed = previous.normal
        return _Cut(-normal, -height) if normal @ removed < 0 else _Cut(normal, height)

    def applied(self, shot: Shot, moment: float) -> list[WeightedShot]:
        shot = _solid(shot)
        _, before, after, share = self.track.span(moment)
        planes = []
        if (either := before or after) is not None:
            start = before or self._outside(either)
            end = after or self._outside(either)
            normal = _turned(start.normal, end.normal, share, shot.up)
            offset = between(start.height, end.height, share) + normal @ self.center
            planes.append(np.append(normal, offset))
        return [WeightedShot(1.0, replace(shot, clips=np.vstack([*planes, shot.scenery.clips])))]

    def _outside(self, cut: _Cut) -> _Cut:
        return cut._replace(height=float((self.outline @ cut.normal).max()) + self.clearance)


def _solid(shot: Shot) -> SolidShot:
    assert isinstance(shot, SolidShot)  # a flat picture is refused its cut
    return shot


def _turned(start: Array, end: Array, share: float, up: Array) -> Array:
    """Spherical linear interpolation. Between opposite directions it turns about `up`."""
    cosine = float(start @ end)
    across = end - cosine * start
    sine = float(np.linalg.norm(across))
    across = across / sine if sine > _PARALLEL else camera_axes(start, up)[0]
    angle = share * math.atan2(sine, cosine)
    return np.asarray(math.cos(angle) * start + math.sin(angle) * across)
