"""A camera that passes through stated positions at stated times."""

from __future__ import annotations

import math
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from ...camera import Camera
from ...model.numbers import Array
from ...pictures.closeup import CameraPose, Closeups
from ...values import Vector
from .curves import smoothstep
from .motion import Motion, WeightedShot


class Key(NamedTuple):
    time: float
    position: Vector
    target: Vector
    fov: float


class Keyframes(Motion):
    """The distance changes on the logarithmic scale, and the target moves in step with it.

    So a point that the camera closes in on stays in sight, however great the change of scale.
    Distance, angles and field of view follow monotone cubics (PCHIP), which never overshoot a key.
    """

    def __init__(
        self,
        keys: list[Key],
        closeups: Closeups,
        word: tuple[int, ...],
        camera: Camera,
        aspect: float,
        *,
        closed: bool,
    ) -> None:
        from scipy.interpolate import PchipInterpolator

        if closed:
            mean_interval = (keys[-1].time - keys[0].time) / (len(keys) - 1)
            keys = [*keys, keys[0]._replace(time=keys[-1].time + mean_interval)]
        self.closed = closed
        self.word = list(word)
        self.closeups = closeups
        self.camera = camera
        self.aspect = aspect
        times = np.array([key.time for key in keys])
        self.moments = (times - times[0]) / (times[-1] - times[0])
        self.targets = np.array([key.target for key in keys])
        offsets = np.array([key.position for key in keys]) - self.targets
        self.distances = np.linalg.norm(offsets, axis=1)
        azimuths = np.unwrap(np.arctan2(offsets[:, 1], offsets[:, 0]))
        elevations = np.arcsin(np.clip(offsets[:, 2] / self.distances, -1, 1))
        columns = [np.log(self.distances), azimuths, elevations, [key.fov for key in keys]]
        self.curve = PchipInterpolator(self.moments, np.column_stack(columns))

    def at(self, moment: float) -> list[WeightedShot]:
        moment = min(max(moment, 0.0), 1.0)
        log_distance, azimuth, elevation, fov = self.curve(moment).tolist()
        distance = math.exp(log_distance)
        level = math.cos(elevation)
        back = np.array([level * math.cos(azimuth), level * math.sin(azimuth), math.sin(elevation)])
        pose = CameraPose(tuple(self.word or ()), self._target(moment, distance), back, distance)
        camera = replace(self.camera, fov=fov)
        return [
            WeightedShot(1.0, self.closeups.shot(self.closeups.settled(pose), camera, self.aspect))
        ]

    def _target(self, moment: float, distance: float) -> Array:
        key = min(int(np.searchsorted(self.moments, moment, "right")) - 1, len(self.moments) - 2)
        start, end = self.moments[key : key + 2]
        before, after = self.distances[key : key + 2]
        growth = math.log(after / before)
        share = smoothstep((moment - start) / (end - start))
        if abs(growth) > 1e-9:
            share = math.expm1(growth * share) / math.expm1(growth)
        nearer = int(share > 0.5)  # measured from the nearer key, to keep its digits
        if abs(growth) > 1:  # across a great change of scale, follow the distance itself
            lead = (distance - self.distances[key + nearer]) / (after - before)
        else:
            lead = share - nearer
        step = self.targets[key + 1] - self.targets[key]
        return np.asarray(self.targets[key + nearer] + lead * step)
