"""The card in the corner of the flow's film: the step, the word, and a legend with the count."""

from __future__ import annotations

from collections.abc import Sequence
from functools import lru_cache
from typing import Any

import numpy as np

from ....coloring.srgb import to_bytes
from ....model.numbers import Array
from ....pictures.overlays import caption_font, lay_over
from ..curves import between, smoothstep
from .palette import Palette
from .timeline import Phase

# The unit of all lengths is the size of the text. A small picture gets larger text, to be legible.
_UNITS_PER_SIDE = 31
_FEWEST_UNITS_PER_SIDE = 20
_LEGIBLE_PIXELS = 8
_DRAWN_UNIT = 48  # in pixels, at least: the card is drawn this large and then reduced

_MARGIN = 0.95
_WIDTH = 10.2
_HEIGHT = 11.0
_PADDING = 0.8
_CORNER = 0.45
_TITLE_SIZE = 1.5
_SWATCH = 0.72
_INDENT = 1.2  # of a label, past its swatch

# From the top of the card
_TITLE_BASELINE = 2.0
_WORD_BASELINE = 3.5
_LEGEND_BASELINES = (5.2, 6.6, 8.0)
_CHART_TOP = 8.7

_MOST_BARS = 48
_BAR_SHARE = 0.72  # of the distance between two
_LEAST_BAR = 0.07
_OPACITY = 0.95
_MUTED = 0.4  # how far lesser text goes toward the paper's color
_FAINT = 0.86  # the same for the bars of steps to come
_CHANGE = 0.5  # of the time in which the pieces change: two texts at once cannot be read
_CACHED_CARDS = 6


class Caption:
    def __init__(self, word: Sequence[int], counts: Sequence[int], palette: Palette) -> None:
        """`counts` has the neighbors after each step."""
        self.word = list(word)
        self.counts = [0, *counts]
        self.palette = palette

    def lay_on(self, image: Array, phase: Phase) -> None:
        side = min(image.shape[:2])
        unit = max(side / _UNITS_PER_SIDE, min(_LEGIBLE_PIXELS, side / _FEWEST_UNITS_PER_SIDE))
        card = _card(self, phase.step, False, unit)
        if phase.lit > 0:
            card = between(card, _card(self, phase.step, True, unit), _quickened(phase.lit))
        if phase.split < 1:
            card = between(_card(self, phase.step - 1, True, unit), card, _quickened(phase.split))
        margin = round(_MARGIN * unit)
        height, width, _ = card.shape
        opacity = _OPACITY * phase.shrunk * (1 - phase.returned) / 255
        corner = image[margin : margin + height, margin : margin + width]
        lay_over(corner, card[..., :3], card[..., 3] * opacity)


def _quickened(share: float) -> float:
    return smoothstep((share - 0.5) / _CHANGE + 0.5)


@lru_cache(_CACHED_CARDS)
def _card(caption: Caption, step: int, names_next: bool, unit: float) -> Array:
    """(height, width, 4): sRGB and alpha, up to 255."""
    palette = caption.palette
    sheet = _Sheet(palette, max(unit, _DRAWN_UNIT))
    end = sheet.write(_PADDING, _TITLE_BASELINE, f"Step {step}", palette.ink, _TITLE_SIZE)
    sheet.write(end, _TITLE_BASELINE, f"  of {len(caption.word)}", sheet.muted)
    _write_word(sheet, caption.word[:step], caption.word[step] if names_next else None)
    count = caption.counts[step]
    legend = (
        (palette.warm[0], "reference piece"),
        (palette.chosen, "next piece"),
        (palette.cool[1], f"{count:,} neighbor" + "s" * (count != 1)),
    )
    for baseline, (color, label) in zip(_LEGEND_BASELINES, legend):
        sheet.fill(_PADDING, baseline - _SWATCH, _PADDING + _SWATCH, baseline, color)
        sheet.write(_PADDING + _INDENT, baseline, label, palette.ink)
    _draw_counts(sheet, caption.counts, step)
    return sheet.pixels(unit)


def _write_word(sheet: _Sheet, word: list[int], following: int | None) -> None:
    """As much of its end as fits, with room for the next piece."""
    start = sheet.write(_PADDING, _WORD_BASELINE, "word  ", sheet.muted)
    room = _WIDTH - _PADDING - start - sheet.length(",00")
    text = ""
    for length in range(1, len(word) + 1):
        longer = "..." * (length < len(word)) + ",".join(map(str, word[-length:]))
        if text and sheet.length(longer) > room:
            break
        text = longer
    end = sheet.write(start, _WORD_BASELINE, text, sheet.palette.ink)
    if following is not None:
        sheet.write(end, _WORD_BASELINE, "," * bool(word) + str(following), sheet.palette.chosen)


def _draw_counts(sheet: _Sheet, counts: list[int], step: int) -> None:
    """A bar for each step so far or, in a long film, for some of them."""
    palette = sheet.palette
    last = len(counts) - 1
    steps = np.linspace(last, 1, min(last, _MOST_BARS)).round().astype(int)[::-1]
    spacing = (_WIDTH - 2 * _PADDING) / max(len(steps) - 1 + _BAR_SHARE, 1)
    bottom = _HEIGHT - _PADDING
    per_neighbor = (bottom - _CHART_TOP) / max(*counts, 1)
    for position, shown in enumerate(steps):
        left = _PADDING + position * spacing
        is_past = shown <= step
        height = max(counts[shown] * per_neighbor * is_past, _LEAST_BAR)
        color = palette.cool[1] if is_past else between(palette.ink, palette.paper, _FAINT)
        sheet.fill(left, bottom - height, left + _BAR_SHARE * spacing, bottom, color)


class _Sheet:
    """An empty card to draw on, in units of the text's size."""

    def __init__(self, palette: Palette, unit: float) -> None:
        from PIL import Image, ImageDraw

        self.palette = palette
        self.muted = between(palette.ink, palette.paper, _MUTED)
        self._unit = unit
        self._font = caption_font(unit)
        self._image = Image.new("RGBA", _size(unit), (*_bytes(palette.paper), 0))
        self._pen = ImageDraw.Draw(self._image)
        self._pen.rounded_rectangle(
            (0, 0, self._image.width - 1, self._image.height - 1),
            _CORNER * unit,
            fill=_bytes(palette.paper),
            outline=_bytes(between(palette.ink, palette.paper, _FAINT)),
            width=round(_LEAST_BAR * unit),
        )

    def length(self, text: str) -> float:
        return float(self._font.getlength(text)) / self._unit

    def write(
        self, left: float, baseline: float, text: str, color: Array, size: float = 1
    ) -> float:
        """Returns where the text ends."""
        font: Any = self._font if size == 1 else caption_font(size * self._unit)
        self._pen.text((left * self._unit, baseline * self._unit), text, _bytes(color), font, "ls")
        return left + size * self.length(text)

    def fill(self, left: float, top: float, right: float, bottom: float, color: Array) -> None:
        self._pen.rectangle(
            [self._unit * side for side in (left, top, right, bottom)], _bytes(color)
        )

    def pixels(self, unit: float) -> Array:
        from PIL import Image

        return np.asarray(self._image.resize(_size(unit), Image.Resampling.LANCZOS), np.float32)


def _size(unit: float) -> tuple[int, int]:
    return max(round(_WIDTH * unit), 1), max(round(_HEIGHT * unit), 1)


def _bytes(color: Array) -> tuple[int, ...]:
    return tuple(to_bytes(color).tolist())
