"""The camera of a morph goes from one end's own to the other's, and makes room for the steps.

A framing is a point of the stage and the logarithm of a length there: the target and the distance,
or a flat picture's center and height.
"""

from __future__ import annotations

import math
from abc import ABC, abstractmethod
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from ....camera import Camera
from ....geometry.views import ViewScenery
from ....model.numbers import Array
from ....pictures.flat.shot import FlatShot, compose_flat_shot
from ....pictures.lens import Z_UP, Lens, bearing, frame_points, slope_of
from ....pictures.plan import ShotPlan
from ....pictures.shot import Shot
from ....pictures.trace.shot import SolidShot, compose_solid_shot
from .ends import End, Placement, in_space, turned_toward

_SMOOTHING = 0.06  # the deviation of a Gaussian, as a share of the morph
_ENVELOPE_ROUNDS = 30
_LEAST_SIDE = 1e-3  # on the stage
_FLAT_ROOM = 0.08  # at the middle of the morph: a lattice's own picture has no margin


class MorphCamera(ABC):
    def __init__(self, placements: Sequence[Placement], aspect: float) -> None:
        self.placements = placements
        self.aspect = aspect
        self.end_framings = np.zeros((2, 4))
        self.corrections = np.zeros((2, 4))

    def placement(self, share: float) -> Placement:
        return self.placements[0].toward(self.placements[1], share)

    def follow(self, sceneries: Sequence[ViewScenery]) -> None:
        """Keep these in view. They are evenly spaced steps, from the first end to the last."""
        from scipy.ndimage import gaussian_filter1d

        count = len(sceneries)
        shares = np.linspace(0, 1, count)
        fits = np.array([self._fit(*step) for step in zip(sceneries, shares)])
        needed = fits - np.linspace(fits[0], fits[-1], count)

        def smoothed(values: Array) -> Array:
            """Mirrored through its ends, so that those stay 0."""
            padded = np.pad(values, ((count - 1, count - 1), (0, 0)), "reflect", reflect_type="odd")
            blurred = gaussian_filter1d(padded, _SMOOTHING * (count - 1), axis=0)
            return np.asarray(blurred[count - 1 : 2 * count - 1])

        self.corrections = smoothed(needed)
        lags = np.linalg.norm((needed - self.corrections)[:, :3], axis=1)
        room = np.log(np.exp(needed[:, 3]) + self._length_for(lags) / np.exp(fits - needed)[:, 3])
        for _ in range(_ENVELOPE_ROUNDS):  # a smooth curve that hardly dips under `room`
            shortfall = np.maximum(room - self.corrections[:, 3], 0)
            self.corrections[:, 3:] += smoothed(shortfall[:, None] / 2)

    def _framing(self, share: float) -> Array:
        from scipy.interpolate import CubicSpline

        spline = CubicSpline(np.linspace(0, 1, len(self.corrections)), self.corrections)
        first, last = self.end_framings
        return np.asarray(first + share * (last - first) + spline(share))

    @abstractmethod
    def shot(self, scenery: ViewScenery, plan: ShotPlan, share: float) -> Shot:
        """Of a scenery that has the placement of this share."""

    @abstractmethod
    def _fit(self, scenery: ViewScenery, share: float) -> Array:
        """The framing that would suit this step alone."""

    @abstractmethod
    def _length_for(self, margins: Array) -> Array:
        """What a framing's length must gain, to show so much more on every side."""


class FlatCamera(MorphCamera):
    def __init__(self, ends: Sequence[End], placements: Sequence[Placement], aspect: float) -> None:
        super().__init__(placements, aspect)
        for framing, end, placement in zip(self.end_framings, ends, placements):
            assert isinstance(end.shot, FlatShot)
            framing[:3] = placement.on_stage(in_space(end.shot.center))
            framing[3] = math.log(end.shot.height / placement.size)

    def shot(self, scenery: ViewScenery, plan: ShotPlan, share: float) -> Shot:
        placement = self.placement(share)
        framing = self._framing(share)
        room = 1 + _FLAT_ROOM * math.sin(math.pi * share)
        return replace(
            compose_flat_shot(scenery.flat_view(), plan, self.aspect),
            center=placement.in_world(framing[:3])[:2],
            height=room * placement.size * math.exp(framing[3]),
        )

    def _fit(self, scenery: ViewScenery, share: float) -> Array:
        box = self.placement(share).on_stage(in_space(scenery.extent))
        width, height, _ = np.ptp(box, axis=0)
        return np.append(box.mean(axis=0), math.log(max(width / self.aspect, height, _LEAST_SIDE)))

    def _length_for(self, margins: Array) -> Array:
        return 2 * margins


class SolidCamera(MorphCamera):
    """Its framings are along the axes of the compass. For sets in space those are the stage's."""

    def __init__(self, ends: Sequence[End], placements: Sequence[Placement], aspect: float) -> None:
        super().__init__(placements, aspect)
        self.camera = ends[0].plan.camera
        self.slab = ends[0].plan.slab
        self.compasses = []
        self.angles = np.zeros((2, 2))  # azimuth and elevation, in degrees
        self.cuts = []  # planes [n, c] on the stage
        self.end_targets = []
        for number, (end, placement) in enumerate(zip(ends, placements)):
            if isinstance(end.shot, SolidShot):
                compass = end.shot.compass @ placement.rotation
                lens = end.shot.lens
                self.cuts += [_on_stage(plane, placement) for plane in end.shot.clips]
            else:
                compass = np.eye(3)
                lens = self._lens_of_flat(end.shot)
            x, y, z = compass @ (-lens.axes[2] @ placement.rotation)
            self.compasses.append(compass)
            self.angles[number] = np.degrees([math.atan2(y, x), math.atan2(z, math.hypot(x, y))])
            self.end_framings[number, :3] = compass @ placement.on_stage(lens.target)
            self.end_framings[number, 3] = math.log(lens.distance / placement.size)
            self.end_targets.append(lens.target)
        self.angles[:, 0] = np.unwrap(self.angles[:, 0], period=360)

    def _lens_of_flat(self, shot: Shot) -> Lens:
        """Seen head-on, a flat set is just as large in perspective."""
        assert isinstance(shot, FlatShot)
        target = in_space(shot.center)
        distance = shot.height / (2 * slope_of(self.camera.fov))
        return Lens.aimed(target + distance * Z_UP, target)

    def shot(self, scenery: ViewScenery, plan: ShotPlan, share: float) -> Shot:
        placement = self.placement(share)
        compass = self._compass(share) @ placement.rotation.T
        lens = self._lens(share, compass)
        upright = Camera(up=tuple(compass[2]), azimuth=0)
        shot = compose_solid_shot(scenery, replace(plan, camera=upright, cut=None), self.aspect)
        return replace(shot, lens=lens, compass=compass, clips=self._clips(share, lens))

    def _compass(self, share: float) -> Array:
        return turned_toward(self.compasses[0], self.compasses[1], share)

    def _angles(self, share: float) -> Array:
        return np.asarray(self.angles[0] + share * (self.angles[1] - self.angles[0]))

    def _lens(self, share: float, compass: Array) -> Lens:
        if self.camera.position is not None:
            first, last = self.end_targets
            position = np.array(self.camera.position)
            return Lens.aimed(position, first + share * (last - first), compass[2], self.camera)
        placement = self.placement(share)
        framing = self._framing(share)
        azimuth, elevation = self._angles(share)
        target = placement.in_world(framing[:3] @ self._compass(share))
        back = placement.size * math.exp(framing[3]) * bearing(azimuth, elevation, compass)
        return Lens.aimed(target + back, target, compass[2], self.camera)

    def _clips(self, share: float, lens: Lens) -> Array:
        """The cutting plane, if there is one. It removes the side that the camera is on."""
        if not self.cuts:
            return np.zeros((0, 4))
        first, last = self.cuts
        plane = (1 - share) * first + share * math.copysign(1, first[:3] @ last[:3]) * last
        plane /= np.linalg.norm(plane[:3])
        placement = self.placement(share)
        normal = placement.rotation @ plane[:3]
        offset = placement.size * plane[3] + normal @ placement.center
        return np.append(normal, offset)[None] * math.copysign(1, normal @ lens.position - offset)

    def _fit(self, scenery: ViewScenery, share: float) -> Array:
        azimuth, elevation = self._angles(share)
        camera = replace(self.camera, position=None, target=None, zoom=1.0)
        camera = replace(camera, azimuth=azimuth, elevation=elevation)
        outline = self.placement(share).on_stage(scenery.in_space(self.slab).outline)
        lens = frame_points(camera, outline @ self._compass(share).T, self.aspect, Z_UP)
        return np.append(lens.target, math.log(lens.distance))

    def _length_for(self, margins: Array) -> Array:
        return margins / slope_of(self.camera.fov)


def _on_stage(plane: Array, placement: Placement) -> Array:
    offset = (plane[3] - plane[:3] @ placement.center) / placement.size
    return np.append(plane[:3] @ placement.rotation, offset)
