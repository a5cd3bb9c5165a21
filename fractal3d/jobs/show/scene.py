"""The parts of a scene file to which the page adds the place that it shows."""

from __future__ import annotations

from pathlib import Path

import numpy as np

from ...geometry.graphs import GraphGeometry
from ...live.bodies import MOST_TRIANGLES
from ...live.numbers import Json
from ...model.fractal import Fractal, PlaneSlice
from ...model.shapes.assembly import bodies_of
from ...options import ShowOptions
from ...options.pictures import StyleOptions
from ...sources import catalog, forms
from ...sources.loading import Loader
from ..common import unedited
from ..recording import scene_text

_LEFT_TO_THE_PAGE = ("order", "word", "camera", "cut", "threads", "no_limits")
_WITHOUT_MODELS = (
    "# The set's models were too fine for the page to carry.\n"
    '# Name them under [fractal], as in: shape = "model.stl"\n'
)


def scene_parts(fractal: Fractal, options: ShowOptions) -> Json | None:
    """The file's head, and the lines that give a job the page's look. None for a section."""
    if isinstance(fractal, PlaneSlice):
        return None
    style = StyleOptions.of(unedited(options)).with_files_at(lambda name: Path(name).name)
    keys = {key: value for key, value in style.table().items() if key not in _LEFT_TO_THE_PAGE}
    lines = [f"{key} = {_inline(value)}\n" for key, value in keys.items()]
    needs_order = fractal._default_order() is not None
    return {"head": _head(fractal), "style": "".join(lines), "needsOrder": needs_order}


def _head(fractal: Fractal) -> str:
    bodies = bodies_of(fractal._graph.shapes, fractal._graph.trunks)
    if sum(len(body.faces) for body in bodies if body.primitive is None) <= MOST_TRIANGLES:
        return scene_text(_form(fractal))
    return _WITHOUT_MODELS + scene_text(_form(fractal._bare()))


def _form(fractal: Fractal) -> Json:
    """A catalog entry by its name, and any other by its rule: the page leaves its files behind."""
    if catalog.find(fractal.name) is not None:
        entry = Loader(None).resolve(fractal.name)
        if isinstance(entry, Fractal) and _are_alike(entry, fractal):
            return {"source": fractal.name}
    return forms.table_of(fractal)


def _are_alike(one: Fractal, other: Fractal) -> bool:
    arrays, others = (GraphGeometry(each).defining_arrays(None) for each in (one, other))
    pairs = zip(map(np.asarray, arrays), map(np.asarray, others))
    return len(arrays) == len(others) and all(np.array_equal(*pair) for pair in pairs)


def _inline(value: object) -> str:
    """A value of TOML on one line, so that it can stand in any job's table."""
    import tomli_w

    if isinstance(value, dict):
        return "{ " + ", ".join(f"{key} = {_inline(own)}" for key, own in value.items()) + " }"
    if isinstance(value, list | tuple):
        return "[" + ", ".join(map(_inline, value)) + "]"
    return tomli_w.dumps({"value": value}).removeprefix("value = ").rstrip()
