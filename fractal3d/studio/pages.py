"""The page's own files. A request picks one from a table, and never names a path."""

from __future__ import annotations

import json
from pathlib import Path

from starlette.requests import Request
from starlette.responses import Response

from ..appearance.look import LOOKS
from ..camera import USUAL_AZIMUTH, USUAL_ELEVATION
from ..live.bundle import SCRIPTS
from . import requests
from .guard import refusal

_STATIC = Path(__file__).with_name("static")
# Set here because Windows takes media types from its registry, where .js is often plain text.
_MEDIA_TYPES = {".html": "text/html", ".css": "text/css", ".js": "text/javascript"}
_FILES = {
    f"{address}/{path.relative_to(folder).as_posix()}": path
    for address, folder in (("/static", _STATIC), ("/live/script", SCRIPTS))
    for path in folder.rglob("*")
    if path.suffix in _MEDIA_TYPES
}
_SETTINGS = {
    "looks": LOOKS,
    "azimuth": USUAL_AZIMUTH,
    "elevation": USUAL_ELEVATION,
    "highestOrder": requests.HIGHEST_ORDER,
    "longestName": requests.LONGEST_NAME,
    "mostCells": requests.MOST_CELLS,
    "mostFileBytes": requests.MOST_FILE_BYTES,
    "mostMaps": requests.MOST_MAPS,
    "mostPixels": requests.MOST_PIXELS,
}
"""What the page shares with the library. It imports them as the module settings.js."""


async def index(request: Request) -> Response:
    return _reply(_STATIC / "index.html")


def expired() -> Response:
    """For an address of an earlier run, or one without its token."""
    return _reply(_STATIC / "expired.html", 403)


async def static(request: Request) -> Response:
    address = request.scope["path"]
    if address == "/static/settings.js":
        module = f"export default {json.dumps(_SETTINGS)};\n"
        return Response(module, media_type=_MEDIA_TYPES[".js"])
    if address not in _FILES:
        return refusal(404, "there is no such file.")
    return _reply(_FILES[address])


def _reply(path: Path, status: int = 200) -> Response:
    return Response(path.read_bytes(), status, media_type=_MEDIA_TYPES[path.suffix])
