"""Each command's result as people read it: rows of a label and a value."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

from .. import limits

if TYPE_CHECKING:
    from ..films.film import Film
    from ..jobs.fit import Fit
    from ..jobs.flow import Flow
    from ..pictures.picture import Picture

Rows = dict[str, Any]

_MOST_FILES_LISTED = 4
_LEAST_WHOLE = 100_000  # six digits leave it no decimals

# The figures that a mesh has only when it is made for a printer: each one's label and unit.
_PRINTING_FIGURES = {
    "thinnest_wall": ("thinnest wall", "mm"),
    "smallest_hole": ("smallest hole", "mm"),
    "loose_parts": ("loose parts", ""),
    "cavities": ("sealed cavities", ""),
    "first_layer_area": ("first layer", "mm2"),
    "islands": ("islands in mid-air", ""),
    "overhang_area": ("overhang area", "mm2"),
    "mass": ("mass", "g"),
}
# How a figure comes from those of several files.
_OF_FILES = {
    "size": "the most of any file",
    "volume": "in all files",
    "parts": "in all files",
    "first layer": "the least of the solid's files",
    "overhang area": "in all files",
    "mass": "in all files",
}
_CUTTING_FIGURES = {
    "sheets": ("sheets", ""),
    "outlines": ("outlines", ""),
    "cut_length": ("cut length", "mm"),
    "pin": ("alignment holes", "mm"),
}


def aligned(rows: Rows, label_width: int = 20) -> str:
    return "\n".join(f"{label:<{label_width - 1}} {value}" for label, value in rows.items())


def neighbor_rows(neighbors: dict[str, Any]) -> Rows:
    count = _verdict(neighbors["count"])
    dimension = _verdict(neighbors["boundary_dimension"])
    box = neighbors["boundary_box_dimension"]
    if neighbors["boundary_dimension"] is None and box is not None:
        dimension = f"{_verdict(box)} (box dimension; the Hausdorff dimension is at most this)"
    return {
        "neighbors": count if neighbors["exact"] else f"{count} (in floats)",
        "boundary dimension": dimension,
        "open set condition": _verdict(neighbors["open_set_condition"]),
        "connected": _verdict(neighbors["connected"]),
        "Cantor set": _verdict(neighbors["cantor_set"]),
    }


def neighborhood_rows(neighborhoods: dict[str, Any]) -> Rows:
    if neighborhoods["count"] is None:
        return {"neighborhoods": _verdict(None)}
    sizes = "{fewest_neighbors} to {most_neighbors}, and {mean_neighbors:.6g} on average"
    return {
        "neighborhoods": f"{neighborhoods['count']:,}",
        "their neighbors": sizes.format(**neighborhoods),
    }


def _verdict(value: float | bool | None) -> str:
    if value is None:
        return "undecided"
    if isinstance(value, bool):
        return "yes" if value else "no"
    return f"{value:.6g}"


def mesh_rows(mesh: dict[str, Any]) -> Rows:
    rows = {
        "wrote": ", ".join(mesh["files"]),
        "order": mesh["order"],
        "triangles": f"{mesh['triangles']:,}",
        "size": " x ".join(f"{side:.5g}" for side in mesh["size"]) + " mm",
        "volume": f"{_without_exponent(mesh['volume'])} mm3",
        "parts": f"{mesh['parts']:,}",
    }
    if "pegs" in mesh:
        rows["pegs"] = f"{mesh['pegs']:,} of those parts, in {mesh['files'][-1]}"
    if "layout" in mesh:
        del rows["triangles"]
        rows["layout"] = " x ".join(f"{side:.5g}" for side in mesh["layout"]) + " mm"
    for key, (label, unit) in (_PRINTING_FIGURES | _CUTTING_FIGURES).items():
        if key in mesh:
            rows[label] = _with_unit(mesh[key], unit)
    if len(mesh["files"]) > 1 and "layout" not in mesh:
        rows |= {
            label: f"{rows[label]}, {how}" for label, how in _OF_FILES.items() if label in rows
        }
    for one in mesh.get("filaments", ()):
        rows[f"filament {one['filament']}"] = f"{one['color']}, {one['share']:.1%} of the surface"
    return rows


def _without_exponent(amount: float) -> str:
    return f"{amount:,.0f}" if amount >= _LEAST_WHOLE else f"{amount:,.6g}"


def _with_unit(amount: float | None, unit: str) -> str:
    if amount is None:
        return "not known"
    return f"{round(amount, 2):,} {unit}".strip()


def picture_rows(picture: Picture) -> Rows:
    rows = {"wrote": ", ".join(picture.files)}
    if picture.caption:
        rows["matrix"] = picture.caption
    return rows


def page_rows(page: dict[str, Any]) -> Rows:
    return {"wrote": ", ".join(page["files"]), "size": f"{page['bytes'] / 1000:,.0f} kB"}


def flow_rows(flow: Flow) -> Rows:
    rows = {
        "word": ",".join(map(str, flow.word)),
        "neighbors": ",".join(map(str, flow.neighbor_counts)),
        "arithmetic": "exact, in integers" if flow.exact else "floats; errors grow with each step",
    }
    if flow.files:
        rows["wrote"] = flow.files[0]
    return rows


def film_rows(film: Film) -> Rows:
    width, height = film.resolution
    rows = {"frames": f"{film.frames:,} of {width}x{height}"}
    if film.estimated_seconds is not None:
        size = limits.in_bytes(film.estimated_bytes or 0)
        rows["would take"] = f"about {film.estimated_seconds:,.0f} s and {size}"
    elif len(film.files) > _MOST_FILES_LISTED:
        rows["wrote"] = f"{film.files[0]}, ..., {film.files[-1]}"
    else:
        rows["wrote"] = ", ".join(film.files)
    return rows


def fit_rows(fit: Fit) -> Rows:
    return {
        "wrote": ", ".join(fit.files),
        "domains": fit.domains,
        "RMS error": f"{fit.rms_error:.4g}",
        "largest error": f"{fit.max_error:.4g}",
    }
