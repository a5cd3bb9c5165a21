"""Rendering a film's segments on a cluster, whose workers send the files back."""

from __future__ import annotations

import tempfile
from pathlib import Path
from typing import Any

from .. import files
from ..kernels import cluster
from .renderer import Advance, FilmRenderer


def render_segments(
    client: Any, renderer: FilmRenderer, segments: list[range], folder: Path, advance: Advance
) -> None:
    for frames, contents in cluster.results(client, _render_on_worker, renderer, segments, "frame"):
        _save(contents, folder, last=renderer.segment_name(frames))
        advance(len(frames))


def _save(contents: dict[str, bytes], folder: Path, last: str) -> None:
    """The file named `last` says that its segment is whole, so it is written after the others."""
    for name in sorted(contents, key=lambda name: name == last):
        with files.replacing(folder / Path(name).name) as partial:
            partial.write_bytes(contents[name])


def _render_on_worker(renderer: FilmRenderer, frames: range) -> dict[str, bytes]:
    with tempfile.TemporaryDirectory(prefix="fractal3d-") as name:
        folder = Path(name)
        renderer.render_segment(frames, folder, threads=1)
        return {file.name: file.read_bytes() for file in folder.iterdir()}
