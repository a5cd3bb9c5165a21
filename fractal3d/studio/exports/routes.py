"""The export panel's routes. The server mounts them behind its guard."""

from __future__ import annotations

import socket

import uvicorn
from starlette.requests import Request
from starlette.responses import Response, StreamingResponse

from ...appearance.look import LOOKS
from .. import requests
from ..answers import Handler, body_of, json_reply
from . import settings
from .streaming import Workers

_DOWNLOADS = Workers("download", requests.MOST_DOWNLOADS)
_PREVIEWS = Workers("preview", requests.MOST_DOWNLOADS)  # which do not wait for a film


class Server(uvicorn.Server):
    """It ends the jobs before it stops, so that it need not cut their replies short."""

    async def shutdown(self, sockets: list[socket.socket] | None = None) -> None:
        _DOWNLOADS.close()
        _PREVIEWS.close()
        await super().shutdown(sockets)


def _streaming(model: type[settings.Download], workers: Workers) -> Handler:
    async def handle(request: Request) -> Response:
        job = await body_of(request, model)
        return StreamingResponse(workers.stream(job), media_type="application/octet-stream")

    return handle


async def _choices(request: Request) -> Response:
    """What the panel's controls offer, and their usual values."""
    usual = {
        "solid": settings.Solid().model_dump(),
        "sheet": settings.Sheet().model_dump(),
        "picture": settings.Picture().model_dump(),
        "film": settings.Film().model_dump(),
        "scene": settings.Download.model_fields["scene"].default,
    }
    return json_reply({"looks": LOOKS, "materials": settings.MATERIALS, "usual": usual})


ROUTES: list[tuple[str, str, Handler]] = [
    ("POST", "/api/download", _streaming(settings.Download, _DOWNLOADS)),
    ("POST", "/api/export/preview", _streaming(settings.Preview, _PREVIEWS)),
    ("GET", "/api/export/choices", _choices),
]
