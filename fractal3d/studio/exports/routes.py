"""The export panel's routes. The server mounts them behind its guard."""

from __future__ import annotations

from starlette.requests import Request
from starlette.responses import Response, StreamingResponse

from ...appearance.look import LOOKS
from .. import requests
from ..answers import Handler, body_of, json_reply
from . import settings
from .streaming import Workers

_DOWNLOADS = Workers("download", requests.MOST_DOWNLOADS)
_PREVIEWS = Workers("preview", requests.MOST_DOWNLOADS)  # which do not wait for a film


def stop_jobs() -> None:
    """When the studio stops, so that the server need not cut their replies short."""
    _DOWNLOADS.close()
    _PREVIEWS.close()


def _streaming(model: type[settings.Download], workers: Workers) -> Handler:
    async def handle(request: Request) -> Response:
        job = await body_of(request, model)
        return StreamingResponse(workers.stream(job), media_type="application/octet-stream")

    return handle


async def _choices(request: Request) -> Response:
    """What the panel's controls offer, and their usual values."""
    plain = settings.Download(
        fractal={},
        format="toml",
        solid=settings.Solid(),
        picture=settings.Picture(),
        film=settings.Film(),
    )
    usual = plain.model_dump(include={"material", "solid", "sheet", "picture", "film", "scene"})
    return json_reply({"looks": LOOKS, "materials": settings.MATERIALS, "usual": usual})


ROUTES: list[tuple[str, str, Handler]] = [
    ("POST", "/api/download", _streaming(settings.Download, _DOWNLOADS)),
    ("POST", "/api/export/preview", _streaming(settings.Preview, _PREVIEWS)),
    ("GET", "/api/export/choices", _choices),
]
