"""What has been released keeps working: contract.json may grow, and nothing in it may change.

After adding to the public surface, run this file as a script to record the additions.
"""

import inspect
import json
from dataclasses import fields, is_dataclass
from pathlib import Path

import fractal3d as f3
from fractal3d.cli.flags import COMMANDS, flags_of
from fractal3d.scene import schema
from fractal3d.sources import forms
from fractal3d.studio.server import make_app

RECORD = Path(__file__).with_name("contract.json")
CONSTRUCTED_BY_USERS = (
    f3.Camera,
    f3.Environment,
    f3.Light,
    f3.Material,
    f3.FractalFunction,
    f3.FractalSurface,
    f3.Scene,
    f3.Tensor,
)


def parameters(name, function):
    yield name
    for position, parameter in enumerate(inspect.signature(function).parameters.values()):
        if parameter.name.startswith("_"):
            continue
        has_position = parameter.kind < parameter.VAR_POSITIONAL
        place = position if has_position else parameter.kind.name.lower()
        has_default = parameter.default is not parameter.empty
        default = f", default {parameter.default!r}" if has_default else ""
        yield f"{name}({parameter.name}, {place}{default})"


def members(name, cls):
    yield name
    if issubclass(cls, Exception):
        return
    if cls in CONSTRUCTED_BY_USERS:
        yield from parameters(name, cls)
    if is_dataclass(cls):
        yield from (f"{name}.{field.name}" for field in fields(cls) if field.name[0] != "_")
    for member, attribute in inspect.getmembers(cls):
        if member.startswith("_"):
            continue
        if inspect.isroutine(attribute) and callable(attribute):
            yield from parameters(f"{name}.{member}", attribute)
        else:
            yield f"{name}.{member}"


def surface():
    for name in f3.__all__:
        value = getattr(f3, name)
        yield from members(name, value) if inspect.isclass(value) else parameters(name, value)
    for name, command in COMMANDS.items():
        yield from (f"command {name} --{flag.replace('_', '-')}" for flag in flags_of(command))
    for kind, model in schema.JOB_MODELS.items():
        yield from (f"scene {kind}.{key}" for key in model.model_fields)
    for kind, builder in forms._builders(None, None).items():
        yield from (f"scene fractal {kind} {key}" for key in inspect.signature(builder).parameters)
    yield from (f"route {min(route.methods)} {route.path}" for route in make_app("", 1).routes)
    yield from (f"catalog {entry.name}" for entry in f3.catalog())


def test_nothing_released_is_gone_or_changed():
    assert set(json.loads(RECORD.read_text())) - set(surface()) == set()


def test_everything_public_is_recorded():
    assert set(surface()) - set(json.loads(RECORD.read_text())) == set()


if __name__ == "__main__":
    recorded = json.loads(RECORD.read_text()) if RECORD.exists() else []
    RECORD.write_text(json.dumps(sorted({*recorded, *surface()}), indent=0) + "\n")
