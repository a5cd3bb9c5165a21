"""Moving the page's camera: where it starts, what it aims at, and how it pans and zooms."""

from __future__ import annotations

import math
from abc import ABC, abstractmethod
from dataclasses import replace
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from ..camera import Camera
from ..jobs.shots import plan_closeups
from ..model import sampling
from ..model.fractal import Fractal
from ..model.numbers import Array
from ..options import LookOptions
from ..pictures.closeup import CameraPose, Closeups, FlatCloseups, SolidCloseups
from ..pictures.lens import Z_UP, Lens, frame_points, slope_of, toward
from ..pictures.trace.shot import SolidShot
from ..tracers.probing import cast
from . import requests
from .designs import fractal_of

CAMERA = Camera(fov=34)
FOOTPRINT = 1 / 200  # of the camera's distance: a smaller piece is solid to a probe
SEARCH_RADIUS = 0.6  # in picture heights: so far beside the pointer a zoom looks for the set

_PICTURE_HEIGHT = 2 * slope_of(CAMERA.fov)  # at a distance of 1

_ZOOM_STEP = 0.7  # the logarithm of the most that is zoomed before the aim is taken again
_FARTHEST = 30  # in sizes of the set
_NEAREST_TO_A_STATED_ORDER = 1e-9  # in sizes of the set: it is not re-rooted, so digits run out

_FLAT_MARGIN = 1.12
_LEAST_FLAT_HEIGHT = 0.3  # of a square picture's, so that a bar is not seen too closely

_SEARCH_SPACING = 1 / 80  # in picture heights, between the points of a flat set
_MOST_SEARCHED_PIECES = 1e5
_SEARCH_RAYS = 400
_SEARCH_REACH = 3  # in distances to the target
_GOLDEN_ANGLE = 2.4


def controls_for(design: requests.Design, aspect: float) -> Controls:
    closeups = _closeups(fractal_of(design.fractal), design.order, design.look)
    kind = _FlatControls if isinstance(closeups, FlatCloseups) else _SolidControls
    return kind(closeups, aspect)


@lru_cache(24)
def _closeups(fractal: Fractal, order: int | None, look: str | None) -> Closeups:
    return plan_closeups(fractal, LookOptions(order=order, look=look), 1.0)


@lru_cache(24)
def cutting_plane(fractal: Fractal, order: int | None, cut: str) -> Array:
    """[normal, offset] in the whole set."""
    base = plan_closeups(fractal, LookOptions(order=order, cut=cut), 1.0).base
    assert isinstance(base, SolidShot)
    return np.asarray(base.clips[0])


def removing_near_side(plane: Array, pose: CameraPose) -> Array:
    """The plane of the pose's view, with its normal toward the side that the page cuts away.

    A close-up far from the plane keeps its own side, so that turning there does not blank it.
    `live/script/controls/planes.js` chooses alike.
    """
    height = plane[:3] @ pose.target - plane[3]
    removed = -height if abs(height) > pose.distance else plane[:3] @ pose.back
    return plane if removed >= 0 else -plane


class Aim(NamedTuple):
    """A point in front of the camera."""

    place: Array  # (2,), in picture heights from the center
    depth: float


class Controls(ABC):
    """What the pointer does to the camera. It is measured in picture heights from the center."""

    def __init__(self, closeups: Closeups, aspect: float) -> None:
        self.closeups = closeups
        self.aspect = aspect

    @abstractmethod
    def home(self, design: requests.Design) -> CameraPose:
        """The pose that frames the whole set."""

    @abstractmethod
    def nearest(
        self, pose: CameraPose, pointer: Array, radius: float, cut: Array | None = None
    ) -> Aim:
        """The part of the set that shows nearest to the pointer; the pointer if none is near.

        The side to which the normal of `cut` points is passed over.
        """

    @abstractmethod
    def _back(self, design: requests.Design) -> Array:
        """The direction from the target to the camera."""

    @abstractmethod
    def _axes(self, pose: CameraPose) -> Array:
        """Rows: right, up, forward."""

    @property
    def _zooms_to_the_set(self) -> bool:
        """Whether a zoom heads for a point of the set, and not just for the pointer."""
        return True

    def pose(self, design: requests.Design) -> CameraPose:
        """Where the page says that the camera is."""
        stated = design.stand
        if stated is None:
            return self.home(design)
        word = tuple(stated.word) if self.closeups.navigator else ()
        return CameraPose(word, np.array(stated.target), self._back(design), stated.distance)

    def panned(self, pose: CameraPose, shift: Array) -> CameraPose:
        step = _PICTURE_HEIGHT * pose.distance * shift @ self._axes(pose)[:2]
        return replace(pose, target=pose.target + step)

    def zoomed(self, pose: CameraPose, pointer: Array, log_zoom: float) -> CameraPose:
        """Toward what is under the pointer. The camera never passes that, so it stays outside."""
        while log_zoom:
            step = float(np.clip(log_zoom, -_ZOOM_STEP, _ZOOM_STEP))
            log_zoom -= step
            aim = Aim(pointer, pose.distance)
            if step > 0 and self._zooms_to_the_set:
                aim = self.nearest(pose, pointer, SEARCH_RADIUS)
            closer = self.approached(pose, aim, step)
            if not pose.word and not self._allows(closer.distance):
                break
            pose = self.closeups.settled(closer)
        return self.closeups.settled(pose)

    def approached(self, pose: CameraPose, aim: Aim, log_zoom: float) -> CameraPose:
        """In the same view. The aim keeps its place in the picture, and the target its depth."""
        distance = aim.depth * math.exp(-log_zoom)
        ray = np.append(_PICTURE_HEIGHT * aim.place, 1) @ self._axes(pose)
        position = pose.position + (aim.depth - distance) * ray
        return replace(pose, target=position - distance * pose.back, distance=distance)

    def _allows(self, distance: float) -> bool:
        nearest = 0 if self.closeups.navigator else _NEAREST_TO_A_STATED_ORDER
        size = float(np.ptp(self.closeups.base.extent, axis=0).max()) or 1.0
        return nearest * size < distance < _FARTHEST * size


class _FlatControls(Controls):
    closeups: FlatCloseups

    def home(self, design: requests.Design) -> CameraPose:
        base = self.closeups.base
        fitting_height = float((np.ptp(base.extent, axis=0) / [self.aspect, 1]).max())
        height = max(_FLAT_MARGIN * fitting_height, _LEAST_FLAT_HEIGHT * base.height)
        target = np.append(base.extent.mean(axis=0), 0)  # a lattice may fill little of its box
        if self._is_on_a_line and self.closeups.navigator:
            target[1] = 0  # close-ups center its bar on the line
        return CameraPose((), target, Z_UP, height / _PICTURE_HEIGHT)

    def nearest(
        self, pose: CameraPose, pointer: Array, radius: float, cut: Array | None = None
    ) -> Aim:
        view = self.closeups.shot(pose, CAMERA, self.aspect).view
        height = _PICTURE_HEIGHT * pose.distance
        center = pose.target[:2]
        window = center + height * (pointer + radius * np.array([[-1], [1]]))
        spacing = height * _SEARCH_SPACING
        batches = sampling.spread(
            view.graph, view.states, view.world_from_piece, spacing, window, _MOST_SEARCHED_PIECES
        )
        places = (np.concatenate([np.zeros((0, 2)), *batches]) - center) / height
        if not len(places):
            return Aim(pointer, pose.distance)
        if self._is_on_a_line:
            places[:, 1] = pointer[1]
        return Aim(places[np.linalg.norm(places - pointer, axis=1).argmin()], pose.distance)

    def _back(self, design: requests.Design) -> Array:
        return Z_UP

    def _axes(self, pose: CameraPose) -> Array:
        return np.diag([1.0, 1, -1])

    @property
    def _zooms_to_the_set(self) -> bool:
        """An endless zoom must, or it would end in a hole."""
        return self.closeups.navigator is not None and not self._is_on_a_line

    @property
    def _is_on_a_line(self) -> bool:
        return self.closeups.whole.space == 1


class _SolidControls(Controls):
    closeups: SolidCloseups

    def home(self, design: requests.Design) -> CameraPose:
        base = self.closeups.base
        camera = replace(CAMERA, target=tuple(base.center))
        lens = frame_points(camera, base.scenery.outline, self.aspect, base.up)
        return CameraPose((), lens.target, self._back(design), lens.distance)

    def nearest(
        self, pose: CameraPose, pointer: Array, radius: float, cut: Array | None = None
    ) -> Aim:
        """The first hit of rays on a spiral, which is densest at the pointer."""
        numbers = np.arange(_SEARCH_RAYS)
        radii = radius * (numbers / _SEARCH_RAYS) ** 1.5
        angles = _GOLDEN_ANGLE * numbers
        places = pointer + radii[:, None] * np.column_stack([np.cos(angles), np.sin(angles)])
        rays = np.column_stack([_PICTURE_HEIGHT * places, np.ones(_SEARCH_RAYS)]) @ self._axes(pose)
        starts = np.zeros(_SEARCH_RAYS)  # as depths
        if cut is not None and (height := cut[:3] @ pose.position - cut[3]) > 0:
            descents = -rays @ cut[:3]
            crosses = descents > 0
            places = places[crosses]
            rays = rays[crosses]
            starts = height / descents[crosses]
        lengths = np.linalg.norm(rays, axis=1)
        distances, _ = cast(
            self.closeups.shot(pose, CAMERA, self.aspect).scenery.tracer(),
            pose.position + starts[:, None] * rays,
            rays / lengths[:, None],
            _SEARCH_REACH * pose.distance,
            FOOTPRINT * pose.distance,
        )
        depths = starts + distances / lengths
        hits = np.flatnonzero(np.isfinite(depths) & (depths > 0))
        if not len(hits):
            return Aim(pointer, pose.distance)
        return Aim(places[hits[0]], float(depths[hits[0]]))

    def _back(self, design: requests.Design) -> Array:
        return toward(design.azimuth, design.elevation, self.closeups.base.up)

    def _axes(self, pose: CameraPose) -> Array:
        return Lens.aimed(pose.position, pose.target, self.closeups.base.up, CAMERA).axes
