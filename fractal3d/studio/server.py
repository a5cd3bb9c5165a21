"""The studio's routes."""

from __future__ import annotations

import asyncio
import json
from collections.abc import AsyncIterator
from pathlib import Path

from starlette.applications import Starlette
from starlette.requests import Request
from starlette.responses import JSONResponse, Response, StreamingResponse
from starlette.routing import Route

from ..appearance.look import LOOKS
from ..camera import USUAL_AZIMUTH, USUAL_ELEVATION
from . import designs, frames, requests
from .answers import Handler, answering, body_of, computed, guarded, json_reply, refusal
from .exports.worker import stream_download

_STATIC = Path(__file__).with_name("static")
# Set here because Windows takes media types from its registry, where .js is often plain text.
_MEDIA_TYPES = {".html": "text/html", ".css": "text/css", ".js": "text/javascript"}
_FILES = {path.name: path for path in _STATIC.iterdir() if path.suffix in _MEDIA_TYPES}
_SETTINGS = {"looks": LOOKS, "azimuth": USUAL_AZIMUTH, "elevation": USUAL_ELEVATION}
"""What the page shares with the library. It imports them as the module settings.js."""


def make_app(token: str, port: int) -> Starlette:
    def route(method: str, path: str, handler: Handler, *, public: bool = False) -> Route:
        return Route(path, guarded(handler, port, None if public else token), methods=[method])

    return Starlette(
        routes=[
            route("GET", "/", _static),
            route("GET", "/static/{name}", _static, public=True),
            route("GET", "/api/gallery", _gallery),
            route("GET", "/api/gallery/{name}", _thumbnail),
            route("POST", "/api/frame", answering(requests.Frame, _frame)),
            route("POST", "/api/describe", answering(requests.Design, _description)),
            route("POST", "/api/editable", answering(requests.Design, _editable)),
            route("POST", "/api/read", answering(requests.Upload, _reading)),
            route("POST", "/api/download", _downloading()),
        ]
    )


async def _static(request: Request) -> Response:
    name = request.path_params.get("name", "index.html")
    if name == "settings.js":
        return Response(
            f"export default {json.dumps(_SETTINGS)};\n", media_type=_MEDIA_TYPES[".js"]
        )
    if name not in _FILES:
        return refusal(404, "there is no such file.")
    return Response(_FILES[name].read_bytes(), media_type=_MEDIA_TYPES[_FILES[name].suffix])


async def _gallery(request: Request) -> Response:
    return JSONResponse(designs.gallery())


async def _thumbnail(request: Request) -> Response:
    image = await computed(request, lambda: designs.thumbnail(request.path_params["name"]))
    return Response(
        image, headers={"Cache-Control": "private, max-age=86400"}, media_type="image/jpeg"
    )


def _frame(request: requests.Frame) -> Response:
    image, view = frames.frame(request)
    return Response(image, headers={"X-View": json.dumps(view)}, media_type="image/jpeg")


def _description(design: requests.Design) -> Response:
    return json_reply(designs.describe(design))


def _editable(design: requests.Design) -> Response:
    return json_reply(designs.editable(design))


def _reading(upload: requests.Upload) -> Response:
    reading = designs.read(upload)
    return json_reply(reading.form, headers={"X-Notes": json.dumps(reading.notes)})


def _downloading() -> Handler:
    slots = asyncio.Semaphore(requests.MOST_DOWNLOADS)

    async def in_turn(job: requests.Download) -> AsyncIterator[bytes]:
        async with slots:
            async for chunk in stream_download(job):
                yield chunk

    async def handle(request: Request) -> Response:
        job = await body_of(request, requests.Download)
        return StreamingResponse(in_turn(job), media_type="application/octet-stream")

    return handle
