"""Scene files: the examples, stored ones, saved ones, and their mistakes."""

import json
import os
import sys
import tomllib
from pathlib import Path

import pytest
import support
from cli.in_process import result, run
from PIL import Image
from support import ROOT

import fractal3d as f3
from fractal3d.films.motions import sweep

SCENES = sorted((ROOT / "scenes").rglob("*.toml"))
# These copies are never edited: they stand for the files that users keep.
OF_RELEASE_1 = sorted(Path(__file__).with_name("version-1").glob("*.toml"))
OF_RELEASE_2 = sorted(Path(__file__).with_name("release-2").rglob("*.toml"))


def each(paths):
    return pytest.mark.parametrize(
        "path", paths, ids=lambda path: f"{path.parent.name}/{path.stem}"
    )


def unlike_the_examples(paths):
    """A copy that still equals an example is run as that example."""
    examples = {path.read_bytes() for path in SCENES}
    return [path for path in paths if path.read_bytes() not in examples]


def tables_of(table, kind):
    jobs = table.get(kind, [])
    return jobs if isinstance(jobs, list) else [jobs]


# These take long to plan, however few their frames: a search for a loop, and 82 slices.
QUICKER_FILMS = {"endless-wreath": {"word": [1]}, "multisponge-sweep": {"order": 1}}


def shrunk(path, film=None):
    """The scene, with small pictures and few frames. `film` has further changes to its film."""
    table = tomllib.loads(path.read_text("utf-8"))
    for job in tables_of(table, "render") + tables_of(table, "film"):
        job |= {"resolution": "160x120", "quality": "draft"}
    for job in tables_of(table, "film"):
        job |= {"fps": 0.5} | (film or {})
    return f3.Scene(table, folder=path.parent)


def check_runs(scene, folder):
    made = scene.run(folder).files
    assert made and all(Path(file).stat().st_size > 500 for file in made)


@each(SCENES + unlike_the_examples(OF_RELEASE_1))
def test_every_example_and_every_scene_of_release_1_runs(tmp_path, path):
    check_runs(shrunk(path, QUICKER_FILMS.get(path.stem)), tmp_path)


@pytest.mark.sweep
@pytest.mark.parametrize("name", QUICKER_FILMS)
def test_the_slow_examples_run_with_their_own_keys(tmp_path, monkeypatch, name):
    monkeypatch.setattr(sweep, "_MOST_STOPS", 3)  # the test above makes all the slices
    check_runs(shrunk(ROOT / "scenes" / f"{name}.toml"), tmp_path)


@each(unlike_the_examples(OF_RELEASE_2))
def test_every_scene_of_release_2_is_planned(tmp_path, path):
    scene = shrunk(path)
    for job in scene._jobs:
        assert scene._checked_job(job.kind, tmp_path / job.output, job.options).files


@each(OF_RELEASE_1 + OF_RELEASE_2)
def test_every_stored_scene_still_opens_whole(path):
    table = tomllib.loads(path.read_text("utf-8"))
    jobs = f3.Scene.load(path)._jobs
    kinds = ("mesh", "render", "flow", "film", "show")
    stated = [(kind, keys) for kind in kinds for keys in tables_of(table, kind)]
    for job, (kind, keys) in zip(jobs, stated, strict=True):
        assert (job.kind, job.output) == (kind, keys.pop("output"))
        assert job.options == type(job.options)(**keys)


@pytest.mark.parametrize(
    "result_of_rerun",
    [
        pytest.param(result, id="same process"),
        pytest.param(support.result, id="new process", marks=pytest.mark.sweep),
    ],
)
@pytest.mark.parametrize(
    ("command", "name"),
    [
        ("mesh --order 2 --size 3in --turns 1", "a.stl"),
        ("render --resolution 80x60 --camera azimuth=10 --slice z=0 --slab 0.2", "a.png"),
        ("film --seconds 0.5 --resolution 64x48 --seed 4 --quality draft", "a.mp4"),
        ("flow --steps 6 --seed 2", "a.ply"),
    ],
)
def test_a_saved_scene_makes_the_same_file_after_a_move(tmp_path, command, name, result_of_rerun):
    home = tmp_path / "home"
    home.mkdir()
    (home / "my rule.txt").write_text("11\n01\n\n10\n00")
    verb, *flags = command.split()
    result(verb, home / "my rule.txt", *flags, "-o", home / name, "--save-scene", home / "s.toml")
    moved = home.rename(tmp_path / "moved")
    (again,) = result_of_rerun("run", moved / "s.toml", "-o", tmp_path / "out")["files"]
    assert Path(again).read_bytes() == (moved / name).read_bytes()


HEAD = 'version = 1\n[fractal]\nsource = "menger"\n'


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        (HEAD + '[mesh]\noutput = "a.stl"\nordre = 2', "mesh.ordre.*Did you mean 'order'"),
        (
            HEAD + '[[render]]\noutput = "a.png"\n[[render]]\nouput = "b.png"',
            r"render\[2\].ouput.*'output'",
        ),
        (HEAD + '[render]\noutput = "a.png"\nquality = "drat"', "render.quality.*'draft'"),
        (HEAD + '[rendr]\noutput = "a.png"', "rendr.*'render'"),
        (HEAD + '[mesh]\noutput = "../a.stl"', "leaves the output folder"),
        (HEAD + '[film]\noutput = "a.mp4"\nscheduler = "tcp://127.0.0.1:1"', "flag"),
        (HEAD.replace("source", "sorce"), "fractal.*'sorce'.*'source'"),
        (HEAD.replace("= 1", "= 2") + "[future]", "version 1, not 2"),
        (HEAD.replace("version = 1", ""), "version = 1"),
        (HEAD.replace("menger", "s.toml"), "scene files that refer"),
        (HEAD + "order = = 3", "line 4"),
        ("a = " + "[" * 5000, "nest"),
    ],
)
def test_an_error_names_the_file_the_key_and_the_nearest_spelling(tmp_path, text, cause):
    (tmp_path / "s.toml").write_text(text)
    with pytest.raises(f3.FractalError, match=f"s.toml.*{cause}"):
        f3.Scene.load(tmp_path / "s.toml")


def test_a_scene_saved_by_notepad(tmp_path):
    scene = tmp_path / "s.toml"
    scene.write_bytes(HEAD.replace("\n", "\r\n").encode("utf-16"))
    assert f3.Scene.load(scene).fractal.pieces() == f3.load(scene).pieces() == 20


MIXED = """
version = 1
fractal = { source = "menger" }
mesh = [{ output = "huge.stl", order = 12 }, { output = "small.stl", order = 1 }]
render = [
  { output = "flat.svg" },
  { output = "a.png", resolution = "32x24" },
  { output = "a.png", resolution = "64x48" },
]
film = { output = "odd.mp4", resolution = "33x24" }
"""


def test_a_refused_job_does_not_stop_the_others(tmp_path):
    (tmp_path / "s.toml").write_text(MIXED)
    done = run("run", tmp_path / "s.toml", "-o", tmp_path / "out", "--json")
    assert done.returncode == 2
    assert [Path(name).name for name in json.loads(done.stdout)["files"]] == ["small.stl", "a.png"]
    assert Image.open(tmp_path / "out/a.png").size == (32, 24)
    early, _, summary = done.stderr.partition("error: 4 of 6 jobs were refused")
    assert early.index("odd.mp4") < early.index("huge.stl")  # known before any job has run
    assert all(name in summary for name in ("huge.stl", "flat.svg", "odd.mp4", "earlier job"))
    with pytest.raises(f3.FractalError, match="4 of 6 jobs"):
        f3.Scene.load(tmp_path / "s.toml").run(tmp_path / "again")
    assert (tmp_path / "again/small.stl").exists()


@pytest.mark.skipif(sys.platform != "linux", reason="needs file names that are not UTF-8")
def test_a_scene_is_saved_whatever_the_files_are_called(tmp_path):
    name = os.fsdecode("café".encode("latin-1"))
    (tmp_path / f"{name}.txt").write_text("110\n011")
    flags = ["--order", 2, "--turns", 1, "--save-scene", tmp_path / f"{name}.toml"]
    result("render", tmp_path / f"{name}.txt", "-o", tmp_path / f"{name}.png", *flags)
    (again,) = result("run", tmp_path / f"{name}.toml", "-o", tmp_path / "out")["files"]
    assert Path(again).name == "café.png"
    assert Path(again).read_bytes() == (tmp_path / f"{name}.png").read_bytes()


def test_a_scene_is_not_saved_over_its_own_source(tmp_path):
    scene = tmp_path / "s.toml"
    scene.write_text(HEAD)
    done = run("mesh", scene, "--order", 1, "-o", tmp_path / "a.stl", "--save-scene", scene)
    assert done.returncode == 2 and "is the source" in done.stderr and scene.read_text() == HEAD
