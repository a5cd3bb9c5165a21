"""Strips that show one command with an option changed. The flags are the labels."""

import shlex
from collections.abc import Sequence
from functools import partial
from pathlib import Path
from typing import NamedTuple

from PIL import Image

import fractal3d as f3
from fractal3d.appearance.material import PRESETS

from . import photos, results, sheets
from .examples import after
from .pages import Makers

_MOMENTS = 5  # of each motion
_MOTION_SECONDS = 6


class Strip(NamedTuple):
    command: str
    variants: Sequence[str]
    columns: int = 4
    aspect: float = 4 / 3


def _each(flag: str, *values: object) -> list[str]:
    return [f'{flag} "{value}"' if " " in str(value) else f"{flag} {value}" for value in values]


_INSIDE = '--camera "position=0.4,0.18,0.44 target=0.56,0.62,0.52 fov=70"'

STRIPS = {
    "looks": Strip("render menger", _each("--look", *f3.looks())),
    "looks-inside": Strip(f"render menger {_INSIDE}", _each("--look", *f3.looks())),
    "camera": Strip(
        "render jerusalem-cube",
        _each(
            "--camera",
            "azimuth=45 elevation=35",
            "orthographic",
            "fov=90 elevation=5",
            "zoom=1.3 aperture=0.04 focus=0.72",
        ),
    ),
    "color": Strip(
        "render menger --order 4",
        _each("--color", "piece", "level:navy,gold", "position:viridis", "teal"),
    ),
    "background": Strip(
        "render octahedron-flake",
        [
            "--background white",
            "--background white --no-ground",
            "--background radial:navy,black --no-ground",
            '--floor "ceramic color=black"',
        ],
    ),
    "views": Strip(
        "render",
        [
            "menger --order 4 --cut diagonal",
            "cube-crown --word 1,4,2",
            "menger --closeup --seed 2",
            "twindragon --slab 0.1",
        ],
    ),
    "quality": Strip(
        'render menger --order 3 --look gold --camera "zoom=2.2"',
        _each("--quality", "draft", "good", "best"),
        columns=3,
    ),
    "flat": Strip(
        "render",
        ["fern", "fern --measure", "heighway --look night", "koch-snowflake --order 2 --axes"],
        aspect=1,
    ),
    "materials": Strip(
        'render vicsek --order 1 --shape "sphere size=1.1" --look night --environment softbox',
        _each("--material", *PRESETS),
        columns=5,
        aspect=1,
    ),
    "material-fields": Strip(
        "render menger --order 3 --look gold",
        _each(
            "--material",
            "steel roughness=0.05",
            "steel roughness=0.6",
            "stone color=gray; glow levels=2 color=orange",
            "stone color=gray; copper pieces=3,15",
        ),
    ),
    "lights": Strip(
        "render menger --order 3 --look gold --material stone --color ivory --environment #404858 "
        "--no-auto-exposure",
        _each(
            "--lights",
            "sun azimuth=-110 elevation=15",
            "lamp color=orange",
            "panel position=2,0.5,1 power=6",
            "none",
        ),
    ),
    "environments": Strip(
        "render sphereflake --material chrome --lights none --camera elevation=8 "
        "--no-auto-exposure",
        _each("--environment", "studio", "softbox", "overcast", "day", "dusk", "night"),
        columns=6,
        aspect=1,
    ),
    "air": Strip(
        "render menger --order 3 --look lantern",
        [
            "--haze 0 --bloom 0",
            "--haze 0.3 --bloom 0",
            "--haze 0 --bloom 1",
            "--haze 0 --exposure 1.5",
        ],
    ),
    "shapes": Strip(
        "render vicsek --order 2 --background white",
        _each("--shape", "sphere", "cylinder", "cone", "torus", "frame", "sphere size=1.4"),
        columns=6,
        aspect=1,
    ),
    "sides": Strip(
        "render menger --slice z=1/3 --order 3 --color teal --background #e8ecf0",
        _each("--side", "upper", "lower", "both"),
        aspect=1,
    ),
    "chances": Strip(
        "render carpet --order 4 --color teal --background #e8ecf0",
        _each("--percolate", 0.95, 0.85, 0.7, 0.5),
        aspect=1,
    ),
    "fittings": Strip(
        "mesh",
        [
            "vicsek --order 2 --size 50 --orient corner --add stand",
            'vicsek-2d --order 3 --add "base round rim=3"',
            "gasket --order 3 --size 35 --thickness 2 --add loop",
            "menger --order 2 --split diagonal --add pegs",
        ],
    ),
    "loose": Strip(
        "mesh cantor-dust --order 2 --size 40 --neck 1.2",
        _each("--loose", "keep", "struts", "plate"),
        columns=3,
    ),
    "forms": Strip(
        "mesh vicsek-2d --order 3 --thickness 5",
        _each("--form", "plate", "relief", "stack"),
        columns=3,
    ),
}

_MOTIONS = (
    "menger --motion zoom --levels 4",
    "menger --motion fly",
    "jerusalem-cube --motion orbit",
    "sierpinski-pyramid --motion grow --order 4",
    "multisponge-4 --motion sweep --along diagonal --order 2",
    "fern --motion chaos",
)

_DIMENSIONS = ("cantor-dust-2d", "koch+quadratic-koch", "gasket", "carpet", "twindragon")


def makers() -> Makers:
    for name, strip in STRIPS.items():
        yield f"images/strips/{name}.webp", partial(_make_strip, strip)
    yield "images/strips/motions.webp", _make_motions
    yield "images/strips/dimensions.webp", _make_dimensions


def _panel(command: str, size: tuple[int, int]) -> Image.Image:
    arguments = shlex.split(command)
    with after([]):
        if arguments[0] == "mesh":
            return photos.of_result(results.run([*arguments, "-o", "solid.stl"]), size)
        resolution = "{}x{}".format(*(sheets.OVERSAMPLING * side for side in size))
        results.run([*arguments, "--resolution", resolution, "-o", "panel.png"])
        return results.opened("panel.png").resize(size, Image.Resampling.LANCZOS)


def _make_strip(strip: Strip, path: Path) -> None:
    size = sheets.panel_size(strip.columns, strip.aspect)
    panels = [_panel(f"{strip.command} {variant}", size) for variant in strip.variants]
    columns = min(strip.columns, len(panels))
    sheets.save(sheets.grid(panels, columns, strip.variants), path)


def _make_motions(path: Path) -> None:
    size = sheets.panel_size(_MOMENTS, 16 / 9)
    rows = []
    for motion in _MOTIONS:
        arguments = ["film", *shlex.split(motion), "--seconds", str(_MOTION_SECONDS)]
        with after([]):
            frames = results.frames_of(arguments, size, fps=2)
        rows.append(sheets.grid(sheets.evenly(frames, _MOMENTS), _MOMENTS))
    sheets.save(sheets.grid(rows, 1, _MOTIONS), path)


def _make_dimensions(path: Path) -> None:
    size = sheets.panel_size(len(_DIMENSIONS), 1)
    panels = [_panel(f"render {name}", size) for name in _DIMENSIONS]
    labels = [f"{name}: {f3.dimension(name).value:.3f}" for name in _DIMENSIONS]
    sheets.save(sheets.grid(panels, len(panels), labels, font_size=14), path)
