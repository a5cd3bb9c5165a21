"""Recording jobs as a scene file that repeats them."""

from __future__ import annotations

import os
from collections.abc import Callable
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Any

from ..appearance.shape import relocated
from ..errors import FractalError
from ..options import FilmOptions, Options, SourceOptions
from ..options.morphs import MorphOptions
from ..options.pictures import StyleOptions
from ..sources.forms import table_of
from ..sources.loading import Loader
from ..sources.text import readable
from .common import Kind

VERSION = 1
"""Of the scene format."""
OPERATOR_KEYS = ("scheduler", "no_limits")
"""Left to whoever runs the scene: a file from a stranger picks no machine and lifts no limit."""

_UNRECORDED_KEYS = (*OPERATOR_KEYS, "threads", "dry_run")


def scene_text(fractal: dict[str, Any], *made: tuple[str, str, Options], **pinned: Any) -> str:
    """A scene file for jobs given as (kind, output, options), with `pinned` keys in each."""
    import tomli_w

    jobs: dict[str, list[dict[str, Any]]] = {}
    for kind, output, options in made:
        keys = {"output": readable(output), **options.table(), **pinned}
        job = {key: value for key, value in keys.items() if key not in _UNRECORDED_KEYS}
        jobs.setdefault(kind, []).append(job)
    tables = {kind: own[0] if len(own) == 1 else own for kind, own in jobs.items()}
    return tomli_w.dumps({"version": VERSION, "fractal": fractal, **tables})


def source_form(source: Any, options: SourceOptions, scene: Path) -> dict[str, Any]:
    """The [fractal] table for a SOURCE, with its files named from the scene's folder.

    A scene is UTF-8, and cannot name a file whose name is not. Then it holds the rule itself.
    """
    edits = with_models_at(SourceOptions.of(options), partial(_name_from, scene)).table()
    if isinstance(source, str | os.PathLike):
        portable = _portable(str(source), scene)
        if portable == readable(portable):
            return {"source": portable, **edits}
    edits.pop("cells", None)  # the rule holds them
    return table_of(Loader().in_cells(source, options.read_as, options.cells)) | edits


def portable_options(options: Options, scene: Path) -> Options:
    """With their files named from the scene's folder."""
    if not isinstance(options, StyleOptions):
        return options
    path_of = partial(_name_from, scene)
    portable = with_models_at(options.with_files_at(path_of), path_of)
    if isinstance(options, FilmOptions) and options.shots:
        shots = [
            replace(moved, own=portable_options(shot.own, scene))
            for shot, moved in zip(options.shots, FilmOptions.of(portable).shots or ())
        ]
        portable = FilmOptions.of(portable, shots=shots)
    if not isinstance(options, MorphOptions) or options.to is None:
        return portable
    form = source_form(options.to.source, SourceOptions(), scene)
    return type(options).of(portable, to=form.get("source", form))


def with_models_at(options: Kind, path_of: Callable[[str], str]) -> Kind:
    """With another name for the file of each shape and trunk."""
    shape = relocated(options.shape, path_of)
    return replace(options, shape=shape, trunk=relocated(options.trunk, path_of))


def _name_from(scene: Path, name: str) -> str:
    """A file's name, from the scene's folder."""
    file = Path(name).expanduser().resolve()
    if file == scene.resolve():
        raise FractalError(f"this job reads {scene}. Give --save-scene another name.")
    return readable(_path_from(scene.resolve().parent, file).as_posix())


def _portable(source: str, scene: Path) -> str:
    """A SOURCE that means the same when it is read from the scene's folder."""
    loader = Loader()
    is_typed_table = "\n" in source
    parts = [source] if is_typed_table else loader.parts(source)
    return "+".join(_portable_part(part, scene, loader) for part in parts)


def _portable_part(part: str, scene: Path, loader: Loader) -> str:
    file, entry = loader.file_and_entry(part) or (loader.folder_named(part), None)
    if file is None:
        return part
    if file.resolve() == scene.resolve():
        raise FractalError(
            f"{scene} is the source, and a scene that refers to it cannot take its place. "
            "Give --save-scene another name."
        )
    name = _path_from(scene.resolve().parent, file.resolve()).as_posix()
    if entry:
        name = f"{name}:{entry}"
    if file.is_dir() and "/" not in name:
        name = f"./{name}"  # or it could be taken for a catalog name
    return name


def _path_from(folder: Path, file: Path) -> Path:
    try:
        return Path(os.path.relpath(file, folder))
    except ValueError:  # it is on another drive
        return file
