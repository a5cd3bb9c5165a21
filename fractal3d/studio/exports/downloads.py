"""The jobs that make the studio's downloads."""

from __future__ import annotations

import re
from dataclasses import replace
from pathlib import Path

from ... import limits
from ...jobs import running
from ...jobs.recording import scene_text
from ...model.fractal import Fractal
from ...options import FilmOptions, JobOptions, MeshOptions, RenderOptions
from .. import requests
from ..designs import fractal_of
from ..frames import CAMERA, controls_for

_LONGEST_NAME = 50
_STILL_HEIGHT = 1200
_SVG_SHAPES = 40_000  # at most, when the order is left open
_HIGHEST_SVG_ORDER = 16
_MOST_TRIANGLES = 2 * limits.DEFAULT_TRIANGLES  # at a stated order


def make(request: requests.Download, folder: Path) -> Path:
    """Write the file that is asked for into the folder."""
    jobs = _jobs_for(request)
    if request.format == "toml":
        _, picture_name, _ = jobs["png"]
        scene = (folder / picture_name).with_suffix(".toml")
        text = scene_text(request.fractal, jobs["png"], jobs["stl"], jobs["mp4"])
        scene.write_text(text, encoding="utf-8")
        return scene
    kind, name, options = jobs[request.format]
    running.run(kind, fractal_of(request.fractal), folder / name, options)
    return folder / name


def _jobs_for(request: requests.Download) -> dict[str, tuple[str, str, JobOptions]]:
    """For each format, the job that makes it: its kind, its file's name and its options."""
    fractal = fractal_of(request.fractal)
    stem = re.sub(r"[^A-Za-z0-9_+-]+", "-", fractal.name)[:_LONGEST_NAME].strip("-") or "fractal"
    solid = MeshOptions(
        order=request.order, max_triangles=None if request.order is None else _MOST_TRIANGLES
    )
    jobs: dict[str, tuple[str, JobOptions]] = {
        "png": ("render", _still(request)),
        "svg": ("render", _drawing(request, fractal)),
        "stl": ("mesh", solid),
        "3mf": ("mesh", solid),
        "mp4": ("film", _film(request)),
    }
    return {form: (kind, f"{stem}.{form}", options) for form, (kind, options) in jobs.items()}


def _still(request: requests.Download) -> RenderOptions:
    """What the live view shows."""
    pose = controls_for(request, request.aspect).pose(request)
    return RenderOptions(
        order=request.order,
        look=request.look,
        word=pose.word or None,
        camera=replace(CAMERA, position=tuple(pose.position), target=tuple(pose.target)),
        closeup=True,
        resolution=(round(_STILL_HEIGHT * request.aspect), _STILL_HEIGHT),
    )


def _drawing(request: requests.Download, fractal: Fractal) -> RenderOptions:
    order = request.order
    if order is None:
        order = limits.highest_order(
            lambda order: fractal.pieces(order=order) <= _SVG_SHAPES, _HIGHEST_SVG_ORDER
        )
    return RenderOptions(order=order, look=request.look)


def _film(request: requests.Download) -> FilmOptions:
    return FilmOptions(
        order=request.order,
        look=request.look,
        motion="zoom" if request.order is None else "orbit",
        seconds=6,
        resolution=(960, 540),
        quality="draft",
    )
