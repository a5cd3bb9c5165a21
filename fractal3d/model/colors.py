"""The colors that users give to cells and maps: RGB numbers, names, or codes such as #ff8800."""

from __future__ import annotations

from typing import Any

import numpy as np

from .. import limits
from ..errors import FractalError, quoted, suggestion
from ..expressions import is_expression
from .numbers import Array, numeric


def named_color(name: str) -> Array | None:
    """RGB in [0, 1], for any color that CSS can name."""
    from PIL import ImageColor

    try:
        return np.array([level / 255 for level in ImageColor.getrgb(name.strip())[:3]])
    except ValueError:
        return None


def to_srgb(colors: Array) -> Array:
    """From linear light, by the encoding of IEC 61966-2-1."""
    return np.where(colors <= 0.0031308, colors * 12.92, 1.055 * colors ** (1 / 2.4) - 0.055)


def read_colors(given: Any) -> Array:
    """RGB (..., 3) in [0, 1], from numbers that run to 1 or, if any is larger, to 255."""
    if not _has_names(given):
        return _from_numbers(given)
    return numeric(_as_numbers(given), "colors").astype(np.float32)


def _is_name(value: Any) -> bool:
    return isinstance(value, str) and not is_expression(value)


def _has_names(given: Any, depth: int = 0) -> bool:
    limits.NESTING.check(depth, "colors")
    if isinstance(given, np.ndarray):
        return given.dtype.kind in "OU" and any(map(_is_name, given.flat))
    if isinstance(given, list | tuple):
        return any(_has_names(item, depth + 1) for item in given)
    return _is_name(given)


def _from_numbers(given: Any) -> Array:
    levels = numeric(given, "colors")
    if levels.shape[-1:] != (3,) or levels.min() < 0 or levels.max() > 255:
        raise FractalError("a color is a name, #rrggbb, or three numbers from 0 to 1 or to 255.")
    return levels.astype(np.float32) / (255 if levels.max() > 1 else 1)


def _as_numbers(given: Any) -> Any:
    """The same nested lists, with RGB in place of each name."""
    if not _has_names(given):
        return _from_numbers(given)
    if isinstance(given, str):
        return _from_name(given)
    return [_as_numbers(item) for item in given]


def _from_name(name: str) -> Array:
    from PIL import ImageColor

    is_blank = name.strip().lower() in ("", "none")  # an empty cell shows no color, so needs none
    color = named_color("white" if is_blank else name)
    if color is None:
        near = suggestion(name, ImageColor.colormap).partition("Choose")[0]
        raise FractalError(f"{quoted(name)} is not a color. {near or 'Use a name or #rrggbb.'}")
    return color


def cell_colors(given: Any, cells: Array) -> Array:
    """RGB (*cells.shape, 3), from a color for each cell, kept cell or value, or one for all."""
    colors = read_colors(given)
    if colors.shape[:-1] == cells.shape:
        return colors
    kept = cells != 0
    count = int(kept.sum())
    values = np.unique(cells[kept])
    listed = colors.reshape(-1, 3) if colors.ndim <= 2 else colors[:0]  # a wrong grid is no list
    painted = np.ones((*cells.shape, 3), np.float32)
    if len(listed) == cells.size:
        return listed.reshape(painted.shape)
    if len(listed) in (1, count):
        painted[kept] = listed
    elif len(listed) == len(values):
        painted[kept] = listed[np.searchsorted(values, cells[kept])]
    else:
        found = " by ".join(map(str, colors.shape[:-1]))
        shape = " by ".join(map(str, cells.shape))
        raise FractalError(
            f"there are {found} colors. Give one for each cell ({shape}), for each kept cell "
            f"({count:,}), or for each different value of the kept cells ({len(values):,})."
        )
    return painted
