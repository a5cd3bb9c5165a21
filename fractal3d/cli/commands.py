"""What each command does. The parser calls `do_NAME` with the flags as keywords."""

from __future__ import annotations

import tomllib
from dataclasses import asdict
from pathlib import Path
from typing import Any

from .. import api, files, values
from ..appearance.look import look_text
from ..errors import FractalError, located
from ..jobs import running
from ..jobs.common import unedited
from ..jobs.recording import portable_options, scene_text, source_form
from ..options import (
    FilmOptions,
    FlowOptions,
    JobOptions,
    MeshOptions,
    RenderOptions,
    ShowOptions,
    SourceOptions,
    WalkOptions,
)
from ..sources.loading import Loader
from ..sources.readers.formats import IFS_WRITERS
from . import wording
from .console import say, show
from .wording import aligned

_IFS_SUFFIXES = tuple(IFS_WRITERS)
_HIGHEST_PORT = 65535


def do_list(json: bool = False) -> None:
    entries = api.catalog()
    rows = {entry.name: entry.description for entry in entries}
    show([asdict(entry) for entry in entries], aligned(rows, label_width=24), json)


def do_looks(name: str | None = None, json: bool = False) -> None:
    tables = api.looks()
    if name is None:
        descriptions = {name: table["description"] for name, table in tables.items()}
        show(tables, aligned(descriptions), json)
    else:
        text = look_text(name)
        show(tomllib.loads(text), text.rstrip(), json)


def do_neighbors(
    source: str,
    output: str | None = None,
    json: bool = False,
    boundary: bool = False,
    neighbor: str | None = None,
    neighborhoods: bool = False,
    **given: Any,
) -> None:
    from .neighbors import checked_output, report  # only this command draws graphs

    options = JobOptions(**given)
    boundary = boundary or neighbor is not None
    target = checked_output(output, boundary, neighborhoods)
    report(
        _load(source, options),
        target,
        options,
        boundary=boundary,
        neighbor=neighbor,
        neighborhoods=neighborhoods,
        json=json,
    )


def do_mesh(
    source: str, output: str, json: bool = False, save_scene: str | None = None, **given: Any
) -> None:
    result = _make("mesh", source, output, save_scene, MeshOptions(**given)).to_dict()
    show(result, aligned(wording.mesh_rows(result)), json)


def do_render(
    source: str, output: str, json: bool = False, save_scene: str | None = None, **given: Any
) -> None:
    picture = _make("render", source, output, save_scene, RenderOptions(**given))
    show(picture.to_dict(), aligned(wording.picture_rows(picture)), json)


def do_flow(
    source: str,
    output: str | None = None,
    json: bool = False,
    save_scene: str | None = None,
    **given: Any,
) -> None:
    options = FlowOptions(**given)
    if output is None:
        from ..jobs.flow import warn_of_unused_film_options  # only this command needs that job

        warn_of_unused_film_options(options)
    flow = _make("flow", source, output, save_scene, options)
    show(flow.to_dict(), aligned(wording.flow_rows(flow)), json)


def do_film(
    source: str, output: str, json: bool = False, save_scene: str | None = None, **given: Any
) -> None:
    film = _make("film", source, output, save_scene, FilmOptions(**given))
    show(film.to_dict(), aligned(wording.film_rows(film)), json)


def do_search(output: str | None = None, json: bool = False, **given: Any) -> None:
    if output is not None:
        files.output_path(output, _IFS_SUFFIXES, "an IFS")  # refuse a bad name before searching
    found = api.search(**given)
    entries = [
        {"name": fractal.name, "description": fractal.description, "maps": fractal.maps.tolist()}
        for fractal in found
    ]
    result = {"found": entries, "files": api.save(found, output) if output else []}
    show(result, aligned({fractal.name: fractal.description for fractal in found}), json)


def do_fit(
    samples: str, output: str, json: bool = False, save_scene: str | None = None, **given: Any
) -> None:
    from ..jobs.fit import checked_paths  # only this command needs the readers of samples

    scene_copy = _scene_path(save_scene)
    paths = checked_paths(output, also_named=scene_copy)
    fit = api.fit(samples, **given)
    _say_notes(fit.notes)
    fit._save(*paths)
    if scene_copy is not None:
        scene = next(path for path in paths if path.suffix.lower() == ".toml")
        files.write_text(scene_copy, scene.read_text("utf-8"))
    show(fit.to_dict(), aligned(wording.fit_rows(fit)), json)


def do_studio(port: str | None = None, no_browser: bool = False) -> None:
    from ..studio import serve  # only this command needs the server

    with located("port"):
        number = values.integer(0, _HIGHEST_PORT)(port or 0)
    serve(number, open_browser=not no_browser)


def do_show(
    source: str,
    output: str | None = None,
    json: bool = False,
    save_scene: str | None = None,
    **given: Any,
) -> None:
    if output is not None:
        page = _make("show", source, output, save_scene, ShowOptions(**given)).to_dict()
        show(page, aligned(wording.page_rows(page)), json)
    elif json or save_scene:
        raise FractalError("--json and --save-scene are for a live page. Add -o page.html.")
    else:
        api.show(source, **given)


def do_run(
    scene: str,
    output: str = "exports",
    json: bool = False,
    threads: int | None = None,
    scheduler: str | None = None,
    no_limits: bool = False,
) -> None:
    from ..scene.scene import Scene  # it loads pydantic

    loaded = Scene.load(scene)
    _say_notes(loaded.fractal.notes)
    result, refusal = loaded._run(output, threads, scheduler, no_limits)
    if result.files or refusal is None:
        show(result.to_dict(), "\n".join(f"wrote {name}" for name in result.files), json)
    if refusal is not None:
        raise refusal


def _make(
    kind: str, source: str, output: str | None, save_scene: str | None, options: JobOptions
) -> Any:
    """Run a job, and record it as a scene if one is asked for."""
    scene = _scene_path(save_scene)
    fractal = _load(source, options)
    remaining = unedited(options)
    if scene is None:
        return _run_job(kind, fractal, output, remaining)
    # These may refuse, so they come before the work.
    form = source_form(source, options, scene)
    job = (kind, Path(output or f"{scene.stem}.json").name, portable_options(remaining, scene))
    result = _run_job(kind, fractal, output, remaining)
    files.write_text(scene, scene_text(form, job, **_choices(result, options)))
    return result


def _run_job(kind: str, fractal: Any, output: str | None, options: JobOptions) -> Any:
    if output is None:  # only a flow may go without a file
        return api.flow(fractal, **options.table())
    return running.run(kind, fractal, output, options)


def _choices(result: Any, options: JobOptions) -> dict[str, Any]:
    """What a flow, a film or a close-up chose for itself, which a scene must state to repeat it."""
    choices: dict[str, Any] = dict(getattr(result, "_found_options", {}))
    if isinstance(options, WalkOptions):
        choices["seed"] = options.seed
    if getattr(result, "word", None):
        choices["word"] = result.word
    if getattr(result, "levels", None) is not None:
        choices["levels"] = result.levels
    return choices


def _load(source: str, options: SourceOptions) -> Any:
    fractal = Loader().load(source, options)
    _say_notes(fractal.notes)
    return fractal


def _say_notes(notes: tuple[str, ...]) -> None:
    for note in notes:
        say(f"note: {note}")


def _scene_path(name: str | None) -> Path | None:
    return None if name is None else files.output_path(name, (".toml",), "a scene")
