"""Runs a job in a process of its own, which is ended if its tab goes away or the studio stops."""

from __future__ import annotations

import asyncio
import json
import os
import signal
import subprocess
import sys
import tempfile
from collections.abc import AsyncIterator
from contextlib import asynccontextmanager, suppress
from pathlib import Path
from typing import Any

from .. import requests
from . import settings

_WORKER = f"{__package__}.worker"
_CHUNK_BYTES = 1 << 20
_STOPPED = "the job was stopped: it took too long, or ran out of memory."
_CLOSED = "the studio was stopped."

# Ctrl-C goes to the terminal's whole group of processes, and is the server's business alone.
_APART: dict[str, Any]
if sys.platform == "win32":
    _APART = {"creationflags": subprocess.CREATE_NEW_PROCESS_GROUP}
else:
    _APART = {"start_new_session": True}


class Workers:
    """The processes that do one task of `worker.py`, so many at a time."""

    def __init__(self, task: str, most: int) -> None:
        self._task = task
        self._slots = asyncio.Semaphore(most)
        self._running: set[asyncio.subprocess.Process] = set()
        self._is_closed = False

    def close(self) -> None:
        """End every job, so that each reply can be finished."""
        self._is_closed = True
        for process in self._running:
            _end(process)

    async def stream(self, job: settings.Download) -> AsyncIterator[bytes]:
        """Lines of progress, a line with the result, and then the file's bytes."""
        async with self._slots, self._started(job) as (lines, folder):
            result = None
            while line := await lines.readline():
                message = json.loads(line)
                if "share" in message:
                    yield line
                else:
                    result = message
            result = result or {"error": _CLOSED if self._is_closed else _STOPPED}
            yield json.dumps(result).encode() + b"\n"
            if "name" in result:
                with (folder / result["name"]).open("rb") as file:
                    while chunk := file.read(_CHUNK_BYTES):
                        yield chunk

    @asynccontextmanager
    async def _started(
        self, job: settings.Download
    ) -> AsyncIterator[tuple[asyncio.StreamReader, Path]]:
        """A worker's output, and the folder that it writes to."""
        with tempfile.TemporaryDirectory(prefix="fractal3d-", ignore_cleanup_errors=True) as folder:
            command = [sys.executable, "-P", "-m", _WORKER, self._task, folder]
            process = await asyncio.create_subprocess_exec(
                *command, stdin=subprocess.PIPE, stdout=subprocess.PIPE, **_APART
            )
            assert process.stdin is not None and process.stdout is not None
            self._running.add(process)
            seconds = 0 if self._is_closed else requests.DOWNLOAD_SECONDS
            timer = asyncio.get_running_loop().call_later(seconds, _end, process)
            try:
                process.stdin.write(job.model_dump_json().encode())
                process.stdin.close()
                yield process.stdout, Path(folder)
            finally:
                timer.cancel()
                self._running.discard(process)
                _end(process)


def _end(process: asyncio.subprocess.Process) -> None:
    """With any encoder that it has started."""
    if process.returncode is not None:
        return
    with suppress(ProcessLookupError):
        if sys.platform == "win32":
            process.kill()
        else:
            os.killpg(process.pid, signal.SIGKILL)
