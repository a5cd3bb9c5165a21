"""Results go to standard output; progress and warnings go to standard error."""

from __future__ import annotations

import sys
import time
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

from .. import progress
from ..errors import FractalWarning

_PATIENCE = 0.25  # seconds before a task gets a bar
_LOG_INTERVAL = 3.0  # seconds between lines, where there is no terminal


def harmless(text: str) -> str:
    """Names come from users' files, and must not steer the terminal."""
    return "".join(c if c.isprintable() or c == "\n" else "?" for c in text)


def say(message: str) -> None:
    print(harmless(message), file=sys.stderr, flush=True)


def show(result: Any, words: str, as_json: bool) -> None:
    import json

    print(json.dumps(result) if as_json else harmless(words))


class _Bars:
    """A bar for the running task, or without a terminal a line now and then."""

    def __init__(self) -> None:
        self.said: set[str] = set()
        self.started: dict[str, float] = {}
        self.last = time.monotonic()
        self.live: Any = None

    def once(self, message: str) -> None:
        if message not in self.said:
            self.said.add(message)
            say(message)

    def __call__(self, label: str, done: float, total: float) -> None:
        now = time.monotonic()
        if total == 0:
            self.once(label)
        elif done == 0:
            self.close()
            self.started[label] = now
        elif sys.stderr.isatty():
            if self.live is not None or now - self.started[label] > _PATIENCE:
                self._draw(label, done, total)
        elif min(now - self.last, now - self.started[label]) > _LOG_INTERVAL:
            self.last, left = now, (now - self.started[label]) * (total - done) / done
            say(
                f"{label} [{'#' * int(20 * done / total):20}] {done / total:4.0%}, {left:.0f} s "
                "left"
            )

    def _draw(self, label: str, done: float, total: float) -> None:
        if self.live is None:
            from rich.console import Console
            from rich.progress import Progress

            self.live = Progress(console=Console(stderr=True), redirect_stdout=False)
            self.live.add_task(label, total=total)
            self.live.start()
        self.live.update(0, description=label, completed=done, total=total)
        if done >= total:
            self.close()

    def close(self) -> None:
        if self.live is not None:
            self.live.stop()
            self.live = None


@contextmanager
def reporting() -> Iterator[None]:
    bars = _Bars()

    def show_warning(message: Warning | str, category: type[Warning], *_: Any, **__: Any) -> None:
        if issubclass(category, FractalWarning):
            bars.once(f"warning: {message}")

    with warnings.catch_warnings(), progress.watched(bars):
        warnings.simplefilter("always", FractalWarning)
        warnings.showwarning = show_warning
        try:
            yield
        finally:
            bars.close()
