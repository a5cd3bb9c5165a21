import os
import sys

import pytest
from support import output, result, run

import fractal3d as f3


def test_the_json_of_each_command(tmp_path):
    assert {"menger", "multisponge-6", "quadratic-koch"} <= {
        entry["name"] for entry in result("list")
    }
    info = result("info", "levy", "--order", 5, "--neighbors")
    assert (info["space"], info["pieces"], info["dimension"]["kind"]) == (2, 32, "exact")
    assert (info["neighbors"]["count"], info["neighbors"]["connected"]) == (41, True)
    mesh = result(
        "mesh",
        "multisponge-4",
        "--slice",
        "w=1/2",
        "--order",
        2,
        "--size",
        9,
        "-o",
        tmp_path / "m.obj",
    )
    assert [mesh[key] for key in ("order", "triangles", "volume", "parts")] == [2, 768, 64, 64]
    assert result("render", "[[1,1],[0,1]]", "-o", tmp_path / "p.png")["files"] == [
        str(tmp_path / "p.png")
    ]
    assert result("flow", "B1_figure1", "--word", "1,3,3,2,3,1")["neighbor_counts"] == [
        2,
        8,
        16,
        25,
        34,
        45,
    ]
    assert result("neighbors", "twindragon", "-o", tmp_path / "g.dot")["count"] == 6
    result("search", "--count", 2, "-o", tmp_path / "found.ifs")
    assert f3.load(f"{tmp_path / 'found.ifs'}:cube-0-2").pieces() == 4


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
    ],
)
def test_a_mistake_exits_with_2_and_names_the_cause(tmp_path, command, cause):
    done = run(*command.split(), cwd=tmp_path)
    assert (done.returncode, done.stdout) == (2, "")
    assert cause in done.stderr and "Traceback" not in done.stderr
    assert not list(tmp_path.iterdir())


def test_help_version_and_completion_on_an_ascii_console():
    ascii_only = os.environ | {"PYTHONIOENCODING": "ascii"}
    for command, shown in [
        ("--help", "mesh"),
        ("film --help", "--motion"),
        ("--version", f3.__version__),
        ("completion bash", "--merge-faces"),
        ("list", "L?vy"),
    ]:
        done = run(*command.split(), env=ascii_only)
        assert done.returncode == 0 and shown in done.stdout


def test_a_good_run_is_quiet(tmp_path):
    done = run("mesh", "sierpinski-tetrahedron", "--order", 2, "-o", tmp_path / "m.stl")
    assert (done.returncode, done.stderr) == (0, "")


def test_meshing_a_lattice_needs_only_numpy(tmp_path):
    script = "import sys, fractal3d.cli as c; c.run(sys.argv[1:]); print(*sys.modules)"
    loaded = output(
        sys.executable, "-c", script, "mesh", "menger", "-o", tmp_path / "m.stl"
    ).split()
    assert "numpy" in loaded and not {
        "scipy",
        "numba",
        "pyvista",
        "trimesh",
        "matplotlib",
        "pydantic",
    } & set(loaded)


@pytest.mark.parametrize(
    ("module", "command", "extra"),
    [
        ("starlette", "studio", "studio"),
        ("distributed", "film koch -o f.mp4 --scheduler x", "cluster"),
    ],
)
def test_a_missing_extra_names_its_command(tmp_path, module, command, extra):
    import subprocess

    script = f"import sys; sys.modules[{module!r}] = None; from fractal3d.cli import main; main()"
    done = subprocess.run(
        [sys.executable, "-c", script, *command.split()],
        capture_output=True,
        text=True,
        cwd=tmp_path,
    )
    assert done.returncode == 2 and f'pip install ".[{extra}]"' in done.stderr
