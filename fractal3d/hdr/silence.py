"""Keeping a library's own messages from the terminal."""

from __future__ import annotations

import io
import os
import threading
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, redirect_stdout, suppress

_STANDARD_ERROR = 2  # the file descriptor
_lock = threading.Lock()  # two threads would restore each other's streams


@contextmanager
def silenced() -> Iterator[None]:
    """Drop what Python prints, and what C writes to standard error. It holds for all threads."""
    with _lock, redirect_stdout(io.StringIO()), ExitStack() as undo:
        with suppress(OSError):  # a program without a terminal may have no standard error
            original = os.dup(_STANDARD_ERROR)
            undo.callback(os.close, original)
            undo.callback(os.dup2, original, _STANDARD_ERROR)
            with open(os.devnull, "wb") as nowhere:
                os.dup2(nowhere.fileno(), _STANDARD_ERROR)
        yield
