"""Films, the cluster, and the studio."""

import http.client
import itertools
import json
import re
import subprocess
from collections.abc import Iterator

import fractal3d as f3

from .harness import COMMAND, Row, at_most, faster, process, seconds, under
from .pictures import mandelbulber


def zoom(resolution: str, length: float, *more: object) -> tuple[float, float]:
    options = ["--resolution", resolution, "--seconds", length, "--quality", "draft", *more]
    return process(*COMMAND, "film", "menger", *options, "-o", "f.mp4")


def bench_zoom() -> Iterator[Row]:
    yield faster(
        "a frame of a 10 s zoom at 1920×1080, encoded",
        zoom("1920x1080", 10)[0] / 300,
        "Mandelbulber's still",
        mandelbulber(),
        30,
    )
    yield at_most("that zoom at 640×360, whole process", zoom("640x360", 10)[0], "real time", 10, 1)
    short, long = (zoom("640x360", 10, "--fps", fps)[1] for fps in (10, 100))
    yield at_most("memory at 1,000 frames", long, "at 100", short, 1.1, "MB")


def bench_cluster() -> Iterator[Row]:
    from distributed import LocalCluster

    times = []
    for workers in (1, 2):
        with LocalCluster(
            n_workers=workers,
            threads_per_worker=1,
            host="127.0.0.1",
            dashboard_address=None,
            silence_logs=50,
        ) as cluster:
            job = {
                "motion": "orbit",
                "seconds": 8,
                "resolution": (320, 240),
                "scheduler": cluster.scheduler_address,
            }
            f3.film("menger", "f.mp4", **job | {"seconds": 4, "resolution": (16, 16)})
            times.append(seconds(lambda job=job: f3.film("menger", "f.mp4", **job), 1))
    yield faster("a film on two one-thread workers", times[1], "one worker", times[0], 1.7)


def bench_studio() -> Iterator[Row]:
    with subprocess.Popen(
        [*COMMAND, "studio", "--no-browser"], stdout=subprocess.PIPE, text=True
    ) as server:
        port, token = re.search(r":(\d+)/\?token=(.*)", server.stdout.readline()).groups()
        connection, turns = http.client.HTTPConnection("127.0.0.1", int(port)), itertools.count()

        def show(fractal: dict[str, object]) -> None:
            request = {"fractal": fractal, "width": 640, "height": 446, "azimuth": next(turns)}
            connection.request("POST", "/api/frame", json.dumps(request), {"X-Token": token})
            assert connection.getresponse().read()[:2] == b"\xff\xd8"

        def edit() -> None:
            cells = f3.load("menger").to_array()
            cells.flat[next(turns) % 27] ^= 1
            show({"generator": cells.tolist()})

        drag = seconds(lambda: [show({"source": "menger"}) for _ in range(40)], 3) / 40
        edited = seconds(lambda: [edit() for _ in range(8)], 1) / 8
        server.kill()
    yield under("a frame of a drag in the studio, 640×446, over HTTP", 1000 * drag, 50, "ms")
    yield under("an edit, until its frame arrives", 1000 * edited, 200, "ms")
