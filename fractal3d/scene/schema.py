"""The schema of a scene file. The keys of each job are that job's options."""

from __future__ import annotations

from dataclasses import fields
from pathlib import PurePosixPath, PureWindowsPath
from typing import Annotated, Any

from pydantic import BaseModel, BeforeValidator, ConfigDict, ValidationError, create_model

from .. import values
from ..errors import FractalError, quoted, suggestion
from ..jobs.recording import OPERATOR_KEYS, VERSION
from ..options import FilmOptions, FlowOptions, JobOptions, MeshOptions, RenderOptions

JOBS: dict[str, type[JobOptions]] = {
    "mesh": MeshOptions,
    "render": RenderOptions,
    "flow": FlowOptions,
    "film": FilmOptions,
}

_STRICT = ConfigDict(extra="forbid")


def _checked(read: values.Reader) -> Any:
    def validate(value: Any) -> Any:
        try:
            return read(value)
        except FractalError as error:
            raise ValueError(str(error)) from None

    return Annotated[Any, BeforeValidator(validate)]


def _output(value: Any) -> str:
    name = values.text(value)
    windows = PureWindowsPath(name)
    if windows.anchor or ".." in windows.parts or not windows.parts or "\0" in name:
        raise FractalError(
            f"{quoted(name)} leaves the output folder. Give a name; -o picks the folder."
        )
    return str(PurePosixPath(*windows.parts))


def _version(value: Any) -> int:
    if value != VERSION or isinstance(value, bool):
        raise FractalError(
            f"this release reads version {VERSION}, not {quoted(value)}. Is it up to date?"
        )
    return VERSION


def _job_model(name: str, options: type[JobOptions]) -> type[BaseModel]:
    keys: dict[str, Any] = {
        entry.name: (_checked(entry.metadata["read"]), None)
        for entry in fields(options)
        if entry.name not in OPERATOR_KEYS
    }
    return create_model(name, __config__=_STRICT, output=(_checked(_output), ...), **keys)


_MODELS = {name: _job_model(name, options) for name, options in JOBS.items()}
_as_list = BeforeValidator(lambda value: [value] if isinstance(value, dict) else value)
_KEYS: dict[str, Any] = {
    "version": (_checked(_version), ...),
    "title": (str, ""),
    "fractal": (dict[str, Any], ...),
    **{name: (Annotated[list[model], _as_list], []) for name, model in _MODELS.items()},  # type: ignore[valid-type]
}
_SCENE = create_model("scene", __config__=_STRICT, **_KEYS)


def validate(table: dict[str, Any]) -> list[tuple[str, str, JobOptions]]:
    """The jobs of a scene: each one's kind, output and options."""
    try:
        scene = _SCENE.model_validate(table)
    except ValidationError as error:
        # A misspelled key is also a missing one; the misspelling is the cause.
        problem = min(
            error.errors(),
            key=lambda p: (
                p["loc"] != ("version",) or p["type"] == "missing",
                p["type"] != "extra_forbidden",
            ),
        )
        raise FractalError(_explained(problem, table)) from None
    return [
        (
            kind,
            job.output,
            JOBS[kind](**{key: getattr(job, key) for key in job.model_fields_set - {"output"}}),
        )
        for kind in JOBS
        for job in getattr(scene, kind)
    ]


def _explained(problem: Any, table: dict[str, Any]) -> str:
    place = problem["loc"]
    several = isinstance(table.get(place[0]), list)
    key = "".join(f"[{p + 1}]" * several if isinstance(p, int) else f".{p}" for p in place)[1:]
    if problem["type"] == "extra_forbidden":
        if place[-1] in OPERATOR_KEYS:
            return f"{key}: this is no key of a scene. Give it to `fractal3d run` as a flag."
        known = _MODELS[place[0]].model_fields if len(place) > 1 else _KEYS
        return f"{key}: there is no such key. {suggestion(place[-1], known)}"
    if problem["type"] == "missing":
        return (
            f"{key}: this key is missing.{' Start the file with: version = 1' * (key == 'version')}"
        )
    return f"{key}: {problem['msg'].removeprefix('Value error, ')}"
