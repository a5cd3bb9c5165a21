"""No file that the user did not name is replaced, unless fractal3d wrote it."""

import numpy as np
import pytest
from cli.in_process import run
from PIL import Image

import fractal3d as f3
from fractal3d.solids.formats.suffixes import FORMATS

SAMPLES = np.column_stack([np.arange(20), np.arange(20) ** 2 % 7])
MESH_SUFFIXES = [suffix.removeprefix(".") for suffix in FORMATS]
FILM = {"motion": "orbit", "order": 1, "seconds": 0.1, "resolution": (32, 24), "quality": "draft"}


def fit(path):
    f3.fit(SAMPLES, domains=2).save(path)


def halves(path):
    f3.mesh("menger", order=1, split="z").save(path)


def depth(path):
    f3.render("menger", order=1, resolution=(32, 24), depth=True).save(path)


def film(path):
    f3.film("menger", path, sheet=True, passes=True, **FILM)


@pytest.mark.parametrize(
    ("job", "named", "companion"),
    [
        (fit, "a.png", "a.toml"),
        (fit, "a.toml", "a.png"),
        *((halves, f"a.{suffix}", f"a-2.{suffix}") for suffix in MESH_SUFFIXES),
        (depth, "a.jpg", "a-depth.tiff"),
        (film, "a.png", "a-0002.png"),
        (film, "a.mp4", "a-sheet.png"),
        (film, "a.mp4", "a-camera.gltf"),
        (film, "a.mp4", "a-normal-0003.exr"),
    ],
)
def test_a_companion_replaces_only_its_like(tmp_path, job, named, companion):
    theirs = tmp_path / companion
    theirs.write_text("# my fractal3d notes")
    with pytest.raises(f3.FractalError, match=f"{companion}.*did not write"):
        job(tmp_path / named)
    assert list(tmp_path.iterdir()) == [theirs] and theirs.read_text() == "# my fractal3d notes"
    theirs.unlink()
    job(tmp_path / named)
    first = theirs.stat().st_ino
    job(tmp_path / named)
    assert theirs.stat().st_ino != first


def test_a_companion_that_the_user_has_changed_is_theirs(tmp_path):
    fit(tmp_path / "a.png")
    Image.open(tmp_path / "a.png").rotate(5).save(tmp_path / "a.png")
    with (tmp_path / "a.toml").open("a") as scene:
        scene.write('color = "red"\n')
    for named in ("a.png", "a.toml"):
        with pytest.raises(f3.FractalError, match="changed since"):
            fit(tmp_path / named)


def test_the_command_replaces_a_scene_that_is_named(tmp_path):
    np.savetxt(tmp_path / "d.csv", SAMPLES, delimiter=",", header="my data")
    (tmp_path / "mine.toml").write_text("version = 1")
    command = ["fit", "d.csv", "-o", "mine.png"]
    done = run(*command, cwd=tmp_path)
    assert done.returncode == 2 and (tmp_path / "mine.toml").read_text() == "version = 1"
    done = run(*command, "--save-scene", "mine.toml", cwd=tmp_path)
    assert f3.Scene.load(tmp_path / "mine.toml").fractal.name == "d" and "my data" in done.stderr


def test_halves_with_a_long_name_are_two_files(tmp_path):
    mesh = f3.mesh("menger", order=1, split="z=20")
    paths = mesh.save(tmp_path / f"{'é' * 100}.stl")
    assert len({path.read_bytes() for path in tmp_path.iterdir()}) == len(paths) == 2
