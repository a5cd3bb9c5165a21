"""The catalog as the page lists it, and small pictures of designs."""

from __future__ import annotations

import threading
from functools import cache, lru_cache
from typing import Any

import numpy as np

from ..appearance.look import named_look
from ..errors import FractalError
from ..functions.sampled import Sampled
from ..jobs.render import render
from ..model.constructors.lattice import Lattice
from ..model.fractal import Fractal
from ..options import RenderOptions
from ..pictures.picture import encoded
from ..sources import catalog
from ..sources.loading import Loader
from . import requests
from .designs import SLICE_OF_4D, fractal_of

_THUMBNAIL_PIXELS = (192, 160)
_BACKGROUND = named_look("studio").background
_TAGS_OF_KEYS = {
    "angles": "curve",
    "compose": "composition",
    "percolation": "random",
    "v_variable": "random",
    "red": "color",
    "slice": "slice",
    "trunk": "trunk",
}


@cache
def entries() -> list[dict[str, Any]]:
    """The catalog up to four dimensions. A set of four is shown by a slice."""
    return [
        {"name": name, "description": table["description"], "fractal": form, **_kinds(table)}
        for name, table in catalog.entries()
        if (form := _form(name, table))
    ]


def _form(name: str, table: dict[str, Any]) -> dict[str, Any] | None:
    space = table.get("space", 0)
    if space > 4:
        return None
    return {"source": name} | (SLICE_OF_4D if space == 4 else {})


def _kinds(table: dict[str, Any]) -> dict[str, Any]:
    """The space of what is shown, and the filter's tags. A slice has those of its whole set too."""
    unshaped = {key: value for key, value in table.items() if key not in ("shape", "trunk")}
    shown = Loader(None).resolve(unshaped)
    whole = Loader(None).resolve(table["source"]) if "slice" in table else shown
    spaces = sorted({f"{shown.space}d", f"{whole.space}d"})
    kind = "lattice" if isinstance(whole, Lattice) else "ifs"
    tags = [*spaces, kind, *(tag for key, tag in _TAGS_OF_KEYS.items() if key in table)]
    return {"space": min(shown.space, 3), "tags": tags}


@lru_cache(200)
def thumbnail(name: str) -> bytes:
    table = catalog.find(name)
    form = table and _form(name, table)
    if not form:
        raise FractalError("there is no such entry.")
    return _picture(Loader(None).resolve(form), None, None)


def picture(design: requests.Design) -> bytes:
    """Of the whole set, from its usual side."""
    return _picture(fractal_of(design.fractal), design.order, design.look)


def _picture(fractal: Fractal | Sampled, order: int | None, look: str | None) -> bytes:
    options = RenderOptions(
        resolution=_THUMBNAIL_PIXELS,
        threads=1,
        order=order,
        look=look,
        background=None if look else _BACKGROUND,
    )
    return encoded(np.asarray(render(fractal, options)), "JPEG")


def warm_up(stopped: threading.Event) -> None:
    """Load the kernels while the browser starts."""
    try:
        for name in ("menger", "carpet", "sierpinski-tetrahedron"):
            thumbnail(name)
    except Exception:
        if not stopped.is_set():  # or else Python is ending, and starts no more threads
            raise
