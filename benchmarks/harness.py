"""Timing calls and whole processes, and the rows of the result."""

import os
import shutil
import subprocess
import sys
import time
from collections.abc import Callable
from pathlib import Path
from typing import NamedTuple

import fractal3d as f3

COMMAND = [sys.executable, "-m", "fractal3d"]
SHARED = Path(__file__).resolve().parents[2] / "shared"
VIEW = f3.Camera(position=(2.09, 1.705, 1.54), target=(0.5, 0.5, 0.5), fov=30)
FULL_HD = (1920, 1080)

# A child starts with its parent's peak memory, so a small process launches the measured one.
_LAUNCHER = """
import resource, subprocess, sys, time
began = time.perf_counter()
subprocess.run(sys.argv[1:], check=True, stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL)
print(time.perf_counter() - began, resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss / 1000)
"""


class MissingPeerError(Exception):
    pass


class Row(NamedTuple):
    work: str
    ours: str
    peer: str
    result: str
    target: str
    met: bool | None

    def __str__(self) -> str:
        verdict = {True: "met", False: "**missed**", None: ""}[self.met]
        return "| " + " | ".join([*self[:-1], verdict]) + " |"


def faster(work: str, ours: float, peer_name: str, peer: float, target: float) -> Row:
    ratio = peer / ours
    return Row(
        work,
        f"{ours:.3g} s",
        f"{peer_name}: {peer:.3g} s",
        f"{ratio:.3g}× faster",
        f"{target:g}×",
        ratio >= target,
    )


def at_most(
    work: str, ours: float, peer_name: str, peer: float, target: float, unit: str = "s"
) -> Row:
    ratio = ours / peer
    return Row(
        work,
        f"{ours:.3g} {unit}",
        f"{peer_name}: {peer:.3g} {unit}",
        f"{ratio:.2f}× as much",
        f"at most {target:g}×",
        ratio <= target,
    )


def compared(work: str, ours: float, peer_name: str, peer: float) -> Row:
    """A ratio that has no target."""
    return at_most(work, ours, peer_name, peer, 0)._replace(target="", met=None)


def under(work: str, ours: float, most: float, unit: str) -> Row:
    return Row(work, f"{ours:.3g} {unit}", "", "", f"under {most:g} {unit}", ours < most)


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
