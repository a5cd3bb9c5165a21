"""Rendering a film's segments on a Dask cluster. Workers send files back, and share no disk."""

from __future__ import annotations

import logging
import pickle
import tempfile
import time
from collections import deque
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path
from typing import Any

from .. import __version__, files, progress
from ..errors import FractalError, missing_extra
from .renderer import Advance, FilmRenderer

_CONNECT_SECONDS = 4
_WORKER_SECONDS = 60  # how long it waits for a first worker
_POLL_SECONDS = 0.05
_QUEUED_PER_THREAD = 2  # segments
_RETRIES = 2
_CLIENT_LOGGERS = ("distributed.client", "distributed.batched")


@contextmanager
def connected(address: str) -> Iterator[Any]:
    """Yield a Dask client."""
    try:
        from distributed import Client
    except ImportError:
        raise missing_extra("--scheduler", "cluster") from None
    try:
        client = Client(address, timeout=_CONNECT_SECONDS, set_as_default=False)
    except (OSError, ValueError, TypeError, RuntimeError) as error:
        raise FractalError(
            f"cannot reach the scheduler at {address}: {error}. Start one with `dask scheduler`."
        ) from None
    with _without_client_tracebacks():
        try:
            yield client
        finally:
            with suppress(Exception):  # with the scheduler gone there is nobody to take leave of
                client.close(timeout=_CONNECT_SECONDS)


@contextmanager
def _without_client_tracebacks() -> Iterator[None]:
    """Dask's client logs a lost scheduler with a traceback. `render_segments` says it in words."""

    def has_no_traceback(record: logging.LogRecord) -> bool:
        return not record.exc_info

    with ExitStack() as filtered:
        for logger in map(logging.getLogger, _CLIENT_LOGGERS):
            logger.addFilter(has_no_traceback)
            filtered.callback(logger.removeFilter, has_no_traceback)
        yield


def render_segments(
    client: Any, renderer: FilmRenderer, segments: list[range], folder: Path, advance: Advance
) -> None:
    address = client.scheduler.address
    try:
        _distribute(client, renderer, segments, folder, advance)
    except Exception as error:
        # Dask reports a lost scheduler in many ways, one of them a task that was cancelled.
        if not _scheduler_answers(client):
            raise FractalError(f"the scheduler at {address} is gone. Start it again.") from None
        if isinstance(error, OSError):
            raise FractalError(f"the link to the cluster broke: {error}.") from None
        raise


def _scheduler_answers(client: Any) -> bool:
    try:
        _worker_threads(client, _CONNECT_SECONDS)
    except Exception:
        return False
    return True


def _worker_threads(client: Any, timeout: float) -> int:
    return sum(client.nthreads(callback_timeout=timeout).values())


def _distribute(
    client: Any, renderer: FilmRenderer, segments: list[range], folder: Path, advance: Advance
) -> None:
    # A task and not scattered data, so that the scheduler can make it again if a worker dies.
    remote_renderer = client.submit(_unpickle_on_worker, pickle.dumps(renderer), __version__)
    waiting = deque(segments)
    running: dict[Any, range] = {}  # by their futures
    seconds_without_workers = 0.0
    while waiting or running:
        threads = _worker_threads(client, _WORKER_SECONDS)
        if threads:
            seconds_without_workers = 0.0
        else:
            progress.remark("Waiting for a worker to join the cluster.")
            seconds_without_workers += _POLL_SECONDS
        if seconds_without_workers > _WORKER_SECONDS:
            raise FractalError("the cluster has no workers. Start some with `dask worker ADDRESS`.")
        while waiting and len(running) <= _QUEUED_PER_THREAD * threads:
            frames = waiting.popleft()
            future = client.submit(
                _render_on_worker, remote_renderer, frames, retries=_RETRIES, pure=False
            )
            running[future] = frames
        time.sleep(_POLL_SECONDS)
        for future in [future for future in running if future.done()]:
            frames = running.pop(future)
            _save(_files_from(future, frames), folder, last=renderer.segment_name(frames))
            advance(len(frames))


def _files_from(future: Any, frames: range) -> dict[str, bytes]:
    try:
        contents: dict[str, bytes] = future.result()
    except FractalError:
        raise
    except Exception as error:
        raise FractalError(f"the cluster failed at frame {frames.start + 1}: {error!r}") from None
    return contents


def _save(contents: dict[str, bytes], folder: Path, last: str) -> None:
    """The file named `last` says that its segment is whole, so it is written after the others."""
    for name in sorted(contents, key=lambda name: name == last):
        with files.replacing(folder / Path(name).name) as partial:
            partial.write_bytes(contents[name])


def _unpickle_on_worker(pickled: bytes, version: str) -> Any:
    if version != __version__:
        raise FractalError(
            f"a worker has fractal3d {__version__}, and this is {version}. Make them equal."
        )
    return pickle.loads(pickled)


def _render_on_worker(renderer: FilmRenderer, frames: range) -> dict[str, bytes]:
    with tempfile.TemporaryDirectory(prefix="fractal3d-") as name:
        folder = Path(name)
        renderer.render_segment(frames, folder, threads=1)
        return {file.name: file.read_bytes() for file in folder.iterdir()}
