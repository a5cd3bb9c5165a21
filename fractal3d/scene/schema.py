"""The schema of a scene file. The keys of each job are that job's options."""

from __future__ import annotations

from dataclasses import fields
from pathlib import PurePosixPath, PureWindowsPath
from typing import Annotated, Any, NamedTuple

from pydantic import BaseModel, BeforeValidator, ConfigDict, ValidationError, create_model
from pydantic_core import ErrorDetails

from .. import values
from ..declarations import reader_of
from ..errors import FractalError, quoted, suggestion
from ..jobs.recording import OPERATOR_KEYS, VERSION
from ..options import FilmOptions, FlowOptions, JobOptions, MeshOptions, RenderOptions, ShowOptions

JOBS: dict[str, type[JobOptions]] = {
    "mesh": MeshOptions,
    "render": RenderOptions,
    "flow": FlowOptions,
    "film": FilmOptions,
    "show": ShowOptions,
}

_STRICT = ConfigDict(extra="forbid")
_REQUIRED = ...  # pydantic's mark for a key with no default


class StatedJob(NamedTuple):
    kind: str
    output: str
    options: JobOptions


def validate(table: dict[str, Any]) -> list[StatedJob]:
    try:
        scene = _SCENE_MODEL.model_validate(table)
    except ValidationError as error:
        problem = min(error.errors(), key=_rank)
        raise FractalError(_explained(problem, table)) from None
    return [_stated_job(kind, job) for kind in JOBS for job in getattr(scene, kind)]


def _stated_job(kind: str, job: BaseModel) -> StatedJob:
    given = {key: getattr(job, key) for key in job.model_fields_set}
    output = given.pop("output")
    return StatedJob(kind, output, JOBS[kind](**given))


def _rank(problem: ErrorDetails) -> int:
    """The lowest is the likeliest cause of the others.

    Another version has other keys, and a misspelled key is also a missing one.
    """
    if problem["loc"] == ("version",) and problem["type"] != "missing":
        return 0
    return 1 if problem["type"] == "extra_forbidden" else 2


def _explained(problem: ErrorDetails, table: dict[str, Any]) -> str:
    path = problem["loc"]
    key = _key_name(path, table)
    if problem["type"] == "extra_forbidden":
        if path[-1] in OPERATOR_KEYS:
            return f"{key}: this is no key of a scene. Give it to `fractal3d run` as a flag."
        model = JOB_MODELS[str(path[0])] if len(path) > 1 else _SCENE_MODEL
        return f"{key}: there is no such key. {suggestion(path[-1], model.model_fields)}"
    if problem["type"] == "missing":
        remedy = " Start the file with: version = 1" if key == "version" else ""
        return f"{key}: this key is missing.{remedy}"
    return f"{key}: {problem['msg'].removeprefix('Value error, ')}"


def _key_name(path: tuple[int | str, ...], table: dict[str, Any]) -> str:
    """Such as mesh.order, or render[2].order where the file has a list of such jobs."""
    top, *inner = path
    name = str(top)
    is_list = isinstance(table.get(name), list)
    for step in inner:
        if isinstance(step, str):
            name += f".{step}"
        elif is_list:
            name += f"[{step + 1}]"
    return name


def _read_output(value: Any) -> str:
    name = values.text(value)
    path = PureWindowsPath(name)  # it knows both kinds of slash, and drives
    if path.anchor or ".." in path.parts or not path.parts or "\0" in name:
        raise FractalError(
            f"{quoted(name)} leaves the output folder. Give a name; -o picks the folder."
        )
    return str(PurePosixPath(*path.parts))


def _read_version(value: Any) -> int:
    if value != VERSION or isinstance(value, bool):
        raise FractalError(
            f"this release reads version {VERSION}, not {quoted(value)}. Is it up to date?"
        )
    return VERSION


def _read_by(read: values.Reader) -> Any:
    """The pydantic type of a key whose value one of our readers checks."""

    def validator(value: Any) -> Any:
        try:
            return read(value)
        except FractalError as error:
            raise ValueError(str(error)) from None

    return Annotated[Any, BeforeValidator(validator)]


def _one_or_several(model: Any) -> Any:
    """The pydantic type that takes both [render] and [[render]] as a list."""

    def as_list(value: Any) -> Any:
        return [value] if isinstance(value, dict) else value

    return Annotated[list[model], BeforeValidator(as_list)]


def _job_model(kind: str) -> type[BaseModel]:
    keys: dict[str, Any] = {"output": (_read_by(_read_output), _REQUIRED)}
    for option in fields(JOBS[kind]):
        if option.name not in OPERATOR_KEYS:
            keys[option.name] = (_read_by(reader_of(option)), None)
    return create_model(kind, __config__=_STRICT, **keys)


def _scene_model() -> type[BaseModel]:
    keys: dict[str, Any] = {
        "version": (_read_by(_read_version), _REQUIRED),
        "title": (str, ""),
        "fractal": (dict[str, Any], _REQUIRED),
    }
    for kind, model in JOB_MODELS.items():
        keys[kind] = (_one_or_several(model), [])
    return create_model("scene", __config__=_STRICT, **keys)


JOB_MODELS = {kind: _job_model(kind) for kind in JOBS}
_SCENE_MODEL = _scene_model()
