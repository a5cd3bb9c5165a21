"""A text as an IFS of similarities: rows of small copies fill its strokes."""

from __future__ import annotations

import re
import unicodedata
from fractions import Fraction
from typing import NamedTuple

import numpy as np

from ... import limits
from ...errors import FractalError, quoted
from ...model import affine
from ...model.constructors.ifs import ifs
from ...model.fractal import Fractal
from ...model.numbers import Array, whole
from .lines import lines_of
from .typesetting import EM, STEM, typeset

PREFIX = "text:"

_ESCAPES = {"\\n": "\n", "\\+": "+", "\\\\": "\\"}
_VARIATION_SELECTORS = dict.fromkeys((0xFE0E, 0xFE0F))  # which phones put after a sign such as ♥

_PICTURED_ORDER = 2
_DENOMINATOR = 2**16  # of the coefficients, which are fractions so that a zoom never drifts

_WORD_GAP = 0.3 * EM  # between the copies in a row, at their own scale
_ROW_GAP = 0.2 * EM
_USUAL_CELLS = 22  # fewer make the large letters ragged, and more the small ones hard to read
_TALLEST_ROW = 0.11 * EM  # that still shows the thin bars of letters
_SHORTEST_RUN = 0.45  # of a copy's width; shorter ink stays empty
_ONE_MORE_FROM = 0.3  # of a copy's width that is left over in a run
_LEAF_MARGINS = (0.16, 0.3)  # of a copy's width and height with its gap: so that leaves overlap


class Text(NamedTuple):
    """A source that is a text."""

    characters: str

    @classmethod
    def from_source(cls, source: str) -> Text:
        r"""From "text:ADA", where \n is a line break and \+ a plus sign."""
        typed = source.removeprefix(PREFIX)
        return cls(re.sub(r"\\[n+\\]", lambda found: _ESCAPES[found[0]], typed))


class Lettering(Fractal):
    """The copies lie apart, each in the box of the whole."""

    _separated = True

    def _default_order(self) -> int | None:
        """Finer copies are smaller than a pixel, and would only blur the letters that they make."""
        return _PICTURED_ORDER if self._graph.shapes is None else super()._default_order()


def text(characters: str, *, cells: int | None = None) -> Fractal:
    """A short text that is made of small, undistorted copies of itself.

    The copies are at most 1 / `cells` as wide as the whole. By default a whole number of them,
    and as few as show the letters well, fit across a stroke.
    """
    if not isinstance(characters, str):
        raise FractalError(f"{quoted(characters)} is not a text.")
    limits.LETTERS.check(len(characters), "the text", "Its small copies could not be read.")
    plain = _normalized(characters)
    lines = lines_of(plain) or [""]
    ink = typeset(lines)
    height, width = ink.shape
    if cells is not None:
        limits.MAPS.check(whole(cells, "cells", 2), "the text", "Choose fewer --cells.")
    maps = _copies(ink, 1 / (cells or _fitting_cells(width, height)))
    if len(maps) < 2:
        raise FractalError(f"{cells} cells are too few to show this text. Choose more --cells.")

    size = np.array([width, height])
    margins = (size + np.array([_WORD_GAP, _ROW_GAP])) * _LEAF_MARGINS
    margins[0] += _WORD_GAP  # a row of two copies has the gaps of both between them
    leaf = affine.corners(-margins / width, (size + margins) / width)
    fractal = Lettering(ifs(_as_fractions(maps), leaf=leaf)._graph).named(" ".join(plain.split()))
    if "".join(lines).count("-") > plain.count("-"):
        return fractal._noted(
            "a long word is split, so that its copies can be read; \\n chooses where lines end"
        )
    return fractal


def _normalized(characters: str) -> str:
    """With accents joined to their letters, plain line ends, and single spaces."""
    joined = unicodedata.normalize("NFC", characters).translate(_VARIATION_SELECTORS)
    return re.sub(r"[^\S\n]+", " ", re.sub(r"\r\n?", "\n", joined)).strip(" ")


def _as_fractions(maps: Array) -> Array:
    numerators = np.floor(maps * _DENOMINATOR).astype(int).astype(object)
    return np.asarray(numerators * np.array(Fraction(1, _DENOMINATOR)))


def _fitting_cells(width: int, height: int) -> float:
    cells_for_one_in_a_stem = (width + _WORD_GAP) / STEM
    wanted = max(_USUAL_CELLS, height / _TALLEST_ROW)
    return max(1, round(wanted / cells_for_one_in_a_stem)) * cells_for_one_in_a_stem


def _copies(ink: Array, largest_scale: float) -> Array:
    """The maps (m, 2, 3) of the copies, row after row from the top, for a text of width 1."""
    height, width = ink.shape
    rows = max(1, round(height / ((height + _ROW_GAP) * largest_scale)))
    row_height = height / rows
    largest_scale = min(largest_scale, row_height / height)
    maps = []
    for row in range(rows):
        top = int(row * row_height)
        bottom = max(top + 1, int((row + 1) * row_height))
        is_inked = ink[top:bottom].mean(axis=0) >= 0.5
        runs = np.flatnonzero(np.diff(is_inked, prepend=False, append=False)).reshape(-1, 2)
        for start, end in runs.tolist():
            scale, lefts = _justified(start, end, width, largest_scale)
            y = height - (row + 0.5) * row_height - scale * height / 2
            maps += [[[scale, 0, x / width], [0, scale, y / width]] for x in lefts]
        limits.MAPS.check(len(maps), "the text", "Choose fewer --cells.")
    return np.array(maps)


def _justified(start: int, end: int, width: int, largest_scale: float) -> tuple[float, Array]:
    """The scale and the left edges of the copies that fill a run of ink from end to end."""
    length = end - start
    room = length / (largest_scale * (width + _WORD_GAP))
    if room < _SHORTEST_RUN:
        return largest_scale, np.zeros(0)
    count = max(1, int(room + 1 - _ONE_MORE_FROM))
    scale = min(largest_scale, length / (count * width + (count - 1) * _WORD_GAP))
    if count == 1:
        return scale, np.array([(start + end - scale * width) / 2])
    return scale, np.linspace(start, end - scale * width, count)
