"""The colors of the flow's film. Unlike in a photo, red is kept for the next piece."""

from __future__ import annotations

from typing import NamedTuple

from ....coloring.pieces import NEIGHBOR_COLORS, from_hex
from ....coloring.srgb import is_dark
from ....model.numbers import Array

_WARM = from_hex("fab005 f57f17 ffcc45 e39410")
_RED = from_hex("ec1f35")[0]
_PAPER_AND_INK = from_hex("ffffff 1a2233")
_DARK_PAPER_AND_INK = from_hex("12161f f0f2f6")

# Gammas for the neighbors, the darkest of which would vanish
_GAMMA_IN_SHADE = 0.8
_GAMMA_ON_DARK = 0.68


class Palette(NamedTuple):
    """sRGB from 0 to 1."""

    warm: Array  # (k, 3): the pieces of the reference piece
    cool: Array  # (k, 3): its neighbors
    chosen: Array  # the next piece
    paper: Array
    ink: Array

    @classmethod
    def on(cls, background: Array, *, is_shaded: bool = False) -> Palette:
        is_on_dark = is_dark(background)
        paper, ink = _DARK_PAPER_AND_INK if is_on_dark else _PAPER_AND_INK
        flat_gamma = _GAMMA_ON_DARK if is_on_dark else 1.0
        cool = NEIGHBOR_COLORS ** (_GAMMA_IN_SHADE if is_shaded else flat_gamma)
        return cls(_WARM, cool, _RED, paper, ink)
