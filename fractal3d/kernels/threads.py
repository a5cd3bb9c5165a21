"""Running kernels on tiles in a pool of threads."""

from __future__ import annotations

import contextvars
from collections import deque
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import Future, ThreadPoolExecutor, wait
from typing import NamedTuple, TypeVar

Item = TypeVar("Item")
Result = TypeVar("Result")

_QUEUED_PER_THREAD = 4
_POLL_SECONDS = 0.2  # a wait with no end cannot be interrupted on Windows


class Tile(NamedTuple):
    """A rectangle of pixels."""

    left: int
    top: int
    width: int
    height: int

    @property
    def slices(self) -> tuple[slice, slice]:
        """Its rows and columns in an image."""
        return slice(self.top, self.top + self.height), slice(self.left, self.left + self.width)

    def within(self, width: int, height: int) -> Tile:
        """Its part in an image of that size."""
        left = max(self.left, 0)
        top = max(self.top, 0)
        right = min(self.left + self.width, width)
        return Tile(left, top, right - left, min(self.top + self.height, height) - top)

    def grown(self, border: int) -> Tile:
        return Tile(
            self.left - border, self.top - border, self.width + 2 * border, self.height + 2 * border
        )


def tiles(width: int, height: int, tile_width: int, tile_height: int) -> list[Tile]:
    """Tiles that cover an image, row by row."""
    return [
        Tile(left, top, min(tile_width, width - left), min(tile_height, height - top))
        for top in range(0, height, tile_height)
        for left in range(0, width, tile_width)
    ]


def in_threads(
    work: Callable[[Item], Result], items: Iterable[Item], threads: int
) -> Iterator[Result]:
    """Results in order. The caller stays free to be interrupted, and no pool outlives the call."""
    pool = ThreadPoolExecutor(threads)
    waiting = deque[Future[Result]]()
    try:
        for item in items:
            waiting.append(pool.submit(contextvars.copy_context().run, work, item))
            if len(waiting) > _QUEUED_PER_THREAD * threads:
                yield _result(waiting.popleft())
        while waiting:
            yield _result(waiting.popleft())
    finally:
        pool.shutdown(wait=False, cancel_futures=True)


def _result(future: Future[Result]) -> Result:
    while not wait([future], timeout=_POLL_SECONDS).done:
        pass
    return future.result()
