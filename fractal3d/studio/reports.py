"""What the page tells about a design, and about a file that it imports."""

from __future__ import annotations

from typing import Any

from .. import limits
from ..analysis import dimension
from ..errors import FractalError
from ..geometry.graphs import GraphGeometry
from ..model.fractal import PlaneSlice
from ..pictures.still import matrix_size
from . import requests, uploads
from .designs import SLICE_OF_4D, editable_form, fractal_of, within_limits
from .exports.printability import printability
from .exports.wording import in_page_terms

_DIMENSION_WORDS = {"exact": "", "upper-bound": "at most ", "estimate": "about "}
_NOTE_ON_ENTRIES = "this is the first of"  # for which the page has a list


def describe(design: requests.Design) -> dict[str, Any]:
    fractal = fractal_of(design.fractal)
    order = 1 if design.order is None else design.order
    found = dimension.of_fractal(fractal)
    count = limits.figure(fractal.pieces(order=order))
    shape = GraphGeometry(fractal).matrix_shape(order)
    pieces = f"{count} pieces" if shape is None else f"{matrix_size(shape)}, {count} dots"
    tips = "" if found.tips is None else f", tips {found.tips:.4f}"
    is_section = isinstance(fractal, PlaneSlice)
    return {
        "name": fractal.name,
        "space": fractal.space,
        "dimension": f"{_DIMENSION_WORDS[found.kind]}{found.value:.4f}{tips}",
        "pieces": f"{pieces} at order {order}",
        "printing": "see Export" if is_section else printability(fractal, design.order),
        "isPoint": found.value == 0 and not is_section and not fractal._graph.has_shapes,
    }


def imported(upload: requests.Import) -> dict[str, Any]:
    """One entry of an upload, and the list of all. An entry's problem leaves the others open."""
    entries = uploads.entries_of(upload)
    entry = upload.entry or next(iter(entries), None)
    reply: dict[str, Any] = {"entries": list(entries.items()), "entry": entry}
    try:
        source = uploads.source_of(upload, entry)
        fractal = within_limits(source)
        form = editable_form(fractal) | (SLICE_OF_4D if fractal.space == 4 else {})
        fractal_of(form)
    except FractalError as error:
        return reply | {"problem": in_page_terms(str(error))}
    notes = [in_page_terms(note) for note in source.notes if _NOTE_ON_ENTRIES not in note]
    return reply | {"fractal": form, "notes": notes}
