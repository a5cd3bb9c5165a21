"""What every route shares: the checks that keep other pages and other people out, and replies."""

from __future__ import annotations

import asyncio
import json
import secrets
import threading
import time
from collections.abc import Awaitable, Callable
from typing import Any, TypeVar

from pydantic import ValidationError
from starlette.requests import ClientDisconnect, Request
from starlette.responses import Response

from .. import progress
from ..errors import FractalError, LimitError
from . import requests
from .exports.wording import in_page_terms

_HEADERS = {
    "Content-Security-Policy": "default-src 'self'; img-src 'self' data: blob:",
    "X-Frame-Options": "DENY",
    "X-Content-Type-Options": "nosniff",
    "Referrer-Policy": "no-referrer",
    "Cross-Origin-Resource-Policy": "same-origin",
}
_POLL_SECONDS = 0.02  # between looks at whether the page still waits

Handler = Callable[[Request], Awaitable[Response]]
Model = TypeVar("Model", bound=requests.Message)
Result = TypeVar("Result")


def _without_the_token() -> Response:
    return refusal(403, "open the address that `fractal3d studio` printed, with its token.")


def guarded(
    handler: Handler,
    port: int,
    token: str | None,
    stranger: Callable[[], Response] = _without_the_token,
) -> Handler:
    """The handler, for requests from the studio's own page that hold the token, if there is one."""
    hosts = {f"127.0.0.1:{port}", f"localhost:{port}"}

    async def checked(request: Request) -> Response:
        origin = request.headers.get("origin")
        is_foreign = origin is not None and origin.removeprefix("http://") not in hosts
        if is_foreign or request.headers.get("host") not in hosts:
            return refusal(403, "the studio answers only its own page, on this machine.")
        given = request.headers.get("x-token") or request.query_params.get("token", "")
        if token is not None and not secrets.compare_digest(given.encode(), token.encode()):
            return stranger()
        try:
            return await handler(request)
        except FractalError as error:
            return refusal(413 if isinstance(error, LimitError) else 400, str(error))
        except ClientDisconnect:
            return refusal(400, "the request was cut short.")

    async def handle(request: Request) -> Response:
        response = await checked(request)
        response.headers.update(_HEADERS)
        return response

    return handle


def answering(model: type[Model], answer: Callable[[Model], object]) -> Handler:
    """A design that is wrong is an answer, not a failed request: the page shows why.

    An answer that is no response is sent as JSON.
    """

    def response_to(message: Model) -> Response:
        reply = answer(message)
        return reply if isinstance(reply, Response) else json_reply(reply)

    async def handle(request: Request) -> Response:
        message = await body_of(request, model)
        try:
            return await computed(request, lambda: response_to(message))
        except FractalError as error:
            return refusal(200, str(error))

    return handle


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
    while True:
        await asyncio.wait([task], timeout=_POLL_SECONDS)
        if task.done():
            return task.result()
        if await request.is_disconnected():
            abandoned.set()


def json_reply(content: Any, status: int = 200, headers: dict[str, str] | None = None) -> Response:
    """In ASCII, so that a name that is not valid Unicode can still be sent."""
    return Response(json.dumps(content), status, headers, media_type="application/json")


def refusal(status: int, message: str) -> Response:
    return json_reply({"error": in_page_terms(message)}, status)
