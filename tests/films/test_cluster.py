"""Films and posters on a Dask cluster: in this process, and in others for the sweeps."""

import socket
import subprocess
import sys
from contextlib import ExitStack, contextmanager

import numpy as np
import pytest
from support import COMMAND

import fractal3d as f3
from fractal3d.hdr.exr import write_exr
from fractal3d.kernels import cluster

from .helpers import (
    EVERYTHING,
    as_flags,
    at_frame,
    decoded,
    has_segment,
    names_in,
    started,
    wait_for_a_segment,
)

# More segments than two workers are given at once, so that some wait when the first comes back.
SMALL = {"seconds": 7, "levels": 2, "resolution": (32, 24), "quality": "draft"}
LONG_ORBIT = {"motion": "orbit", "order": 2, "seconds": 100, "resolution": "32x24"}

DASK = [sys.executable, "-m", "dask"]
ON_LOOPBACK = ["--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0"]


def test_a_cluster_gives_the_same_frames_even_if_a_worker_leaves(tmp_path, threaded):
    worker = threaded.workers[0]
    f3.film("menger", tmp_path / "local.mp4", **SMALL)
    with at_frame(30, lambda: threaded.sync(worker.close, executor_wait=False)):
        f3.film("menger", tmp_path / "far.mp4", scheduler=threaded.scheduler_address, **SMALL)
    assert worker.status.name == "closed"
    assert decoded(tmp_path / "far.mp4") == decoded(tmp_path / "local.mp4")


def test_a_cluster_gives_the_same_frames_of_keyframes_and_shots(tmp_path, threaded):
    f3.film("menger", tmp_path / "local.mp4", **EVERYTHING)
    f3.film("menger", tmp_path / "far.mp4", scheduler=threaded.scheduler_address, **EVERYTHING)
    assert decoded(tmp_path / "far.mp4") == decoded(tmp_path / "local.mp4")


@pytest.mark.parametrize("quality", ["draft", "good", "best"])
def test_a_cluster_gives_the_same_poster(tmp_path, threaded, quality):
    write_exr(np.random.default_rng(0).random((8, 16, 3), np.float32), tmp_path / "sky.exr")
    options = {"look": "lantern", "environment": tmp_path / "sky.exr", "camera": "aperture=0.02"}
    options |= {"resolution": (40, 600), "order": 1, "depth": True, "quality": quality}
    here = f3.render("menger", **options)
    far = f3.render("menger", scheduler=threaded.scheduler_address, **options)
    tasks = [task for worker in threaded.workers.values() for task in worker.state.log]
    assert len({task[0] for task in tasks if str(task[0]).startswith("render")}) == 3
    assert far.linear == pytest.approx(here.linear, abs=1e-5)
    assert np.array_equal(far.depth, here.depth)
    assert np.abs(np.asarray(far, int) - here).max() <= 1


def test_losing_the_scheduler_is_a_message(tmp_path, threaded, monkeypatch):
    def lose():
        monkeypatch.setattr(cluster, "_CONNECT_SECONDS", 0.2)
        monkeypatch.setattr(cluster, "_WORKER_SECONDS", 0.2)
        threaded.close()

    address = threaded.scheduler_address
    with at_frame(30, lose), pytest.raises(f3.FractalError, match=r"(?s)is gone.*resumes"):
        f3.film("carpet", tmp_path / "f.mp4", scheduler=address, **SMALL)
    assert has_segment(tmp_path)


def test_a_scheduler_that_is_not_there_is_a_message(tmp_path, monkeypatch):
    monkeypatch.setattr(cluster, "_CONNECT_SECONDS", 0.2)
    with socket.socket() as deaf:
        deaf.bind(("127.0.0.1", 0))
        address = f"tcp://127.0.0.1:{deaf.getsockname()[1]}"
        with pytest.raises(f3.FractalError, match="cannot reach"):
            f3.film("carpet", tmp_path / "f.mp4", scheduler=address, **SMALL)
    assert not names_in(tmp_path)


@contextmanager
def cluster_of_processes(count):
    """Yield the address, the scheduler's process and the workers' processes."""
    from distributed import Client

    with socket.create_server(("127.0.0.1", 0)) as listener:
        port = listener.getsockname()[1]
    address = f"tcp://127.0.0.1:{port}"
    worker = [*DASK, "worker", address, "--nthreads", 1, "--no-nanny", *ON_LOOPBACK]
    with ExitStack() as stack:
        scheduler = stack.enter_context(started(*DASK, "scheduler", "--port", port, *ON_LOOPBACK))
        workers = [stack.enter_context(started(*worker)) for _ in range(count)]
        with Client(address, timeout=90) as client:
            client.wait_for_workers(count, 90)
        yield address, scheduler, workers


@pytest.mark.sweep
def test_processes_give_the_same_frames_even_if_a_worker_is_killed(tmp_path):
    with cluster_of_processes(2) as (address, _, workers):
        with at_frame(30, workers[0].kill):
            f3.film("menger", tmp_path / "far.mp4", scheduler=address, **SMALL)
        assert workers[0].wait(10) != 0
    f3.film("menger", tmp_path / "local.mp4", **SMALL)
    assert decoded(tmp_path / "far.mp4") == decoded(tmp_path / "local.mp4")


@pytest.mark.sweep
def test_a_killed_scheduler_is_a_message(tmp_path):
    long_film = [*COMMAND, "film", "carpet", *as_flags(LONG_ORBIT), "-o", tmp_path / "f.mp4"]
    with (
        cluster_of_processes(1) as (address, scheduler, _),
        started(*long_film, "--scheduler", address, stderr=subprocess.PIPE) as film,
    ):
        wait_for_a_segment(tmp_path, film)
        scheduler.kill()
        _, said = film.communicate(timeout=120)
    assert film.returncode == 2, said
    assert "Traceback" not in said, said
    assert "is gone" in said
    assert "resumes" in said
    assert has_segment(tmp_path)
