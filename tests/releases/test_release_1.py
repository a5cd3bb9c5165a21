"""Programs of release 0.1.0 still run, and give what they gave.

The files in release-1/ came from that release and are never edited: the examples of its manual,
what its commands printed with --json, scenes that it saved, and its public names.
"""

import json
import shlex
import tomllib
from pathlib import Path

import numpy as np
import pytest
from cli.in_process import result
from test_docs import small_pictures  # noqa: F401

import fractal3d as f3

FROZEN = Path(__file__).with_name("release-1")
MANUAL = tomllib.loads((FROZEN / "manual.toml").read_text("utf-8"))
RESULTS = json.loads((FROZEN / "results.json").read_text("utf-8"))
SAVED_SCENES = sorted((FROZEN / "scenes").glob("*.toml"))

PROSE = {"method", "notes"}
# Values that later releases improved on purpose, by the output of their commands. The keys stay.
IMPROVED = {
    # Walls are measured on the surface, which lets fewer orders pass.
    "mine.stl": {"order", "triangles", "volume", "mass"}
    | {"thinnest_wall", "smallest_hole", "overhang_area"},
    # Struts, necks, the outlines of curves and the surfaces of clouds have other shapes.
    "dust.stl": {"triangles", "volume", "mass", "smallest_hole", "overhang_area"},
    "t.stl": {"triangles"},
    "j.stl": {"triangles", "volume"},
    "koch.stl": {"triangles", "volume", "size"},
    "crown.stl": {"triangles", "volume", "size"},
    # A zoom with no word chooses a better one.
    "deep.mp4": {"word"},
}
ESTIMATE_ERROR = 0.12  # of the boxes that release 0.1.0 counted on self-affine sets


@pytest.fixture(autouse=True)
def in_an_empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def test_its_public_names_are_still_recorded():
    then = json.loads((FROZEN / "contract.json").read_text("utf-8"))
    now = json.loads((FROZEN.parent.parent / "contract.json").read_text("utf-8"))
    assert set(then) - set(now) == set()


def assert_written(files):
    assert all(Path(file).stat().st_size > 100 for file in files)


@pytest.mark.usefixtures("small_pictures")
@pytest.mark.parametrize("page", MANUAL)
def test_the_examples_of_its_manual_run(page):
    examples = MANUAL[page]
    exec(examples.get("python", ""), {"f3": f3, "np": np})
    for text in examples.get("toml", []):
        table = {"version": 1, **tomllib.loads(text)}
        scene = f3.Scene(table)
        if "mesh" in table:
            assert_written(scene.run().files)
    for line in examples.get("sh", "").splitlines():
        _, *words = shlex.split(line)
        if words[0] == "film":
            words += ["--fps", "0.25"]
        answer = result(*words)
        if "-o" in words:
            assert answer["files"]
            assert_written(answer["files"])


def assert_same(then, now, improved, place):
    """A table may have gained keys."""
    if isinstance(then, dict):
        assert set(then) - set(now) == set(), place
        for key in then.keys() - PROSE - improved:
            assert_same(then[key], now[key], improved, f"{place}.{key}")
    elif isinstance(then, list):
        assert len(then) == len(now), place
        for earlier, later in zip(then, now):
            assert_same(earlier, later, improved, place)
    else:
        assert now == (pytest.approx(then, rel=1e-5) if isinstance(then, float) else then), place


def assert_no_worse(then, now):
    """A dimension that was not exact may have become so, or have a better bound."""
    assert set(then) - set(now) == set()
    if then["kind"] == "upper-bound":
        assert now["kind"] != "estimate"
        assert now["value"] <= then["value"] + 1e-9
    else:
        assert now["value"] == pytest.approx(then["value"], abs=ESTIMATE_ERROR)


@pytest.mark.parametrize("command", RESULTS)
def test_its_commands_give_what_they_gave(command):
    words = shlex.split(command)
    if words[0] == "fit":
        x = np.linspace(0, 4, 400)
        np.savetxt("data.csv", np.column_stack([x, np.abs(x - 1) ** 0.5]), delimiter=",")
    then = RESULTS[command]
    now = result(*words)
    improved = IMPROVED.get(words[-1], set())
    if "dimension" in then and then["dimension"]["kind"] != "exact":
        assert_no_worse(then["dimension"], now["dimension"])
        improved = {"dimension"}
    assert_same(then, now, improved, "result")
    assert_written(now["files"])


@pytest.mark.parametrize("path", SAVED_SCENES, ids=lambda path: path.stem)
def test_the_scenes_that_it_saved_make_the_files_of_their_commands(path):
    table = tomllib.loads(path.read_text("utf-8"))
    (output,) = [
        job["output"] for job in table.values() if isinstance(job, dict) and "output" in job
    ]
    (then,) = [RESULTS[command] for command in RESULTS if command.endswith(f" -o {output}")]
    files = f3.Scene.load(path).run().files
    assert [Path(file).name for file in files] == [
        name for name in then["files"] if name != path.name
    ]
    assert_written(files)
