"""catalog.md, and its sheets of thumbnails."""

import re
from functools import partial
from pathlib import Path

import numpy as np
from PIL import Image, ImageOps

import fractal3d as f3

from . import sheets
from .pages import Makers

_COLUMNS = 7
_THUMBNAIL = sheets.panel_size(_COLUMNS, 1)
_FONT_SIZE = 12
_MARGIN = 8  # pixels around a flat set, which may fill its picture
_SLICES = {4: "3=1/8", 5: "3=3/8,4=0", 6: "3=1/26,4=0,5=0"}  # by the dimension of the space

_TITLES = {
    "space": "In space",
    "shapes": "With shapes and trunks",
    "plane": "In the plane and on the line",
    "flow": "For the magnification flow",
}
_NOTES = {
    "space": "A sponge in more than three dimensions is shown as a [slice](slices.md).",
    "shapes": "[Shapes and trees](shapes.md) says how to make your own.",
    "plane": "`--slab` stands one in a 3D scene, and [`mesh`](cutting.md) cuts it out.",
    "flow": "Bandt's examples. They look plain from afar, and not [from inside](flow.md).",
}
_INTRODUCTION = """# Catalog

Each name is a SOURCE for every command. `fractal3d list` describes them, and
`fractal3d info NAME` gives one's dimension and credit. `make docs` writes this page.

```sh
fractal3d render romanesco --resolution 800x600 -o romanesco.png
```
"""


def makers() -> Makers:
    yield "catalog.md", _write
    for group in _TITLES:
        yield _sheet_name(group), partial(_make_sheet, group)


def _sheet_name(group: str) -> str:
    return f"images/catalog/{group}.webp"


def _group_of(name: str) -> str:
    if re.match(r"[A-F]\d_", name):
        return "flow"
    fractal = f3.load(name)
    if fractal.space > 3:
        return "space"
    if fractal._graph.has_shapes:
        return "shapes"
    return "space" if fractal.space == 3 else "plane"


def _names() -> dict[str, list[str]]:
    names: dict[str, list[str]] = {group: [] for group in _TITLES}
    for entry in f3.catalog():
        names[_group_of(entry.name)].append(entry.name)
    return names


def page() -> str:
    lines = [_INTRODUCTION]
    for group, names in _names().items():
        lines += [f"## {_TITLES[group]}", "", _NOTES[group], ""]
        lines += [f"![{', '.join(names)}]({_sheet_name(group)})", ""]
    return "\n".join(lines)


def _write(path: Path) -> None:
    path.write_text(page(), "utf-8")


def _make_sheet(group: str, path: Path) -> None:
    names = _names()[group]
    sheets.save(
        sheets.grid([_thumbnail(name) for name in names], _COLUMNS, names, _FONT_SIZE), path
    )


def _thumbnail(name: str) -> Image.Image:
    fractal = f3.load(name)
    if fractal.space in _SLICES:
        fractal = fractal.slice(_SLICES[fractal.space])
    side = _THUMBNAIL[0] - (2 * _MARGIN if fractal.space < 3 else 0)
    picture = f3.render(fractal, resolution=[sheets.OVERSAMPLING * side] * 2, background="white")
    image = Image.fromarray(np.asarray(picture)).resize((side, side), Image.Resampling.LANCZOS)
    return ImageOps.expand(image, (_THUMBNAIL[0] - side) // 2, "white")
