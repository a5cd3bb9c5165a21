"""A coloring: what decides a piece's shade, and the ramp that turns shades into colors."""

from __future__ import annotations

import math
import re
from dataclasses import dataclass, replace
from enum import IntEnum
from typing import NamedTuple

import numpy as np

from .. import limits
from ..errors import FractalError, quoted, suggestion
from ..model.colors import named_color
from ..model.graph import Graph
from ..model.numbers import Array
from .srgb import LUMINANCE, to_linear, to_srgb

RAMP_LENGTH = 256

# How levels are spread over the ramp, by the fourth root of their size. These were tuned by eye.
OUTER_WALL_SIZE = 3  # in the shot's scale: the walls of pieces this large have the first color
LEVEL_CONTRAST = 1.25

_FADING_RATIOS = (1e-3, 0.9)  # a level shrinks pieces by no more and no less, for fading

_CALM_SHADES = (0.55, 0.82)  # the part of the ramp that a close-up keeps
_EVENING = 0.3  # how far its colors go toward their mean luminance
_DARKEST_CALMED = 0.01


class Mode(IntEnum):
    """What decides a piece's color. Kernels take these as numbers."""

    OWN = 0  # the rule's own colors, or those that the view gives its roots
    PIECE = 1  # which piece of its parent it is, at the levels that show
    LEVEL = 2  # the size of the hole whose wall it is, or of the piece whose trunk
    POSITION = 3  # its height
    PLAIN = 4  # nothing: all have the ramp's first color


_MODE_NAMES = [mode.name.lower() for mode in Mode]


class Ramps(NamedTuple):
    """A look's colors, each as `color_ramp` reads it."""

    pieces: str  # for pieces and positions
    levels: str  # from the outer walls to the smallest holes
    ink: str  # for a set in one color
    terrain: str  # from valleys to peaks

    def for_mode(self, mode: Mode) -> str:
        if mode is Mode.LEVEL:
            return self.levels
        return self.ink if mode in (Mode.OWN, Mode.PLAIN) else self.pieces


@dataclass(frozen=True, eq=False)
class Coloring:
    mode: Mode
    ramp: Array  # (RAMP_LENGTH, 3): sRGB from 0 to 1
    fading: float = 0.0
    """Turns the logarithm of a piece's size into a level, for `faded`. 0 is no fading."""

    def faded(self, graph: Graph) -> Coloring:
        """The coloring for an endless zoom, in which weights would multiply down to black.

        Only WEIGHTED_ORDER levels count then, from the pieces of the shot's scale down.
        """
        if self.mode is not Mode.OWN or not graph.has_weights:
            return self
        mean_ratio = np.exp(np.log(graph.ratios + 1e-300).mean())
        return replace(self, fading=1 / math.log(float(np.clip(mean_ratio, *_FADING_RATIOS))))

    def calmed(self, amount: float) -> Coloring:
        """The coloring for a close-up, where a patchwork of pieces would hide their form.

        At the amount 1, the pieces take neighboring hues of the ramp, at nearly one luminance. That
        leaves light and dark to the light.
        """
        if self.mode is not Mode.PIECE or amount == 0:
            return self
        shades = np.linspace(0, 1, RAMP_LENGTH)
        calm_shades = shades + amount * (np.linspace(*_CALM_SHADES, RAMP_LENGTH) - shades)
        ramp = np.column_stack([np.interp(calm_shades, shades, channel) for channel in self.ramp.T])
        colors = to_linear(ramp)
        luminances = np.maximum(colors @ LUMINANCE, _DARKEST_CALMED)[:, None]
        evened = colors * (luminances.mean() / luminances) ** (amount * _EVENING)
        return replace(
            self, ramp=to_srgb(evened / np.maximum(evened.max(axis=1, keepdims=True), 1))
        )


def has_hues(graph: Graph) -> bool:
    """Whether the rule has colors besides shades of gray, which only show weights."""
    return graph.colors is not None and bool(np.ptp(graph.colors, axis=1).any())


def choose_coloring(
    request: str | None, ramps: Ramps, usual: Mode, *, flat: bool = False, has_own: bool = False
) -> Coloring:
    """The coloring for the user's text: a mode, a ramp, or MODE:RAMP. None takes the usual mode."""
    mode, ramp_name = (usual, "") if request is None else _read_request(request)
    if flat and mode is Mode.LEVEL:
        raise FractalError("color: levels are the walls of holes, which a flat picture lacks.")
    ramp = color_ramp(ramp_name or ramps.for_mode(mode))
    is_one_color = np.ptp(ramp, axis=0).max() == 0
    if is_one_color and not (mode is Mode.OWN and has_own):
        mode = Mode.PLAIN
    return Coloring(mode, ramp)


def choose_height_coloring(request: str | None, ramps: Ramps) -> Coloring:
    """A terrain is always colored by height, so the user's text only picks the ramp."""
    ramp_request = re.sub(r"(?i)^(position)?:*", "", request or "") or ramps.terrain
    return Coloring(Mode.OWN, choose_coloring(ramp_request, ramps, Mode.OWN).ramp)


def _read_request(request: str) -> tuple[Mode, str]:
    mode_name, colon, ramp_name = request.partition(":")
    if mode_name.lower() in _MODE_NAMES:
        return Mode[mode_name.upper()], ramp_name
    if colon:
        near = suggestion(mode_name, _MODE_NAMES)
        raise FractalError(f"color: there is no mode {quoted(mode_name)}. {near}")
    return Mode.PIECE, request


def color_ramp(name: str) -> Array:
    """(RAMP_LENGTH, 3) from a color, colors with commas between them, or a matplotlib color map."""
    limits.RAMP_COLORS.check(name.count(",") + 1, "the list of colors")
    shades = np.linspace(0, 1, RAMP_LENGTH)
    for parts in ([name], name.split(",")):  # one color may hold commas: rgb(0,0,255)
        stops = [color for part in parts if (color := named_color(part)) is not None]
        if len(stops) == len(parts):
            stop_shades = np.linspace(0, 1, len(stops))
            channels = [np.interp(shades, stop_shades, channel) for channel in np.transpose(stops)]
            return np.column_stack(channels)

    from matplotlib import colormaps
    from PIL import ImageColor

    if name not in colormaps:
        near = suggestion(name, [*_MODE_NAMES, *colormaps, *ImageColor.colormap])
        raise FractalError(f"color: {quoted(name)} is no mode, color or color map. {near}")
    return np.asarray(colormaps[name](shades)[:, :3])
