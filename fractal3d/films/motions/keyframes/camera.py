"""A camera that passes through stated positions at stated times, and one that stands still."""

from __future__ import annotations

import math
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from ....camera import Camera
from ....model.numbers import Array
from ....pictures.closeup import CameraPose, Closeups
from ....pictures.shot import Shot
from ....values import Vector
from ..curves import between
from ..motion import Motion, WeightedShot
from .track import Track


class Aim(NamedTuple):
    position: Vector
    target: Vector


class Steady(Motion):
    def __init__(self, shot: Shot, *, closed: bool) -> None:
        self.shot = shot
        self.closed = closed

    def at(self, moment: float) -> list[WeightedShot]:
        return [WeightedShot(1.0, self.shot)]


class _Curve:
    """A monotone cubic (PCHIP), which never overshoots a key; or the ease of a key that has one."""

    def __init__(self, track: Track[Aim] | Track[float], rows: Array) -> None:
        from scipy.interpolate import PchipInterpolator

        self.track = track
        self.rows = rows
        self.cubic = PchipInterpolator(track.moments, rows)

    def __call__(self, moment: float) -> Array:
        span = self.track.span(moment)
        if self.track.keys[span.number].ease is None:
            return np.asarray(self.cubic(self.track.within(moment)))
        return np.asarray(between(self.rows[span.number], self.rows[span.number + 1], span.share))


class KeyedCamera(Motion):
    """The distance changes on the logarithmic scale, and the target moves in step with it.

    So a point that the camera closes in on stays in sight, however great the change of scale.
    """

    def __init__(
        self,
        aims: Track[Aim],
        fovs: Track[float],
        closeups: Closeups,
        word: tuple[int, ...],
        camera: Camera,
        aspect: float,
        *,
        closed: bool,
    ) -> None:
        self.closed = closed
        self.word = list(word)
        self.closeups = closeups
        self.camera = camera
        self.aspect = aspect
        self.aims = aims
        self.targets = np.array([aim.target for aim in aims.values])
        offsets = np.array([aim.position for aim in aims.values]) - self.targets
        self.distances = np.linalg.norm(offsets, axis=1)
        azimuths = np.unwrap(np.arctan2(offsets[:, 1], offsets[:, 0]))
        elevations = np.arcsin(np.clip(offsets[:, 2] / self.distances, -1, 1))
        self.curve = _Curve(aims, np.column_stack([np.log(self.distances), azimuths, elevations]))
        self.fov = _Curve(fovs, np.array(fovs.values))

    def at(self, moment: float) -> list[WeightedShot]:
        log_distance, azimuth, elevation = self.curve(moment).tolist()
        distance = math.exp(log_distance)
        level = math.cos(elevation)
        back = np.array([level * math.cos(azimuth), level * math.sin(azimuth), math.sin(elevation)])
        pose = CameraPose(tuple(self.word or ()), self._target(moment, distance), back, distance)
        fov = float(np.clip(self.fov(moment), self.fov.rows.min(), self.fov.rows.max()))
        camera = replace(self.camera, fov=fov)
        return [
            WeightedShot(1.0, self.closeups.shot(self.closeups.settled(pose), camera, self.aspect))
        ]

    def _target(self, moment: float, distance: float) -> Array:
        key, _, _, share = self.aims.span(moment)
        before, after = self.distances[key : key + 2]
        growth = math.log(after / before)
        if abs(growth) > 1e-9:
            share = math.expm1(growth * share) / math.expm1(growth)
        nearer = int(share > 0.5)  # measured from the nearer key, to keep its digits
        if abs(growth) > 1:  # across a great change of scale, follow the distance itself
            lead = (distance - self.distances[key + nearer]) / (after - before)
        else:
            lead = share - nearer
        step = self.targets[key + 1] - self.targets[key]
        return np.asarray(self.targets[key + nearer] + lead * step)
