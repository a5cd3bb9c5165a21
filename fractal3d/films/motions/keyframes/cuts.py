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
from ..curves import between, smoothstep
from ..motion import Motion, WeightedShot, dissolve
from .animated import Change
from .track import Key, Track

_PARALLEL = 1e-9  # the sine of an angle that is none
_CLEARANCE = 0.01  # of the set's size: a plane this far out cuts nothing
_FRAMES_PER_STOP = 8  # the fewest over which a change is no flash
_LONGEST_STOP = 0.8  # seconds; a film with fewer frames jumps anyway


class _Cut(NamedTuple):
    normal: Array  # a unit vector toward what is removed
    height: float  # of the plane over the set's center


class CutChange(Change):
    """A key with no plane has its neighbor's, just outside the set.

    The side toward the camera is removed, as in a still. A plane that only slides keeps its side,
    wherever the camera goes meanwhile.
    """

    def __init__(
        self,
        track: Track[Plane | None],
        motion: Motion,
        seconds: float,
        fps: float,
        *,
        closed: bool,
    ) -> None:
        scenery = _solid(motion.leading_shot(0)).scenery
        has_faces = not (scenery.is_craggy or scenery.tracer().is_cloud)
        dissolves = has_faces and _FRAMES_PER_STOP / fps <= _LONGEST_STOP
        self.stop_length = _FRAMES_PER_STOP / (seconds * fps) if dissolves else 0.0  # in moments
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
        number = self.track.span(moment).number
        stops = self._stops(number)
        if not stops:
            return [WeightedShot(1.0, self._cut(_solid(shot), moment))]
        start, end = self.track.moments[number : number + 2]
        passed, share = divmod(stops * (self.track.within(moment) - start) / (end - start), 1)
        last, coming = (between(start, end, stop / stops) for stop in (passed, passed + 1))
        before, after = (self._cut(_solid(shot), stop) for stop in (last, coming))
        return dissolve(before, after, smoothstep(share))

    def _stops(self, number: int) -> int:
        """How many the plane dissolves through after this key; 0 if it moves steadily.

        A plane that slides along an axis passes whole faces at once, which would flash.
        """
        before, after = self.track.keys[number : number + 2]
        ends = self._ends(before.value, after.value)
        if ends is None or before.ease == "hold" or not self.stop_length:
            return 0
        start, end = ends
        is_across_an_axis = np.count_nonzero(np.abs(start.normal) + np.abs(end.normal)) == 1
        if not is_across_an_axis or start.normal @ end.normal < 0 or start.height == end.height:
            return 0
        return 2 * round((after.moment - before.moment) / self.stop_length / 2)  # one is halfway

    def _cut(self, shot: SolidShot, moment: float) -> SolidShot:
        _, before, after, share = self.track.span(moment)
        planes = []
        if ends := self._ends(before, after):
            start, end = ends
            normal = _turned(start.normal, end.normal, share, shot.up)
            offset = between(start.height, end.height, share) + normal @ self.center
            planes.append(np.append(normal, offset))
        return replace(shot, clips=np.vstack([*planes, shot.scenery.clips]))

    def _ends(self, before: _Cut | None, after: _Cut | None) -> tuple[_Cut, _Cut] | None:
        either = before or after
        if either is None:
            return None
        return before or self._outside(either), after or self._outside(either)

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
