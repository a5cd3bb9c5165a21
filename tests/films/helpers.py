"""Planning motions, reading videos back, and stepping into films while they are made."""

import json
import math
import subprocess
import time
from contextlib import contextmanager

import numpy as np
import pytest
from support import output, program

import fractal3d as f3
from fractal3d import progress
from fractal3d.geometry.graphs import GraphGeometry
from fractal3d.jobs.film import plan_film
from fractal3d.jobs.motions import Format, plan_motion
from fractal3d.options import FilmOptions
from fractal3d.pictures.plan import Canvas
from fractal3d.sources.loading import Loader

QUICK = {"resolution": (64, 48), "quality": "draft"}


def sweep(*values):
    return pytest.param(*values, marks=pytest.mark.sweep)


def as_flags(options):
    return [word for name, value in options.items() for word in (f"--{name}", str(value))]


def probe(path):
    flags = ["-v", "error", "-count_frames", "-show_streams", "-of", "json"]
    return json.loads(output(program("ffprobe"), *flags, path))["streams"][0]


def decoded(path, pixel_format="rgb24"):
    exact_colors = ["-sws_flags", "accurate_rnd+full_chroma_int"]
    raw = ["-f", "rawvideo", "-pix_fmt", pixel_format]
    command = [program("ffmpeg"), "-v", "error", "-i", path, *exact_colors, *raw, "-"]
    return subprocess.run(command, capture_output=True, check=True).stdout


def names_in(folder):
    return [path.name for path in folder.iterdir()]


def has_segment(folder):
    return any(folder.glob(".*.segments-*/0*.mp4"))


def wait_for_a_segment(folder, process):
    deadline = time.monotonic() + 120
    while not has_segment(folder):
        assert process.poll() is None
        assert time.monotonic() < deadline
        time.sleep(0.01)


@contextmanager
def started(*command, stderr=subprocess.DEVNULL):
    """A process that is killed at the end of the block."""
    words = list(map(str, command))
    with subprocess.Popen(words, stdout=subprocess.DEVNULL, stderr=stderr, text=True) as process:
        try:
            yield process
        finally:
            process.kill()


def at_frame(number, action):
    """Do something in the middle of a film, once that many frames are finished."""

    def watcher(label, done, total):
        if label == "filming" and done == number:
            with progress.watched(None):
                action()

    return progress.watched(watcher)


def frames_of(source, **options):
    """A function from a frame's index to its pixels, and how many there are."""
    renderer = renderer_of(source, **options)
    return (lambda index: renderer.frame(index).image.astype(float)), renderer.count


def renderer_of(source, **options):
    stated = FilmOptions(**(QUICK | options), dry_run=True)
    return plan_film(Loader().load(source, stated), "unwritten.png", stated).renderer


def motion_for(source, options, seconds):
    return plan_motion(GraphGeometry(f3.load(source)), options, Format(16 / 9, 720, seconds))


def planned(source, seconds, **options):
    return motion_for(source, FilmOptions(**options), seconds)


def shot_at(motion, moment):
    return motion.at(moment)[0].shot


def picture(motion, moment):
    return shot_at(motion, moment).draw(Canvas(128, 72, "draft", 1)).image.astype(float)


def change(motion, moment, other):
    return np.abs(picture(motion, moment) - picture(motion, other)).mean()


def world_position(shot):
    return shot.origin + math.exp(shot.log_unit) * shot.lens.position


def largest_jump(frames):
    """The largest change between two frames, over the usual change around it."""
    changes = np.abs(np.diff(frames, axis=0)).mean(axis=(1, 2, 3))
    usual = [np.median(changes[max(at - 4, 0) : at + 5]) for at in range(len(changes))]
    return (changes / np.maximum(usual, 0.5)).max()


def keys(**tracks):
    """Keyframes a second apart, from a list of values for each thing. None states nothing."""
    rows = zip(*tracks.values())
    return [{"time": time, **dict(zip(tracks, row))} for time, row in enumerate(rows)]


# Every kind of track, in shots that dissolve. It has two segments.
EVERYTHING = {
    "resolution": (32, 24),
    "quality": "draft",
    "order": 2,
    "seconds": 2,
    "loop": True,
    "shots": [
        {
            "motion": "orbit",
            "keyframes": keys(
                cut=["none", "z=0.4"],
                lights=["sun", "lamp color=red"],
                material=["matte", "gold"],
                environment=["dusk", "dusk power=2"],
            ),
        },
        {"keyframes": keys(slice=["diagonal=1", "diagonal"], ease=["in", None])},
        {
            "source": "cantor",
            "order": "default",
            "keyframes": keys(maps=[None, [[[0.45, 0]], [[0.2, 0.8]]]]),
        },
    ],
}
