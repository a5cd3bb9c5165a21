"""A camera with nothing left open: where it is, which way it faces, and how it frames a set."""

from __future__ import annotations

import math
from dataclasses import dataclass

import numpy as np

from ..camera import Camera
from ..model.numbers import Array

AZIMUTH, ELEVATION = -56.0, 23.0
_FILL = 0.86  # how much of the picture's width or height the set takes
Z_UP = np.array([0.0, 0.0, 1.0])


@dataclass(frozen=True, eq=False)
class Lens:
    position: Array
    axes: Array  # rows: right, up, forward
    distance: float  # to the target
    fov: float = 30.0
    orthographic: bool = False
    aperture: float = 0.0

    @classmethod
    def aimed(
        cls, position: Array, target: Array, up: Array = Z_UP, camera: Camera | None = None
    ) -> Lens:
        camera = camera or Camera()
        offset = np.asarray(target, float) - position
        distance = float(np.linalg.norm(offset))
        axes = frame(offset, up)
        return cls(
            np.array(position, float),
            axes,
            distance,
            camera.fov,
            camera.orthographic,
            camera.aperture,
        )

    @property
    def target(self) -> Array:
        return np.asarray(self.position + self.distance * self.axes[2])

    @property
    def slope(self) -> float:
        return math.tan(math.radians(self.fov) / 2)

    def pixel(self, height: int) -> float:
        """How wide a pixel is at the target."""
        return 2 * self.slope * self.distance / height


def unit(vector: Array) -> Array:
    scaled = np.asarray(vector, float) / np.abs(vector).max()
    return np.asarray(scaled / np.linalg.norm(scaled))


def frame(forward: Array, up: Array) -> Array:
    """Right, up and forward. Looking straight along `up`, the next axis serves in its place."""
    forward, up = unit(forward), unit(up)
    if np.linalg.norm(np.cross(forward, up)) < 1e-9:
        up = np.roll(np.eye(3)[np.abs(up).argmax()], -1)
    right = unit(np.cross(forward, up))
    return np.array([right, np.cross(right, forward), forward])


def toward(azimuth: float, elevation: float, up: Array = Z_UP) -> Array:
    """The direction from the target to the camera."""
    turn, tilt, up = math.radians(azimuth), math.radians(elevation), unit(up)
    first = np.eye(3)[int(abs(up[0]) > 0.9)]
    first = unit(first - (first @ up) * up)
    around = math.cos(turn) * first + math.sin(turn) * np.cross(up, first)
    return np.asarray(math.cos(tilt) * around + math.sin(tilt) * up)


def best_azimuth(points: Array, up: Array) -> float:
    """The usual side, unless the set is much broader from another."""
    centered = points - points.mean(axis=0)

    def breadth(azimuth: float) -> float:
        return float(np.ptp(centered @ frame(-toward(azimuth, ELEVATION, up), up)[0]))

    widest = max((AZIMUTH + turn for turn in range(-75, 91, 15)), key=breadth)
    return widest if breadth(widest) > 1.45 * breadth(AZIMUTH) else AZIMUTH


def resolve(
    camera: Camera, points: Array, aspect: float, up: Array, facing: Array | None = None
) -> Lens:
    """Fill in what `camera` leaves open, so that `points` fill the picture."""
    low, high = points.min(axis=0), points.max(axis=0)
    target = (low + high) / 2 if camera.target is None else np.array(camera.target)
    size = float(np.linalg.norm(high - low))
    size = size if size > 1e-12 * np.abs(points).max() and size > 0 else 1.0
    if camera.position is not None:
        position = np.array(camera.position)
        if np.linalg.norm(target - position) <= 1e-12 * size:
            target = position - size * toward(AZIMUTH, ELEVATION, up)
        return Lens.aimed(position, target, up, camera)
    azimuth = best_azimuth(points, up) if camera.azimuth is None else camera.azimuth
    back = toward(azimuth, ELEVATION if camera.elevation is None else camera.elevation, up)
    if facing is not None and camera.azimuth is None and camera.elevation is None:
        back = unit(0.55 * back + unit(facing) * np.sign(facing @ (back + up) + 1e-9))
    axes = frame(-back, up)
    local = (points - target) @ axes.T
    slopes = _FILL * math.tan(math.radians(camera.fov) / 2) * np.array([aspect, 1.0])
    depth = 0 if camera.orthographic else local[:, 2:]
    # The frustum's sides each touch the set; the tighter pair sets the distance.
    ahead = (local[:, :2] - slopes * depth).max(axis=0)
    behind = (-local[:, :2] - slopes * depth).max(axis=0)
    if camera.target is not None:
        ahead = behind = np.maximum(ahead, behind)
    distance = max(float(((ahead + behind) / (2 * slopes)).max()), 0.51 * size)
    target = target + (ahead - behind) / 2 @ axes[:2]
    return Lens.aimed(target + back * distance / camera.zoom, target, up, camera)
