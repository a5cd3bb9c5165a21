"""The shot of a solid: a camera, lights, and perhaps a floor and a cutting plane."""

from __future__ import annotations

from dataclasses import dataclass, replace
from typing import Self

import numpy as np

from ...camera import Camera
from ...errors import FractalError
from ...geometry.interface import Scenery
from ...model.numbers import Array
from ...values import Plane
from ..lens import compass_around, frame_points, rotation_matrix, upright, viewing_side
from ..plan import Canvas, ShotPlan
from ..shot import Layers
from .world import Extent, World

_FLOOR_GAP = 1e-4  # of the radius, so that the floor and a level underside do not flicker
_TURNING_SAMPLES = 24


@dataclass(frozen=True, eq=False, kw_only=True)
class SolidShot(World):
    has_depth = True

    @property
    def extent(self) -> Array:
        return self.scenery.extent

    def draw(self, canvas: Canvas, *, passes: bool = False) -> Layers:
        from .drawing import draw_world  # loads numba

        return draw_world(self, canvas, passes=passes)

    def room_for_a_lamp(self) -> Array:
        """Where one with no position goes, for a camera outside the set."""
        from .placement import room_for_a_lamp  # loads numba

        return room_for_a_lamp(self, self.scenery.tracer())

    def turned(self, angle: float) -> Self:
        turn = rotation_matrix(self.up * angle)
        position = self.center + turn @ (self.lens.position - self.center)
        return replace(
            self, lens=replace(self.lens, position=position, axes=self.lens.axes @ turn.T)
        )

    def framed_for_turning(self, camera: Camera, aspect: float) -> Self:
        if camera.position is not None:
            return replace(self, center=self.lens.target)
        points = self.scenery.outline - self.center
        angles = np.arange(_TURNING_SAMPLES) * (2 * np.pi) / _TURNING_SAMPLES
        swept = np.concatenate([points @ rotation_matrix(self.up * angle).T for angle in angles])
        return replace(self, lens=frame_points(camera, swept + self.center, aspect, self.up))


def compose_solid_shot(scenery: Scenery, plan: ShotPlan, aspect: float) -> SolidShot:
    scenery = scenery.in_space(plan.slab)
    up = upright(scenery.extent, plan.camera, plan.up_hint)
    scenery = scenery.seen_from(viewing_side(plan.camera, up) if plan.opens else None)
    points = scenery.outline
    center = scenery.extent.mean(axis=0)
    cuts = [] if plan.cut is None else [_plane(plan.cut, points, center)]
    facing = None if plan.cut is None else np.array(plan.cut.normal)
    lens = frame_points(plan.camera, points, aspect, up, facing)
    cuts = [_facing(plane, lens.position) for plane in cuts]
    radius = max(float(np.linalg.norm(points - center, axis=1).max()), scenery.size / 2)
    return SolidShot(
        scenery=scenery,
        coloring=plan.coloring,
        background=plan.background,
        staging=plan.staging,
        lens=lens,
        center=center,
        radius=radius,
        scale=scenery.color_scale,
        compass=compass_around(up),
        whole=Extent(center, radius, scenery.size or radius),
        floor=float((points @ up).min()) - _FLOOR_GAP * radius if plan.ground else None,
        clips=np.vstack([*cuts, scenery.clips]),
    )


def _plane(cut: Plane, points: Array, center: Array) -> Array:
    """[n, c] with a unit normal. Refuses a plane that misses the points."""
    normal = np.array(cut.normal)
    offset = normal @ center if cut.offset is None else cut.offset
    plane: Array = np.append(normal, offset) / np.linalg.norm(normal)
    heights = points @ plane[:3]
    if not heights.min() <= plane[3] <= heights.max():
        along = points @ normal
        raise FractalError(
            f"the plane {cut.text} misses the set, which runs from "
            f"{along.min():.4g} to {along.max():.4g} along it."
        )
    return plane


def _facing(plane: Array, position: Array) -> Array:
    """The plane, turned so that the position is on the side that it removes."""
    return -plane if plane[:3] @ position < plane[3] else plane
