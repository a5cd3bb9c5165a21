"""Films, the cluster, and the studio."""

import http.client
import itertools
import json
import re
import subprocess
from collections.abc import Iterator
from functools import partial

import fractal3d as f3
from fractal3d.jobs.film import plan_film
from fractal3d.options import FilmOptions

from .harness import COMMAND, Row, at_most, faster, process, seconds, under
from .pictures import mandelbulber

ZOOM_SECONDS = 10
ZOOM_FRAMES = 300
PLANNED_FILMS = [
    *itertools.product(("menger", "cube-wreath"), ("fly", "zoom")),
    ("twindragon-3d-c", "fly"),
]
DRAG_FRAMES = 40
EDITS = 8
JPEG_START = b"\xff\xd8"


def zoom(resolution: str, *more: object) -> tuple[float, float]:
    """The time of the whole process, and its peak memory in MB."""
    options = ["--resolution", resolution, "--seconds", ZOOM_SECONDS, "--quality", "draft", *more]
    return process(*COMMAND, "film", "menger", *options, "-o", "f.mp4")


def bench_zoom() -> Iterator[Row]:
    large, _ = zoom("1920x1080")
    work = "a frame of a 10 s zoom at 1920×1080, encoded"
    yield faster(work, large / ZOOM_FRAMES, "Mandelbulber's still", mandelbulber(), 30)
    small, _ = zoom("640x360")
    yield at_most("that zoom at 640×360, whole process", small, "real time", ZOOM_SECONDS, 1)
    _, short_memory = zoom("640x360", "--fps", 10)
    _, long_memory = zoom("640x360", "--fps", 100)
    yield at_most("memory at 1,000 frames", long_memory, "at 100", short_memory, 1.1, "MB")


def bench_planning() -> Iterator[Row]:
    """Beside a default film, whose time is estimated from some of its frames."""
    for name, motion in PLANNED_FILMS:
        film = f3.film(name, "f.mp4", motion=motion, dry_run=True)
        options = FilmOptions(motion=motion, seed=1, dry_run=True)
        planning = seconds(partial(plan_film, f3.load(name), "f.mp4", options), repeats=1)
        work = f"planning {name}, `{motion}`"
        yield faster(work, planning, "the default film", film.estimated_seconds or 0, 10)


def orbit_on_cluster(workers: int) -> float:
    from distributed import LocalCluster

    with LocalCluster(
        n_workers=workers,
        threads_per_worker=1,
        host="127.0.0.1",
        dashboard_address=None,
        silence_logs=50,
    ) as cluster:
        job = {"motion": "orbit", "scheduler": cluster.scheduler_address}
        f3.film("menger", "f.mp4", seconds=4, resolution=(16, 16), **job)  # loads the kernels
        return seconds(
            lambda: f3.film("menger", "f.mp4", seconds=8, resolution=(320, 240), **job), repeats=1
        )


def bench_cluster() -> Iterator[Row]:
    one = orbit_on_cluster(1)
    two = orbit_on_cluster(2)
    yield faster("a film on two one-thread workers", two, "one worker", one, 1.7)


def bench_studio() -> Iterator[Row]:
    command = [*COMMAND, "studio", "--no-browser"]
    with subprocess.Popen(command, stdout=subprocess.PIPE, text=True) as server:
        port, token = re.search(r":(\d+)/\?token=(.*)", server.stdout.readline()).groups()
        connection = http.client.HTTPConnection("127.0.0.1", int(port))
        turns = itertools.count()

        def show(fractal: dict[str, object]) -> None:
            request = {"fractal": fractal, "width": 640, "height": 446, "azimuth": next(turns)}
            connection.request("POST", "/api/frame", json.dumps(request), {"X-Token": token})
            assert connection.getresponse().read().startswith(JPEG_START)

        def drag() -> None:
            for _ in range(DRAG_FRAMES):
                show({"source": "menger"})

        def edit() -> None:
            for _ in range(EDITS):
                cells = f3.load("menger").to_array()
                cells.flat[next(turns) % cells.size] ^= 1
                show({"generator": cells.tolist()})

        each_frame = seconds(drag, repeats=3) / DRAG_FRAMES
        each_edit = seconds(edit, repeats=1) / EDITS
        server.kill()
    yield under("a frame of a drag in the studio, 640×446, over HTTP", 1000 * each_frame, 50, "ms")
    yield under("an edit, until its frame arrives", 1000 * each_edit, 200, "ms")
