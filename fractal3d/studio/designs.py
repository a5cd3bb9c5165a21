"""Designs: reading them within the studio's limits, facts about them, and the gallery."""

from __future__ import annotations

import base64
import json
import math
import re
from dataclasses import dataclass
from functools import lru_cache
from typing import Any

import numpy as np

from .. import limits
from ..analysis import dimension
from ..appearance.look import named_look
from ..errors import FractalError
from ..functions.sampled import Sampled
from ..geometry.graphs import GraphGeometry
from ..geometry.kinds import geometry_of
from ..jobs.render import render
from ..model.constructors.lattice import Lattice
from ..model.fractal import Fractal
from ..options import RenderOptions
from ..pictures.picture import encoded
from ..pictures.still import matrix_size
from ..sources import catalog, forms
from ..sources.loading import Loader
from ..sources.readers.models import MODEL_SUFFIXES
from ..sources.text import check_nesting
from . import requests
from .exports.printability import printability

_GALLERY_SLICE = {"slice": "w=1/3", "side": "upper"}
_THUMBNAIL = RenderOptions(
    resolution=(192, 160), threads=1, background=named_look("studio").background
)
_MODEL_CELLS = 12  # along a model that is dropped on the page
_DIMENSION_WORDS = {"exact": "", "upper-bound": "at most ", "estimate": "about "}


def fractal_of(table: dict[str, Any]) -> Fractal:
    check_nesting(table)
    return _fractal(json.dumps(table, sort_keys=True))


@lru_cache(24)
def _fractal(text: str) -> Fractal:
    return _within_limits(Loader(None).resolve(json.loads(text)))


def _within_limits(source: Fractal | Sampled) -> Fractal:
    fractal = geometry_of(source).fractal()
    if isinstance(fractal, Lattice):
        limit = limits.Limit(requests.MOST_CELLS, "cells")
        amount = sum(math.prod(generator.sides) for generator in set(fractal._generators))
    else:
        limit = limits.Limit(requests.MOST_MAPS, "maps")
        amount = len(fractal._graph.maps)
    limit.check(amount, "a design in the studio", "The command line takes more.")
    fractal._graph  # noqa: B018  # refuses more than three dimensions
    return fractal


def describe(design: requests.Design) -> dict[str, Any]:
    fractal = fractal_of(design.fractal)
    order = 1 if design.order is None else design.order
    found = dimension.of_fractal(fractal)
    count = limits.figure(fractal.pieces(order=order))
    shape = GraphGeometry(fractal).matrix_shape(order)
    pieces = f"{count} pieces" if shape is None else f"{matrix_size(shape)}, {count} dots"
    tips = "" if found.tips is None else f", tips {found.tips:.4f}"
    return {
        "name": fractal.name,
        "space": fractal.space,
        "dimension": f"{_DIMENSION_WORDS[found.kind]}{found.value:.4f}{tips}",
        "pieces": f"{pieces} at order {order}",
        "printing": printability(fractal, design.order),
    }


@dataclass(frozen=True)
class Reading:
    form: dict[str, Any]
    notes: tuple[str, ...]


def read(upload: requests.Upload) -> Reading:
    """A pasted text or a dropped file as a design. Its name only tells the format."""
    try:
        data = base64.b64decode(upload.data, validate=True)
    except ValueError:
        raise FractalError("the upload is not base 64.") from None
    name = re.split(r"[/\\]", upload.name)[-1]
    entry = str(_MODEL_CELLS) if name.lower().endswith(MODEL_SUFFIXES) else None
    source = Loader(None).from_bytes(data, name, entry, None)
    return Reading(forms.table_of(_within_limits(source)), source.notes)


def editable(design: requests.Design) -> dict[str, Any]:
    """The design as its generator or its maps, with shapes that follow an edit of those."""
    fractal = fractal_of(design.fractal)
    form = forms.table_of(fractal)
    shaping = fractal._shaping
    if shaping is None or fractal._symmetries is not None:  # which copy a trunk, and are no maps
        return form
    if "maps" in form:
        shaping = shaping.following_maps(fractal._graph)
    elif "generator" not in form:
        return form
    for key, stated in (("shape", shaping.shapes), ("trunk", shaping.trunks)):
        if stated:
            form[key] = [one.shape._table() for one in stated]
    return form


def gallery() -> list[dict[str, Any]]:
    """The catalog up to four dimensions. A set of four is shown by a slice."""
    entries = []
    for name, table in catalog.entries():
        space = table.get("space", 0)
        form = {"source": name} | (_GALLERY_SLICE if space == 4 else {})
        if space <= 4:
            entries.append({"name": name, "description": table["description"], "fractal": form})
    return entries


@lru_cache(200)
def thumbnail(name: str) -> bytes:
    entry = next((entry for entry in gallery() if entry["name"] == name), None)
    if entry is None:
        raise FractalError("there is no such entry.")
    return encoded(np.asarray(render(Loader(None).resolve(entry["fractal"]), _THUMBNAIL)), "JPEG")


def warm_up() -> None:
    """Load the kernels while the browser starts."""
    for name in ("menger", "carpet", "sierpinski-tetrahedron"):
        thumbnail(name)
