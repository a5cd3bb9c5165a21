"""A failed or interrupted write leaves the old file whole, and nothing stray for long."""

import os
import subprocess
import sys
from pathlib import Path

import pytest
from support import absent, run

import fractal3d as f3
from fractal3d import limits

WRITERS = [
    *(
        f"mesh menger --order 2 -o out.{suffix}"
        for suffix in ("stl", "obj", "ply", "glb", "3mf", "html")
    ),
    *(f"render levy --order 8 -o out.{suffix}" for suffix in ("png", "svg")),
    "flow koch --steps 2 -o out.pdf",
    "flow koch --steps 2 -o out.ply",
    "neighbors levy -o out.dot",
    "info menger -o out.ifs",
    "film levy --seconds 0.2 --resolution 320x240 -o out.mp4",
]
# Past the size limit a write fails as on a full disk or, with the signal's default, kills at once.
CAPPED = """
import resource, signal, sys
sys.dont_write_bytecode = True
signal.signal(signal.SIGXFSZ, getattr(signal, sys.argv.pop(1)))
resource.setrlimit(resource.RLIMIT_CORE, (0, 0))
resource.setrlimit(resource.RLIMIT_FSIZE, (900, 900))
from fractal3d.cli import main
main()
"""


@pytest.mark.parametrize("command", WRITERS)
def test_a_full_disk_and_a_kill_leave_the_old_file(tmp_path, command):
    if sys.platform == "win32":
        absent("needs POSIX resource limits")
    target = tmp_path / command.split()[-1]
    assert run(*command.split(), cwd=tmp_path).returncode == 0
    target.write_text("old")
    for handler in ("SIG_IGN", "SIG_DFL"):
        done = subprocess.run(
            [sys.executable, "-c", CAPPED, handler, *command.split()],
            cwd=tmp_path,
            capture_output=True,
            text=True,
        )
        assert done.returncode != 0 and target.read_text() == "old"
        assert handler == "SIG_DFL" or (done.returncode == 2 and "Traceback" not in done.stderr)
    assert run(*command.split(), cwd=tmp_path).returncode == 0
    assert list(tmp_path.iterdir()) == [target] and target.stat().st_size > 900


def test_if_the_rename_fails_the_finished_file_is_kept_and_named(tmp_path, monkeypatch):
    def refuse(*_):
        raise PermissionError(13, "Permission denied")

    monkeypatch.setattr(os, "replace", refuse)
    with pytest.raises(f3.FractalError, match=r"kept as .*m-new\.stl"):
        f3.mesh("menger", order=1).save(tmp_path / "m.stl")
    assert Path(tmp_path / "m-new.stl").stat().st_size == 84 + 50 * 144


def test_too_little_disk_or_memory_names_the_order_that_fits(tmp_path, monkeypatch):
    monkeypatch.setattr(limits, "free_disk", lambda _: 10**8)
    monkeypatch.setattr(limits, "free_memory", lambda: 10**8)
    mesh = f3.mesh("menger", order=6)
    for action in (lambda: mesh.save(tmp_path / "m.stl"), mesh.to_trimesh, mesh.to_pyvista):
        with pytest.raises(f3.LimitError, match=r"GB of .*highest order that fits is 4"):
            action()
    with pytest.raises(f3.LimitError, match="highest order that fits is 5"):
        f3.load("menger").to_array(order=6)
