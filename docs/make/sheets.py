"""Laying pictures side by side, with their labels, and saving them small."""

import textwrap
from collections.abc import Sequence
from pathlib import Path

from matplotlib.font_manager import findfont
from PIL import Image, ImageDraw, ImageFont

WIDTH = 1200
GAP = 6
OVERSAMPLING = 2  # small panels are drawn so many times as large, and scaled down

_LINE_SPACING = 1.3
_STILL_QUALITY = 82
_FILM_QUALITY = 58


def on_white(image: Image.Image) -> Image.Image:
    return Image.alpha_composite(
        Image.new("RGBA", image.size, "white"), image.convert("RGBA")
    ).convert("RGB")


def row(images: Sequence[Image.Image], tallest: int) -> Image.Image:
    """At one height, and no wider than a page."""
    gaps = GAP * (len(images) - 1)
    fitting = (WIDTH - gaps) / sum(image.width / image.height for image in images)
    height = int(min(fitting, tallest, max(image.height for image in images)))
    widths = [round(image.width * height / image.height) for image in images]
    sheet = Image.new("RGB", (sum(widths) + gaps, height), "white")
    left = 0
    for image, width in zip(images, widths):
        sheet.paste(on_white(image).resize((width, height), Image.Resampling.LANCZOS), (left, 0))
        left += width + GAP
    return sheet


def panel_size(columns: int, aspect: float) -> tuple[int, int]:
    """Of the panels that fill a page's width. Both sides are even, as a film needs."""
    width = (WIDTH - GAP * (columns - 1)) // columns // 2 * 2
    return width, round(width / aspect / 2) * 2


def grid(
    images: Sequence[Image.Image], columns: int, labels: Sequence[str] = (), font_size: int = 15
) -> Image.Image:
    """Panels of one size, each above its label."""
    width, height = images[0].size
    font = ImageFont.truetype(findfont("DejaVu Sans Mono"), font_size)
    letters = int(width / font.getlength("m"))
    wrapped = [textwrap.wrap(label, letters, break_on_hyphens=False) for label in labels]
    line_height = round(font_size * _LINE_SPACING)
    step = height + GAP + (max(map(len, wrapped)) * line_height + GAP if labels else 0)
    rows = -(-len(images) // columns)
    sheet = Image.new("RGB", (columns * (width + GAP) - GAP, rows * step - GAP), "white")
    pen = ImageDraw.Draw(sheet)
    for number, image in enumerate(images):
        left = number % columns * (width + GAP)
        top = number // columns * step
        sheet.paste(on_white(image), (left, top))
        for place, line in enumerate(wrapped[number] if labels else ()):
            middle = (left + width / 2, top + height + GAP / 2 + place * line_height)
            pen.text(middle, line, "#222", font, anchor="ma")
    return sheet


def evenly(frames: Sequence[Image.Image], count: int) -> list[Image.Image]:
    """With the first and the last."""
    return [frames[round(step * (len(frames) - 1) / (count - 1))] for step in range(count)]


def save(sheet: Image.Image, path: Path) -> None:
    sheet.save(path, quality=_STILL_QUALITY, method=6)


def save_film(frames: Sequence[Image.Image], fps: float, path: Path) -> None:
    """As an animated WebP, which a page plays as it does a GIF, in a fraction of the bytes."""
    first, *rest = frames
    first.save(
        path, save_all=True, append_images=rest, duration=round(1000 / fps), quality=_FILM_QUALITY
    )
