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

_TEMPLATE = Path(__file__).with_name("page.html")
_GZIP_LEVEL = 4  # weighs the page's size against the time to write it


def write_html(surface: InstancedMesh, path: Path, name: str) -> None:
    path.write_text(page_text(surface.whole(), name), encoding="utf-8", errors="replace")


def page_text(mesh: TriangleMesh, name: str) -> str:
    sides = " × ".join(f"{side:.4g}" for side in np.ptp(mesh.vertices, axis=0))
    return Template(_TEMPLATE.read_text(encoding="utf-8")).substitute(
        name=html.escape(name),
        facts=f"{sides} mm, {len(mesh.faces):,} triangles",
        data=base64.b64encode(_packed(mesh)).decode(),
    )


def _packed(mesh: TriangleMesh) -> bytes:
    """What the page's script reads. Faces are delta coded, which compresses better."""
    arrays = [
        np.array([len(mesh.vertices), len(mesh.faces)], "<u4"),
        mesh.vertices.astype("<f4"),
        np.diff(mesh.faces.ravel(), prepend=0).astype("<i4"),
    ]
    if mesh.colors is not None:
        arrays.append(to_bytes(mesh.colors))
    return gzip.compress(b"".join(array.tobytes() for array in arrays), _GZIP_LEVEL, mtime=0)
