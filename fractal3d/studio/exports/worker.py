"""The process that does one job of the export panel.

It reads the request from standard input, and writes its progress and its result as lines of JSON.
"""

from __future__ import annotations

import json
import os
import sys
import time
import warnings
from pathlib import Path
from typing import Any

from ... import progress
from ...errors import OUT_OF_MEMORY, FractalError, FractalWarning
from ...pictures.picture import encoded
from ..designs import fractal_of
from . import downloads, previews, settings, solids
from .wording import in_page_terms

_REPORT_SECONDS = 0.1  # at least, between two lines of progress
_FIRST_RUN_REMARK = "Compiling"  # is progress, and no note on the result
_PREVIEW = "preview.jpg"


class Reply:
    """What a job tells the page: its progress, its notes, and at last its result."""

    def __init__(self, folder: Path, warned: list[warnings.WarningMessage]) -> None:
        self._folder = folder
        self._warned = warned
        self._remarks: list[str] = []
        self._last_report = 0.0

    def watch(self, label: str, done: float, total: float) -> None:
        if not total and not label.startswith(_FIRST_RUN_REMARK):
            self._remarks.append(label.removeprefix("note: "))
        elif time.monotonic() - self._last_report > _REPORT_SECONDS:
            self._last_report = time.monotonic()
            _send({"label": label, "share": done / max(total, 1)})

    def send(self, **fields: Any) -> None:
        """With the notes so far."""
        warned = [one.message for one in self._warned if issubclass(one.category, FractalWarning)]
        notes = dict.fromkeys(map(self._for_the_page, [*warned, *self._remarks]))
        _send(fields | {"notes": list(notes)})

    def refuse(self, reason: object) -> None:
        _send({"error": self._for_the_page(reason)})

    def _for_the_page(self, message: object) -> str:
        return in_page_terms(str(message).replace(f"{self._folder}{os.sep}", ""))


def download(request: settings.Download, folder: Path, reply: Reply) -> None:
    reply.send(name=downloads.make(request, folder).name)


def preview(request: settings.Download, folder: Path, reply: Reply) -> None:
    """The report on what a download would hold, as soon as it is known, and then its picture."""
    result = solids.built(request, fractal_of(request.fractal), request.format).result
    report = previews.report_of(result)
    reply.send(label="drawing", share=0, report=report)
    (folder / _PREVIEW).write_bytes(encoded(previews.picture_of(result), "JPEG"))
    reply.send(name=_PREVIEW, report=report)


_TASKS = {"download": download, "preview": preview}


def main(task: str, folder: Path) -> None:
    request = settings.Download.model_validate_json(sys.stdin.buffer.read())
    with warnings.catch_warnings(record=True) as warned:
        reply = Reply(folder, warned)
        try:
            with progress.watched(reply.watch):
                _TASKS[task](request, folder, reply)
        except FractalError as error:
            reply.refuse(error)
        except MemoryError:
            reply.refuse(OUT_OF_MEMORY)


def _send(message: dict[str, Any]) -> None:
    try:
        print(json.dumps(message), flush=True)
    except BrokenPipeError:  # the server is gone
        os._exit(1)


if __name__ == "__main__":
    main(sys.argv[1], Path(sys.argv[2]))
