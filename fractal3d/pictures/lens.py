"""A camera with nothing left open: where it is, which way it faces, and how it frames a set."""

from __future__ import annotations

import math
from dataclasses import dataclass

import numpy as np

from ..camera import USUAL_AZIMUTH, USUAL_ELEVATION, Camera
from ..model.numbers import Array

Y_UP = np.array([0.0, 1.0, 0.0])
Z_UP = np.array([0.0, 0.0, 1.0])

_FILL = 0.86  # how much of the picture's width or height the set takes
_NEAREST = 0.51  # of the set's diagonal: the camera stays outside the ball around it
_TALL = 1.2  # times its depth: a set from a y-up format that is this tall stands along y
_OTHER_AZIMUTHS = range(-75, 91, 15)  # degrees from the usual one
_MUCH_BROADER = 1.45  # what is worth leaving the usual side for
_USUAL_SIDE_WEIGHT = 0.55  # beside a cut's normal, so that the cut is seen at a slant
_NEGLIGIBLE = 1e-12  # of a length that it stands beside


@dataclass(frozen=True, eq=False)
class Lens:
    position: Array
    axes: Array  # rows: right, up, forward
    distance: float  # to the target
    fov: float  # vertical, in degrees
    orthographic: bool
    aperture: float  # this and the focus are in distances
    focus: float

    @classmethod
    def aimed(
        cls, position: Array, target: Array, up: Array = Z_UP, camera: Camera | None = None
    ) -> Lens:
        """With the field of view, the projection and the aperture of `camera`."""
        camera = camera or Camera()
        offset = np.asarray(target, float) - position
        return cls(
            position=np.array(position, float),
            axes=camera_axes(offset, up),
            distance=float(np.linalg.norm(offset)),
            fov=camera.fov,
            orthographic=camera.orthographic,
            aperture=camera.aperture,
            focus=camera.focus,
        )

    @property
    def target(self) -> Array:
        return np.asarray(self.position + self.distance * self.axes[2])

    @property
    def slope(self) -> float:
        return slope_of(self.fov)

    def pixel(self, height: int) -> float:
        """How wide a pixel is at the target."""
        return 2 * self.slope * self.distance / height


def slope_of(fov: float) -> float:
    """Half the picture's height, at a distance of 1."""
    return math.tan(math.radians(fov) / 2)


def unit(vector: Array) -> Array:
    scaled = np.asarray(vector, float) / np.abs(vector).max()  # so that no square underflows
    return np.asarray(scaled / np.linalg.norm(scaled))


def rotation_matrix(axis_times_angle: Array) -> Array:
    from scipy.spatial.transform import Rotation

    return np.asarray(Rotation.from_rotvec(axis_times_angle).as_matrix())


def camera_axes(forward: Array, up: Array) -> Array:
    """Right, up and forward. Looking straight along `up`, the next axis serves in its place."""
    forward = unit(forward)
    up = unit(up)
    if np.linalg.norm(np.cross(forward, up)) < 1e-9:
        up = np.roll(np.eye(3)[np.abs(up).argmax()], -1)
    right = unit(np.cross(forward, up))
    return np.array([right, np.cross(right, forward), forward])


def compass_around(up: Array) -> Array:
    """Rows: the azimuth 0, the azimuth 90, and up. The first is along x, or y if x is up."""
    up = unit(up)
    start = np.eye(3)[int(abs(up[0]) > 0.9)]
    start = unit(start - (start @ up) * up)
    return np.array([start, np.cross(up, start), up])


def bearing(azimuth: float, elevation: float, compass: Array) -> Array:
    """The direction at these angles, in degrees."""
    turn = math.radians(azimuth)
    level = math.cos(turn) * compass[0] + math.sin(turn) * compass[1]
    tilt = math.radians(elevation)
    return np.asarray(math.cos(tilt) * level + math.sin(tilt) * compass[2])


def toward(azimuth: float, elevation: float, up: Array = Z_UP) -> Array:
    """The direction from the target to the camera."""
    return bearing(azimuth, elevation, compass_around(up))


def viewing_side(camera: Camera, up: Array) -> Array:
    """Roughly where the camera will be, from a set around the origin, before that is framed."""
    if camera.position is not None:
        return np.array(camera.position)
    azimuth = USUAL_AZIMUTH if camera.azimuth is None else camera.azimuth
    elevation = USUAL_ELEVATION if camera.elevation is None else camera.elevation
    return toward(azimuth, elevation, up)


def upright(extent: Array, camera: Camera, hint: str) -> Array:
    """z is up, but a set from a y-up format that stands tall along y is shown standing."""
    if camera.up is not None:
        return unit(np.array(camera.up))
    _, tall, deep = np.ptp(extent, axis=0)
    return Y_UP if hint == "y" and camera.position is None and tall > _TALL * deep else Z_UP


def frame_points(
    camera: Camera, points: Array, aspect: float, up: Array, facing: Array | None = None
) -> Lens:
    """Fill in what `camera` leaves open, so that `points` fill the picture.

    `facing` is the normal of a plane that the camera should look onto.
    """
    low = points.min(axis=0)
    high = points.max(axis=0)
    target = (low + high) / 2 if camera.target is None else np.array(camera.target)
    diagonal = float(np.linalg.norm(high - low))
    if diagonal <= _NEGLIGIBLE * np.abs(points).max():
        diagonal = 1.0
    if camera.position is not None:
        position = np.array(camera.position)
        if np.linalg.norm(target - position) <= _NEGLIGIBLE * diagonal:
            target = position - diagonal * toward(USUAL_AZIMUTH, USUAL_ELEVATION, up)
        return Lens.aimed(position, target, up, camera)

    back = _chosen_side(camera, points, up, facing)
    axes = camera_axes(-back, up)
    local = (points - target) @ axes.T
    slopes = _FILL * slope_of(camera.fov) * np.array([aspect, 1.0])
    depth = 0 if camera.orthographic else local[:, 2:]
    # Each side of the frustum is moved in until it touches the set: the right and the top one, then
    # the left and the bottom one. The pair that stays farther apart sets the distance.
    upper = (local[:, :2] - slopes * depth).max(axis=0)
    lower = (-local[:, :2] - slopes * depth).max(axis=0)
    if camera.target is not None:
        upper = lower = np.maximum(upper, lower)
    distance = max(float(((upper + lower) / (2 * slopes)).max()), _NEAREST * diagonal)
    target = target + (upper - lower) / 2 @ axes[:2]
    return Lens.aimed(target + back * distance / camera.zoom, target, up, camera)


def _chosen_side(camera: Camera, points: Array, up: Array, facing: Array | None) -> Array:
    azimuth = _best_azimuth(points, up) if camera.azimuth is None else camera.azimuth
    back = toward(azimuth, USUAL_ELEVATION if camera.elevation is None else camera.elevation, up)
    if facing is None or camera.azimuth is not None or camera.elevation is not None:
        return back
    side_of_plane = np.sign(facing @ (back + up) + 1e-9)
    return unit(_USUAL_SIDE_WEIGHT * back + unit(facing) * side_of_plane)


def _best_azimuth(points: Array, up: Array) -> float:
    """The usual side, unless the set is much broader from another."""
    centered = points - points.mean(axis=0)

    def breadth(azimuth: float) -> float:
        right = camera_axes(-toward(azimuth, USUAL_ELEVATION, up), up)[0]
        return float(np.ptp(centered @ right))

    widest = max((USUAL_AZIMUTH + turn for turn in _OTHER_AZIMUTHS), key=breadth)
    return widest if breadth(widest) > _MUCH_BROADER * breadth(USUAL_AZIMUTH) else USUAL_AZIMUTH
