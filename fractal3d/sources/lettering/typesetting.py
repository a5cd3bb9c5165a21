"""Lines of text as a bitmap, in the DejaVu Sans Bold that comes with matplotlib."""

from __future__ import annotations

import unicodedata
from pathlib import Path

import numpy as np

from ...errors import FractalError, quoted
from ...model.numbers import Array

EM = 300  # pixels
STEM = 0.2 * EM  # the width of an upright stroke

_OUTLINE = 3  # pixels that are added around each letter, and count in STEM
_LINE_GAP = 0.1 * EM
_RIGHT_TO_LEFT = ("R", "AL")


def typeset(lines: list[str]) -> Array:
    """The ink of the centered lines, without margins. Row 0 is on top."""
    from PIL import Image, ImageDraw, ImageFont

    _check_glyphs("".join(lines))
    # The basic layout is the same on every machine.
    font = ImageFont.truetype(_font_path(), EM, layout_engine=ImageFont.Layout.BASIC)
    widest = max(font.getlength(line) for line in lines)
    image = Image.new("L", (round(widest) + 2 * EM, round((len(lines) + 2) * (EM + _LINE_GAP))))
    pen = ImageDraw.Draw(image)
    for number, line in enumerate(lines):
        baseline = (image.width / 2, 2 * EM + number * (EM + _LINE_GAP))
        pen.text(baseline, line, 255, font, anchor="ms", stroke_width=_OUTLINE)
    if image.getbbox() is None:
        raise FractalError("the text is blank. Give a letter or more, as in text:ADA.")
    return np.asarray(image.crop(image.getbbox())) > 127


def _font_path() -> str:
    import matplotlib

    return str(Path(matplotlib.get_data_path(), "fonts", "ttf", "DejaVuSans-Bold.ttf"))


def _check_glyphs(characters: str) -> None:
    from matplotlib.ft2font import FT2Font

    font = FT2Font(_font_path())
    remedy = "Draw the text in a small PNG, and give that as the source."
    for character in characters:
        named = f"{quoted(character)} (U+{ord(character):04X})"
        if not font.get_char_index(ord(character)):
            raise FractalError(
                f"the font has no {named}. It has Latin, Greek and Cyrillic letters, digits and "
                f"many signs. {remedy}"
            )
        if unicodedata.bidirectional(character) in _RIGHT_TO_LEFT:
            raise FractalError(f"{named} is of a script that runs from right to left. {remedy}")
