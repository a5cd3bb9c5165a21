"""What the page tells about a design, and about a file that it imports."""

from __future__ import annotations

from typing import Any

from .. import limits
from ..analysis import dimension
from ..analysis.result import Dimension
from ..errors import FractalError
from ..geometry.graphs import GraphGeometry
from ..live.rule import is_point
from ..model.fractal import PlaneSlice
from ..pictures.still import matrix_size
from . import requests, uploads
from .designs import SLICE_OF_4D, editable_form, fractal_of, within_limits
from .exports.printability import printability
from .exports.wording import in_page_terms

_LARGEST_SHOWN_ERROR = 0.1  # of an estimate. Those that are no dimension to cite have larger ones
_NOTE_ON_ENTRIES = "this is the first of"  # for which the page has a list


def describe(design: requests.Design) -> dict[str, Any]:
    fractal = fractal_of(design.fractal)
    order = 1 if design.order is None else design.order
    count = limits.figure(fractal.pieces(order=order))
    shape = GraphGeometry(fractal).matrix_shape(order)
    pieces = f"{count} pieces" if shape is None else f"{matrix_size(shape)}, {count} dots"
    is_section = isinstance(fractal, PlaneSlice)
    return {
        "name": fractal.name,
        "space": fractal.space,
        "dimension": _dimension_text(dimension.of_fractal(fractal)),
        "pieces": f"{pieces} at order {order}",
        "printing": "see Export" if is_section else printability(fractal, design.order),
        "isPoint": not is_section and is_point(fractal._graph),
    }


def _dimension_text(found: Dimension) -> str:
    """An estimate has its error, and only the digits that can be trusted."""
    if found.kind != "estimate":
        text = f"{'at most ' if found.kind == 'upper-bound' else ''}{found.value:.4f}"
    elif (found.error or 0) > _LARGEST_SHOWN_ERROR:
        return "too uncertain to tell"
    else:
        text = f"about {found}"
    if found.tips is None:
        return text
    are_counted = found.range is not None
    return f"{text}, tips {found._counted_figure() if are_counted else f'{found.tips:.4f}'}"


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
