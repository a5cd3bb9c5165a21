"""How long the command takes to start."""

from collections.abc import Iterator
from pathlib import Path

from .harness.rows import Row, at_most, under
from .harness.running import COMMAND, process, python

REPEATS = 9


def bench_start() -> Iterator[Row]:
    numpy_seconds, _ = python("import numpy", REPEATS)
    for arguments in (["--help"], ["info", "menger"]):
        our_seconds, _ = process(*COMMAND, *arguments, repeats=REPEATS)
        work = f"`fractal3d {' '.join(arguments)}`"
        yield at_most(work, our_seconds, "a Python that only imports numpy", numpy_seconds, 3)


def bench_compiling() -> Iterator[Row]:
    tiny = ["render", "cube-wreath", "--resolution", "8x8", "-o", "p.png"]
    process(*COMMAND, *tiny)  # which fills the usual cache
    warm, _ = process(*COMMAND, *tiny)
    cold, _ = process(*COMMAND, *tiny, NUMBA_CACHE_DIR=str(Path("empty").absolute()))
    row = under("the first picture after installing, 8×8, which compiles", cold, 20, "s")
    yield row._replace(peer=f"the second: {warm:.3g} s")
