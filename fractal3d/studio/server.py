"""The studio's routes, and the checks that keep other pages and other people out."""

from __future__ import annotations

import asyncio
import json
import secrets
import sys
import tempfile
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
from ..errors import FractalError, LimitError
from . import designs, frames, requests

# Set here because Windows takes media types from its registry, where .js is often plain text.
_MEDIA = {".html": "text/html", ".css": "text/css", ".js": "text/javascript"}
_STATIC = {
    path.name: path
    for path in Path(__file__).with_name("static").iterdir()
    if path.suffix in _MEDIA
}
_HEADERS = {
    "Content-Security-Policy": "default-src 'self'; img-src 'self' data:",
    "X-Frame-Options": "DENY",
    "X-Content-Type-Options": "nosniff",
    "Referrer-Policy": "no-referrer",
    "Cross-Origin-Resource-Policy": "same-origin",
}
Handler = Callable[[Request], Awaitable[Response]]
Model = TypeVar("Model", bound=requests.Message)
Result = TypeVar("Result")


def _refusal(status: int, message: str) -> Response:
    return Response(json.dumps({"error": message}), status, media_type="application/json")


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
        raise FractalError(f"{'.'.join(map(str, problem['loc'][:4]))}: {problem['msg']}") from None


async def _computed(request: Request, work: Callable[[], Result]) -> Result:
    """Run in a thread, which stops at its next report of progress once nobody waits for it."""
    abandoned, deadline = threading.Event(), time.monotonic() + requests.LIVE_SECONDS

    def watch(label: str, done: float, total: float) -> None:
        if total and (abandoned.is_set() or time.monotonic() > deadline):
            raise LimitError(
                f"this takes more than {requests.LIVE_SECONDS} s. Use the command line for it."
            )

    def run() -> Result:
        with progress.watched(watch):
            return work()

    task = asyncio.ensure_future(asyncio.to_thread(run))
    while not (await asyncio.wait([task], timeout=0.02))[0]:
        if await request.is_disconnected():
            abandoned.set()
    return task.result()


def _json_route(model: type[Model], answer: Callable[[Model], Any]) -> Handler:
    """A design that is wrong is an answer, not a failed request: the page shows why."""

    async def handle(request: Request) -> Response:
        message = await _body(request, model)
        try:
            result = await _computed(request, lambda: answer(message))
        except FractalError as error:
            return _refusal(200, str(error))
        if isinstance(result, tuple):
            return Response(
                result[0], headers={"X-View": json.dumps(result[1])}, media_type="image/jpeg"
            )
        if isinstance(result, designs.Reading):
            notes = {"X-Notes": json.dumps(result.notes)}
            return Response(json.dumps(result.form), headers=notes, media_type="application/json")
        return Response(json.dumps(result), media_type="application/json")

    return handle


async def _static(request: Request) -> Response:
    path = _STATIC.get(request.path_params.get("name", "index.html"))
    if path is None:
        return _refusal(404, "there is no such file.")
    return Response(path.read_bytes(), media_type=_MEDIA[path.suffix])


async def _gallery(request: Request) -> Response:
    return JSONResponse(designs.gallery())


async def _thumbnail(request: Request) -> Response:
    image = await _computed(request, lambda: designs.thumbnail(request.path_params["name"]))
    return Response(
        image, headers={"Cache-Control": "private, max-age=86400"}, media_type="image/jpeg"
    )


async def _made(job: requests.Download) -> AsyncIterator[bytes]:
    """Lines of progress, a line with the name and size, and then the file's bytes."""
    with tempfile.TemporaryDirectory(prefix="fractal3d-", ignore_cleanup_errors=True) as folder:
        pipe = asyncio.subprocess.PIPE
        process = await asyncio.create_subprocess_exec(
            sys.executable, "-P", "-m", f"{__package__}.worker", folder, stdin=pipe, stdout=pipe
        )
        assert process.stdin is not None and process.stdout is not None
        timer = asyncio.get_running_loop().call_later(requests.DOWNLOAD_SECONDS, process.kill)
        try:
            process.stdin.write(job.model_dump_json().encode())
            process.stdin.close()
            result = {"error": "the job was stopped: it took too long, or ran out of memory."}
            while line := await process.stdout.readline():
                if "share" in (message := json.loads(line)):
                    yield line
                else:
                    result = message
            yield json.dumps(result).encode() + b"\n"
            if "name" in result:
                with (Path(folder) / result["name"]).open("rb") as file:
                    while chunk := file.read(1 << 20):
                        yield chunk
        finally:
            timer.cancel()
            if process.returncode is None:
                process.kill()


def make_app(token: str, port: int) -> Starlette:
    hosts, slots = (
        {f"127.0.0.1:{port}", f"localhost:{port}"},
        asyncio.Semaphore(requests.MOST_DOWNLOADS),
    )

    async def download(request: Request) -> Response:
        job = await _body(request, requests.Download)

        async def in_turn() -> AsyncIterator[bytes]:
            async with slots:
                async for chunk in _made(job):
                    yield chunk

        return StreamingResponse(in_turn(), media_type="application/octet-stream")

    def route(path: str, handler: Handler, method: str, *, public: bool = False) -> Route:
        async def guarded(request: Request) -> Response:
            given = request.headers.get("x-token") or request.query_params.get("token", "")
            origin = request.headers.get("origin")
            if request.headers.get("host") not in hosts or (
                origin is not None and origin.removeprefix("http://") not in hosts
            ):
                return _refusal(403, "the studio answers only its own page, on this machine.")
            if not public and not secrets.compare_digest(given.encode(), token.encode()):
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

        return Route(path, guarded, methods=[method])

    return Starlette(
        routes=[
            route("/", _static, "GET"),
            route("/static/{name}", _static, "GET", public=True),
            route("/api/gallery", _gallery, "GET"),
            route("/api/gallery/{name}", _thumbnail, "GET"),
            route("/api/frame", _json_route(requests.Frame, frames.frame), "POST"),
            route("/api/describe", _json_route(requests.Design, designs.describe), "POST"),
            route("/api/editable", _json_route(requests.Design, designs.editable), "POST"),
            route("/api/read", _json_route(requests.Upload, designs.read), "POST"),
            route("/api/download", download, "POST"),
        ]
    )
