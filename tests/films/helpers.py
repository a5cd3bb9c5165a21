"""Reading videos back, and stepping into films while they are made."""

import json
import subprocess
import time
from contextlib import contextmanager

import pytest
from support import output, program

from fractal3d import progress

QUICK = {"resolution": (64, 48), "quality": "draft"}
LONG = {"seconds": 10, "resolution": "320x240", "quality": "draft"}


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
