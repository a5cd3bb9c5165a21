"""The studio's routes, and the checks that keep other pages and other people out."""

from __future__ import annotations

import asyncio
import json
import secrets
import threading
import time
from collections.abc import AsyncIterator, Awaitable, Callable
from pathlib import Path
from typing import Any, TypeVar

from pydantic import ValidationError
from starlette.applications import Starlette
from starlette.requests import ClientDisconnect, Request
from starlette.responses import JSONResponse, Response, StreamingResponse
from starlette.routing import Route

from .. import progress
from ..appearance.look import LOOKS
from ..camera import USUAL_AZIMUTH, USUAL_ELEVATION
from ..errors import FractalError, LimitError
from . import designs, frames, requests
from .exports.worker import stream_download

_STATIC = Path(__file__).with_name("static")
# Set here because Windows takes media types from its registry, where .js is often plain text.
_MEDIA_TYPES = {".html": "text/html", ".css": "text/css", ".js": "text/javascript"}
_FILES = {path.name: path for path in _STATIC.iterdir() if path.suffix in _MEDIA_TYPES}
_SETTINGS = {"looks": LOOKS, "azimuth": USUAL_AZIMUTH, "elevation": USUAL_ELEVATION}
"""What the page shares with the library. It imports them as the module settings.js."""

_HEADERS = {
    "Content-Security-Policy": "default-src 'self'; img-src 'self' data:",
    "X-Frame-Options": "DENY",
    "X-Content-Type-Options": "nosniff",
    "Referrer-Policy": "no-referrer",
    "Cross-Origin-Resource-Policy": "same-origin",
}
_POLL_SECONDS = 0.02  # between looks at whether the page still waits

Handler = Callable[[Request], Awaitable[Response]]
Model = TypeVar("Model", bound=requests.Message)
Result = TypeVar("Result")


def make_app(token: str, port: int) -> Starlette:
    def route(method: str, path: str, handler: Handler, *, public: bool = False) -> Route:
        return Route(path, _guarded(handler, port, None if public else token), methods=[method])

    return Starlette(
        routes=[
            route("GET", "/", _static),
            route("GET", "/static/{name}", _static, public=True),
            route("GET", "/api/gallery", _gallery),
            route("GET", "/api/gallery/{name}", _thumbnail),
            route("POST", "/api/frame", _answering(requests.Frame, _frame)),
            route("POST", "/api/describe", _answering(requests.Design, _description)),
            route("POST", "/api/editable", _answering(requests.Design, _editable)),
            route("POST", "/api/read", _answering(requests.Upload, _reading)),
            route("POST", "/api/download", _downloading()),
        ]
    )


def _guarded(handler: Handler, port: int, token: str | None) -> Handler:
    """The handler, for requests from the studio's own page that hold the token, if there is one."""
    hosts = {f"127.0.0.1:{port}", f"localhost:{port}"}

    async def guarded(request: Request) -> Response:
        origin = request.headers.get("origin")
        is_foreign = origin is not None and origin.removeprefix("http://") not in hosts
        if is_foreign or request.headers.get("host") not in hosts:
            return _refusal(403, "the studio answers only its own page, on this machine.")
        given = request.headers.get("x-token") or request.query_params.get("token", "")
        if token is not None and not secrets.compare_digest(given.encode(), token.encode()):
            return _refusal(
                403, "open the address that `fractal3d studio` printed, with its token."
            )
        try:
            response = await handler(request)
        except FractalError as error:
            response = _refusal(413 if isinstance(error, LimitError) else 400, str(error))
        except ClientDisconnect:
            response = _refusal(400, "the request was cut short.")
        response.headers.update(_HEADERS)
        return response

    return guarded


async def _static(request: Request) -> Response:
    name = request.path_params.get("name", "index.html")
    if name == "settings.js":
        return Response(
            f"export default {json.dumps(_SETTINGS)};\n", media_type=_MEDIA_TYPES[".js"]
        )
    if name not in _FILES:
        return _refusal(404, "there is no such file.")
    return Response(_FILES[name].read_bytes(), media_type=_MEDIA_TYPES[_FILES[name].suffix])


async def _gallery(request: Request) -> Response:
    return JSONResponse(designs.gallery())


async def _thumbnail(request: Request) -> Response:
    image = await _computed(request, lambda: designs.thumbnail(request.path_params["name"]))
    return Response(
        image, headers={"Cache-Control": "private, max-age=86400"}, media_type="image/jpeg"
    )


def _frame(request: requests.Frame) -> Response:
    image, view = frames.frame(request)
    return Response(image, headers={"X-View": json.dumps(view)}, media_type="image/jpeg")


def _description(design: requests.Design) -> Response:
    return _json(designs.describe(design))


def _editable(design: requests.Design) -> Response:
    return _json(designs.editable(design))


def _reading(upload: requests.Upload) -> Response:
    reading = designs.read(upload)
    return _json(reading.form, headers={"X-Notes": json.dumps(reading.notes)})


def _answering(model: type[Model], answer: Callable[[Model], Response]) -> Handler:
    """A design that is wrong is an answer, not a failed request: the page shows why."""

    async def handle(request: Request) -> Response:
        message = await _body(request, model)
        try:
            return await _computed(request, lambda: answer(message))
        except FractalError as error:
            return _refusal(200, str(error))

    return handle


def _downloading() -> Handler:
    slots = asyncio.Semaphore(requests.MOST_DOWNLOADS)

    async def in_turn(job: requests.Download) -> AsyncIterator[bytes]:
        async with slots:
            async for chunk in stream_download(job):
                yield chunk

    async def handle(request: Request) -> Response:
        job = await _body(request, requests.Download)
        return StreamingResponse(in_turn(job), media_type="application/octet-stream")

    return handle


async def _body(request: Request, model: type[Model]) -> Model:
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


async def _computed(request: Request, work: Callable[[], Result]) -> Result:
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


def _json(content: Any, status: int = 200, headers: dict[str, str] | None = None) -> Response:
    """In ASCII, so that a name that is not valid Unicode can still be sent."""
    return Response(json.dumps(content), status, headers, media_type="application/json")


def _refusal(status: int, message: str) -> Response:
    return _json({"error": message}, status)
