"""Materials, lights, environments and looks, as users write them."""

import tomllib

import numpy as np
import pytest
from cli.in_process import run
from PIL import Image

import fractal3d as f3
from fractal3d.hdr.exr import write_exr
from fractal3d.options import RenderOptions

from .helpers import pixels

SMALL = ["--resolution", "64x48", "--quality", "draft"]


@pytest.mark.parametrize(
    ("option", "forms"),
    [
        (
            "material",
            [
                "gold roughness=0.2 levels=1,2",
                " GOLD, Roughness = 0,2 , levels=1,2;",
                {"preset": "gold", "roughness": 0.2, "levels": [1, 2]},
                [f3.Material("gold", roughness="1/5", levels=np.array([1, 2]))],
            ],
        ),
        (
            "lights",
            [
                "sun; lamp rides position=-1,0,1e-1 color=rgb(255, 0, 0)",
                ["sun", "position=(-1, 0, 0.1) rides=true color=rgb(255, 0, 0)"],
                [
                    {"kind": "sun"},
                    f3.Light(position=(-1, 0, 0.1), color="rgb(255, 0, 0)", rides=True),
                ],
            ],
        ),
        ("lights", ["none", "", "[]", [], ()]),
        (
            "environment",
            ["my sky.hdr power=2", {"source": "my sky.hdr", "power": 2}],
        ),
        ("environment", ["sun=30.hdr", f3.Environment("sun=30.hdr")]),
        ("environment", ["navy,black", ["navy", "black"]]),
    ],
)
def test_every_form_is_one_value_and_is_recorded(option, forms):
    first, *others = (RenderOptions(**{option: form}) for form in forms)
    assert all(other == first for other in others)
    assert RenderOptions(**first.table()) == first != RenderOptions()


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ({"material": "golden"}, "Did you mean 'gold'"),
        ({"material": "gold rough=1"}, "Did you mean 'roughness'"),
        ({"material": "gold roughness=2"}, "roughness.*from 0 to 1"),
        ({"material": "gold levels=3-1"}, "levels.*such as"),
        ({"material": "gold pieces=0"}, "numbered from 1"),
        ({"material": "gold pieces=21"}, "20 pieces"),
        ({"material": "gold color=glod"}, "Did you mean 'gold'"),
        ({"material": 3}, "not a material"),
        ({"floor": "glass"}, "floor"),
        ({"floor": "black"}, "color=black"),
        ({"floor": "none"}, "--no-ground"),
        ({"lights": "sun, lamp"}, "semicolon"),
        ({"lights": "sun position=1,1,1"}, "no position"),
        ({"lights": "lamp azimuth=3"}, "no azimuth"),
        ({"lights": "panel"}, "needs a position"),
        ({"lights": "lamp power=nan"}, "power.*finite"),
        ({"lights": 17 * ["sun"]}, "limit is 16"),
        ({"environment": "dusck"}, "Did you mean 'dusk'"),
        ({"environment": "sky.jpg"}, r"\.hdr or \.exr"),
        ({"environment": "missing.hdr"}, "missing.hdr"),
        ({"background": "navy,blak"}, "not a color"),
        ({"look": "lanten"}, "Did you mean 'lantern'"),
        ({"look": "missing.toml"}, "missing.toml"),
        ({"look": {"base": "gold", "blom": 1}}, "Did you mean 'bloom'"),
        ({"look": {"pieces": "nocolor"}, "color": "piece"}, "nocolor"),
        ({"samples": 0}, "samples"),
        ({"camera": "focus=0"}, "focus"),
    ],
)
def test_a_mistake_is_named(options, cause):
    with pytest.raises(f3.FractalError, match=cause):
        pixels(**options)


def test_a_flat_picture_takes_any_look_but_no_gradient():
    assert len({pixels("carpet", look=name).tobytes() for name in f3.looks()}) == len(f3.looks())
    with pytest.raises(f3.FractalError, match="one color"):
        pixels("carpet", background="navy,black")


@pytest.mark.parametrize("name", f3.looks())
def test_a_copied_look_is_the_same_look(tmp_path, name):
    copy = tmp_path / "mine.toml"
    copy.write_text(run("looks", name).stdout)
    named = pixels(look=name, quality="draft")
    for look in (copy, f3.looks()[name], {"base": name}):
        assert np.array_equal(pixels(look=look, quality="draft"), named)
    assert not np.array_equal(pixels(look={"base": name, "exposure": 2}, quality="draft"), named)


def test_a_saved_scene_finds_its_files_from_anywhere(tmp_path, monkeypatch):
    for folder in ("looks", "scenes", "elsewhere"):
        (tmp_path / folder).mkdir()
    write_exr(np.full((4, 8, 3), (0.1, 0.9, 0.2), np.float32), tmp_path / "looks/green.exr")
    (tmp_path / "looks/mine.toml").write_text('base = "clay"\nenvironment = "green.exr"')
    monkeypatch.chdir(tmp_path)
    stated = ["--material", "stone; gold levels=1", "--lights", "none", "--exposure", "-0.5"]
    for files in (["--look", "looks/mine.toml"], ["--environment", "looks/green.exr power=2"]):
        job = ["render", "menger", *SMALL, *stated, *files, "-o", "a.png"]
        assert run(*job, "--save-scene", "scenes/a.toml").returncode == 0
        assert tomllib.loads((tmp_path / "scenes/a.toml").read_text())["render"]["lights"] == []
        with monkeypatch.context() as moved:
            moved.chdir(tmp_path / "elsewhere")
            (again,) = f3.Scene.load("../scenes/a.toml").run(tmp_path / "elsewhere").files
        assert np.array_equal(Image.open(again), Image.open("a.png"))
