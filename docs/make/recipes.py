"""The pictures of the recipes in printing.md, from the files that their commands write."""

from functools import partial
from pathlib import Path

from . import photos, results
from .examples import after
from .pages import DOCS, Block, Makers, blocks_of

_FOLDER = "images/recipes/"

# For each picture: the direction toward the camera, its distance, and the colors of the bodies
_VIEWS = {
    "sponge": ((0.45, -1, 0.3), 3.65, ["#e8743b"]),
    "lamp": ((0.5, -1, 0.38), 3.3, ["#f2b84b"]),
    "pendant": ((0.35, -1, 0.35), 3.6, ["#2fa7a0"]),
    "plaque": ((0.9, -0.45, 1.25), 2.55, ["ivory", "forestgreen"]),
    "coaster": ((0.2, -0.8, 1), 2.5, ["#d7a86e"]),
}


def makers() -> Makers:
    for block in blocks_of(DOCS / "printing.md"):
        if block.picture.startswith(_FOLDER):
            yield block.picture, partial(_make, block)


def _make(block: Block, path: Path) -> None:
    toward_camera, distance, colors = _VIEWS[path.stem]
    with after([]):
        (name,) = results.run(block.commands[0])["files"]
        bodies = photos.bodies_in(Path(name))
    photo = photos.photo(bodies, colors, toward_camera, distance)
    photo.save(path, quality=86, subsampling=0, optimize=True)
