"""The jobs whose growth is measured. Each function makes an input of a size, and gives the job."""

import base64
import math
import wave
from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import NamedTuple

import numpy as np

import fractal3d as f3

Job = Callable[[], object]
Preparation = Callable[[int], Job]

# With ten cells, each order has ten times the pieces. It is a square ring with two posts.
TEN_CELLS = np.zeros((3, 3, 3), np.uint8)
TEN_CELLS[:, :, 0] = [[1, 1, 1], [1, 0, 1], [1, 1, 1]]
TEN_CELLS[0, 0, 1:] = 1
TEN_FLAT_CELLS = [[1, 1, 1, 1], [1, 0, 1, 0], [1, 1, 1, 0], [1, 0, 0, 0]]
SMALL_FILM = {"resolution": (320, 180), "quality": "draft", "fps": 10}
TINY_FILM = SMALL_FILM | {"resolution": (64, 36)}


class Case(NamedTuple):
    work: str
    usual: int
    large: int
    unit: str
    prepare: Preparation
    is_streamed: bool


CASES: dict[str, Case] = {}


def case(
    work: str, usual: int, large: int, unit: str, *, is_streamed: bool = False
) -> Callable[[Preparation], Preparation]:
    def register(prepare: Preparation) -> Preparation:
        CASES[prepare.__name__] = Case(work, usual, large, unit, prepare, is_streamed)
        return prepare

    return register


def _order(pieces: int, maps: int = 10) -> int:
    return round(math.log(pieces, maps))


def _ring(triangles: int, path: str) -> str:
    import trimesh

    sections = round(math.sqrt(triangles / 4))
    trimesh.creation.torus(3, 1, major_sections=2 * sections, minor_sections=sections).export(path)
    return path


def _random_shifts(maps: int) -> tuple[int, list[list[int]]]:
    """The side of a grid, and so many of its cells, which are about a quarter of all."""
    side = 2 * math.isqrt(maps)
    cells = np.random.default_rng(0).choice(side**2, maps, replace=False)
    return side, np.column_stack(np.divmod(cells, side)).tolist()


def _gasket_picture(pixels: int) -> np.ndarray:
    steps = np.arange(math.isqrt(pixels), dtype=np.uint16)
    return (steps[:, None] & steps) == 0


@case("reading an STL model as a shape", 40_000, 400_000, "triangles")
def stl(triangles: int) -> Job:
    return partial(f3.load, "menger", shape=_ring(triangles, "model.stl"))


@case("reading an OBJ model as a shape", 20_000, 200_000, "triangles")
def obj(triangles: int) -> Job:
    return partial(f3.load, "menger", shape=_ring(triangles, "model.obj"))


@case("`--cells` of a model", 30**3, 65**3, "cells")
def cells(count: int) -> Job:
    return partial(f3.load, _ring(10_000, "model.stl"), cells=round(count ** (1 / 3)))


@case("reading an .aifs file", 300, 3_000, "maps")
def aifs(maps: int) -> Job:
    side, shifts = _random_shifts(maps)
    union = "|".join(f"[{x},{y}]" for x, y in shifts)
    Path("set.aifs").write_text(f"@\n$dim=2\nA={side}^-1*({union})*A\n")
    return partial(f3.load, "set.aifs")


@case("reading a flame", 300, 3_000, "transforms")
def flame(transforms: int) -> Job:
    side, shifts = _random_shifts(transforms)
    linear = f"{1 / side} 0 0 {1 / side}"
    lines = [f'<xform weight="1" linear="1" coefs="{linear} {x} {y}"/>' for x, y in shifts]
    Path("set.flame").write_text("\n".join(["<flame>", *lines, "</flame>"]))
    return partial(f3.load, "set.flame")


@case("a text made of itself, in a grid", 25**2, 79**2, "cells")
def text(count: int) -> Job:
    return partial(f3.text, "ADA", cells=math.isqrt(count))


@case("a percolated sponge and its dimension", 32, 320, "shapes")
def percolation(shapes: int) -> Job:
    return lambda: f3.dimension(f3.percolation("menger", 0.85, v=shapes))


@case("a V-variable set and its dimension", 40, 400, "shapes")
def v_variable(shapes: int) -> Job:
    return lambda: f3.dimension(f3.v_variable(["menger", "vicsek"], v=shapes))


@case("a solid of shapes that touch, united, to STL", 100, 1_000, "copies")
def shapes(copies: int) -> Job:
    options = {"order": _order(copies), "shape": "frame size=1.1"}
    return lambda: f3.mesh(TEN_CELLS, **options).save("out.stl")


@case("the oak, to STL", 3**3, 3**5, "twigs")
def tree(twigs: int) -> Job:
    return lambda: f3.mesh("oak", order=_order(twigs, 3)).save("out.stl")


@case("a lattice in two filaments, to 3MF", 1_000, 10_000, "cells")
def filaments(count: int) -> Job:
    options = {"order": _order(count), "color": "level:ivory,crimson", "colors": 2}
    return lambda: f3.mesh(TEN_CELLS, **options).save("out.3mf")


@case("the pyramid as a vase", 5**2, 5**4, "pieces")
def vase(pieces: int) -> Job:
    options = {"order": _order(pieces, 5), "size": 120, "vase": True}
    return lambda: f3.mesh("sierpinski-pyramid", **options).save("out.stl")


@case("a printer's report on a lattice", 1_000, 10_000, "cells")
def printer(count: int) -> Job:
    return lambda: f3.mesh(TEN_CELLS, order=_order(count), printer="fdm").report()


@case("pillars under a dust", 8**2, 8**3, "cells")
def pillars(count: int) -> Job:
    return lambda: f3.mesh("cantor-dust", order=_order(count, 8), add="pillars").save("out.stl")


@case("a cut file of a flat lattice, with a kerf", 1_000, 10_000, "cells")
def cut_file(count: int) -> Job:
    options = {"order": _order(count), "size": 400, "kerf": 0.15}
    return lambda: f3.mesh(TEN_FLAT_CELLS, **options).save("out.svg")


@case("the order-2 sponge as a stack", 18, 180, "sheets")
def sheets(count: int) -> Job:
    return lambda: f3.mesh("menger", order=2, size=540, thickness=540 / count).save("out.svg")


@case("a picture of a skew slice of an IFS", 400**2, 1_265**2, "pixels")
def section(pixels: int) -> Job:
    options = {"slice": "x+0.3y+sqrt(2)z=1.3", "resolution": (math.isqrt(pixels),) * 2}
    return partial(f3.render, "jerusalem-cube", **options)


@case("a picture of the chaos game", 300_000, 3_000_000, "jumps")
def chaos(jumps: int) -> Job:
    return partial(f3.render, "fern", chaos=jumps)


@case("a 64×36 picture under an .exr panorama", 1_280 * 640, 4_096 * 2_048, "pixels")
def panorama(pixels: int) -> Job:
    import OpenEXR

    height = math.isqrt(pixels // 2)
    radiance = np.random.default_rng(0).random((height, 2 * height, 3), np.float32)
    header = {"compression": OpenEXR.ZIP_COMPRESSION}
    OpenEXR.File(header, {"RGB": radiance.astype(np.float16)}).write("sky.exr")
    return partial(f3.render, "menger", environment="sky.exr", resolution=(64, 36))


@case("the sponge as a lantern, 320×180", 8, 80, "samples", is_streamed=True)
def samples(count: int) -> Job:
    return partial(f3.render, "menger", look="lantern", samples=count, resolution=(320, 180))


@case("the dimension of a picture", 700**2, 2_214**2, "pixels")
def picture(pixels: int) -> Job:
    return partial(f3.dimension, _gasket_picture(pixels))


@case("the lacunarity of a picture", 700**2, 2_214**2, "pixels")
def lacunarity(pixels: int) -> Job:
    return partial(f3.lacunarity, _gasket_picture(pixels))


@case("the dimension of points", 30_000, 300_000, "points")
def points(count: int) -> Job:
    return partial(f3.dimension, f3.load("gasket").points(count))


@case("the spectrum of points", 20_000, 200_000, "points")
def spectrum(count: int) -> Job:
    return partial(f3.spectrum, f3.load("gasket").points(count))


@case("the neighbor graph of a tile on the line", 2_000, 20_000, "neighbors")
def neighbors(count: int) -> Job:
    """Its neighbors are as many as its last digit, which must be 2 modulo 3."""
    return lambda: f3.neighbors(f3.numeration(3, [0, 1, count])).boundary_dimension


@case("a morph of the sponge, 320×180", 6, 60, "frames", is_streamed=True)
def morph(frames: int) -> Job:
    return partial(f3.film, "menger", "f.mp4", to="vicsek", seconds=frames / 10, **SMALL_FILM)


@case("a film of the flow, 320×180, a step in 5 frames", 10, 100, "frames", is_streamed=True)
def flow(frames: int) -> Job:
    options = {"motion": "flow", "steps": frames // 5, "seconds": frames / 10}
    return partial(f3.film, "B1_figure1", "f.mp4", **options, **SMALL_FILM)


@case("ten frames, 64×36, of a camera and a sun on tracks", 100, 1_000, "keyframes")
def keyframes(count: int) -> Job:
    keys = [
        {"time": time, "position": (3, math.sin(time), 2), "lights": f"sun azimuth={time % 360}"}
        for time in range(count)
    ]
    return partial(f3.film, "menger", "f.mp4", keyframes=keys, seconds=1, **TINY_FILM)


@case("a film of shots over sound, 64×36, five frames each", 3, 30, "shots", is_streamed=True)
def shots(count: int) -> Job:
    rate = 48_000
    with wave.open("sound.wav", "wb") as sound:
        sound.setparams((1, 1, rate, 0, "NONE", ""))
        sound.writeframes(np.random.default_rng(0).bytes(count * rate))
    options = {"shots": ["orbit seconds=0.5"] * count, "audio": "sound.wav"}
    return partial(f3.film, "menger", "f.mp4", **options, **TINY_FILM)


@case("the live page of a generator", 3_000, 30_000, "kept cells")
def page(count: int) -> Job:
    side = round((2 * count) ** (1 / 3))
    generator = np.random.default_rng(0).permutation(side**3).reshape((side,) * 3) < count
    return partial(f3.show, generator, output="p.html")


@case("the studio's import of a model", 20_000, 200_000, "triangles")
def studio_import(triangles: int) -> Job:
    from fractal3d.studio import reports, requests

    data = base64.b64encode(Path(_ring(triangles, "model.stl")).read_bytes()).decode()
    return lambda: reports.imported(requests.Import(name="model.stl", data=data))["fractal"]
