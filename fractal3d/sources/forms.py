"""Fractals as tables of plain data: the form that scene files and the catalog share.

One key names the kind, and its builder's other parameters are the keys that may stand beside it.
`build` makes the fractal of a table, and `table_of` goes the other way.
"""

from __future__ import annotations

import inspect
from collections.abc import Callable
from dataclasses import fields
from pathlib import Path
from typing import Any

import numpy as np

from .. import limits, values
from ..errors import FractalError, located, quoted, suggestion, warn
from ..functions.sampled import Sampled
from ..model.constructors import composition, lattice, random_sets
from ..model.fractal import Fractal, Recipe
from ..model.lattices.generators import Generator
from ..model.numbers import Array
from ..options import SourceOptions
from . import shapes
from .builders import BUILDERS, Builder, listed
from .edits import edited, with_pieces
from .lettering import Text

Form = dict[str, Any]
Resolve = Callable[[Any, str | None], Fractal | Sampled]
"""Loads a nested source, given as text or as a table, with a `read_as`."""

# These keys may stand beside any kind.
_OPTION_KEYS = tuple(option.name for option in fields(SourceOptions))
_LABEL_KEYS = ("name", "description", "credit", "up")


def build(table: Form, resolve: Resolve, folder: Path | None) -> Fractal | Sampled:
    """Build the fractal that a table describes, with its edits and labels.

    The files of its shapes are found from `folder`. Without one, none is read.
    """
    if "trunk" in table and "leaf" in table:
        table = {"shape": table["leaf"], **table}
    options = SourceOptions(**{key: table[key] for key in _OPTION_KEYS if key in table})
    builders = _builders(resolve, options.read_as)
    kind = _kind_of(table, list(builders))
    arguments = _arguments(table, kind, builders[kind])
    with located(kind):
        fractal = builders[kind](**arguments)
    labels = _labels(table)
    fractal = edited(fractal._with(**labels), options, folder)._with(**labels)
    if "color" not in table:
        return fractal
    with located("color"):
        if not isinstance(fractal, Fractal):
            raise FractalError(f"{fractal.name} has no pieces. Give the color to each job.")
        return fractal._colored(values.colors(table["color"]))


def _kind_of(table: Form, kinds: list[str]) -> str:
    given = [kind for kind in kinds if kind in table]
    if len(given) > 1:
        raise FractalError(f"'{given[0]}' and '{given[1]}' each define a fractal. Keep one.")
    if not given:
        _refuse_unknown_keys(table, kinds)  # one of them may be a misspelled kind
        raise FractalError(f"say what the fractal is, with one of: {', '.join(kinds)}.")
    return given[0]


def _arguments(table: Form, kind: str, builder: Builder) -> dict[str, Any]:
    parameters = inspect.signature(builder).parameters
    _refuse_unknown_keys(table, list(parameters))
    for name, parameter in parameters.items():
        if parameter.default is parameter.empty and name not in table:
            raise FractalError(f"'{kind}' needs the key '{name}' beside it.")
    return {name: table[name] for name in parameters if name in table}


def _refuse_unknown_keys(table: Form, own_keys: list[str]) -> None:
    known = [*own_keys, *_OPTION_KEYS, *_LABEL_KEYS, "color"]
    for key in table:
        if key not in known:
            raise FractalError(f"there is no key {quoted(key)} here. {suggestion(key, known)}")


def _labels(table: Form) -> dict[str, str]:
    """The labels are returned under the names of the fractal's attributes."""
    labels = {key: values.text(table[key]) for key in _LABEL_KEYS if key in table}
    if "up" in labels:
        labels["_up"] = values.choice("y", "z")(labels.pop("up"))
    return labels


def _builders(resolve: Resolve, read_as: str | None) -> dict[str, Builder]:
    """The kinds that name other sources join those that hold their own rule."""

    def nested(source: Any) -> Fractal | Sampled:
        return resolve(values.text(source), read_as)

    def lettered(text: Any) -> Fractal | Sampled:
        return resolve(Text(values.text(text)), None)

    def composed(compose: Any, repeats: Any = None, seed: Any = None) -> Fractal:
        parts: list[Any] = [resolve(part, read_as) for part in listed(compose)]
        if repeats is not None:
            repeats = listed(repeats)
        return composition.compose(*parts, repeats=repeats, seed=seed)

    def percolated(percolation: Any, chance: Any, seed: Any = 0, v: Any = None) -> Fractal:
        rule = with_pieces(resolve(percolation, read_as))
        return random_sets.percolation(rule, chance, seed=seed, v=v)

    def varied(
        v_variable: Any, v: Any = random_sets.USUAL_V, seed: Any = 0, chances: Any = None
    ) -> Fractal:
        limits.RULES.check(len(listed(v_variable)), "the V-variable set")
        rules = [with_pieces(resolve(rule, read_as)) for rule in listed(v_variable)]
        return random_sets.v_variable(rules, v=v, seed=seed, chances=chances)

    return {
        "source": nested,
        "text": lettered,
        **BUILDERS,
        "compose": composed,
        "percolation": percolated,
        "v_variable": varied,
    }


def table_of(source: Fractal | Sampled) -> Form:
    """Make a table from which `build` gives the fractal again: its generator, parts or maps."""
    fractal = with_pieces(source)
    form = {"name": fractal.name, **_rule_form(fractal)}
    if fractal._up != "z":
        form["up"] = fractal._up
    if fractal.space <= 3 and fractal._graph.color is not None:
        form["color"] = fractal._graph.color
    return form


def _rule_form(fractal: Fractal) -> Form:
    if fractal.space <= 3 and fractal._graph.has_shapes and not fractal._period:
        form = table_of(fractal._bare())
        if "leaf" in form:  # which beside a trunk would become the shape
            form["shape"] = []
        return form | _shapes_form(fractal)
    if fractal._recipe is not None:
        return _random_form(fractal._recipe)
    if isinstance(fractal, lattice.Lattice) and len(fractal._generators) == 1:
        return _generator_form(fractal._generators[0])
    if fractal._period:
        return {"compose": [table_of(part) for part in fractal._period]}
    graph = fractal._graph
    if graph.colors is not None and (graph.states > 1 or not graph.palette):
        warn(f"a scene cannot hold the colors of {fractal.name} with its maps, so it has none.")
    return _states_form(fractal) if graph.states > 1 else _maps_form(fractal)


def _shapes_form(fractal: Fractal) -> Form:
    stated = {"shape": fractal._graph.shapes, "trunk": fractal._graph.trunks}
    return {key: shapes.tables_of(own) for key, own in stated.items() if own is not None}


def _random_form(recipe: Recipe) -> Form:
    rules = [table_of(rule) for rule in recipe.rules]
    given = rules[0] if recipe.constructor == "percolation" else rules
    return {recipe.constructor: given, **recipe.options}


def _generator_form(generator: Generator) -> Form:
    if generator.colors is not None and not generator.palette:
        red, green, blue = np.moveaxis(generator.colors, -1, 0).tolist()
        return {"red": red, "green": green, "blue": blue}
    form = {"generator": generator.tensor.to_array().tolist()}
    if generator.colors is not None:
        form["colors"] = _as_bytes(generator.colors).tolist()
    return form


def _states_form(fractal: Fractal) -> Form:
    graph = fractal._graph
    edges: list[list[Any]] = [
        [str(target), matrix] for target, matrix in zip(graph.targets, graph.maps.tolist())
    ]
    lasting = {
        str(state): [edge for edge in edges[graph.edges(state)] if graph.endless[int(edge[0])]]
        for state in np.flatnonzero(graph.endless).tolist()
    }
    return {"states": lasting}


def _maps_form(fractal: Fractal) -> Form:
    graph = fractal._graph
    form = {"maps": graph.maps.tolist(), "weights": graph.chances.tolist(), "up": fractal._up}
    if graph.colors is not None and graph.palette:
        form["colors"] = _as_bytes(graph.colors).tolist()
    if graph.leaves:
        form["leaf"] = graph.leaves[0].tolist()
    return form


def _as_bytes(colors: Array) -> Array:
    return np.round(255 * colors).astype(int)
