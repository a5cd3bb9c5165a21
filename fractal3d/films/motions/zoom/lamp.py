"""The travelling lamp of a zoom. It keeps ahead of the camera and to one side.

Where a wall is in its way it draws back toward the camera in good time, so that the light never
changes at a stroke. Lengths are in distances of the camera from its target.
"""

from __future__ import annotations

import math

import numpy as np

from ....model.numbers import Array
from ....pictures.lens import Lens, camera_axes
from ....pictures.trace.world import LampPlace
from ....tracers.probing import clearance
from .path import SIDE_SPACING, ZoomPath

# To the right, up and forward. A film takes the one with most room, or the first of equals.
_PLACES = np.array([[-0.24, 0.14, 0.4], [0.24, 0.14, 0.4], [-0.24, -0.08, 0.4], [0.24, -0.08, 0.4]])
_STATIONS = np.linspace(0.1, 1, 10)  # on the way from the camera to such a place
_ROOM = 0.17  # at the place itself; on the way it needs less
# A lamp that has drawn back is dimmer, or the near wall would blind and jolt the exposure.
_LENGTHS = (0.35, 0.85)

_SAMPLES_PER_SIDE = 3
_FORESIGHT = 7  # samples


class ZoomLamp:
    def __init__(self, path: ZoomPath, up: Array) -> None:
        from scipy.ndimage import gaussian_filter1d, minimum_filter1d

        count = 2 + math.ceil(_SAMPLES_PER_SIDE * (path.start - path.end) / SIDE_SPACING)
        self.moments = np.linspace(0, 1, count)
        reaches = np.array([_free_shares(path, up, moment) for moment in self.moments])
        best = reaches.mean(axis=0).argmax()
        self.offset = _PLACES[best]
        shares = minimum_filter1d(reaches[:, best], _FORESIGHT, mode="nearest")
        self.shares = gaussian_filter1d(shares, _FORESIGHT / 4, mode="nearest")
        if path.closed and not path.dissolves:  # both ends are lit alike
            self.shares[:] = shares.min()

    def place(self, lens: Lens, moment: float) -> LampPlace:
        share = np.interp(moment, self.moments, self.shares)
        offset = share * lens.distance * self.offset @ lens.axes
        length = float(np.interp(share, (0, 1), _LENGTHS))
        return LampPlace(lens.position + offset, length * lens.distance)


def _free_shares(path: ZoomPath, up: Array, moment: float) -> Array:
    """Of the way to each place."""
    ball, target, distance = path.framing(moment)
    side = path.side(moment)
    position = target + distance * side
    axes = camera_axes(-side, path.turn(moment) @ up)
    points = position + distance * _STATIONS[:, None, None] * (_PLACES @ axes)
    view = ball.location.around(position, distance)
    room = _ROOM * distance
    rooms = clearance(view, points.reshape(-1, 3), room / len(_STATIONS), room)
    is_free = rooms.reshape(len(_STATIONS), -1) >= room * _STATIONS[:, None]
    return np.asarray(np.cumprod(is_free, axis=0).mean(axis=0))
