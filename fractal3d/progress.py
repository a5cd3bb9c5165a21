"""How long jobs report to whoever started them, and how that caller stops them.

The library only calls `task`. The command line watches with progress bars, and the studio with a
watcher that raises once nobody waits for the result.
"""

from __future__ import annotations

import threading
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar

Watcher = Callable[[str, float, float], None]
"""Called with a task's label, the work done and the work in all. A total of 0 is a remark."""

_watcher: ContextVar[Watcher | None] = ContextVar("progress watcher", default=None)


class _WorkClock:
    """Seconds that stand still while anything is compiled, which says nothing of a job's pace."""

    def __init__(self) -> None:
        self._lock = threading.Lock()
        self._pauses = 0  # they nest, and may come from several threads
        self._paused_at = 0.0
        self._lost = 0.0

    def __call__(self) -> float:
        with self._lock:
            now = self._paused_at if self._pauses else time.monotonic()
            return now - self._lost

    def pause(self) -> None:
        with self._lock:
            if not self._pauses:
                self._paused_at = time.monotonic()
            self._pauses += 1

    def resume(self) -> None:
        with self._lock:
            self._pauses -= 1
            if not self._pauses:
                self._lost += time.monotonic() - self._paused_at


work_clock = _WorkClock()


@contextmanager
def watched(watcher: Watcher | None) -> Iterator[None]:
    token = _watcher.set(watcher)
    try:
        yield
    finally:
        _watcher.reset(token)


def task(label: str, total: float) -> Callable[[float], None]:
    """Start a task. Call the result with each amount of work that is finished."""
    watcher = _watcher.get()
    done = 0.0

    def advance(amount: float) -> None:
        nonlocal done
        done += amount
        if watcher is not None:
            watcher(label, done, max(total, 1))

    advance(0)
    return advance


def remark(message: str) -> None:
    watcher = _watcher.get()
    if watcher is not None:
        watcher(message, 0, 0)


@contextmanager
def remarks_only() -> Iterator[None]:
    """Hide the tasks inside a larger one, such as the tiles of a film's frame."""
    outer = _watcher.get()

    def relay(label: str, done: float, total: float) -> None:
        if outer is not None and total == 0:
            outer(label, done, total)

    with watched(relay):
        yield
