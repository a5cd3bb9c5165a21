"""Every look works unasked: on four kinds of set, from outside and from inside."""

import warnings

import numpy as np
import pytest
from support import ROOT

import fractal3d as f3

from .helpers import INSIDE, gray, pixels

TERRAIN = ROOT / "scenes/terrain.toml"
INSIDE_CAMERAS = {
    "menger": INSIDE,
    "cube-coral": f3.Camera(zoom=3, fov=60),
    "cantor-dust": f3.Camera(position=(0.45, 0.1, 0.4), target=(0.7, 0.8, 0.6), fov=70),
    TERRAIN: f3.Camera(position=(0.15, 0.1, 0.42), target=(0.6, 0.6, 0.15), fov=65),
}
SOURCES = ["menger", *(pytest.param(key, marks=pytest.mark.sweep) for key in [*INSIDE_CAMERAS][1:])]


@pytest.mark.parametrize("source", SOURCES, ids=lambda source: getattr(source, "stem", source))
@pytest.mark.parametrize("look", f3.looks())
def test_the_set_is_neither_dark_nor_burned_nor_flat(look, source):
    for camera in (None, INSIDE_CAMERAS[source]):
        options = {"look": look, "camera": camera, "resolution": (120, 80), "depth": True}
        with warnings.catch_warnings(action="error", category=f3.FractalWarning):
            picture = f3.render(source, order=6 if source == TERRAIN else None, **options)
        assert np.isfinite(picture.linear).all()
        shown = np.asarray(picture)[np.isfinite(picture.depth)]
        assert 50 < shown.max(axis=1).mean() < 235
        assert np.mean(shown.min(axis=1) > 250) < 0.05
        assert gray(shown).std() > 10


def test_the_released_looks_keep_their_backgrounds():
    released = {
        "studio": "eef0f3",
        "clay": "efe8de",
        "night": "0a0d16",
        "ice": "12283a",
        "ember": "140b0a",
        "paper": "ffffff",
    }
    for look, code in released.items():
        picture = f3.render("menger", look=look, ground=False, bloom=0, resolution=(64, 48))
        assert np.asarray(picture)[0, 0].tobytes().hex() == code


def test_piece_colors_are_calmer_in_a_closeup_unless_they_are_stated():
    def contrast(**options):
        camera = f3.Camera(position=(0.5, -1.2, 0.6), target=(0.5, 0.3, 0.5), fov=50)
        glow = {"material": "glow", "lights": [], "environment": "black", "haze": 0, "bounces": 0}
        exact = {"quality": "best", "denoise": False, "samples": 1, "resolution": (90, 90)}
        seen = gray(
            f3.render(
                "cantor-dust", closeup=True, word=[1], camera=camera, **glow, **exact, **options
            ).linear
        )
        dark, bright = np.quantile(seen[seen > 0], [0.1, 0.9])
        return np.log(bright / dark)

    assert contrast() < 0.5 * contrast(color="piece")


def draft(source="menger", **options):
    return pixels(source, quality="draft", resolution=(48, 36), **options)


@pytest.mark.parametrize("key", ["pieces", "levels"])
@pytest.mark.parametrize("base", ["clay", "gold", "neon"])
def test_one_ramp_of_a_look_shows_however_the_set_is_colored(key, base):
    for source, mode in (("menger", "level"), ("cantor-dust", "piece")):
        in_look = draft(source, look={"base": base, key: "red,blue"})
        assert np.array_equal(in_look, draft(source, look=base, color=f"{mode}:red,blue"))


@pytest.mark.parametrize(
    "change", [{"background": "pink"}, {"backdrop": "pink"}, {"backdrop": "pink,navy"}]
)
def test_a_looks_background_is_as_the_option(change):
    (stated,) = change.values()
    assert np.array_equal(
        draft(look={"base": "dusk"} | change), draft(look="dusk", background=stated)
    )


def test_a_look_that_lacks_its_suffix_is_pointed_to_its_file(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    for name in ("jade", "gold"):
        (tmp_path / f"{name}.toml").write_text("blom = 1")
    with pytest.raises(f3.FractalError, match=r"write jade\.toml"):
        draft(look="jade")
    draft(look="gold")  # a name goes before a file


@pytest.mark.parametrize("azimuth", [0, 40])
def test_the_floor_at_night_does_not_mirror_the_warm_light(azimuth):
    options = {"look": "night", "camera": f3.Camera(azimuth=azimuth), "resolution": (64, 48)}
    red, _, blue = pixels(color="blue", **options).transpose(2, 0, 1)
    assert np.mean(red > blue + 20) < 0.005
