"""Shots from inside a set, at any depth. All lengths follow the camera's, so no root is special."""

from __future__ import annotations

import math
from dataclasses import dataclass, replace

import numpy as np

from ..camera import Camera
from ..errors import FractalError
from ..model.fractal import Fractal
from ..model.numbers import Array
from ..options import LookOptions
from ..zoom.navigator import Navigator, Spot, Word
from ..zoom.view import View
from .lens import Lens
from .shot import FlatShot, Shot, compose_shot

_HORIZON = 22.0  # in camera distances
_FLAT_REACH = 2.5  # enough for a wide picture at the usual field of view


def close_up(
    base: Shot, spot: Spot, lens: Lens, horizon: float, scale: float, up: Array | None = None
) -> Shot:
    return replace(
        base,
        view=spot.around(lens.position, horizon + lens.distance),  # with what shades it
        lens=lens,
        center=lens.target,
        radius=0.4 * lens.distance,
        scale=scale,
        up=base.up if up is None else up,
        floor=None,
        horizon=horizon,
        placement=(spot.origin, spot.log_unit),
    )


@dataclass(frozen=True, eq=False)
class Stand:
    """Where a camera stands, in the view of a word. It looks at a flat set from straight above."""

    word: Word
    target: Array  # (3,)
    back: Array  # the unit vector from the target to the camera
    distance: float


class Closeups:
    """The limit set is re-rooted as the camera closes in. A stated order has an end, and is not."""

    def __init__(self, fractal: Fractal, options: LookOptions, aspect: float) -> None:
        order = fractal._default_order() if options.order is None else options.order
        camera = options.camera if fractal.space == 3 or options.slab else None
        self.base = compose_shot(
            View.whole(fractal._graph, order), replace(options, camera=camera), aspect, fractal._up
        )
        endless = order is None and options.cut is None and options.slab is None
        self.navigator = Navigator(fractal._graph) if endless else None
        self.space = fractal.space
        if options.word and not endless:
            raise FractalError(
                "a close-up at a word shows the limit set: drop --order, --cut and --slab."
            )

    def settled(self, stand: Stand) -> Stand:
        """The same stand, in the deepest view that holds all it can see."""
        if self.navigator is None:
            return stand
        reach = stand.distance * (_HORIZON + 2 if self.space == 3 else _FLAT_REACH)
        spot, point, factor = self.navigator.settle(stand.word, stand.target[: self.space], reach)
        return Stand(
            spot.word, np.pad(point, (0, 3 - self.space)), stand.back, stand.distance * factor
        )

    def shot(self, stand: Stand, camera: Camera, aspect: float) -> Shot | FlatShot:
        base, height = self.base, 2 * stand.distance * math.tan(math.radians(camera.fov) / 2)
        spot = None if self.navigator is None else self.navigator.at(stand.word)
        whole_scale = base.scale * math.exp(min(-spot.log_unit, 200) if spot else 0)
        scale = min(whole_scale, 0.4 * height)
        if isinstance(base, FlatShot):
            view, center = base.view, stand.target[:2]
            if spot is not None:
                view = spot.around(center[: self.space], height * (1 + aspect) / 2)
                view = view.slab(height / 6, -height / 12) if self.space == 1 else view
            return replace(base, view=view, center=center, height=height, scale=scale)
        lens = Lens.aimed(stand.target + stand.back * stand.distance, stand.target, base.up, camera)
        if spot is None or (not stand.word and stand.distance > 1.5 * base.radius):
            return replace(base, lens=lens, scale=scale)
        return close_up(base, spot, lens, _HORIZON * stand.distance, scale)
