"""How long jobs report to whoever started them, and how that caller stops them.

The library only calls `task`. The command line watches with progress bars, and the studio with a
watcher that raises once nobody waits for the result.
"""

from __future__ import annotations

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar

Watcher = Callable[[str, float, float], None]
"""Called with a task's label, the work done and the work in all. A total of 0 is a remark."""

_watcher: ContextVar[Watcher | None] = ContextVar("progress watcher", default=None)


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
