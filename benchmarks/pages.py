"""Writing the live page, and the frames that the studio's server draws."""

import http.client
import itertools
import json
import os
import re
import subprocess
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import partial
from pathlib import Path

import fractal3d as f3

from .harness.rows import Row, alone, under
from .harness.running import COMMAND, seconds

# A flat set, a lattice, a set with faces, a tree and a self-affine tile.
SETS = ("levy", "menger", "cube-wreath", "oak", "twindragon-3d-c")
FRAME = {"width": 640, "height": 446}
DRAG_FRAMES = 10
EDITS = 8
JPEG_START = b"\xff\xd8"
REPLY_SECONDS = 120  # the first frame may compile


def bench_page() -> Iterator[Row]:
    times = {}
    sizes = {}
    for name in SETS:
        times[name] = seconds(partial(f3.show, name, output="p.html"), repeats=2)
        sizes[name] = Path("p.html").stat().st_size / 1000
    yield alone(f"writing the live page of {len(SETS)} kinds of set", times, "s")
    yield alone("its size", sizes, "kB")


@contextmanager
def studio() -> Iterator[Callable[[dict[str, object]], None]]:
    """Gives a function that fetches a frame of a fractal table, each time from another side."""
    command = [*COMMAND, "studio", "--no-browser"]
    environment = os.environ | {"FRACTAL3D_DESIGNS": str(Path("designs").absolute())}
    with subprocess.Popen(command, stdout=subprocess.PIPE, text=True, env=environment) as server:
        try:
            port, token = re.search(r":(\d+)/\?token=(.*)", server.stdout.readline()).groups()
            connection = http.client.HTTPConnection("127.0.0.1", int(port), REPLY_SECONDS)
            turns = itertools.count()

            def show(fractal: dict[str, object]) -> None:
                request = {"fractal": fractal, "azimuth": next(turns), **FRAME}
                connection.request("POST", "/api/frame", json.dumps(request), {"X-Token": token})
                assert connection.getresponse().read().startswith(JPEG_START)

            yield show
        finally:
            server.kill()


def bench_studio() -> Iterator[Row]:
    with studio() as show:

        def drag(name: str) -> None:
            for _ in range(DRAG_FRAMES):
                show({"source": name})

        def edit() -> None:
            for place in range(EDITS):
                cells = f3.load("menger").to_array()
                cells.flat[place] ^= 1
                show({"generator": cells.tolist()})

        frames = {name: 1000 * seconds(partial(drag, name), 3) / DRAG_FRAMES for name in SETS}
        each_edit = 1000 * seconds(edit, repeats=1) / EDITS
    work = "a frame of a drag, 640×446, that the studio's server draws of them"
    yield under(work, frames, 50, "ms")
    yield under("an edit of the sponge's generator, until its frame arrives", each_edit, 200, "ms")
