"""Working on a Dask cluster. Workers send their results back, and share no disk."""

from __future__ import annotations

import logging
import pickle
import time
from collections import deque
from collections.abc import Callable, Iterator, Sequence
from contextlib import ExitStack, contextmanager, suppress
from typing import Any, TypeVar

from .. import __version__, progress
from ..errors import FractalError, missing_extra

Shared = TypeVar("Shared")
Result = TypeVar("Result")

_CONNECT_SECONDS = 4
_WORKER_SECONDS = 60  # how long it waits for a first worker
_POLL_SECONDS = 0.05
_QUEUED_PER_THREAD = 2  # tasks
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
    """Dask's client logs a lost scheduler with a traceback. `results` says it in words."""

    def has_no_traceback(record: logging.LogRecord) -> bool:
        return not record.exc_info

    with ExitStack() as filtered:
        for logger in map(logging.getLogger, _CLIENT_LOGGERS):
            logger.addFilter(has_no_traceback)
            filtered.callback(logger.removeFilter, has_no_traceback)
        yield


def results(
    client: Any,
    work: Callable[[Shared, range], Result],
    shared: Shared,
    runs: Sequence[range],
    unit: str,
) -> Iterator[tuple[range, Result]]:
    """`work(shared, run)` for each run of frames or rows, which `unit` names, as they finish."""
    address = client.scheduler.address
    try:
        for run, future in _finished_futures(client, work, shared, runs):
            yield run, _result_of(future, f"{unit} {run.start + 1}")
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


def _finished_futures(
    client: Any, work: Callable[[Any, range], Any], shared: Any, runs: Sequence[range]
) -> Iterator[tuple[range, Any]]:
    # A task and not scattered data, so that the scheduler can make it again if a worker dies.
    remote = client.submit(_unpickle_on_worker, pickle.dumps(shared), __version__)
    waiting = deque(runs)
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
            run = waiting.popleft()
            running[client.submit(work, remote, run, retries=_RETRIES, pure=False)] = run
        time.sleep(_POLL_SECONDS)
        for future in [future for future in running if future.done()]:
            yield running.pop(future), future


def _result_of(future: Any, place: str) -> Any:
    try:
        return future.result()
    except FractalError:
        raise
    except Exception as error:
        raise FractalError(f"the cluster failed at {place}: {error!r}") from None


def _unpickle_on_worker(pickled: bytes, version: str) -> Any:
    if version != __version__:
        raise FractalError(
            f"a worker has fractal3d {__version__}, and this is {version}. Make them equal."
        )
    return pickle.loads(pickled)
