"""gallery.md with its pictures, from scenes/; and the figures that scripts draw."""

import tomllib
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
from PIL import Image

import fractal3d as f3

from . import results
from .examples import after
from .pages import DOCS, ROOT, Makers, blocks_of

_SCENES = ROOT / "scenes"
_SMALL = (560, 420)
_JPEG: dict[str, Any] = {"quality": 86, "subsampling": 0, "optimize": True}

# In the order in which they hang: from inside on the left, and from outside on the right
_PRIDE = (
    "blue-hour",
    "stone-and-gold",
    "dust-at-dusk",
    "coral",
    "golden-hall",
    "porcelain",
    "cave",
    "stars",
    "neon",
    "glass",
    "cross",
    "wreath",
    "scaffold",
    "sphereflake",
)

_SQUARE_PANEL = (330, 330)
_SHAPED_SETS = (
    ("oak", "fir", "cherry-tree", "pythagoras-tree"),
    ("coral", "romanesco", "spiral-shell", "wire-sponge"),
)


def makers() -> Makers:
    yield "gallery.md", _write
    for scene in _pride():
        yield _picture_name(scene), partial(_make_picture, scene, None)
    for scene in _others():
        yield _picture_name(scene), partial(_make_picture, scene, _SMALL)
    yield "images/shapes.jpg", _make_sheet_of_shapes
    yield "images/figures.png", _make_figure


def _pride() -> list[Path]:
    return [_SCENES / f"gallery/{name}.toml" for name in _PRIDE]


def _others() -> list[Path]:
    return [path for path in sorted(_SCENES.glob("*.toml")) if "render" in _table(path)]


def _table(scene: Path) -> dict[str, Any]:
    return tomllib.loads(scene.read_text("utf-8"))


def _picture_name(scene: Path) -> str:
    return f"images/{scene.relative_to(_SCENES).with_suffix('.jpg').as_posix()}"


def _make_picture(scene: Path, size: tuple[int, int] | None, path: Path) -> None:
    """At its own size, or scaled down to `size`."""
    job = _table(scene)["render"]
    if size is not None:
        job |= {"resolution": [3 * side // 2 for side in size]}
    table = {"version": 1, "fractal": {"source": scene.name}, "render": job}
    with after([]):
        (made,) = f3.Scene(table, folder=scene.parent).run(".").files
        image = results.opened(made)
    image.resize(size or image.size, Image.Resampling.LANCZOS).save(path, **_JPEG)


def _table_lines(scenes: list[Path], columns: int) -> list[str]:
    cells = [
        f"![]({_picture_name(scene)}) "
        f"[{_table(scene)['title']}](../{scene.relative_to(ROOT).as_posix()})"
        for scene in scenes
    ]
    cells += [""] * (-len(cells) % columns)
    rows = [cells[start : start + columns] for start in range(0, len(cells), columns)]
    head = ["|" + " |" * columns, "|" + "---|" * columns]
    return head + ["| " + " | ".join(row) + " |" for row in rows]


def page() -> str:
    lines = [
        "# Gallery",
        "",
        "Each picture is a short scene, just as `fractal3d run` makes it.",
        "`make docs` writes this page.",
        "",
        *_table_lines(_pride(), 2),
        "",
        "## Kinds of fractal",
        "",
        *_table_lines(_others(), 3),
        "",
    ]
    return "\n".join(lines)


def _write(path: Path) -> None:
    path.write_text(page(), "utf-8")


def _make_sheet_of_shapes(path: Path) -> None:
    options: dict[str, Any] = {
        "resolution": _SQUARE_PANEL,
        "quality": "best",
        "background": "white",
    }
    rows = [[np.asarray(f3.render(name, **options)) for name in row] for row in _SHAPED_SETS]
    sheet = np.vstack([np.hstack(row) for row in rows])
    Image.fromarray(sheet).save(path, **_JPEG)


def _make_figure(path: Path) -> None:
    """The first example of figures.md, as that stands."""
    example = blocks_of(DOCS / "figures.md")[0].text
    exec(example.replace('"figure.pdf"', "path"), {"f3": f3, "path": path})
