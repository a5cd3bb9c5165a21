"""The studio's routes."""

from __future__ import annotations

import json
from collections.abc import Iterator

from starlette.applications import Starlette
from starlette.requests import Request
from starlette.responses import JSONResponse, Response
from starlette.routing import Route

from . import designs, frames, gallery, ideas, pages, reports, requests
from .answers import Handler, computed, json_reply
from .exports.routes import ROUTES as EXPORT_ROUTES
from .exports.wording import in_page_terms
from .guard import answering, guarded
from .shelf import Shelf, revision_of, usual_folder

_SCRIPT_PATHS = ("/static/{name}", "/static/{folder}/{name:path}", "/live/script/{name:path}")
"""Browsers send no token for these, and they hold nothing of the user's."""


def make_app(token: str, port: int) -> Starlette:
    private = [*_design_routes(), *_shelf_routes(Shelf(usual_folder())), *EXPORT_ROUTES]
    routes = [Route("/", guarded(pages.index, port, token, pages.expired))]
    routes += [Route(path, guarded(pages.static, port, None)) for path in _SCRIPT_PATHS]
    routes += [
        Route(path, guarded(handler, port, token), methods=[method])
        for method, path, handler in private
    ]
    return Starlette(routes=routes)


def _design_routes() -> Iterator[tuple[str, str, Handler]]:
    yield "GET", "/api/gallery", _gallery
    yield "GET", "/api/gallery/{name}", _thumbnail
    yield "POST", "/api/picture", answering(requests.Design, _picture)
    yield "POST", "/api/frame", answering(requests.Frame, _frame)
    yield "POST", "/api/live", answering(requests.Design, frames.live_description)
    yield "POST", "/api/describe", answering(requests.Design, reports.describe)
    yield "POST", "/api/editable", answering(requests.Design, designs.editable)
    yield "POST", "/api/rule", answering(requests.Design, lambda asked: designs.rule(asked.fractal))
    yield "POST", "/api/read", answering(requests.Upload, _reading)
    yield "POST", "/api/import", answering(requests.Import, reports.imported)
    yield "POST", "/api/surprise", answering(requests.Surprise, ideas.surprise)
    yield "POST", "/api/variations", answering(requests.Variations, ideas.variations)


def _shelf_routes(shelf: Shelf) -> Iterator[tuple[str, str, Handler]]:
    async def summaries(request: Request) -> Response:
        found = await computed(request, shelf.summaries)
        return json_reply({"designs": found, "folder": str(shelf.folder)})

    async def last_address(request: Request) -> Response:
        return json_reply({"address": shelf.last_address()})

    def opened(asked: requests.Kept) -> object:
        design = shelf.read(asked.id)
        return {"design": design.model_dump(), "revision": revision_of(design)}

    def saved(asked: requests.Saving) -> object:
        return {"revision": shelf.write(asked.id, asked.design, asked.replaces)}

    def deleted(asked: requests.Kept) -> object:
        shelf.delete(asked.id)
        return {}

    def remembered(asked: requests.Address) -> object:
        shelf.write_last_address(asked.address)
        return {}

    def pictured(asked: requests.Kept) -> Response:
        return _picture(shelf.read(asked.id).for_picture())

    yield "GET", "/api/designs", summaries
    yield "POST", "/api/designs/open", answering(requests.Kept, opened)
    yield "POST", "/api/designs/save", answering(requests.Saving, saved)
    yield "POST", "/api/designs/delete", answering(requests.Kept, deleted)
    yield "POST", "/api/designs/picture", answering(requests.Kept, pictured)
    yield "GET", "/api/address", last_address
    yield "POST", "/api/address", answering(requests.Address, remembered)


async def _gallery(request: Request) -> Response:
    return JSONResponse(await computed(request, gallery.entries))


async def _thumbnail(request: Request) -> Response:
    image = await computed(request, lambda: gallery.thumbnail(request.path_params["name"]))
    return Response(
        image, headers={"Cache-Control": "private, max-age=86400"}, media_type="image/jpeg"
    )


def _picture(design: requests.Design) -> Response:
    return Response(gallery.picture(design), media_type="image/jpeg")


def _frame(request: requests.Frame) -> Response:
    image, view = frames.frame(request)
    return Response(image, headers={"X-View": json.dumps(view)}, media_type="image/jpeg")


def _reading(upload: requests.Upload) -> Response:
    reading = designs.read(upload)
    notes = [in_page_terms(note) for note in reading.notes]
    return json_reply(reading.form, headers={"X-Notes": json.dumps(notes)})
