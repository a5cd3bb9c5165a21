"""The live view: moving the page's camera, and drawing what it then sees."""

from __future__ import annotations

import math
from abc import ABC, abstractmethod
from dataclasses import replace
from functools import lru_cache
from typing import Any

import numpy as np

from .. import limits
from ..camera import Camera
from ..jobs.shots import canvas_for, plan_closeups
from ..jobs.show import describe_live
from ..model import sampling
from ..model.fractal import Fractal, PlaneSlice
from ..model.numbers import Array
from ..options import LookOptions, RenderOptions
from ..pictures.closeup import CameraPose, Closeups, FlatCloseups, SolidCloseups
from ..pictures.lens import Z_UP, frame_points, slope_of, toward
from ..pictures.picture import encoded
from ..pictures.shot import Shot
from ..pictures.trace.shot import SolidShot
from ..tracers.probing import cast
from . import requests
from .designs import fractal_of

CAMERA = Camera(fov=34)
_PICTURE_HEIGHT = 2 * slope_of(CAMERA.fov)  # at a distance of 1

_ZOOM_STEP = 0.7  # the logarithm of the most that is zoomed before the aim is taken again
_FARTHEST = 30  # in sizes of the set
_NEAREST_TO_A_STATED_ORDER = 1e-9  # in sizes of the set: it is not re-rooted, so digits run out

_LEAST_UNIT = 1e-200  # of a view, in the whole set, by which a length is still divided
_FAR_OFFSET = 1e6  # of a plane, in a view: it cuts all in sight, or nothing

_FLAT_MARGIN = 1.12
_LEAST_FLAT_HEIGHT = 0.3  # of a square picture's, so that a bar is not seen too closely

# If there is nothing under the pointer, the nearest thing beside it will do.
_SEARCH_RADIUS = 0.6  # in picture heights
_SEARCH_SPACING = 1 / 80  # in picture heights, between the points of a flat set
_MOST_SEARCHED_PIECES = 1e5
_SEARCH_RAYS = 400
_SEARCH_REACH = 3  # in distances to the target
_SEARCH_FOOTPRINT = 1 / 200  # of the distance to the target
_GOLDEN_ANGLE = 2.4


def live_description(design: requests.Design) -> dict[str, Any]:
    """What the page needs in order to steer its camera, and to draw the set by itself."""
    options = LookOptions(order=design.order, look=design.look)
    return describe_live(fractal_of(design.fractal), options, fov=CAMERA.fov)


def frame(request: requests.Frame) -> tuple[bytes, dict[str, Any]]:
    """A JPEG, and where the camera now stands."""
    limits.Limit(requests.MOST_PIXELS, "pixels").check(request.width * request.height, "a frame")
    canvas = canvas_for(LookOptions(quality=request.quality), (request.width, request.height))
    controls = controls_for(request, canvas.aspect)
    pose = controls.panned(controls.pose(request), np.array(request.pan))
    *pointer, log_zoom = request.zoom
    pose = controls.zoomed(pose, np.array(pointer), log_zoom)
    closeups = _section_closeups(request, pose, canvas.aspect) or controls.closeups
    shot = closeups.shot(pose, CAMERA, canvas.aspect)
    if request.cut is not None:
        shot = _cut_open(shot, request, pose, controls.closeups)
    log_magnification = math.log(
        controls.home(request).distance / pose.distance
    ) - controls.closeups.log_unit(pose)
    return encoded(shot.draw(canvas).image, "JPEG"), {
        "stand": {"word": pose.word, "target": pose.target.tolist(), "distance": pose.distance},
        "zoom": log_magnification / math.log(10),
        "flat": not shot.has_depth,
    }


def _section_closeups(request: requests.Frame, pose: CameraPose, aspect: float) -> Closeups | None:
    """A section is drawn from a bitmap, which must be made anew for what is in sight."""
    fractal = fractal_of(request.fractal)
    if not isinstance(fractal, PlaneSlice):
        return None
    options = RenderOptions(
        order=request.order,
        look=request.look,
        camera=replace(CAMERA, position=tuple(pose.position), target=tuple(pose.target)),
        closeup=True,
        resolution=(request.width, request.height),
    )
    return plan_closeups(fractal, options, aspect)


def _cut_open(shot: Shot, request: requests.Frame, pose: CameraPose, closeups: Closeups) -> Shot:
    """Without the near side of the request's plane. A flat set stays whole.

    A close-up far from the plane keeps its own side, so that turning there does not blank it.
    `static/view/cuts.js` chooses alike.
    """
    if not isinstance(shot, SolidShot):
        return shot
    plane = cutting_plane(fractal_of(request.fractal), request.order, request.cut)
    normal = plane[:3]
    offset = plane[3]
    if closeups.navigator is not None:
        location = closeups.navigator.at(pose.word)
        unit = max(math.exp(location.log_unit), _LEAST_UNIT)
        offset = np.clip((offset - normal @ location.origin) / unit, -_FAR_OFFSET, _FAR_OFFSET)
    height = normal @ pose.target - offset
    removed = -height if abs(height) > pose.distance else normal @ pose.back
    side = 1 if removed >= 0 else -1
    return replace(shot, clips=np.vstack([side * np.append(normal, offset), shot.clips]))


@lru_cache(24)
def cutting_plane(fractal: Fractal, order: int | None, cut: str) -> Array:
    """[normal, offset] in the whole set."""
    base = plan_closeups(fractal, LookOptions(order=order, cut=cut), 1.0).base
    assert isinstance(base, SolidShot)
    return np.asarray(base.clips[0])


def controls_for(design: requests.Design, aspect: float) -> Controls:
    closeups = _closeups(fractal_of(design.fractal), design.order, design.look)
    match closeups:
        case FlatCloseups():
            return _FlatControls(closeups, aspect)
        case SolidCloseups():
            return _SolidControls(closeups, aspect)
    raise TypeError(closeups)


@lru_cache(24)
def _closeups(fractal: Fractal, order: int | None, look: str | None) -> Closeups:
    return plan_closeups(fractal, LookOptions(order=order, look=look), 1.0)


class Controls(ABC):
    """What the pointer does to the camera. It is measured in picture heights from the center."""

    def __init__(self, closeups: Closeups, aspect: float) -> None:
        self.closeups = closeups
        self.aspect = aspect

    @abstractmethod
    def home(self, design: requests.Design) -> CameraPose:
        """The pose that frames the whole set."""

    @abstractmethod
    def _back(self, design: requests.Design) -> Array:
        """The direction from the target to the camera."""

    @abstractmethod
    def _axes(self, pose: CameraPose) -> Array:
        """Rows: right, up, forward."""

    @abstractmethod
    def _aim(self, pose: CameraPose, pointer: Array) -> tuple[Array, float]:
        """The part of the set nearest to the pointer: its place in the picture, and its depth."""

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
        axes = self._axes(pose)
        while log_zoom:
            step = float(np.clip(log_zoom, -_ZOOM_STEP, _ZOOM_STEP))
            log_zoom -= step
            aim, depth = self._aim(pose, pointer) if step > 0 else (pointer, pose.distance)
            closer = math.exp(-step)
            if not pose.word and not self._allows(depth * closer):
                break
            ray = np.append(_PICTURE_HEIGHT * aim, 1)
            position = pose.position + (1 - closer) * depth * ray @ axes
            target = position - pose.back * depth * closer
            pose = self.closeups.settled(CameraPose(pose.word, target, pose.back, depth * closer))
        return self.closeups.settled(pose)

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
        if self.closeups.whole.space == 1 and self.closeups.navigator:
            target[1] = 0  # close-ups center its bar on the line
        return CameraPose((), target, Z_UP, height / _PICTURE_HEIGHT)

    def _back(self, design: requests.Design) -> Array:
        return Z_UP

    def _axes(self, pose: CameraPose) -> Array:
        return np.diag([1.0, 1, -1])

    def _aim(self, pose: CameraPose, pointer: Array) -> tuple[Array, float]:
        """An endless zoom goes to a point of the set, so that it does not end in a hole."""
        if self.closeups.navigator is None or self.closeups.whole.space == 1:
            return pointer, pose.distance
        view = self.closeups.shot(pose, CAMERA, self.aspect).view
        height = _PICTURE_HEIGHT * pose.distance
        center = pose.target[:2]
        window = center + height * (pointer + _SEARCH_RADIUS * np.array([[-1], [1]]))
        spacing = height * _SEARCH_SPACING
        batches = sampling.spread(
            view.graph, view.states, view.world_from_piece, spacing, window, _MOST_SEARCHED_PIECES
        )
        points = (np.concatenate([np.zeros((0, 2)), *batches]) - center) / height
        if not len(points):
            return pointer, pose.distance
        return points[np.linalg.norm(points - pointer, axis=1).argmin()], pose.distance


class _SolidControls(Controls):
    closeups: SolidCloseups

    def home(self, design: requests.Design) -> CameraPose:
        base = self.closeups.base
        camera = replace(CAMERA, target=tuple(base.center))
        lens = frame_points(camera, base.scenery.outline, self.aspect, base.up)
        return CameraPose((), lens.target, self._back(design), lens.distance)

    def _back(self, design: requests.Design) -> Array:
        return toward(design.azimuth, design.elevation, self.closeups.base.up)

    def _axes(self, pose: CameraPose) -> Array:
        return self.closeups.shot(pose, CAMERA, self.aspect).lens.axes

    def _aim(self, pose: CameraPose, pointer: Array) -> tuple[Array, float]:
        """The first hit of rays on a spiral, which is densest at the pointer."""
        shot = self.closeups.shot(pose, CAMERA, self.aspect)
        numbers = np.arange(_SEARCH_RAYS)
        radii = _SEARCH_RADIUS * (numbers / _SEARCH_RAYS) ** 1.5
        angles = _GOLDEN_ANGLE * numbers
        aims = pointer + radii[:, None] * np.column_stack([np.cos(angles), np.sin(angles)])
        rays = np.column_stack([_PICTURE_HEIGHT * aims, np.ones(_SEARCH_RAYS)]) @ shot.lens.axes
        lengths = np.linalg.norm(rays, axis=1)
        distances, _ = cast(
            shot.scenery.tracer(),
            pose.position,
            rays / lengths[:, None],
            _SEARCH_REACH * pose.distance,
            _SEARCH_FOOTPRINT * pose.distance,
        )
        depths = distances / lengths
        hits = np.flatnonzero(np.isfinite(depths) & (depths > 0))
        return (aims[hits[0]], float(depths[hits[0]])) if len(hits) else (pointer, pose.distance)
