"""An option that cannot change a result is named in a warning, and no other is."""

import warnings
from pathlib import Path

import numpy as np
import pytest

import fractal3d as f3
from fractal3d.jobs import running
from fractal3d.scene.schema import JOBS

from .test_coherence import KINDS

TINY = {"resolution": (32, 24), "quality": "draft"}
USUAL = {
    "render": TINY,
    "film": {**TINY, "seconds": 2, "fps": 1},
    "mesh": {"order": 1},
    "show": {},
}
KIND_OF_SUFFIX = {".png": "render", ".gif": "film", ".stl": "mesh", ".svg": "mesh", ".html": "show"}
SURFACE = KINDS["fractal surface"].source
FUNCTION = KINDS["affine fractal function"].source
GRID = KINDS["local IFS on a grid"].source
ORBIT = {"motion": "orbit", "order": 1}
CLOSEUP = {"closeup": True, "camera": "position=2,1.7,1.5 target=0.5,0.5,0.5"}
INSIDE = {**CLOSEUP, "word": [1, 1, 1]}


def made(folder, source, suffix, options):
    """The bytes of the file, and the warnings of unused options."""
    kind = KIND_OF_SUFFIX[suffix]
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always", f3.FractalWarning)
        stated = JOBS[kind](**USUAL[kind] | options)
        (file,) = running.run(kind, source, folder / f"a{suffix}", stated).files
    messages = [str(warning.message) for warning in caught]
    return Path(file).read_bytes(), [message for message in messages if "no use for" in message]


@pytest.mark.parametrize(
    ("source", "suffix", "others", "name", "value"),
    [
        ("menger", ".png", {}, "slab", 0.2),
        ("menger", ".png", {}, "stage_labels", True),
        ("menger", ".png", {"stages": 1}, "order", 2),
        ("menger", ".png", {"stages": 1}, "depth", True),
        ("menger", ".png", INSIDE, "floor", "gold"),
        ("carpet", ".png", {}, "samples", 9),
        ("carpet", ".png", {"stages": 1}, "caption", True),
        ("carpet", ".png", CLOSEUP, "depth", True),
        ("gasket", ".png", {"chaos": 100}, "bounces", 3),
        (GRID, ".png", {}, "order", 2),
        (SURFACE, ".png", {"order": 2}, "cell_pixels", 2),
        (FUNCTION, ".png", {"resolution": (320, 240)}, "material", "gold"),
        ("menger", ".gif", ORBIT, "seed", 3),
        ("menger", ".gif", ORBIT, "slab", 0.2),
        ("carpet", ".gif", {"motion": "sweep", "order": 1}, "word", [1]),
        ("carpet", ".gif", {"shots": "orbit; grow", "order": 1}, "seed", 3),
        (SURFACE, ".gif", ORBIT, "word", [1]),
        ("menger", ".stl", {}, "thickness", 7),
        ("menger", ".stl", {}, "form", "relief"),
        ("menger", ".stl", {}, "color", "position"),
        ("carpet", ".stl", {}, "voxels", 16),
        (SURFACE, ".stl", {}, "smooth", 3),
        ("menger", ".html", {}, "max_triangles", 5000),
    ],
)
def test_an_idle_option_is_named_once(tmp_path, source, suffix, others, name, value):
    plain, said = made(tmp_path, source, suffix, others)
    assert not said
    same, (message,) = made(tmp_path, source, suffix, others | {name: value})
    assert same == plain
    assert name.replace("_", "-") in message.replace("_", "-")


@pytest.mark.parametrize(
    ("source", "suffix", "others", "name", "value"),
    [
        ("carpet", ".png", {"slab": 0.1}, "samples", 9),
        ("menger", ".png", CLOSEUP, "floor", "gold"),
        ("cantor", ".png", {"resolution": (320, 240)}, "order", 2),
        ("gasket", ".png", {"chaos": 100}, "seed", 3),
        ("menger", ".gif", {"motion": "sweep", "order": 1}, "slab", 0.2),
        ("menger", ".gif", {"shots": "orbit; orbit source=koch", "order": 1}, "slab", 0.2),
        ("vicsek", ".gif", {"to": "gasket", "order": 1}, "slab", 0.2),
        ("menger", ".svg", {}, "thickness", 7),
        ("cantor-dust", ".stl", {"loose": "plate"}, "thickness", 7),
        (SURFACE, ".stl", {}, "thickness", 7),
    ],
)
def test_an_option_in_use_is_not_named(tmp_path, source, suffix, others, name, value):
    plain, _ = made(tmp_path, source, suffix, others)
    changed, said = made(tmp_path, source, suffix, others | {name: value})
    assert changed != plain
    assert not said


def test_a_seed_without_use_points_to_the_random_seed():
    with pytest.warns(f3.FractalWarning, match="--random-seed"):
        f3.render("carpet", percolate=0.8, seed=3, **TINY)


def test_an_svg_says_that_it_shows_no_measure(tmp_path):
    options = JOBS["render"](order=2, measure=True)
    with pytest.warns(f3.FractalWarning, match="SVG has no use for --measure"):
        running.run("render", "fern", tmp_path / "a.svg", options)


def test_shapes_that_voxels_lose_are_warned_of():
    balls = f3.load("vicsek", shape="sphere")
    with pytest.warns(f3.FractalWarning, match="order 2 are 2 voxels wide"):
        f3.mesh(balls, order=2, voxels=18)
    with warnings.catch_warnings():
        warnings.simplefilter("error", f3.FractalWarning)
        f3.mesh(balls, order=1, voxels=18)


def test_a_close_up_does_not_blame_an_order_that_was_not_given():
    with pytest.raises(f3.FractalError, match=r"is shown at order \d.*Drop --word"):
        f3.render("carpet", shape="ring", closeup=True, word=[1], **TINY)


def test_the_measuring_verbs_swap_as_info_does():
    assert f3.dimension("menger", swap=True).value == pytest.approx(np.log(7) / np.log(3))
    assert f3.spectrum("menger", swap=True, q=[2]).dimensions[0] == pytest.approx(1.7712, abs=1e-4)
    cells = f3.load("carpet").to_array(order=3) != 0
    assert f3.lacunarity(cells, swap=True).values == f3.lacunarity(~cells).values
