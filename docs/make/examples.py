"""The picture below an example is made by running that example, as it stands on its page."""

import re
import tempfile
import tomllib
from collections.abc import Iterator
from contextlib import chdir, contextmanager
from functools import partial
from pathlib import Path

import numpy as np
from PIL import Image

import fractal3d as f3

from . import photos, results, sheets
from .pages import PAGES, Block, Makers, blocks_of

STILLS = "images/examples/"
FILMS = "images/films/"

_TALLEST = 440
_TALLEST_DIAGRAM = 760
_DRAW_DIAGRAMS = ("flow", "info", "neighbors")

_PHOTO_SIZE = (480, 360)
# The size and the frames a second of each film. They take much of the images' bytes.
_FILM_FORMATS = {"flight": ((512, 288), 16), "morph": ((512, 288), 16), "castle": ((416, 234), 12)}
_SHOWN_FRAMES = 8
_FRAME_COLUMNS = 4
_FRAME_SIZE = (640, 360)
_SAMPLED_FPS = 2


def makers() -> Makers:
    for page in PAGES:
        blocks = blocks_of(page)
        for number, block in enumerate(blocks):
            if block.picture.startswith(STILLS):
                yield block.picture, partial(_make_still, blocks[:number], block)
            elif block.picture.startswith(FILMS):
                yield block.picture, partial(_make_film, blocks[:number], block)


@contextmanager
def after(blocks: list[Block]) -> Iterator[None]:
    """In a scratch folder that holds the files which these blocks have the reader type."""
    with tempfile.TemporaryDirectory() as folder, chdir(folder):
        for block in blocks:
            if block.file_name:
                Path(block.file_name).write_text(block.text, "utf-8")
        yield


def _make_film(earlier: list[Block], block: Block, path: Path) -> None:
    size, fps = _FILM_FORMATS[path.stem]
    with after(earlier):
        frames = results.frames_of(block.commands[-1], size, fps)
    sheets.save_film(frames, fps, path)


def _make_still(earlier: list[Block], block: Block, path: Path) -> None:
    with after(earlier):
        if any(command[0] == "info" for command in block.commands):
            _write_data_to_measure(earlier)
        if block.language == "python":
            images = _of_script(block.text)
        elif block.language == "toml":
            images = _of_scene(block.text)
        else:
            images = [image for command in block.commands for image in _of_command(command)]
    has_small_print = any(command[0] in _DRAW_DIAGRAMS for command in block.commands)
    sheets.save(sheets.row(images, _TALLEST_DIAGRAM if has_small_print else _TALLEST), path)


def _write_data_to_measure(earlier: list[Block]) -> None:
    for block in earlier:
        if block.language == "python":
            _of_script(block.text)


def _of_script(code: str) -> list[Image.Image]:
    exec(code, {"f3": f3, "np": np})
    return [results.opened(name) for name in re.findall(r'"([^"]+\.png)"', code)]


def _of_scene(text: str) -> list[Image.Image]:
    """Its pictures or, if it has none, its film."""
    table = tomllib.loads(text)
    scene = {"version": 1, "fractal": table["fractal"]}
    if "render" in table:
        made = f3.Scene(scene | {"render": table["render"]}).run(".")
        return [results.opened(name) for name in made.files]
    film = table["film"] | {"output": "frame.png", "resolution": _FRAME_SIZE, "fps": _SAMPLED_FPS}
    made = f3.Scene(scene | {"film": film}).run(".")
    return [_contact_sheet([results.opened(name) for name in made.files])]


def _of_command(arguments: list[str]) -> list[Image.Image]:
    if arguments[0] == "film":
        return [_contact_sheet(results.frames_of(arguments, _FRAME_SIZE, _SAMPLED_FPS))]
    result = results.run(arguments)
    if arguments[0] == "mesh":
        return [photos.of_result(result, _PHOTO_SIZE)]
    return [results.opened(name) for name in result["files"] if name.endswith(".png")]


def _contact_sheet(frames: list[Image.Image]) -> Image.Image:
    size = sheets.panel_size(_FRAME_COLUMNS, _FRAME_SIZE[0] / _FRAME_SIZE[1])
    shown = sheets.evenly(frames, _SHOWN_FRAMES)
    return sheets.grid(
        [frame.resize(size, Image.Resampling.LANCZOS) for frame in shown], _FRAME_COLUMNS
    )
