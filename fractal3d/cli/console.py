"""Results go to standard output; progress and warnings go to standard error."""

from __future__ import annotations

import sys
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any, NamedTuple

from .. import progress
from ..errors import FractalWarning

_PATIENCE = 0.25  # seconds before a task gets a bar
_LOG_INTERVAL = 3.0  # seconds between lines, where there is no terminal
_LOG_BAR_WIDTH = 20  # characters


def harmless(text: str) -> str:
    """Names come from users' files, and must not steer the terminal."""
    return "".join(c if c.isprintable() or c == "\n" else "?" for c in text)


def say(message: str) -> None:
    print(harmless(message), file=sys.stderr, flush=True)


def show(result: Any, words: str, as_json: bool) -> None:
    import json  # `fractal3d --help` is quicker without it

    print(json.dumps(result) if as_json else harmless(words))


class _Report(NamedTuple):
    time: float
    done: float


class _ProgressDisplay:
    """A bar for the running task, or without a terminal a line now and then.

    The time left follows from the pace since a task's first report, by a clock that leaves out
    compiling. What comes before that report, such as loading the kernels, is done only once.
    """

    def __init__(self) -> None:
        self._said: set[str] = set()
        self._start_times: dict[str, float] = {}
        self._first_reports: dict[str, _Report] = {}
        self._last_line_time = progress.work_clock()
        self._bar: Any = None

    def say_once(self, message: str) -> None:
        if message not in self._said:
            self._said.add(message)
            say(message)

    def watch(self, label: str, done: float, total: float) -> None:
        if total == 0:
            self.say_once(label)
        elif done == 0:
            self.close()
            self._start_times[label] = progress.work_clock()
            self._first_reports.pop(label, None)
        elif sys.stderr.isatty():
            self._draw_bar(label, done, total)
        else:
            self._log_line(label, done, total)

    def _draw_bar(self, label: str, done: float, total: float) -> None:
        if self._bar is None:
            if progress.work_clock() - self._start_times[label] <= _PATIENCE:
                return
            from rich.console import Console
            from rich.progress import Progress

            self._bar = Progress(
                console=Console(stderr=True), redirect_stdout=False, get_time=progress.work_clock
            )
            self._bar.add_task(label, total=total, completed=done)
            self._bar.start()
        self._bar.update(0, description=label, completed=done, total=total)
        if done >= total:
            self.close()

    def _log_line(self, label: str, done: float, total: float) -> None:
        now = progress.work_clock()
        first = self._first_reports.setdefault(label, _Report(now, done))
        elapsed = now - first.time
        if min(elapsed, now - self._last_line_time) <= _LOG_INTERVAL or done == first.done:
            return
        self._last_line_time = now
        seconds_left = elapsed * (total - done) / (done - first.done)
        bar = "#" * int(_LOG_BAR_WIDTH * done / total)
        say(f"{label} [{bar:{_LOG_BAR_WIDTH}}] {done / total:4.0%}, {seconds_left:.0f} s left")

    def close(self) -> None:
        if self._bar is not None:
            self._bar.stop()
            self._bar = None


@contextmanager
def reporting() -> Iterator[None]:
    """Show the library's progress and its own warnings, each once, and hide other warnings."""
    display = _ProgressDisplay()

    def show_warning(message: Warning | str, category: type[Warning], *_: Any, **__: Any) -> None:
        if issubclass(category, FractalWarning):
            display.say_once(f"warning: {message}")

    with warnings.catch_warnings(), progress.watched(display.watch):
        warnings.simplefilter("always", FractalWarning)
        warnings.showwarning = show_warning
        try:
            yield
        finally:
            display.close()
