"""Formats that people may take for a SOURCE, and that fractal3d refuses by name."""

from __future__ import annotations

import os
import re
from pathlib import Path
from typing import NamedTuple

from ...errors import FractalError

_HEAD_BYTES = 4096  # so much of a file tells its format
_COPY_THE_TABLE = "Copy the table into a .txt or .csv file."
_NEEDS_A_RULE = "A rule is needed: a table, an IFS, or voxels as .vox or .binvox."
_RENAME = "Give it the suffix of its format, and --cells N makes a generator of it."
_EXPORT = "Export it as STL, OBJ, PLY, GLB or 3MF, and --cells N makes a generator of it."
_NEEDS_MAPS = "fractal3d reads affine maps: a table of them, an .ifs or .aifs, or a linear .flame."


class _Format(NamedTuple):
    name: str
    advice: str
    suffixes: str  # separated by spaces
    start: bytes = b""  # the first bytes of a binary file
    pattern: str = ""  # found in the head of a text

    def refusal(self) -> FractalError:
        return FractalError(f"this is {self.name}, which fractal3d does not read. {self.advice}")


_L_SYSTEM = _Format(
    "an L-system",
    f"{_NEEDS_MAPS} For a curve, give its headings as `angles` in a scene file.",
    ".l .lsys",
    pattern=r"(?mi)^\s{0,20}axiom\b",
)
_TURTLE_MOVES = re.compile(r"(?=.*f)(?=.*\+)[-+fgxyablr\[\]|=>→:;, ]+", re.IGNORECASE)
_FORMATS = (
    _Format("a PDF document", _COPY_THE_TABLE, ".pdf", start=b"%PDF-"),
    _Format("an RTF document", "Save it as plain text.", ".rtf", start=b"{\\rtf"),
    _Format(
        "an HTML page",
        _COPY_THE_TABLE,
        ".html .htm",
        pattern=r"(?i)<(!doctype html|html|body|table)\b",
    ),
    _Format("an SVG drawing", "Save it as a small PNG.", ".svg", pattern=r"<svg\b"),
    _Format("a PostScript file", "Save it as a small PNG.", ".ps .eps", start=b"%!PS"),
    _Format("a spreadsheet", "Save the table as CSV.", ".xlsx .xls .xlsm .ods .numbers"),
    _Format("a word processor's document", _COPY_THE_TABLE, ".docx .doc .odt .pages"),
    _Format(
        "an STL mesh named otherwise", _RENAME, "", pattern=r"(?i)\A\s*solid\b.*\s+facet\s+normal"
    ),
    _Format(
        "an OBJ mesh named otherwise",
        _RENAME,
        "",
        pattern=r"(?m)(^v([ \t]+[-+.\de]{1,40}){3}.*\n){3}",
    ),
    _Format("a PLY mesh named otherwise", _RENAME, "", pattern=r"\Aply\nformat "),
    _Format("a GLB model named otherwise", _RENAME, "", start=b"glTF"),
    _Format("an OFF mesh", _EXPORT, ".off", pattern=r"\AC?OFF\s+\d"),
    _Format("a glTF model as text", _EXPORT, ".gltf"),
    _Format("a CAD model", _EXPORT, ".step .stp .dxf .scad .blend .fbx"),
    _Format("G-code for a printer", _NEEDS_A_RULE, ".gcode"),
    _Format(
        "a Structure Synth script (EisenScript)",
        _NEEDS_MAPS,
        ".es",
        pattern=r"(?mi)^\s{0,20}(set\s+max(depth|objects)\b|rule\s+[a-z]\w*[^\n{=]{0,80}\s?\{\s*[^-.\d\s{])",
    ),
    _L_SYSTEM,
    _Format("a Mandelbulber scene", _NEEDS_MAPS, ".fract", pattern=r"\A# Mandelbulber"),
    _Format("a formula or parameter file", _NEEDS_MAPS, ".frm .par .ufm .upr .m3p .xpf .cfdg"),
    _Format(
        "a Netpbm image",
        "Save it as PNG.",
        ".pbm .pgm .ppm",
        pattern=r"\AP[1-6]\n(#|\d+ \d+\n\d+\n)",
    ),
    _Format(
        "a Matrix Market file", "Save it as .npz or .mat.", ".mtx", pattern=r"\A%%MatrixMarket"
    ),
    _Format("a film", "Save one frame as a small PNG.", ".mp4 .webm .mov .mkv .avi"),
    _Format(
        "a WebP, HEIC, AVIF, EXR or Photoshop image",
        "Save it as PNG.",
        ".webp .heic .avif .exr .psd",
    ),
    _Format(
        "a spreadsheet or a zip archive",
        "Unpack it, or save the table as CSV.",
        ".zip",
        start=b"PK\3\4",
    ),
    _Format("an Office document", "Save the table as CSV.", "", start=b"\xd0\xcf\x11\xe0"),
    _Format("a compressed archive", "Unpack it first.", ".gz .bz2 .xz .7z .rar", start=b"\x1f\x8b"),
    _Format("an XML file", _COPY_THE_TABLE, "", pattern=r"\A\s*<\?xml"),
)
_DOCUMENT_NAMES = re.compile(
    r"(readme|licen[cs]e|copying|changelog|makefile)(\.\w+)?", re.IGNORECASE
)


def refuse_file(path: Path) -> None:
    """Refuse a file by its name and first bytes, so that no message blames its size instead."""
    if os.path.isdir(path):
        raise FractalError("this is a folder. Name a file in it.")
    try:
        if path.is_file():  # a pipe can be read only once
            with path.open("rb") as file:
                refuse_bytes(file.read(_HEAD_BYTES), path.name)
    except OSError:
        return  # reading it will say why


def refuse_bytes(data: bytes, name: str) -> None:
    suffix = os.path.splitext(name)[1].lower()
    for known in _FORMATS:
        if suffix in known.suffixes.split():
            raise known.refusal()
    for known in _FORMATS:
        if known.start and data.startswith(known.start):
            raise known.refusal()
    if _DOCUMENT_NAMES.fullmatch(name):
        raise FractalError(f"this is a project's own text, not a table. {_COPY_THE_TABLE}")


def refuse_turtle_moves(text: str) -> None:
    """Refuse a typed word or production of an L-system, such as F+F--F+F."""
    if _TURTLE_MOVES.fullmatch(text):
        raise _L_SYSTEM.refusal()


def refuse_text(text: str) -> None:
    head = text[:_HEAD_BYTES]
    for known in _FORMATS:
        if known.pattern and re.search(known.pattern, head):
            raise known.refusal()
