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
from ...solids.mesh import Mesh
from ..designs import fractal_of
from . import downloads, previews, settings, solids
from .wording import in_page_terms

_REPORT_SECONDS = 0.1  # at least, between two lines of progress
_FIRST_RUN_REMARK = "Compiling"


def download(request: settings.Download, folder: Path) -> dict[str, Any]:
    return {"name": downloads.make(request, folder).name}


def preview(request: settings.Download, folder: Path) -> dict[str, Any]:
    """The report on what a download would hold, and a picture of that."""
    result = solids.built(request, fractal_of(request.fractal), request.format).result
    if isinstance(result, Mesh):
        report = result.to_dict() | result.report() | {"files": len(result._solids)}
        pixels = previews.solid_picture(result._whole())
    else:
        report = result.to_dict() | {"files": 1}
        pixels = previews.sheets_picture(result.drawing)
    (folder / "preview.jpg").write_bytes(encoded(pixels, "JPEG"))
    return {"name": "preview.jpg", "report": report}


TASKS = {"download": download, "preview": preview}


def main(task: str, folder: str) -> None:
    last_report = 0.0
    remarks = []

    def watch(label: str, done: float, total: float) -> None:
        nonlocal last_report
        if not total and not label.startswith(_FIRST_RUN_REMARK):
            remarks.append(label.removeprefix("note: "))
        elif time.monotonic() - last_report > _REPORT_SECONDS:
            last_report = time.monotonic()
            _send({"label": label, "share": done / max(total, 1)})

    def for_the_page(message: object) -> str:
        return in_page_terms(str(message).replace(folder + os.sep, ""))

    request = settings.Download.model_validate_json(sys.stdin.buffer.read())
    try:
        with progress.watched(watch), warnings.catch_warnings(record=True) as caught:
            result = TASKS[task](request, Path(folder))
    except FractalError as error:
        _send({"error": for_the_page(error)})
    except MemoryError:
        _send({"error": OUT_OF_MEMORY})
    else:
        warned = [each.message for each in caught if issubclass(each.category, FractalWarning)]
        notes = dict.fromkeys(map(for_the_page, [*warned, *remarks]))
        _send(result | {"notes": list(notes)})


def _send(message: dict[str, Any]) -> None:
    try:
        print(json.dumps(message), flush=True)
    except BrokenPipeError:  # the server is gone
        os._exit(1)


def stream_download(job: Any) -> Any:
    from .routes import _DOWNLOADS

    return _DOWNLOADS.stream(job)


if __name__ == "__main__":
    main(*sys.argv[1:])
