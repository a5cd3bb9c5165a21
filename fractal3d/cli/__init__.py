"""The `fractal3d` command: parse, call the library, report."""

from __future__ import annotations

import gc
import os
import signal
import sys
import time
from collections.abc import Sequence

from ..errors import OUT_OF_MEMORY, FractalError
from .console import reporting, say

# Exit statuses
_REFUSED = 2
_INTERRUPTED = 130  # the shells' 128 + SIGINT

_STOPPING_SIGNALS = (signal.SIGINT, signal.SIGTERM)
_ECHO = 1.0  # seconds within which a signal is the same one again, as `timeout` sends it twice


def run(arguments: Sequence[str]) -> int:
    """Run one command and return its exit status."""
    from .parser import dispatch  # cyclopts loads faster once `main` has tuned the collector

    try:
        with reporting():
            dispatch(list(arguments))
    except FractalError as error:
        say(f"error: {error}")
        return _REFUSED
    except MemoryError:
        say(f"error: {OUT_OF_MEMORY}")
        return _REFUSED
    except BrokenPipeError:
        raise
    except OSError as error:  # as when a library finds no room for a temporary file
        say(f"error: {_describe(error)}.")
        return _REFUSED
    except KeyboardInterrupt:
        say("stopped")
        return _INTERRUPTED
    return 0


def _describe(error: OSError) -> str:
    cause = str(error.strerror or error)
    if isinstance(error.filename, str | bytes):
        return f"{cause} ({os.fsdecode(error.filename)})"
    return cause


def _stop(*_: object) -> None:
    """The first signal lets the job clean up. A later one ends the process at once."""
    first_time = time.monotonic()

    def end(*_: object) -> None:
        if time.monotonic() - first_time > _ECHO:
            os._exit(_INTERRUPTED)

    for number in _STOPPING_SIGNALS:
        signal.signal(number, end)
    raise KeyboardInterrupt


def main() -> None:
    # The matrices here are tiny, and a BLAS thread pool only costs start-up time and address space.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    gc.set_threshold(100_000)  # importing makes many objects and no garbage
    for number in _STOPPING_SIGNALS:
        if signal.getsignal(number) != signal.SIG_IGN:  # as SIGINT is for a job in the background
            signal.signal(number, _stop)
    for stream in (sys.stdout, sys.stderr):
        if hasattr(stream, "reconfigure"):
            stream.reconfigure(errors="replace")
    try:
        status = run(sys.argv[1:])
        sys.stdout.flush()
    except BrokenPipeError:
        os._exit(0)  # a normal exit would flush the closed pipe again, and complain
    if status == _INTERRUPTED:
        sys.stderr.flush()
        os._exit(status)  # without waiting for a thread that is still compiling
    gc.freeze()  # or Python would search every module for garbage as it ends
    sys.exit(status)
