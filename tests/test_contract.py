"""What has been released keeps working: contract.json may grow, and nothing in it may change.

After adding to the public surface, run this file as a script to record the additions.
"""

import inspect
import json
from dataclasses import fields, is_dataclass
from pathlib import Path

import fractal3d as f3
from fractal3d import options, values
from fractal3d.appearance import fitting, look, shape
from fractal3d.cli.flags import COMMANDS, flags_of
from fractal3d.coloring.scheme import Mode
from fractal3d.declarations import readers_of
from fractal3d.expressions import arithmetic
from fractal3d.jobs import film, fit, flow
from fractal3d.model.systems import step_tables, step_text
from fractal3d.options import shots
from fractal3d.pictures import picture
from fractal3d.pictures.lighting.skies import SKIES
from fractal3d.scene import schema
from fractal3d.solids.formats.suffixes import FORMATS
from fractal3d.solids.sheets.cut_file import CUT_FORMATS
from fractal3d.sources import builders, forms
from fractal3d.studio.server import make_app

RECORD = Path(__file__).with_name("contract.json")
CONSTRUCTED_BY_USERS = (
    f3.Camera,
    f3.Environment,
    f3.Fitting,
    f3.Light,
    f3.Material,
    f3.FractalFunction,
    f3.FractalSurface,
    f3.Scene,
    f3.Shape,
    f3.Tensor,
)
TABLES_IN_JOBS = {
    "camera": f3.Camera,
    "environment": f3.Environment,
    "fitting": f3.Fitting,
    "keyframe": options.Keyframe,
    "light": f3.Light,
    "look": look.Look,
    "material": f3.Material,
    "shape": f3.Shape,
}
NAMES = {
    "color": [mode.name.lower() for mode in Mode if mode is not Mode.PLAIN],
    "constant": arithmetic.CONSTANTS,
    "family": builders._FAMILIES,
    "function": arithmetic.FUNCTIONS,
    "look": look.LOOKS,
    "map": [*step_text._EXAMPLES, *step_text._FILLERS, step_text._BEFORE_CENTER],
    "orient": values._NAMED_POSES,
    "shape": [*shape.NAMES, *shape._ALIASES],
    "sky": SKIES,
    "unit": [unit for unit in values._MILLIMETERS if unit],
}
OUTPUTS = {
    "film": film.SUFFIXES,
    "fit": fit.SUFFIXES,
    "flow": flow.SUFFIXES,
    "mesh": [*FORMATS, *CUT_FORMATS],
    "render": picture.SUFFIXES,
}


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


def scene_keys():
    yield from (f"scene {key}" for key in schema._SCENE_MODEL.model_fields)
    for kind, model in schema.JOB_MODELS.items():
        yield from (f"scene {kind}.{key}" for key in model.model_fields)
    for kind, builder in forms._builders(None, None).items():
        yield from (f"scene fractal {kind} {key}" for key in inspect.signature(builder).parameters)
    for key in (*forms._OPTION_KEYS, *forms._LABEL_KEYS, "color"):
        yield f"scene fractal.{key}"
    for name, cls in TABLES_IN_JOBS.items():
        yield from (f"scene {name}.{key}" for key in readers_of(cls))
    for name, fields_by_kind in (("fitting", fitting._FIELDS), ("shape", shape._FIELDS)):
        for kind, keys in fields_by_kind.items():
            yield from (f"scene {name} {kind} {key}" for key in keys)
    for key in ("source", *readers_of(options.FilmOptions)):
        if key not in shots._OF_THE_WHOLE_FILM:
            yield f"scene shot.{key}"
    yield from (f"scene map.{key}" for key in step_tables._KEYS)


def names_read_by(reader):
    """Those of a `values.choice`, which another reader may wrap."""
    enclosed = inspect.getclosurevars(reader).nonlocals if inspect.isfunction(reader) else {}
    if "choose" in enclosed:
        return names_read_by(enclosed["choose"])
    return enclosed.get("names", ())


def choices():
    """The words that an option or a key takes as its value."""
    with_options = {name: command.options for name, command in COMMANDS.items() if command.options}
    classes = {name: getattr(options, cls) for name, cls in with_options.items()}
    for name, cls in (classes | TABLES_IN_JOBS | {"plot": options.PlotOptions}).items():
        for key, reader in readers_of(cls).items():
            yield from (f"choice {name}.{key} {word}" for word in names_read_by(reader))
    for name, words in NAMES.items():
        yield from (f"choice {name} {word}" for word in words)


def surface():
    for name in f3.__all__:
        value = getattr(f3, name)
        yield from members(name, value) if inspect.isclass(value) else parameters(name, value)
    for name, command in COMMANDS.items():
        yield from (f"command {name} --{flag.replace('_', '-')}" for flag in flags_of(command))
    yield from scene_keys()
    yield from choices()
    for kind, suffixes in OUTPUTS.items():
        yield from (f"output {kind} {suffix}" for suffix in suffixes)
    yield from (f"route {min(route.methods)} {route.path}" for route in make_app("", 1).routes)
    yield from (f"catalog {entry.name}" for entry in f3.catalog())


def test_nothing_released_is_gone_or_changed():
    assert set(json.loads(RECORD.read_text())) - set(surface()) == set()


def test_everything_public_is_recorded():
    assert set(surface()) - set(json.loads(RECORD.read_text())) == set()


if __name__ == "__main__":
    recorded = json.loads(RECORD.read_text()) if RECORD.exists() else []
    RECORD.write_text(json.dumps(sorted({*recorded, *surface()}), indent=0) + "\n")
