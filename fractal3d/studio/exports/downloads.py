"""Making the file that a request asks for."""

from __future__ import annotations

import re
import zipfile
from pathlib import Path

from ...errors import FractalError, warn
from ...jobs import running
from ...jobs.recording import scene_text
from ...model.fractal import Fractal
from ...options import JobOptions
from ..designs import fractal_of
from . import settings, solids, views
from .films import film_options

_LONGEST_NAME = 50
_ENDINGS = {"cut-svg": "-cut.svg"}  # where that is not just the format


def make(request: settings.Download, folder: Path) -> Path:
    """Write the file into the folder. Several are packed as one zip."""
    fractal = fractal_of(request.fractal)
    form = request.format
    target = folder / _file_name(fractal, form)
    if form == "toml":
        target.write_text(_scene(request, fractal, folder), encoding="utf-8")
        return target
    kind = settings.JOB_KINDS[form]
    if kind == "mesh":
        made = solids.built(request, fractal, form).result.save(target)
    else:
        made = running.run(kind, fractal, target, _options(request, fractal, form)).files
    return Path(made[0]) if len(made) == 1 else _packed(made, target.with_suffix(".zip"))


def _file_name(fractal: Fractal, form: str) -> str:
    stem = re.sub(r"[^A-Za-z0-9_+-]+", "-", fractal.name)[:_LONGEST_NAME].strip("-") or "fractal"
    return stem + _ENDINGS.get(form, f".{form}")


def _options(request: settings.Download, fractal: Fractal, form: str) -> JobOptions:
    match form:
        case "png":
            return views.still_options(request, fractal)
        case "svg":
            return views.drawing_options(request, fractal)
        case "html":
            return views.page_options(request, fractal)
        case "mp4" | "gif":
            return film_options(request, fractal, form)
    return solids.built(request, fractal, form).options


def _scene(request: settings.Download, fractal: Fractal, folder: Path) -> str:
    """Each job is tried as far as it can be refused, and left out if it is. So the scene runs."""
    jobs = []
    refusals = {}
    for form in dict.fromkeys(request.scene):
        kind = settings.JOB_KINDS[form]
        name = _file_name(fractal, form)
        try:
            options = _options(request, fractal, form)
            running.checked(kind, fractal, folder / name, options)
        except FractalError as refusal:
            refusals[name] = refusal
        else:
            jobs.append((kind, name, options))
    if not jobs:
        raise next(iter(refusals.values()))
    for name, reason in refusals.items():
        warn(f"the scene leaves out {name}: {reason}")
    return scene_text(request.fractal, *jobs)


def _packed(files: list[str], target: Path) -> Path:
    with zipfile.ZipFile(target, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as archive:
        for file in map(Path, files):
            archive.write(file, file.name)
    return target
