"""One HTML file that shows a mesh in 3D, with nothing loaded from elsewhere."""

from __future__ import annotations

import base64
import gzip
import html
from pathlib import Path
from string import Template

import numpy as np

from ...coloring.srgb import to_bytes
from ..triangles import InstancedMesh, TriangleMesh


def page_text(patch: TriangleMesh, name: str) -> str:
    """The data are: two counts, the vertices, the faces as differences, and perhaps face colors."""
    steps = np.diff(patch.faces.ravel(), prepend=0)
    parts = [np.array([len(patch.vertices), len(patch.faces)], "<u4"), patch.vertices.astype("<f4")]
    parts += [steps.astype("<i4"), *([] if patch.colors is None else [to_bytes(patch.colors)])]
    data = gzip.compress(b"".join(part.tobytes() for part in parts), 4, mtime=0)
    sides = " × ".join(f"{side:.4g}" for side in np.ptp(patch.vertices, axis=0))
    return Template(Path(__file__).with_name("page.html").read_text(encoding="utf-8")).substitute(
        name=html.escape(name),
        facts=f"{sides} mm, {len(patch.faces):,} triangles",
        data=base64.b64encode(data).decode(),
    )


def write_html(surface: InstancedMesh, path: Path, name: str) -> None:
    path.write_text(page_text(surface.whole(), name), encoding="utf-8", errors="replace")
