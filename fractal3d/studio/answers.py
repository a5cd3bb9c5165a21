"""What every route shares: reading a request, working on it in a thread, and replying."""

from __future__ import annotations

import asyncio
import json
import threading
import time
from collections.abc import Awaitable, Callable
from typing import Any, TypeVar

from pydantic import ValidationError
from starlette.requests import Request
from starlette.responses import Response

from .. import progress
from ..errors import FractalError, LimitError
from . import requests

_POLL_SECONDS = 0.02  # between looks at whether the page still waits

Handler = Callable[[Request], Awaitable[Response]]
Model = TypeVar("Model", bound=requests.Message)
Result = TypeVar("Result")


async def body_of(request: Request, model: type[Model]) -> Model:
    data = bytearray()
    async for chunk in request.stream():
        data += chunk
        if len(data) > requests.MOST_BYTES:
            raise LimitError(
                f"a request holds at most {requests.MOST_BYTES:,} bytes. Use the command line "
                "for this."
            )
    try:
        return model.model_validate_json(data)
    except ValidationError as error:
        problem = error.errors()[0]
        key = ".".join(map(str, problem["loc"][:4]))
        raise FractalError(f"{key}: {problem['msg']}") from None


async def computed(request: Request, work: Callable[[], Result]) -> Result:
    """Run in a thread, which stops at its next report of progress once nobody waits for it."""
    abandoned = threading.Event()
    deadline = time.monotonic() + requests.LIVE_SECONDS

    def watch(label: str, done: float, total: float) -> None:
        if total and (abandoned.is_set() or time.monotonic() > deadline):
            raise LimitError(
                f"this takes more than {requests.LIVE_SECONDS} s. Use the command line for it."
            )

    def run() -> Result:
        with progress.watched(watch):
            return work()

    task = asyncio.ensure_future(asyncio.to_thread(run))
    try:
        while True:
            await asyncio.wait([task], timeout=_POLL_SECONDS)
            if task.done():
                return task.result()
            if await request.is_disconnected():
                abandoned.set()
    except asyncio.CancelledError:  # which the server would print as a fault
        abandoned.set()
        task.cancel()
        raise FractalError("the studio was stopped.") from None


def json_reply(content: Any, status: int = 200, headers: dict[str, str] | None = None) -> Response:
    """In ASCII, so that a name that is not valid Unicode can still be sent."""
    return Response(json.dumps(content), status, headers, media_type="application/json")
