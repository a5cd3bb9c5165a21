"""Films beside other films, and films whose tools fail or differ."""

import pickle
import subprocess
import sys
from contextlib import ExitStack

import numpy as np
import pytest
from PIL import Image, ImageSequence
from support import COMMAND, program

import fractal3d as f3
from fractal3d import progress
from fractal3d.jobs.film import plan_film
from fractal3d.options import FilmOptions

from .test_files import LONG, free_port, has_segment, probe, started, wait_until

TINY = {"resolution": (32, 24), "motion": "orbit", "order": 2}


class Stop(Exception):
    pass


def at_frame(number, action):
    """Do something in the middle of a film."""

    def watcher(label, done, total):
        if label == "filming" and done == number:
            with progress.watched(None):
                action()

    return progress.watched(watcher)


def interrupted(path, **options):
    def stop():
        raise Stop

    with at_frame(40, stop), pytest.raises(Stop):
        f3.film("carpet", path, seconds=2, **TINY, **options)


def test_long_names_keep_their_own_segments(tmp_path):
    one, other = (tmp_path / f"{'a' * 70}{end}.mp4" for end in "12")
    interrupted(one)
    f3.film("levy", other, seconds=0.2, **TINY)
    assert has_segment(tmp_path)()


@pytest.mark.parametrize("source", ["carpet", "levy"])
def test_a_second_run_on_one_target_is_refused_and_harms_nothing(tmp_path, source):
    def second():
        with pytest.raises(f3.FractalError, match=r"another run is making .*f\.mp4"):
            f3.film(source, tmp_path / "f.mp4", seconds=2, **TINY)

    with at_frame(40, second):
        f3.film("carpet", tmp_path / "f.mp4", seconds=2, **TINY)
    assert probe(tmp_path / "f.mp4")["nb_read_frames"] == "60"
    assert [path.name for path in tmp_path.iterdir()] == ["f.mp4"]


def test_runs_may_share_out_the_frames_of_one_film(tmp_path):
    def part(frames):
        f3.film("carpet", tmp_path / "f.png", seconds=1, frames=frames, **TINY)

    def others():
        part("11-30")
        with pytest.raises(f3.FractalError, match="another run"):
            part("10-12")

    with at_frame(5, others):
        part("1-10")
    assert len(list(tmp_path.iterdir())) == 30


def test_frames_left_by_a_longer_film_are_named(tmp_path, recwarn):
    f3.film("carpet", tmp_path / "f.png", seconds=0.3, **TINY)
    f3.film("carpet", tmp_path / "f.png", seconds=0.3, frames="2-3", **TINY)
    assert not [w for w in recwarn if w.category is f3.FractalWarning]
    with pytest.warns(f3.FractalWarning, match=r"3 more .* f-0007\.png to f-0009\.png"):
        f3.film("carpet", tmp_path / "f.png", seconds=0.2, **TINY)


@pytest.mark.parametrize("fps", [7, 24, 30, 48, 49.9, 50, 60, 120])
def test_a_gif_plays_at_its_true_speed(tmp_path, fps, recwarn):
    f3.film("levy", tmp_path / "f.gif", seconds=2, fps=fps, resolution=(32, 24))
    with Image.open(tmp_path / "f.gif") as gif:
        delays = [frame.info["duration"] for frame in ImageSequence.Iterator(gif)]
    assert min(delays) >= 20 and sum(delays) == pytest.approx(2000, abs=20)
    assert any("GIF" in str(w.message) for w in recwarn) == (fps > 50)


@pytest.mark.parametrize("suffix", [".gif", ".mp4", ".webm"])
def test_segments_from_another_ffmpeg_are_joined(tmp_path, monkeypatch, suffix):
    path = tmp_path / f"f{suffix}"
    with monkeypatch.context() as patch:
        patch.setenv("IMAGEIO_FFMPEG_EXE", program("ffmpeg"))
        interrupted(path)
    assert any(tmp_path.glob(".*/0*"))
    f3.film("carpet", path, seconds=2, **TINY)
    assert probe(path)["nb_read_frames"] == "60"


def test_losing_the_scheduler_is_a_message(tmp_path):
    from distributed import Client

    dask = [sys.executable, "-m", "dask"]
    port = free_port()
    address = f"tcp://127.0.0.1:{port}"
    local = ["--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0"]
    command = [*COMMAND, "film", *map(str, LONG), "--scheduler", address, "-o", tmp_path / "f.mp4"]
    with ExitStack() as stack:
        scheduler = stack.enter_context(started(*dask, "scheduler", "--port", port, *local))
        stack.enter_context(
            started(*dask, "worker", address, "--nthreads", 1, "--no-nanny", *local)
        )
        with Client(address, timeout=90) as client:
            client.wait_for_workers(1, 90)
        process = stack.enter_context(subprocess.Popen(command, stderr=subprocess.PIPE, text=True))
        stack.callback(process.kill)
        wait_until(has_segment(tmp_path), process)
        scheduler.kill()
        said = process.communicate(timeout=120)[1]
    assert process.returncode == 2 and "Traceback" not in said, said
    assert "is gone" in said and "resumes" in said and has_segment(tmp_path)()


def planned_fov(folder, **options):
    chosen = FilmOptions(seconds=1, **options)
    stored = FilmOptions(**pickle.loads(pickle.dumps(chosen)).table())
    (fov,) = {
        plan_film(f3.load("menger"), folder / "f.mp4", each).reel.path.at(0)[0][1].lens.fov
        for each in (chosen, stored)
    }
    return fov


def test_a_stated_field_of_view_is_used_even_if_it_is_the_default(tmp_path):
    assert planned_fov(tmp_path, motion="fly", camera="fov=30") == 30
    with pytest.warns(f3.FractalWarning, match="azimuth is not used"):
        assert planned_fov(tmp_path, motion="fly", camera="azimuth=30") == 72
    keys = [{"time": time, "position": (3, 2, time), "target": (0, 0, 0)} for time in (0, 1)]
    assert planned_fov(tmp_path, keyframes=keys, camera="fov=50") == 50
    assert planned_fov(tmp_path, keyframes=[k | {"fov": 30} for k in keys], camera="fov=50") == 30


@pytest.mark.parametrize("order", [1, 3, 5])
def test_a_turning_lattice_keeps_its_area(tmp_path, order):
    flat = {"resolution": (300, 300), "background": "transparent"}
    film = f3.film("carpet", tmp_path / "f.png", order=order, seconds=1, fps=11, **flat)
    side = 300 / (2.1 * 0.5**0.5)
    for file in film.files:
        area = np.asarray(Image.open(file))[..., 3].sum() / 255
        assert area == pytest.approx(side**2 * (8 / 9) ** order, rel=0.005)
