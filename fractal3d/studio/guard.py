"""The checks that keep other pages and other people out, and refusals in the page's words."""

from __future__ import annotations

import secrets
from collections.abc import Callable

from starlette.requests import ClientDisconnect, Request
from starlette.responses import Response

from ..errors import FractalError, LimitError
from .answers import Handler, Model, body_of, computed, json_reply
from .exports.wording import in_page_terms

_HEADERS = {
    "Content-Security-Policy": "default-src 'self'; img-src 'self' data: blob:",
    "X-Frame-Options": "DENY",
    "X-Content-Type-Options": "nosniff",
    "Referrer-Policy": "no-referrer",
    "Cross-Origin-Resource-Policy": "same-origin",
}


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


def refusal(status: int, message: str) -> Response:
    return json_reply({"error": in_page_terms(message)}, status)
