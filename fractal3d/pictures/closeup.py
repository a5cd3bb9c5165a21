"""Shots from inside a set, at any depth.

Haze, shadows, colors and the lamps that ride all scale with the camera's distance. So a picture
does not change when its view is traded for that of a smaller piece.
"""

from __future__ import annotations

import math
from abc import ABC, abstractmethod
from dataclasses import dataclass, replace
from typing import ClassVar

import numpy as np

from ..camera import Camera
from ..geometry.views import ViewScenery
from ..model.numbers import Array
from ..zoom.navigator import Location, Navigator
from ..zoom.neighborhood import Word
from ..zoom.view import View
from .flat.shot import FlatShot, compose_flat_shot
from .lens import Lens, slope_of
from .plan import ShotPlan
from .shot import Shot
from .trace.shot import SolidShot, compose_solid_shot

_HORIZON = 22.0  # in camera distances
_SUBJECT_RADIUS = 0.4  # of the camera's distance
_COLOR_SCALE = 0.4  # of the picture's height: pieces of this size decide the color
_OUTSIDE = 1.5  # in radii of the whole set: a camera this far away sees it as a still does
_LARGEST_LOG = 200  # of a magnification, which must not overflow
_BAR_HEIGHT = 1 / 6  # of the picture's, for a set on the line


def close_up(
    base: SolidShot,
    location: Location,
    lens: Lens,
    horizon: float,
    scale: float,
) -> SolidShot:
    """The look of `base`, with a lens that stands in the view of `location`."""
    view = location.around(lens.position, horizon + lens.distance)  # with what casts shadows
    return replace(
        base,
        scenery=ViewScenery(view),
        lens=lens,
        center=lens.target,
        radius=_SUBJECT_RADIUS * lens.distance,
        scale=scale,
        floor=None,
        horizon=horizon,
        origin=location.origin,
        log_unit=location.log_unit,
    )


@dataclass(frozen=True, eq=False)
class CameraPose:
    """Where a camera stands, in the view of a word. It looks at a flat set from straight above."""

    word: Word
    target: Array  # (3,)
    back: Array  # the unit vector from the target to the camera
    distance: float

    @property
    def position(self) -> Array:
        return self.target + self.back * self.distance

    def picture_height(self, fov: float) -> float:
        return 2 * self.distance * slope_of(fov)


class Closeups(ABC):
    """The shots of one set from any pose.

    A limit set has a navigator, which re-roots it as the camera closes in. A stated order has an
    end, and needs none.
    """

    base: Shot
    """The shot of the whole set."""
    _sight: ClassVar[float]  # how far from its target a camera sees, in its distances

    def __init__(self, whole: View, *, endless: bool) -> None:
        self.whole = whole
        self.navigator = Navigator(whole.graph) if endless else None

    @staticmethod
    def of(whole: View, plan: ShotPlan, aspect: float, *, endless: bool) -> Closeups:
        kind = FlatCloseups if plan.flat else SolidCloseups
        return kind(whole, plan, aspect, endless=endless)

    @abstractmethod
    def shot(self, pose: CameraPose, camera: Camera, aspect: float) -> Shot:
        """From a pose, with the field of view, the projection and the aperture of `camera`."""

    def settled(self, pose: CameraPose) -> CameraPose:
        """The same pose, in the deepest view that holds all it can see."""
        if self.navigator is None:
            return pose
        space = self.whole.space
        location, target, magnification = self.navigator.settle(
            pose.word, pose.target[:space], pose.distance * self._sight
        )
        target = np.pad(target, (0, 3 - space))
        return CameraPose(location.word, target, pose.back, pose.distance * magnification)

    def log_unit(self, pose: CameraPose) -> float:
        """The logarithm of the length, in the whole set, that is 1 in the pose's view."""
        return 0.0 if self.navigator is None else self.navigator.at(pose.word).log_unit

    def _color_scale(self, pose: CameraPose, camera: Camera) -> float:
        of_whole_set = self.base.scale * math.exp(min(-self.log_unit(pose), _LARGEST_LOG))
        return min(of_whole_set, _COLOR_SCALE * pose.picture_height(camera.fov))


class FlatCloseups(Closeups):
    base: FlatShot
    _sight = 2.5  # enough for a wide picture at the usual field of view

    def __init__(self, whole: View, plan: ShotPlan, aspect: float, *, endless: bool) -> None:
        self.base = compose_flat_shot(ViewScenery(whole).flat_view(), plan, aspect)
        super().__init__(whole, endless=endless)

    def shot(self, pose: CameraPose, camera: Camera, aspect: float) -> FlatShot:
        height = pose.picture_height(camera.fov)
        view = self.base.view
        if self.navigator is not None:
            radius = height * (1 + aspect) / 2
            view = self.navigator.at(pose.word).around(pose.target[: self.whole.space], radius)
        if view.space == 1:
            view = view.slab(_BAR_HEIGHT * height, bottom=-_BAR_HEIGHT * height / 2)
        scale = self._color_scale(pose, camera)
        return replace(self.base, view=view, center=pose.target[:2], height=height, scale=scale)


class SolidCloseups(Closeups):
    base: SolidShot
    _sight = _HORIZON + 2  # from the camera, and with what casts shadows

    def __init__(self, whole: View, plan: ShotPlan, aspect: float, *, endless: bool) -> None:
        self.base = compose_solid_shot(ViewScenery(whole), plan, aspect)
        super().__init__(whole, endless=endless)

    def shot(self, pose: CameraPose, camera: Camera, aspect: float) -> SolidShot:
        lens = Lens.aimed(pose.position, pose.target, self.base.up, camera)
        scale = self._color_scale(pose, camera)
        is_outside = not pose.word and pose.distance > _OUTSIDE * self.base.radius
        if self.navigator is None or is_outside:
            return replace(self.base, lens=lens, scale=scale)
        location = self.navigator.at(pose.word)
        return close_up(self.base, location, lens, _HORIZON * pose.distance, scale)
