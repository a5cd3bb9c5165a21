"""Solids from what is known by samples: a surface or a function on a base, or a grid of cells."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from ... import limits
from ...errors import FractalError
from ...functions.local import LocalAttractor
from ...functions.sampled import Function, Sampled
from ...functions.surface import FractalSurface
from ...model.numbers import Array
from ...options import MeshOptions
from ..printing.printers import Printer
from ..solid import Solid
from ..triangles import TriangleMesh
from .routes import solid_shape

_BASE = 0.04  # of the size
_PROFILE_ORDER, _PROFILE_HEIGHT, _PROFILE_DEPTH = 10, 0.45, 0.15


def sampled_shape(source: Sampled, options: MeshOptions, printer: Printer | None) -> Solid:
    if options.word:
        return solid_shape(source.to_fractal(), options, printer)
    if isinstance(source, LocalAttractor):
        if options.order not in (None, 1):
            raise FractalError(
                f"{source.name} is known on one grid, so it has no orders. Change its resolution."
            )
        return solid_shape(source._lattice(), replace(options, order=1), printer)
    cells = (options.max_triangles or limits.DEFAULT_TRIANGLES) / 2.1
    if isinstance(source, FractalSurface):
        if printer is not None:
            cells = min(cells, (4 * options.size / printer.wall) ** 2)
        (heights, order), depth = source._grid(options.order, int(cells)), 1.0
    else:
        assert isinstance(source, Function)
        order = (
            min(_PROFILE_ORDER, max(1, int(np.log2(cells / 5))))
            if options.order is None
            else options.order
        )
        limits.PIECES.check(
            2.0 ** min(order, 99), f"{source.name} at order {order}", "Choose a lower order."
        )
        profile = source(np.linspace(*source.span, 2**order + 1))
        heights = np.repeat(profile[:, None] * _PROFILE_HEIGHT / (np.ptp(profile) or 1), 2, axis=1)
        depth = _PROFILE_DEPTH
    base = _BASE if options.thickness is None else options.thickness / options.size
    return Solid.fitted(_on_base(heights - heights.min() + base, depth), order, options, wall=base)


def _on_base(heights: Array, depth: float) -> TriangleMesh:
    """The solid between z = 0 and the heights [x, y], over a rectangle 1 wide."""
    x, y = np.meshgrid(
        np.linspace(0, 1, len(heights)), np.linspace(0, depth, heights.shape[1]), indexing="ij"
    )
    top, number = (
        np.stack([x, y, heights], axis=-1).reshape(-1, 3),
        np.arange(x.size).reshape(x.shape),
    )
    rim = np.concatenate([number[:-1, 0], number[-1, :-1], number[:0:-1, -1], number[0, :0:-1]])
    foot = len(top) + np.arange(len(rim))
    quads = np.concatenate(
        [
            np.stack(
                [number[:-1, :-1], number[1:, :-1], number[1:, 1:], number[:-1, 1:]], axis=-1
            ).reshape(-1, 4),
            np.column_stack([foot, np.roll(foot, -1), np.roll(rim, -1), rim]),
        ]
    )
    bottom = np.column_stack([np.roll(foot, -1), foot, np.full(len(foot), foot[-1] + 1)])
    vertices = np.concatenate([top, top[rim] * [1, 1, 0], [[0.5, depth / 2, 0]]])
    return TriangleMesh(
        vertices, np.concatenate([quads[:, [0, 1, 2]], quads[:, [0, 2, 3]], bottom])
    )
