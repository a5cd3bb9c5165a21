"""A failed or interrupted write leaves the old file whole, and nothing stray for long."""

import os
import subprocess
import sys

import pytest
from cli.in_process import full_disk, need_resource_limits, run

import fractal3d as f3
from fractal3d import limits

ROOM = 900  # bytes; less than any of these commands writes
WRITERS = [
    "mesh menger --order 2 -o out.stl",
    "mesh menger --order 2 -o out.obj",
    "mesh menger --order 2 -o out.ply",
    "mesh menger --order 2 -o out.glb",
    "mesh menger --order 2 -o out.3mf",
    "mesh menger --order 2 -o out.html",
    "render levy --order 8 --resolution 320x240 -o out.png",
    "render levy --order 8 --resolution 320x240 -o out.svg",
    "flow koch --steps 2 -o out.pdf",
    "flow koch --steps 2 -o out.ply",
    "neighbors levy -o out.dot",
    "info menger -o out.ifs",
    "film levy --seconds 0.2 --resolution 320x240 -o out.mp4",
]
# Past the size limit a write fails as on a full disk or, with the signal's default, kills at once.
CAPPED = f"""
import resource, signal, sys
sys.dont_write_bytecode = True
signal.signal(signal.SIGXFSZ, getattr(signal, sys.argv.pop(1)))
resource.setrlimit(resource.RLIMIT_CORE, (0, 0))
resource.setrlimit(resource.RLIMIT_FSIZE, ({ROOM}, {ROOM}))
from fractal3d.cli import main
main()
"""


def old_output(command, folder):
    """Run the command, which compiles whatever it needs, and mark the file that it wrote."""
    target = folder / command.split()[-1]
    assert run(*command.split(), cwd=folder).returncode == 0
    assert target.stat().st_size > ROOM
    target.write_text("old")
    return target


def run_capped(command, folder, signal_handler):
    arguments = [sys.executable, "-c", CAPPED, signal_handler, *command.split()]
    return subprocess.run(arguments, cwd=folder, capture_output=True, text=True)


@pytest.mark.parametrize("command", WRITERS)
def test_a_full_disk_leaves_the_old_file(tmp_path, command):
    target = old_output(command, tmp_path)
    with full_disk(ROOM):
        done = run(*command.split(), cwd=tmp_path)
    assert done.returncode == 2 and "Traceback" not in done.stderr
    assert target.read_text() == "old"
    assert not list(tmp_path.glob(".*.partial-*"))
    assert run(*command.split(), cwd=tmp_path).returncode == 0
    assert list(tmp_path.iterdir()) == [target] and target.stat().st_size > ROOM


@pytest.mark.parametrize(
    "command",
    [WRITERS[0], *(pytest.param(command, marks=pytest.mark.sweep) for command in WRITERS[1:])],
)
def test_a_process_that_fails_or_is_killed_leaves_the_old_file(tmp_path, command):
    need_resource_limits()
    target = old_output(command, tmp_path)
    failed = run_capped(command, tmp_path, "SIG_IGN")
    assert failed.returncode == 2 and "Traceback" not in failed.stderr
    assert target.read_text() == "old"
    killed = run_capped(command, tmp_path, "SIG_DFL")
    assert killed.returncode != 0 and target.read_text() == "old"
    assert run(*command.split(), cwd=tmp_path).returncode == 0
    assert list(tmp_path.iterdir()) == [target] and target.stat().st_size > ROOM


def test_if_the_rename_fails_the_finished_file_is_kept_and_named(tmp_path, monkeypatch):
    def refuse(*_):
        raise PermissionError(13, "Permission denied")

    monkeypatch.setattr(os, "replace", refuse)
    with pytest.raises(f3.FractalError, match=r"kept as .*m-new\.stl"):
        f3.mesh("menger", order=1).save(tmp_path / "m.stl")
    assert (tmp_path / "m-new.stl").stat().st_size == 84 + 50 * 144


def test_too_little_disk_or_memory_names_the_order_that_fits(tmp_path, monkeypatch):
    monkeypatch.setattr(limits, "free_disk", lambda _: 10**8)
    monkeypatch.setattr(limits, "free_memory", lambda: 10**8)
    mesh = f3.mesh("menger", order=6)
    for action in (lambda: mesh.save(tmp_path / "m.stl"), mesh.to_trimesh, mesh.to_pyvista):
        with pytest.raises(f3.LimitError, match=r"GB of .*highest order that fits is 4"):
            action()
    with pytest.raises(f3.LimitError, match="highest order that fits is 5"):
        f3.load("menger").to_array(order=6)
