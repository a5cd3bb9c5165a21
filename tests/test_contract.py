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


def parameters(name, function):
    yield name
    for position, p in enumerate(inspect.signature(function).parameters.values()):
        place = p.kind.name.lower() if p.kind >= p.VAR_POSITIONAL else position
        if not p.name.startswith("_"):
            default = "" if p.default is p.empty else f", default {p.default!r}"
            yield f"{name}({p.name}, {place}{default})"


def surface():
    for name in f3.__all__:
        value = getattr(f3, name)
        if not inspect.isclass(value):
            yield from parameters(name, value)
            continue
        yield name
        if value in (f3.Camera, f3.FractalFunction, f3.FractalSurface, f3.Scene, f3.Tensor):
            yield from parameters(name, value)
        yield from (
            f"{name}.{f.name}"
            for f in (fields(value) if is_dataclass(value) else ())
            if f.name[0] != "_"
        )
        for member, attribute in (
            inspect.getmembers(value) if not issubclass(value, Exception) else ()
        ):
            if member[0] != "_":
                yield from (
                    parameters(f"{name}.{member}", attribute)
                    if inspect.isroutine(attribute) and callable(attribute)
                    else [f"{name}.{member}"]
                )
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
