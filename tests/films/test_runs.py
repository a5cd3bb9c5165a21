"""Films that are interrupted, films beside other films, and films whose tools fail or differ."""

import sys
import tomllib

import numpy as np
import pytest
from cli.in_process import run
from support import COMMAND, output, program

import fractal3d as f3
from fractal3d import progress
from fractal3d.jobs.film import plan_film
from fractal3d.jobs.recording import scene_text
from fractal3d.options import FilmOptions

from .helpers import (
    EVERYTHING,
    as_flags,
    at_frame,
    decoded,
    has_segment,
    names_in,
    probe,
    started,
    wait_for_a_segment,
)

TINY = {"resolution": "32x24", "motion": "orbit", "order": 2}
# Several segments are still to come when the first is finished.
ZOOM = {"seconds": 6, "levels": 3, "resolution": "48x36", "quality": "draft"}


class Stop(Exception):
    pass


def interrupted(path, **options):
    """Leave the first of two segments finished."""

    def stop():
        raise Stop

    with at_frame(40, stop), pytest.raises(Stop):
        f3.film("carpet", path, seconds=2, **TINY, **options)


def resumes(path, **options):
    """Make the film, and tell whether it said that it went on from earlier segments."""
    labels = []
    with progress.watched(lambda label, done, total: labels.append(label)):
        f3.film("carpet", path, **TINY, **options)
    return any(label.startswith("Resuming") for label in labels)


def test_a_killed_film_resumes(tmp_path):
    path = tmp_path / "f.mp4"
    assert not resumes(path, seconds=20)
    expected = decoded(path)
    path.unlink()
    with started(*COMMAND, "film", "carpet", "--seconds", 20, *as_flags(TINY), "-o", path) as film:
        wait_for_a_segment(tmp_path, film)
    assert resumes(path, seconds=20)
    assert decoded(path) == expected
    assert names_in(tmp_path) == ["f.mp4"]


def test_keyframes_and_shots_resume_from_their_recorded_scene_with_new_sound(tmp_path):
    def stop():
        raise Stop

    path = tmp_path / "f.mp4"
    expected = decoded(f3.film("menger", tmp_path / "whole.mp4", **EVERYTHING).files[0])
    with at_frame(40, stop), pytest.raises(Stop):
        f3.film("menger", path, **EVERYTHING)
    output(program("ffmpeg"), "-v", "error", "-f", "lavfi", "-i", "sine=d=1", tmp_path / "a.wav")
    text = scene_text({"source": "menger"}, ("film", path.name, FilmOptions(**EVERYTHING)))
    table = tomllib.loads(text)
    table["film"]["audio"] = "a.wav"
    labels = []
    with progress.watched(lambda label, done, total: labels.append(label)):
        f3.Scene(table, folder=tmp_path).run(tmp_path)
    assert "Resuming: 1 of 2 segments are finished." in labels
    assert decoded(path) == expected


def test_the_segments_of_a_changed_scene_are_cleared_and_not_used(tmp_path):
    path = tmp_path / "f.mp4"
    assert not resumes(path, seconds=2)
    expected = decoded(path)
    interrupted(path, look="night")
    assert not resumes(path, seconds=2)
    assert decoded(path) == expected
    assert names_in(tmp_path) == ["f.mp4"]


@pytest.fixture(scope="module")
def frames_of_the_zoom(tmp_path_factory):
    return decoded(f3.film("menger", tmp_path_factory.mktemp("zoom") / "f.mp4", **ZOOM).files[0])


@pytest.mark.sweep
@pytest.mark.parametrize("change", [[], ["--look", "night"]])
def test_a_killed_zoom_resumes_unless_the_scene_changed(tmp_path, frames_of_the_zoom, change):
    arguments = ["film", "menger", *as_flags(ZOOM), "-o", tmp_path / "f.mp4"]
    with started(*COMMAND, *arguments, *change) as film:
        wait_for_a_segment(tmp_path, film)
    assert not (tmp_path / "f.mp4").exists()
    assert ("Resuming" in run(*arguments).stderr) == (not change)
    assert decoded(tmp_path / "f.mp4") == frames_of_the_zoom
    assert names_in(tmp_path) == ["f.mp4"]


def test_long_names_keep_their_own_segments(tmp_path):
    interrupted(tmp_path / f"{'a' * 70}1.mp4")
    f3.film("levy", tmp_path / f"{'a' * 70}2.mp4", seconds=0.2, **TINY)
    assert has_segment(tmp_path)


@pytest.mark.parametrize("source", ["carpet", "levy"])
def test_a_second_run_on_one_target_is_refused_and_harms_nothing(tmp_path, source):
    def second():
        with pytest.raises(f3.FractalError, match=r"another run is making .*f\.mp4"):
            f3.film(source, tmp_path / "f.mp4", seconds=2, **TINY)

    with at_frame(40, second):
        f3.film("carpet", tmp_path / "f.mp4", seconds=2, **TINY)
    assert probe(tmp_path / "f.mp4")["nb_read_frames"] == "60"
    assert names_in(tmp_path) == ["f.mp4"]


def test_runs_may_share_out_the_frames_of_one_film(tmp_path):
    def part(frames):
        f3.film("carpet", tmp_path / "f.png", seconds=1, frames=frames, **TINY)

    def others():
        part("11-30")
        with pytest.raises(f3.FractalError, match="another run"):
            part("10-12")

    with at_frame(5, others):
        part("1-10")
    assert len(names_in(tmp_path)) == 30


def test_frames_left_by_a_longer_film_are_named(tmp_path, recwarn):
    f3.film("carpet", tmp_path / "f.png", seconds=0.3, **TINY)
    f3.film("carpet", tmp_path / "f.png", seconds=0.3, frames="2-3", **TINY)
    assert not [warning for warning in recwarn if warning.category is f3.FractalWarning]
    with pytest.warns(f3.FractalWarning, match=r"3 more .* f-0007\.png to f-0009\.png"):
        f3.film("carpet", tmp_path / "f.png", seconds=0.2, **TINY)


@pytest.mark.parametrize("suffix", [".gif", ".mp4", ".webm"])
def test_segments_from_another_ffmpeg_are_joined(tmp_path, monkeypatch, suffix):
    path = tmp_path / f"f{suffix}"
    with monkeypatch.context() as patch:
        patch.setenv("IMAGEIO_FFMPEG_EXE", program("ffmpeg"))
        interrupted(path)
    assert resumes(path, seconds=2)
    assert probe(path)["nb_read_frames"] == "60"


@pytest.mark.skipif(sys.platform == "win32", reason="needs a shell script")
def test_a_failed_encoder_shows_its_reason_and_keeps_the_segments(tmp_path, monkeypatch):
    fake = tmp_path / "ffmpeg"
    fake.write_text(
        "#!/bin/sh\n"
        'case "$*" in *0000030-0000060*) echo out of tape >&2; exit 1;; esac\n'
        f'exec "{program("ffmpeg")}" "$@"\n'
    )
    fake.chmod(0o755)
    monkeypatch.setenv("IMAGEIO_FFMPEG_EXE", str(fake))
    with pytest.raises(f3.FractalError, match="out of tape"):
        f3.film("levy", tmp_path / "f.mp4", seconds=2, resolution=(64, 48))
    assert has_segment(tmp_path)
    assert not (tmp_path / "f.mp4").exists()


def test_sources_that_look_different_share_no_segments(tmp_path):
    halves = [[[0.5, 0, x], [0, 0.5, y]] for x in (0, 0.5) for y in (0, 0.5)]
    sources = {}
    for size in (0.6, 0.8):
        domains = [[[0, 0], [1, 1]]] * 3 + [[[0, 0], [0.7, size]]]
        sources[f3.FractalFunction(np.multiply(size, [[0, 1], [1, -1]]), 0.5)] = "grow"
        sources[f3.FractalSurface(size * np.eye(3))] = "orbit"
        sources[f3.local_ifs(halves, domains, resolution=16)] = "orbit"
    plans = [
        plan_film(source, tmp_path / "f.mp4", FilmOptions(motion=motion, order=2))
        for source, motion in sources.items()
    ]
    assert len({plan.fingerprint for plan in plans}) == len(sources)
