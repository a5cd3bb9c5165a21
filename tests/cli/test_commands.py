"""The command's results, mistakes and start-up."""

import os
import subprocess
import sys

import numpy as np
import pytest
import support
from cli.in_process import result, run
from PIL import Image

import fractal3d as f3
from fractal3d.camera import read_camera

HEAVY_LIBRARIES = {"scipy", "numba", "pyvista", "trimesh", "matplotlib", "pydantic"}


def test_the_json_of_list():
    names = {entry["name"] for entry in result("list")}
    assert {"menger", "multisponge-6", "quadratic-koch"} <= names


def test_the_json_of_info():
    info = result("info", "levy", "--order", 5, "--neighbors")
    assert (info["space"], info["pieces"], info["dimension"]["kind"]) == (2, 32, "exact")
    assert (info["neighbors"]["count"], info["neighbors"]["connected"]) == (41, True)


def test_the_json_of_mesh(tmp_path):
    flags = ["--slice", "w=1/2", "--order", 2, "--size", 9]
    mesh = result("mesh", "multisponge-4", *flags, "-o", tmp_path / "m.obj")
    assert [mesh[key] for key in ("order", "triangles", "volume", "parts")] == [2, 768, 64, 64]


def test_the_json_of_render(tmp_path):
    target = tmp_path / "p.png"
    picture = result("render", "[[1,1],[0,1]]", "--resolution", "64x64", "-o", target)
    assert picture["files"] == [str(target)]


def test_the_json_of_flow():
    flow = result("flow", "B1_figure1", "--word", "1,3,3,2,3,1")
    assert flow["neighbor_counts"] == [2, 8, 16, 25, 34, 45]


def test_the_json_of_neighbors(tmp_path):
    assert result("neighbors", "twindragon", "-o", tmp_path / "g.dot")["count"] == 6


def test_search_writes_an_entry_for_each_set(tmp_path):
    found = tmp_path / "found.ifs"
    result("search", "--count", 2, "-o", found)
    assert f3.load(f"{found}:cube-0-2").pieces() == 4


@pytest.mark.parametrize(
    ("command", "cause"),
    [
        ("mesh menger --order -1 -o m.stl", "order"),
        ("mesh menger --ordr 1 -o m.stl", "--order"),
        ("mesh menger", "--output"),
        ("mesh menger -o m.step", ".stl"),
        ("mesh menger -o nowhere/m.stl", "no folder"),
        ("mesh menger -o .", "cannot"),
        ("render menger -o p.png --resolution big", "1920x1080"),
        ("render menger -o p.png --color virdis", "viridis"),
        ("render [[1,1],[1]] -o p.png", "ragged"),
        ("film menger -o f.mp4 --motion zom", "zoom"),
        ("run nothing.toml", "nothing.toml"),
        ("frobnicate", "frobnicate"),
        ("dimension koch", "Did you mean 'info'?"),
        ("render koch --order 2", "with -o"),
        ("info scale 1/2 move 1", "quotes"),
    ],
)
def test_a_mistake_exits_with_2_and_names_the_cause(tmp_path, command, cause):
    done = run(*command.split(), cwd=tmp_path)
    assert (done.returncode, done.stdout) == (2, "")
    assert cause in done.stderr and "Traceback" not in done.stderr
    assert not list(tmp_path.iterdir())


@pytest.mark.parametrize(
    ("command", "shown"),
    [
        ("--help", "mesh"),
        ("film --help", "--motion"),
        ("--version", f3.__version__),
        ("completion bash", "--merge-faces"),
        ("list", "L?vy"),
    ],
)
def test_help_version_and_completion_on_an_ascii_console(command, shown):
    done = support.run(*command.split(), env=os.environ | {"PYTHONIOENCODING": "ascii"})
    assert done.returncode == 0 and shown in done.stdout


def test_a_good_run_is_quiet(tmp_path):
    done = support.run("mesh", "sierpinski-tetrahedron", "--order", 2, "-o", tmp_path / "m.stl")
    assert (done.returncode, done.stderr) == (0, "")


def modules_loaded_by(*arguments):
    script = "import sys, fractal3d.cli as c; c.run(sys.argv[1:]); print(*sys.modules)"
    return set(support.output(sys.executable, "-c", script, *arguments).split())


def test_meshing_a_lattice_needs_only_numpy(tmp_path):
    loaded = modules_loaded_by("mesh", "menger", "-o", tmp_path / "m.stl")
    assert "numpy" in loaded
    assert loaded & HEAVY_LIBRARIES == set()


def test_help_needs_neither_numpy_nor_the_options():
    assert modules_loaded_by("--help") & {"numpy", "fractal3d.options"} == set()


@pytest.mark.parametrize(
    ("module", "command", "extra"),
    [
        ("starlette", "studio", "studio"),
        ("distributed", "film koch -o f.mp4 --scheduler x", "cluster"),
    ],
)
def test_a_missing_extra_names_its_command(tmp_path, module, command, extra):
    script = f"import sys; sys.modules[{module!r}] = None; from fractal3d.cli import main; main()"
    done = subprocess.run(
        [sys.executable, "-c", script, *command.split()],
        capture_output=True,
        text=True,
        cwd=tmp_path,
    )
    assert done.returncode == 2 and f'pip install ".[{extra}]"' in done.stderr


def test_a_keyframe_with_a_camera_is_told_what_moves_one(tmp_path):
    keys = [{"time": 0, "camera": "azimuth=0"}, {"time": 1, "camera": "azimuth=90"}]
    with pytest.raises(f3.FractalError, match="position, target and fov"):
        f3.film("menger", tmp_path / "f.mp4", keyframes=keys)


def test_a_scene_does_not_replace_the_look_that_it_names(tmp_path):
    look = tmp_path / "jade.toml"
    look.write_text('base = "clay"')
    flags = ["--look", "jade.toml", "--save-scene", "jade.toml", "-o", "p.png"]
    done = run("render", "carpet", *flags, cwd=tmp_path)
    assert done.returncode == 2 and "another name" in done.stderr
    assert list(tmp_path.iterdir()) == [look] and look.read_text() == 'base = "clay"'


@pytest.mark.parametrize(
    ("text", "orthographic"),
    [
        ("orthographic zoom=2", True),
        ("orthographic=True,zoom=2", True),
        ("zoom=2 orthographic=false", False),
    ],
)
def test_a_cameras_switch_may_have_a_value(text, orthographic):
    assert read_camera(text) == f3.Camera(orthographic=orthographic, zoom=2)


@pytest.mark.parametrize("source", ["menger", "levy"])
def test_a_scene_keeps_the_view_that_a_closeup_found(tmp_path, source):
    flags = ["--closeup", "--seed", 3, "--resolution", "48x36", "--quality", "draft"]
    made = run("render", source, *flags, "-o", "a.png", "--save-scene", "a.toml", cwd=tmp_path)
    again = run("run", "a.toml", cwd=tmp_path)
    assert "The view is" in made.stderr and "The view is" not in again.stderr
    assert "warning" not in again.stderr
    first, second = (
        np.asarray(Image.open(tmp_path / name), int) for name in ("a.png", "exports/a.png")
    )
    assert np.abs(first - second).mean() < 0.5
