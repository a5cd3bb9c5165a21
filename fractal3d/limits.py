"""The stated limits, and checks that refuse a job before it spends memory or disk."""

from __future__ import annotations

import math
import shutil
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from pathlib import Path
from typing import NamedTuple

from . import memory
from .errors import HOW_TO_LIFT, LimitError

_LARGEST_IN_DIGITS = 1e15  # from here on a count is worded as a power of ten
_BYTE_UNITS = ("bytes", "kB", "MB", "GB", "TB")
_UNCHECKED_BYTES = 50e6  # memory that is taken without asking the system how much is free

_lifted: ContextVar[bool] = ContextVar("limits lifted", default=False)


class Limit(NamedTuple):
    most: int
    unit: str
    liftable: bool = False

    def allows(self, amount: float) -> bool:
        return amount <= self.most or (self.liftable and _lifted.get())

    def check(self, amount: float, subject: str, remedy: str = "") -> None:
        if self.allows(amount):
            return
        sentences = [f"{subject}: {figure(amount)} {self.unit}; the limit is {self.most:,}."]
        if remedy:
            sentences.append(remedy)
        if self.liftable:
            sentences.append(HOW_TO_LIFT)
        raise LimitError(" ".join(sentences))


TRIANGLES = Limit(300_000_000, "triangles", liftable=True)
BOOLEAN_TRIANGLES = Limit(6_000_000, "triangles to unite or cut", liftable=True)
MODEL_TRIANGLES = Limit(2_000_000, "triangles", liftable=True)
ARRAY_CELLS = Limit(1_000_000_000, "cells", liftable=True)
VOXELS = Limit(140_000_000, "voxels", liftable=True)
PIECES = Limit(4_000_000, "pieces", liftable=True)
SVG_PIECES = Limit(1_000_000, "shapes", liftable=True)
PIXELS = Limit(300_000_000, "pixels", liftable=True)
FRAMES = Limit(1_000_000, "frames", liftable=True)
BED_PARTS = Limit(216, "parts", liftable=True)
CHANNELS = Limit(20_000, "cavities to drain", liftable=True)
PILLARS = Limit(20_000, "pillars", liftable=True)
VASE_LAYERS = Limit(50_000, "layers", liftable=True)
SHOTS = Limit(1_000, "shots")
KEYFRAMES = Limit(100_000, "keyframes")
PLOT_SOURCES = Limit(1_000, "sources")
SHEETS = Limit(1_000, "sheets", liftable=True)
SLICES = Limit(3_000, "slices", liftable=True)
STEPS = Limit(1_000_000, "steps", liftable=True)
JUMPS = Limit(20_000_000, "jumps", liftable=True)
DIVE = Limit(10_000, "levels", liftable=True)
VIDEO_SIDE = Limit(8192, "pixels")
PANORAMA_PIXELS = Limit(16384 * 8192, "pixels")
NEIGHBORS = Limit(200_000, "neighbors", liftable=True)
NEIGHBOR_CANDIDATES = Limit(200_000, "candidate neighbor maps", liftable=True)
SAMPLES = Limit(1 << 27, "values")
LIVE_PIECES = Limit(300_000, "pieces in its rule")
PAGE_BYTES = Limit(3_000_000, "bytes", liftable=True)
ORDER = Limit(1_000, "levels")
SPACE = Limit(1_000, "dimensions")
STATES = Limit(100_000, "states")
MAPS = Limit(10_000, "maps")
RULES = Limit(1_000, "rules")
SHAPE_ROWS = Limit(2_000_000, "rows")
RAMP_COLORS = Limit(10_000, "colors")
GENERATOR_CELLS = Limit(1 << 24, "cells")
DATA_CELLS = Limit(1 << 27, "pixels or voxels")
DATA_POINTS = Limit(10_000_000, "points")
TEXT_BYTES = Limit(4_000_000, "bytes")
FILE_BYTES = Limit(150_000_000, "bytes")
EXPRESSION = Limit(500, "characters")
MAP_STEPS = Limit(32, "steps")
LETTERS = Limit(40, "characters")
NESTING = Limit(12, "levels of nesting")
AIFS_STEPS = Limit(500_000, "steps")
AIFS_DEPTH = Limit(150, "levels")
AIFS_BRACKETS = Limit(50, "levels of brackets and signs")
AIFS_DIMENSIONS = Limit(24, "dimensions")
AIFS_BITS = Limit(1_000, "binary digits")

DEFAULT_TRIANGLES = 1_000_000  # the most that a mesh has when its order is left open
USUAL_SIZE = 100.0  # of a solid, in millimeters


@contextmanager
def lifted(lift: bool = True) -> Iterator[None]:
    """Lift the liftable limits inside the block. Free disk and memory still count."""
    token = _lifted.set(lift or _lifted.get())
    try:
        yield
    finally:
        _lifted.reset(token)


def are_lifted() -> bool:
    return _lifted.get()


def figure(amount: float) -> str:
    """A count in words that stay short however large it is."""
    if amount < _LARGEST_IN_DIGITS:
        return f"{round(amount):,}"
    return "countless" if amount == math.inf else f"about 10^{math.log10(amount):.0f}"


def in_bytes(size: float) -> str:
    if size >= _LARGEST_IN_DIGITS:
        return f"{figure(size)} bytes"
    thousands = int(math.log10(max(size, 1)) // 3)
    power = min(thousands, len(_BYTE_UNITS) - 1)
    return f"{size / 1000**power:.3g} {_BYTE_UNITS[power]}"


def free_memory() -> int:
    return memory.available()


def free_disk(path: Path) -> int:
    """The bytes that are free where `path` would be written. Its folder need not exist yet."""
    folder = next(parent for parent in path.absolute().parents if parent.exists())
    return shutil.disk_usage(folder).free


def check_memory(size: float, subject: str, remedy: Callable[[int], str] | None = None) -> None:
    """Refuse `size` bytes if they are not free. `remedy` words advice from the bytes that are."""
    if size <= _UNCHECKED_BYTES:
        return
    free = free_memory()
    if size > free:
        raise _no_room(subject, size, "memory", free, remedy)


def check_disk(size: float, path: Path, remedy: Callable[[int], str] | None = None) -> None:
    free = free_disk(path)
    if size > free:
        raise _no_room(str(path), size, "disk", free, remedy)


def _no_room(
    subject: str, size: float, what: str, free: int, remedy: Callable[[int], str] | None
) -> LimitError:
    advice = f" {remedy(free)}" if remedy else ""
    return LimitError(
        f"{subject} needs {in_bytes(size)} of {what}, and {in_bytes(free)} is free.{advice}"
    )


def highest_order(fits: Callable[[int], bool], most: int = ORDER.most) -> int:
    """The last order up to `most` before the first that does not fit; 0 at the least."""
    order = 0
    while order < most and fits(order + 1):
        order += 1
    return order


def order_advice(fits: Callable[[int], bool], most: int = ORDER.most) -> str:
    return f"The highest order that fits is {highest_order(fits, min(most, ORDER.most))}."
