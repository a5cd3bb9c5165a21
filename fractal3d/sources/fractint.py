"""Fractint's .ifs files: named entries in braces, each a stream of coefficients."""

from __future__ import annotations

import re
from dataclasses import dataclass, field

import numpy as np

from ..errors import FractalError, located, quoted, suggestion
from ..model.fractal import Fractal
from ..model.numbers import NUMBER, fraction
from .matrices import from_coefficients, from_text
from .text import plain

_TAG = re.compile(r"\(\s?([23])\s?d\s?\)", re.IGNORECASE)
_DECIMAL_COMMA = re.compile(r"[-+]?\d*,\d+|[^,]+")


@dataclass
class Entry:
    name: str
    line: int
    width: int
    lines: list[tuple[int, str]] = field(default_factory=list)
    closed: bool = False


def read_ifs(text: str, wanted: str | None, read_as: str | None) -> Fractal:
    lines = [line.partition(";")[0] for line in plain(text).split("\n")]
    if not any("{" in line for line in lines):
        bare = "\n".join(lines)
        return from_text(bare if len(bare.split()) > 5 else text, read_as or "ifs")
    entries = _entries(lines)
    names = [entry.name for entry in entries]
    lowered = [name.lower() for name in names]
    if wanted is not None and wanted.lower().strip() not in lowered:
        raise FractalError(f"there is no entry {quoted(wanted)}. {suggestion(wanted, names)}")
    entry = entries[0 if wanted is None else lowered.index(wanted.lower().strip())]
    rows = _rows(entry)
    with located(f"line {entry.line}, entry {quoted(entry.name)}"):
        fractal = from_coefficients(np.array(rows).reshape(-1, entry.width))
    if wanted is None and len(entries) > 1:
        note = f"this is the first of {len(names)} entries; pick another as FILE:{names[1]}"
        fractal = fractal._with(notes=(note, *fractal.notes))
    return fractal.named(entry.name or "ifs")


def _entries(lines: list[str]) -> list[Entry]:
    entries: list[Entry] = []
    heading, inside = "", False
    for number, line in enumerate(lines, 1):
        for part in re.split(r"([{}])", line):
            if part == "{":
                if inside and entries[-1].lines:  # the entry before was left open
                    heading = entries[-1].lines.pop()[1]
                tag = _TAG.search(heading)
                width = 13 if tag and tag[1] == "3" else 7
                entries.append(Entry(_TAG.sub("", heading).strip(), number, width))
                heading, inside = "", True
            elif part == "}":
                if inside:
                    entries[-1].closed = True
                inside = False
            elif part.strip() and inside:
                entries[-1].lines.append((number, part))
            elif part.strip():
                heading = heading + part if _TAG.fullmatch(part.strip()) else part
    return entries


def _rows(entry: Entry) -> list[float]:
    name = f"the entry {quoted(entry.name)}"
    if not entry.closed:
        raise FractalError(f"line {entry.line}: {name} is left open; close it with '}}'.")
    words = [word for _, text in entry.lines for word in text.split()]
    decimal_commas = all("." not in w and _DECIMAL_COMMA.fullmatch(w) for w in words)
    values: list[float] = []
    lengths = []
    for number, text in entry.lines:
        tokens = text.replace(",", "." if decimal_commas else " ").split()
        for token in tokens:
            if not NUMBER.fullmatch(token) or abs(fraction(token)) > 1e100:
                raise FractalError(f"line {number}: {quoted(token)} is not a finite number.")
            values.append(float(fraction(token)))
        lengths.append(len(tokens))
    if entry.width == 7 and set(lengths) in ({6}, {12}, {13}):
        entry.width = lengths[0]  # rows without weights, or a 3D entry without its tag
    elif set(lengths) == {12}:
        entry.width = 12
    if not values or len(values) % entry.width:
        ends = np.cumsum([0, *lengths]) % entry.width
        last_whole = int(np.flatnonzero(ends[:-1] == 0)[-1]) if lengths else 0
        line = entry.lines[last_whole][0] if lengths else entry.line
        raise FractalError(
            f"line {line}: {name} needs {entry.width} columns for each map, "
            f"and its {len(values)} numbers do not come out even from here."
        )
    return values


def format_ifs(fractal: Fractal) -> str:
    plain_ifs = fractal.to_ifs()
    maps, weights = plain_ifs.maps, plain_ifs._graph.chances
    if fractal.space == 1:
        from ..model.affine import widened

        maps = widened(maps, 2, np.abs(maps[:, 0, 0]))
    rows = np.column_stack([maps[:, :, :-1].reshape(len(maps), -1), maps[:, :, -1], weights]) + 0.0
    name = re.sub(r"[^A-Za-z0-9_.+-]+", "_", fractal.name)
    body = "".join("  " + " ".join(map(repr, row)) + "\n" for row in rows.tolist())
    return f"{name}{' (3D)' if fractal.space == 3 else ''} {{\n{body}}}\n"
