"""A shot: everything that decides one picture, so that a picture is a pure function of it."""

from __future__ import annotations

from dataclasses import dataclass, field, replace

import numpy as np

from .. import values
from ..camera import Camera
from ..errors import FractalError
from ..model import affine
from ..model.numbers import Array
from ..options import LookOptions
from ..zoom.photo import opened
from ..zoom.view import View
from . import looks
from .lens import AZIMUTH, ELEVATION, Z_UP, Lens, resolve, toward, unit
from .looks import Look, Paint


@dataclass(frozen=True, eq=False)
class FlatShot:
    view: View
    paint: Paint
    center: Array  # (2,)
    height: float  # of the picture, in the view's units
    scale: float  # pieces of this size decide the color
    turn: float = 0.0  # of the picture against the view, in radians
    measure: bool = False

    def pixel_from_world(self, width: int, height: int) -> Array:
        cosine, sine = np.cos(self.turn), np.sin(self.turn)
        linear = np.array([[cosine, sine], [sine, -cosine]]) * (height / self.height)
        return affine.assemble(linear, np.array([width, height]) / 2 - linear @ self.center)


@dataclass(frozen=True, eq=False)
class Shot:
    view: View
    paint: Paint
    look: Look
    lens: Lens
    center: Array  # of what is shown
    radius: float
    scale: float  # pieces of this size decide the color
    up: Array = field(default_factory=Z_UP.copy)
    floor: float | None = None  # the height of the ground
    clips: Array = field(default_factory=lambda: np.zeros((0, 4)))  # planes: n . x <= c is kept
    horizon: float | None = None  # nothing farther from the camera shows or casts a shadow
    placement: tuple[Array, float] = (0 * Z_UP, 0.0)  # the view's origin and log unit in the set

    @property
    def sun(self) -> Array:
        """High and to the camera's left, wherever the camera is."""
        right, upward, forward = self.lens.axes
        return unit(-0.66 * right + 0.4 * upward - 0.42 * forward + 0.46 * self.up)


def color_scale(view: View) -> float:
    graph = view.graph
    return float(view.sizes.max(initial=0) * graph.ratios[graph.edges(0)].max()) or 1.0


def upright(view: View, camera: Camera, hint: str) -> Array:
    """z is up, but a set from a y-up format that stands tall along y is shown standing."""
    if camera.up is not None:
        return unit(np.array(camera.up))
    _, tall, deep = np.ptp(view.extent, axis=0)
    return np.eye(3)[1] if hint == "y" and camera.position is None and tall > 1.2 * deep else Z_UP


def compose_shot(
    view: View, options: LookOptions, aspect: float, up_hint: str = "z"
) -> Shot | FlatShot:
    """Frame, light and color a view as the options ask, choosing whatever they leave open."""
    flat = view.space < 3 and options.slab is None and options.camera is None
    look, paint = looks.choose(
        view.graph, options.color, options.look, options.background, flat=flat
    )
    if view.colors is not None and options.color is None:
        paint = replace(paint, mode="own")
    if view.space == 1:
        view = view.slab(view.size / 12)
    if flat:
        if options.cut is not None:
            raise FractalError("a cutting plane needs a 3D scene. Add --slab 0.1 to make one.")
        sides = np.maximum(np.ptp(view.extent, axis=0), 1e-3 * view.size)
        center, margin = view.extent.mean(axis=0), 1.0 if view.window is not None else 1.08
        if view.graph.grid is not None and view.window is None and len(view.states):
            center, sides, margin = view.boxes[0].mean(axis=0), np.ptp(view.boxes[0], axis=0), 1.0
        fitted = np.min if view.window is not None and not view.graph.extruded else np.max
        height = margin * float(fitted(sides / [aspect, 1]))
        return FlatShot(view, paint, center, height, color_scale(view), measure=options.measure)
    if options.measure:
        raise FractalError("--measure draws flat sets only. A solid shows its weights as color.")
    camera = options.camera or Camera()
    if view.space == 2:
        view = view.slab((options.slab or 0.05) * view.size)
        if camera.position is None and camera.elevation is None:
            azimuth = -78 if camera.azimuth is None else camera.azimuth
            camera = replace(camera, elevation=46, azimuth=azimuth)
    up = upright(view, camera, up_hint)
    if view.window is not None and view.colors is not None and not view.graph.extruded:
        around = AZIMUTH if camera.azimuth is None else camera.azimuth
        back = toward(around, ELEVATION if camera.elevation is None else camera.elevation, up)
        view = opened(view, back if camera.position is None else np.array(camera.position))
    points, center = view.outline, view.extent.mean(axis=0)
    clips, facing = np.zeros((0, 4)), None
    if options.cut is not None:
        normal, offset = values.plane_equation(options.cut)
        facing = np.array(normal)
        clips = np.array([[*normal, facing @ center if offset is None else offset]])
        clips /= np.linalg.norm(facing)
        heights = points @ clips[0, :3]
        if not heights.min() <= clips[0, 3] <= heights.max():
            raise FractalError(
                f"the plane {options.cut} misses the set, which runs from "
                f"{(points @ facing).min():.4g} to {(points @ facing).max():.4g} along it."
            )
    lens = resolve(camera, points, aspect, up, facing)
    if len(clips) and clips[0, :3] @ lens.position < clips[0, 3]:
        clips = -clips
    if view.window is not None:
        walls = np.column_stack(
            [np.vstack([-np.eye(3), np.eye(3)]), (view.window * [[-1], [1]]).ravel()]
        )
        clips = np.vstack([clips, walls])
    ground = paint.background[3] == 1 if options.ground is None else options.ground
    radius = max(float(np.linalg.norm(points - center, axis=1).max()), view.size / 2)
    floor = float((points @ up).min()) - 1e-4 * radius if ground else None
    return Shot(view, paint, look, lens, center, radius, color_scale(view), up, floor, clips)
