"""Makes one download in a process of its own, which the server ends if the tab goes away.

It reads the request from standard input, and writes its progress and its result as lines of JSON.
"""

from __future__ import annotations

import json
import sys
import time
import warnings
from pathlib import Path

from .. import progress
from ..errors import FractalError, FractalWarning
from ..jobs import running
from ..jobs.recording import scene_text
from . import designs, downloads, requests


def make(request: requests.Download, folder: Path) -> Path:
    planned = downloads.jobs_for(request)
    if request.format == "toml":
        scene = folder / Path(planned["png"][1]).with_suffix(".toml")
        scene.write_text(
            scene_text(request.fractal, planned["png"], planned["stl"], planned["mp4"]),
            encoding="utf-8",
        )
        return scene
    kind, name, options = planned[request.format]
    running.run(kind, designs.fractal_of(request.fractal), folder / name, options)
    return folder / name


def main() -> None:
    last = 0.0

    def report(label: str, done: float, total: float) -> None:
        nonlocal last
        if total and time.monotonic() - last > 0.1:
            last = time.monotonic()
            print(json.dumps({"label": label, "share": done / total}), flush=True)

    request = requests.Download.model_validate_json(sys.stdin.buffer.read())
    try:
        with progress.watched(report), warnings.catch_warnings(record=True) as caught:
            made = make(request, Path(sys.argv[1]))
        notes = [str(w.message) for w in caught if issubclass(w.category, FractalWarning)]
        print(json.dumps({"name": made.name, "notes": notes}))
    except FractalError as error:
        print(json.dumps({"error": str(error).replace(sys.argv[1], "")}))


if __name__ == "__main__":
    main()
