"""Running a benchmark, and timing calls and whole processes."""

import os
import shutil
import subprocess
import sys
import tempfile
import time
import warnings
from collections.abc import Callable, Iterator
from contextlib import chdir, contextmanager
from pathlib import Path

import fractal3d as f3

from .rows import Row

Benchmark = Callable[[], Iterator[Row]]

COMMAND = [sys.executable, "-m", "fractal3d"]
ROOT = Path(__file__).resolve().parents[2]
SHARED = ROOT.parent / "shared"
VIEW = f3.Camera(position=(2.09, 1.705, 1.54), target=(0.5, 0.5, 0.5), fov=30)
FULL_HD = (1920, 1080)

# A child starts with its parent's peak memory, so a small process launches the measured one.
_LAUNCHER = """
import resource, subprocess, sys, time
began = time.perf_counter()
done = subprocess.run(sys.argv[1:], stdout=subprocess.DEVNULL, stderr=subprocess.PIPE)
if done.returncode:
    sys.exit(done.stderr.decode(errors="replace"))
print(time.perf_counter() - began, resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss / 1000)
"""


class MissingPeerError(Exception):
    pass


@contextmanager
def scratch_folder() -> Iterator[None]:
    """Work in an empty folder, with no warnings."""
    with (
        tempfile.TemporaryDirectory() as folder,
        chdir(folder),
        warnings.catch_warnings(action="ignore"),
    ):
        yield


def print_rows(benchmark: Benchmark) -> None:
    with scratch_folder():
        try:
            for row in benchmark():
                print(row, flush=True)
        except MissingPeerError as reason:
            print(f"{benchmark.__name__} skipped: {reason}", file=sys.stderr)


def seconds(call: Callable[[], object], repeats: int = 5) -> float:
    """The best of several calls. With more than one, the first also loads the kernels."""
    times = []
    for _ in range(repeats):
        began = time.perf_counter()
        call()
        times.append(time.perf_counter() - began)
    return min(times)


def process(*command: object, repeats: int = 1, **environment: str) -> tuple[float, float]:
    """The best time of a whole process, and its peak memory in MB."""
    launch = [sys.executable, "-S", "-c", _LAUNCHER, *map(str, command)]
    runs = [
        subprocess.check_output(launch, env=os.environ | environment).split()
        for _ in range(repeats)
    ]
    return min((float(time_), float(memory)) for time_, memory in runs)


def python(code: str, repeats: int = 1, **environment: str) -> tuple[float, float]:
    return process(sys.executable, "-c", code, repeats=repeats, **environment)


def program(name: str) -> str:
    if (path := shutil.which(name)) is None:
        raise MissingPeerError(f"needs the program {name}")
    return path


def shared(name: str) -> Path:
    if not (SHARED / name).exists():
        raise MissingPeerError(f"needs ../shared/{name}")
    return SHARED / name
