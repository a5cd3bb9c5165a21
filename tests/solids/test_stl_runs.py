"""An STL file is written in runs, by more than one thread."""

import errno

import numpy as np
import pytest
import trimesh

import fractal3d as f3
from fractal3d.solids.formats import stl


def test_the_length_of_runs_changes_no_byte(tmp_path, monkeypatch):
    mesh = f3.mesh("cantor-dust", order=5)
    mesh.save(tmp_path / "long.stl")
    monkeypatch.setattr(stl, "_RUN_FACES", 20_000)
    mesh.save(tmp_path / "short.stl")
    assert (tmp_path / "short.stl").read_bytes() == (tmp_path / "long.stl").read_bytes()


def test_the_stored_normals_are_those_of_the_triangles(tmp_path):
    path = f3.mesh("multisponge-diagonal", order=3).save(tmp_path / "m.stl")[0]
    records = np.fromfile(path, stl._FACET, offset=84)
    normals, _ = trimesh.triangles.normals(records["corners"])
    assert np.abs(records["normal"] - normals).max() < 1e-3


def test_a_failure_in_any_run_leaves_the_old_file(tmp_path, monkeypatch):
    write_run = stl._write_run

    def fail_at_first(run, *others):
        if run.position == 84:
            raise OSError(errno.ENOSPC, "No space left on device")
        return write_run(run, *others)

    monkeypatch.setattr(stl, "_write_run", fail_at_first)
    target = tmp_path / "m.stl"
    target.write_text("old")
    with pytest.raises(f3.FractalError, match="No space left"):
        f3.mesh("menger", order=4).save(target)
    assert [path.read_text() for path in tmp_path.iterdir()] == ["old"]
