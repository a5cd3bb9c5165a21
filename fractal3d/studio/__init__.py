"""The studio: a page to design in, served to this machine alone."""

from __future__ import annotations

import secrets
import socket
import threading
import webbrowser

from ..errors import FractalError, missing_extra


def serve(port: int, *, open_browser: bool) -> None:
    try:
        import uvicorn

        from .exports.routes import Server
        from .gallery import warm_up
        from .server import make_app  # needs the extra's starlette
    except ImportError:
        raise missing_extra("the studio", "studio") from None
    try:
        listener = socket.create_server(("127.0.0.1", port))
    except OSError as error:
        raise FractalError(
            f"cannot listen on port {port}: {error.strerror}. Choose another --port."
        ) from None
    # Without this, each small reply waits 40 ms for the browser's acknowledgment.
    listener.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
    _, port = listener.getsockname()
    token = secrets.token_urlsafe(18)
    address = f"http://127.0.0.1:{port}/?token={token}"
    print(f"The studio is at {address}\nCtrl-C stops it.", flush=True)
    stopped = threading.Event()
    threading.Thread(target=warm_up, args=[stopped], daemon=True).start()
    if open_browser:
        threading.Thread(target=webbrowser.open, args=[address], daemon=True).start()
    config = uvicorn.Config(
        make_app(token, port), log_level="warning", lifespan="off", timeout_graceful_shutdown=1
    )
    try:
        Server(config).run([listener])
    finally:
        stopped.set()
