"""The shot of a chaos game after some of its jumps."""

from __future__ import annotations

import math
import threading
from dataclasses import dataclass, replace
from functools import partial
from typing import Any, Self

import numpy as np

from ...camera import Camera
from ...coloring.srgb import to_bytes
from ...model import affine
from ...model.numbers import Array
from ..axes.pages import figure_pixels, page
from ..axes.samples import draw_dots
from ..flat.shot import FlatShot
from ..overlays import ink_on
from ..pdf import POINTS_PER_INCH
from ..picture import Picture
from ..plan import Canvas
from ..plots.figures import figure_bytes
from ..shot import Layers, Shot
from ..trace.shot import SolidShot
from .board import Board, dot_radius
from .marks import MOST_ARROWS, Lettering, draw_guides, draw_jumps, draw_latest_jumps

BYTES_PER_PIXEL = 110  # the depth buffer of subpixels, and the sums and blurs of pixels

_TEXT_SIZE = 1 / 42  # of the picture's shorter side
_NEAREST = 0.02  # of the camera's distance: nearer dots are not drawn

_matplotlib_lock = threading.Lock()  # a film draws its frames in threads


@dataclass(frozen=True, eq=False, kw_only=True)
class ChaosShot(Shot):
    has_depth = False

    frame: FlatShot | SolidShot  # of the set itself: only its camera is used
    board: Board
    played: float  # jumps so far; a fraction is a jump under way
    is_running: bool = False  # only the latest jumps are arrows, and not all
    arrows: float = 1.0  # their opacity
    guides: float = 1.0  # the opacity of the pieces and the fixed points

    @classmethod
    def of(cls, frame: FlatShot | SolidShot, board: Board) -> ChaosShot:
        """After the last jump."""
        is_explained = float(board.jumps <= MOST_ARROWS)
        return cls(
            coloring=frame.coloring,
            background=frame.background,
            center=frame.center,
            scale=frame.scale,
            frame=frame,
            board=board,
            played=board.jumps,
            arrows=is_explained,
            guides=is_explained,
        )

    @property
    def extent(self) -> Array:
        return self.frame.extent

    def turned(self, angle: float) -> Self:
        return replace(self, frame=self.frame.turned(angle))

    def framed_for_turning(self, camera: Camera, aspect: float) -> Self:
        return replace(self, frame=self.frame.framed_for_turning(camera, aspect))

    def draw(self, canvas: Canvas, *, passes: bool = False) -> Layers:
        from .dots import lay_dots  # loads numba

        size = (canvas.width, canvas.height)
        channels = 3 if self.background[3] else 4
        if self.arrows or self.guides:
            with _matplotlib_lock:
                image = figure_pixels(self._marked_page(size).figure)[..., :channels].copy()
        else:
            image = np.tile(to_bytes(self.background[:channels]), (*size[::-1], 1))
        landed = math.floor(self.played)
        places = self._placed(self.board.points[1 : landed + 1], size)
        radii = self._radius(size) * places[:, 3]
        is_solid = isinstance(self.frame, SolidShot)
        lay_dots(image, places[:, :3].copy(), radii, self.board.colors[:landed], solid=is_solid)
        return Layers(image)

    def picture(self, canvas: Canvas) -> Picture:
        """That of a flat set can also be saved as vectors."""
        if isinstance(self.frame, SolidShot):
            return Picture(self.draw(canvas).image)
        size = (canvas.width, canvas.height)
        return Picture(
            self.draw(canvas).image,
            svg=partial(self._svg, size),
            pdf=partial(self._vector_file, size, "pdf"),
        )

    def _svg(self, size: tuple[int, int]) -> str:
        return self._vector_file(size, "svg").decode()

    def _vector_file(self, size: tuple[int, int], form: str) -> bytes:
        axes = self._marked_page(size)
        diameter = 2 * self._radius(size) * POINTS_PER_INCH / axes.figure.dpi
        places = self._on_page(size, self.board.points[1:])
        draw_dots(axes, places, self.board.colors / 255, diameter, zorder=3)
        return figure_bytes(axes.figure, form)

    def _radius(self, size: tuple[int, int]) -> float:
        return min(size) * dot_radius(self.played, self.board.points.shape[1])

    def _marked_page(self, size: tuple[int, int]) -> Any:
        axes = page(size, self.background)
        text_size = _TEXT_SIZE * min(size) * POINTS_PER_INCH / axes.figure.dpi
        project = partial(self._on_page, size)
        ink = ink_on(self.background)
        if self.guides:
            draw_guides(axes, self.board, project, Lettering(text_size, ink, self.guides))
        lettering = Lettering(text_size, ink, self.arrows)
        if self.arrows and self.is_running:
            draw_latest_jumps(axes, self.board, self.played, project, lettering)
        elif self.arrows:
            path = project(self.board.points)
            draw_jumps(axes, self.board, path, lettering, project(self.board.targets))
        return axes

    def _on_page(self, size: tuple[int, int], points: Array) -> Array:
        return self._placed(points, size)[:, :2]

    def _placed(self, points: Array, size: tuple[int, int]) -> Array:
        """(n, 4): x, y and depth in pixels, and how much perspective enlarges each."""
        places = np.zeros((len(points), 4))
        places[:, 3] = 1
        if isinstance(self.frame, FlatShot):
            places[:, :2] = affine.apply(self.frame.layout(*size).pixel_from_world, points)
            return places
        lens = self.frame.lens
        local = (points - lens.position) @ lens.axes.T
        if not lens.orthographic:
            is_ahead = local[:, 2] > _NEAREST * lens.distance
            places[:, 3] = lens.distance / np.where(is_ahead, local[:, 2], np.nan)
        pixel = lens.pixel(size[1])
        places[:, :2] = np.array(size) / 2 + local[:, :2] * places[:, 3:] * [1, -1] / pixel
        places[:, 2] = (local[:, 2] - lens.distance) / pixel
        return places
