"""Films, and the cluster."""

from collections.abc import Iterator
from functools import partial

import fractal3d as f3
from fractal3d.jobs.film import plan_film
from fractal3d.options import FilmOptions

from .harness.rows import Row, at_most, faster, share
from .harness.running import COMMAND, process, seconds
from .pictures import SPONGE_FORMULA, mandelbulber

ZOOM_SECONDS = 10
PLANNED_FILMS = [("menger", "fly"), ("cube-wreath", "zoom"), ("twindragon-3d-c", "fly")]


def zoom(resolution: str, frames: int) -> tuple[float, float]:
    """The time of the whole process, and its peak memory in MB. The way is always the same."""
    length = ["--seconds", ZOOM_SECONDS, "--fps", frames / ZOOM_SECONDS]
    options = ["--resolution", resolution, "--quality", "draft", *length]
    return process(*COMMAND, "film", "menger", *options, "-o", "f.mp4")


def bench_zoom() -> Iterator[Row]:
    zoom("320x180", 10)  # which compiles
    small, _ = zoom("640x360", 30 * ZOOM_SECONDS)
    work = f"a {ZOOM_SECONDS} s zoom into the sponge, 640×360, `draft`, whole process"
    yield at_most(work, small, "real time", ZOOM_SECONDS, 1)
    _, short_memory = zoom("320x180", 100)
    _, long_memory = zoom("320x180", 1000)
    work = "its memory at 320×180, in 1,000 frames"
    yield at_most(work, long_memory, "in 100", short_memory, 1.1, "MB")
    frames = 60
    large, _ = zoom("1920x1080", frames)
    work = f"one of {frames} frames of it at 1920×1080, with its part of starting and encoding"
    peer_name = "other views: Mandelbulber's still of the whole sponge"
    yield faster(work, large / frames, peer_name, mandelbulber(SPONGE_FORMULA), 30)


def bench_planning() -> Iterator[Row]:
    planning = {}
    whole = {}
    for source, motion in PLANNED_FILMS:
        name = f"{source} `{motion}`"
        stated = {"motion": motion, "resolution": (640, 360), "dry_run": True}
        whole[name] = f3.film(source, "f.mp4", **stated).estimated_seconds
        options = FilmOptions(seed=1, **stated)
        planning[name] = seconds(partial(plan_film, f3.load(source), "f.mp4", options), repeats=1)
    work = f"planning the way of {len(whole)} films, 8 s at 640×360"
    yield share(work, planning, "the film, as `--dry-run` estimates it", whole, 0.1)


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
            lambda: f3.film("menger", "f.mp4", seconds=8, resolution=(240, 180), **job), repeats=1
        )


def bench_cluster() -> Iterator[Row]:
    one = orbit_on_cluster(1)
    two = orbit_on_cluster(2)
    yield faster("an orbit on two Dask workers of one thread each", two, "on one", one, 1.7)
