"""Only FractalError may come out of a parser. `--hypothesis-profile long` runs for minutes."""

from contextlib import suppress

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import fractal3d as f3
from fractal3d.options import FilmOptions, MeshOptions
from fractal3d.sources.loading import Loader
from fractal3d.sources.samples import from_text

from . import files
from .aifs.texts import FAMILY, RAUZY
from .models.samples import FILES as MODELS

TOKENS = [
    *"0125.,;:-+/ \t\n\r[]{}()=#\"'eax%|",
    "1e999",
    "nan",
    *"@$&*^",
    "1/0",
    "(3D)",
    ".5",
    "-1",
    "²",
    "٣",
    "\0",
    "true",
    "sep=",
    "2024-02-30",
    "1/2024",
    "12:30",
    "9" * 30,
]
texts = st.lists(st.sampled_from(TOKENS), max_size=50).map("".join)


@st.composite
def damaged(draw, data):
    """Replace a few short runs of bytes near the start, where the headers are."""
    for _ in range(draw(st.integers(1, 4))):
        start = draw(st.integers(0, min(len(data), 400)))
        patch = draw(st.binary(max_size=4) | st.sampled_from(TOKENS).map(str.encode))
        stop = start + draw(st.integers(0, 4))
        data = data[:start] + patch + data[stop:]
    return data


SAMPLES = {
    "x.txt": files.FERN.encode(),
    "x.csv": b"t\r\n0;1;0\r\n1;1;1\r\n\r\n0;1;0\r\n1;1;1\r\n",
    "m.txt": b"M = [[0,1,0],\n[1,1,1]];",
    "x.ifs": f"fern {{ ; c\n{files.FERN}\n}}".encode(),
    "x.aifs": FAMILY.encode(),
    "x.aifs:Rauzy:A": RAUZY.encode(),
    "x.vox": files.red_and_blue_vox(),
    "x.vox:scene": files.vox_scene(),
    "x.npy": files.npy_bytes(np.eye(3)),
    "x.npz": files.npz_bytes(cells=files.CELLS),
    "x.binvox": files.binvox_bytes(files.CUBE_OF_CELLS),
    "x.tif": files.tiff_bytes(files.slices(files.CELLS)),
    "x.flame": files.gasket_flame().encode(),
    "named.csv": b"r,s,theta,phi,e,f\n.5,.5,0,0,0,0\n.5,.5,90,90,1,0\n",
    "drawn.txt": b"title\n###\n#.#\n\n#.#\n###\n",
    "blanks.csv": b"1,1,1\n1,,1\n,1,\n",
    "steps.txt": b"scale 1/2 at 1 0 0, repeat 3 z\nscale .4, rotate 30 x, move 0 0 sqrt(2)\n",
    "textbook.txt": b"f(x, y) = (0, 0.16y)\n(x/2 + 1, (y - x)/3); x' = x/2, y' = sqrt(2)y/4\n",
    "formulas.csv": b"1/2,0,0,1/2,cos(72),(1+sqrt(5))/4\n1/phi^2,0,0,1/2,0,1 - 1/3\n",
    "x.toml": b'version = 1\n[fractal]\ng = "1+i"\nh = [0, ["i", 1]]\n',
    **{f"{name}:3": data for name, data in MODELS.items()},
}


@pytest.mark.parametrize("name", SAMPLES)
@given(st.data())
def test_files(name, data):
    content = data.draw(damaged(SAMPLES[name]) | texts.map(str.encode))
    name, _, entry = name.partition(":")
    with suppress(f3.FractalError):
        assert Loader(None).from_bytes(content, name, entry or None, None).pieces() > 0


@given(texts)
def test_typed_text(text):
    with suppress(f3.FractalError):
        assert Loader(None).resolve(text).pieces() > 0
    with suppress(f3.FractalError):
        assert Loader(None).resolve(f"text:{text[:8]}").pieces() > 0
    for plane in (text, f"x={text}"):
        with suppress(f3.FractalError):
            assert f3.load("menger").slice(plane).pieces() > 0
    with suppress(f3.FractalError):
        assert len(from_text(text, None).x) > 0
    for key in ("size", "bed", "split", "word"):
        with suppress(f3.FractalError):
            assert MeshOptions(**{key: text}).workers > 0
    for key in ("camera", "frames", "fps"):
        with suppress(f3.FractalError):
            assert FilmOptions(**{key: text}).workers > 0


FORMULA_TOKENS = [
    *"xyzi()+-*/^,;= 20½√²",
    "x/2",
    "(x/2,y/2)",
    "f(x)=",
    "f(z)=",
    "x'=",
    "cos(",
    "1e99",
]


@given(st.lists(st.sampled_from(FORMULA_TOKENS), max_size=14).map("".join))
def test_formulas(text):
    for source in (text, f"x/3; {text}", f"f(z)={text}", f"(x/2, {text}); (y/2, 1)"):
        with suppress(f3.FractalError):
            assert np.isfinite(Loader(None).resolve(source).maps).all()
    with suppress(f3.FractalError):
        assert f3.load("carpet").slice(f"y={text}").space == 1


SHAPE_NAMES = ["sphere", "cylinder", "cone", "torus", "frame", "branches", "a.stl", ""]
SHAPE_FIELDS = "size fit radius center start end axis taper thickness vertices faces map state"
SHAPE_VALUES = [
    "0",
    "1/3",
    "-1",
    "1e-12",
    "1e12",
    "0,0",
    "1,2",
    "1,2,3",
    "no",
    "scale 0",
    "repeat 3",
]
shape_fields = st.builds(
    " {}={}".format, st.sampled_from(SHAPE_FIELDS.split()), st.sampled_from(SHAPE_VALUES) | texts
)
shape_texts = st.builds(
    str.__add__, st.sampled_from(SHAPE_NAMES), st.lists(shape_fields, max_size=2).map("".join)
)


@pytest.mark.parametrize("key", ["shape", "trunk"])
@given(st.sampled_from(["cantor", "gasket", "vicsek"]), shape_texts | texts)
def test_shapes(key, source, text):
    with suppress(f3.FractalError):
        fractal = Loader(None).resolve({"source": source, key: text})
        assert np.isfinite([fractal.volume(), *fractal.bounds.flat]).all()


def nested(inner):
    keys = st.sampled_from(["a", "source"])
    return st.lists(inner, max_size=3) | st.dictionaries(keys, inner, max_size=2)


NUMBERS = [0, 1, 2, -1, 0.5, 1e300, 10**30, True, float("nan")]
WORDS = ["1/3", "menger", "koch", "1+i", "pairs", "vicsek"]
values = st.recursive(st.sampled_from(NUMBERS + WORDS), nested, max_leaves=10)
KEYS_OF_FORMS = [
    "source slice turns",
    "generator colors",
    "cores",
    "text cells",
    "canonical",
    "family space",
    "red green blue",
    "maps weights leaf",
    "source shape trunk",
    "maps trunk leaf",
    "g h projection",
    "complex weights",
    "states",
    "angles lengths drawn",
    "compose repeats seed",
    "percolation chance seed v",
    "v_variable v seed chances",
    "source percolate variable random_seed",
    "local domains resolution",
    "lambdas scales domains images p span samples",
    "interpolate scales slopes",
    "polynomial theta",
    "mask points",
    "heights scales",
]


@given(st.sampled_from(KEYS_OF_FORMS), st.lists(values, min_size=1, max_size=7))
def test_forms(keys, entries):
    with suppress(f3.FractalError):
        assert Loader(None).resolve(dict(zip(keys.split(), entries))).space > 0


@pytest.mark.parametrize(
    "table", [{"g": "1+i", "h": 0}, {"compose": [[1]], "repeats": 0}, {"polynomial": [0, 1e300, 2]}]
)
def test_what_fuzzing_found(table):
    with pytest.raises(f3.FractalError):
        f3.load(table)
