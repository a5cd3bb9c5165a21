"""Makes one download in a process of its own, which is ended if the tab goes away.

The process reads the request from standard input, and writes its progress and its result as lines
of JSON.
"""

from __future__ import annotations

import asyncio
import json
import sys
import tempfile
import time
import warnings
from collections.abc import AsyncIterator
from pathlib import Path

from ... import progress
from ...errors import FractalError, FractalWarning
from .. import requests
from . import downloads

_REPORT_SECONDS = 0.1  # at least, between two lines of progress
_CHUNK_BYTES = 1 << 20


async def stream_download(job: requests.Download) -> AsyncIterator[bytes]:
    """The server's side: lines of progress, a line with the result, and then the file's bytes."""
    with tempfile.TemporaryDirectory(prefix="fractal3d-", ignore_cleanup_errors=True) as folder:
        pipe = asyncio.subprocess.PIPE
        process = await asyncio.create_subprocess_exec(
            sys.executable, "-P", "-m", __name__, folder, stdin=pipe, stdout=pipe
        )
        assert process.stdin is not None and process.stdout is not None
        timer = asyncio.get_running_loop().call_later(requests.DOWNLOAD_SECONDS, process.kill)
        try:
            process.stdin.write(job.model_dump_json().encode())
            process.stdin.close()
            result = {"error": "the job was stopped: it took too long, or ran out of memory."}
            while line := await process.stdout.readline():
                message = json.loads(line)
                if "share" in message:
                    yield line
                else:
                    result = message
            yield json.dumps(result).encode() + b"\n"
            if "name" in result:
                with (Path(folder) / result["name"]).open("rb") as file:
                    while chunk := file.read(_CHUNK_BYTES):
                        yield chunk
        finally:
            timer.cancel()
            if process.returncode is None:
                process.kill()


def main(folder: str) -> None:
    last_report = 0.0

    def report(label: str, done: float, total: float) -> None:
        nonlocal last_report
        if total and time.monotonic() - last_report > _REPORT_SECONDS:
            last_report = time.monotonic()
            print(json.dumps({"label": label, "share": done / total}), flush=True)

    request = requests.Download.model_validate_json(sys.stdin.buffer.read())
    try:
        with progress.watched(report), warnings.catch_warnings(record=True) as caught:
            made = downloads.make(request, Path(folder))
    except FractalError as error:
        print(json.dumps({"error": str(error).replace(folder, "")}))
        return
    notes = [str(each.message) for each in caught if issubclass(each.category, FractalWarning)]
    print(json.dumps({"name": made.name, "notes": notes}))


if __name__ == "__main__":
    main(sys.argv[1])
