"""Fractals as tables of plain data: the form that scene files and the catalog share.

One key names the kind, and its builder's other parameters are the keys that may stand beside it.
"""

from __future__ import annotations

import inspect
from collections.abc import Callable
from dataclasses import fields
from typing import Any

import numpy as np

from .. import values
from ..errors import FractalError, located, quoted, suggestion, warn
from ..model.constructors import composition, curves, ifs, lattice
from ..model.fractal import Fractal
from ..model.numbers import numeric
from ..model.tensor import Tensor
from ..options import SourceOptions
from .matrices import from_text

Resolve = Callable[[Any, str | None], Any]
"""Loads a nested source, given as text or as a table, with a `read_as`."""

_FAMILIES = {
    "multisponge": lattice.multisponge,
    "vicsek": lattice.vicsek,
    "cantor-dust": lattice.cantor_dust,
}
_LABELS = ("name", "description", "credit", "up")


def _generator(generator: Any, colors: Any = None) -> Fractal:
    if not isinstance(generator, str):
        return lattice.kronecker(generator, colors=colors)
    typed = from_text(generator, "generator")
    if colors is None:
        return typed
    return lattice.kronecker(typed.to_array(), colors=colors)._noted(*typed.notes)


def _family(family: Any, space: Any) -> Fractal:
    return _FAMILIES[values.choice(*_FAMILIES)(family)](space)


def _states(states: Any) -> Fractal:
    if not isinstance(states, dict):
        raise FractalError("give a table with a list of [state, map] pairs for each state.")
    return ifs.graph_ifs(states)


def _local(local: Any, domains: Any, resolution: Any = None) -> Any:
    from ..functions.local import local_ifs

    return local_ifs(local, domains, resolution=resolution)


def _compared(function: Any, samples: Any) -> Any:
    """`samples` are two lists, x and y, or the heights alone at equal steps."""
    if samples is None:
        return function
    rows = numeric(samples, "samples")
    if rows.ndim == 1:
        return function.compared_with(
            np.linspace(function.span[0], function.span[1], len(rows)), rows
        )
    if rows.ndim != 2 or len(rows) != 2:
        raise FractalError("samples are a list of heights, or a list of x and a list of y.")
    return function.compared_with(*rows)


def _function(
    lambdas: Any,
    scales: Any,
    domains: Any = None,
    images: Any = None,
    p: Any = np.inf,
    span: Any = (0, 1),
    samples: Any = None,
) -> Any:
    from ..functions.function import FractalFunction

    function = FractalFunction(lambdas, scales, domains=domains, images=images, p=p, span=span)
    return _compared(function, samples)


def _interpolant(
    interpolate: Any, scales: Any = None, slopes: Any = None, samples: Any = None
) -> Any:
    from ..functions import schemes

    return _compared(schemes.interpolate(interpolate, scales=scales, slopes=slopes), samples)


def _polynomial(polynomial: Any, theta: Any = 0.5) -> Any:
    from ..functions import schemes

    return schemes.polynomial(polynomial, theta=theta)


def _subdivision(mask: Any, points: Any) -> Any:
    from ..functions.schemes import subdivision

    return subdivision(mask, points)


def _surface(heights: Any, scales: Any = 0.3) -> Any:
    from ..functions.surface import FractalSurface

    return FractalSurface(heights, scales)


def _builders(resolve: Resolve, read_as: str | None) -> dict[str, Callable[..., Any]]:
    def composed(compose: Any, repeats: Any = None, seed: Any = None) -> Fractal:
        parts = [resolve(part, read_as) for part in _listed(compose)]
        return composition.compose(
            *parts, repeats=None if repeats is None else _listed(repeats), seed=seed
        )

    return {
        "source": lambda source: resolve(values.text(source), read_as),
        "generator": _generator,
        "cores": lambda cores: lattice.kronecker(Tensor.from_cores(_listed(cores))),
        "canonical": lambda canonical: lattice.kronecker(Tensor.from_canonical(_listed(canonical))),
        "family": _family,
        "red": lattice.rgb,
        "maps": ifs.ifs,
        "g": ifs.numeration,
        "complex": lambda complex, weights=None: ifs.complex_ifs(_listed(complex), weights=weights),
        "states": _states,
        "angles": curves.curve,
        "compose": composed,
        "local": _local,
        "lambdas": _function,
        "interpolate": _interpolant,
        "polynomial": _polynomial,
        "mask": _subdivision,
        "heights": _surface,
    }


def _listed(value: Any) -> list[Any]:
    if not isinstance(value, list | tuple):
        raise FractalError(f"{quoted(value)} is not a list.")
    return list(value)


def build(table: dict[str, Any], resolve: Resolve) -> Any:
    edits = [entry.name for entry in fields(SourceOptions)]
    options = SourceOptions(**{key: table[key] for key in edits if key in table})
    builders = _builders(resolve, options.read_as)
    kinds = [key for key in builders if key in table]
    if len(kinds) > 1:
        raise FractalError(f"'{kinds[0]}' and '{kinds[1]}' each define a fractal. Keep one.")
    parameters = inspect.signature(builders[kinds[0]]).parameters if kinds else None
    known = [*(parameters or builders), *edits, *_LABELS]
    for key in table:
        if key not in known:
            raise FractalError(f"there is no key {quoted(key)} here. {suggestion(key, known)}")
    if parameters is None:
        raise FractalError(f"say what the fractal is, with one of: {', '.join(builders)}.")
    for name, parameter in parameters.items():
        if parameter.default is parameter.empty and name not in table:
            raise FractalError(f"'{kinds[0]}' needs the key '{name}' beside it.")
    with located(kinds[0]):
        result = builders[kinds[0]](**{key: table[key] for key in parameters if key in table})
    labels = {key: values.text(table[key]) for key in _LABELS if key in table}
    if "up" in labels:
        labels["_up"] = values.choice("y", "z")(labels.pop("up"))
    return edited(result, options)._with(**labels)


def table_of(fractal: Any) -> dict[str, Any]:
    """A form that builds the fractal again: its generator, or its maps."""
    if not isinstance(fractal, Fractal):
        fractal = fractal.to_fractal()
    table: dict[str, Any] = {"name": fractal.name}
    if isinstance(fractal, lattice.Lattice) and len(fractal._generators) == 1:
        generator = fractal._generators[0]
        if generator.colors is not None and not generator.palette:
            return table | dict(
                zip(("red", "green", "blue"), np.moveaxis(generator.colors, -1, 0).tolist())
            )
        table["generator"] = generator.tensor.to_array().tolist()
        if generator.colors is not None:
            table["colors"] = np.round(255 * generator.colors).astype(int).tolist()
        return table
    if fractal._period:
        return table | {"compose": [table_of(part) for part in fractal._period]}
    graph = fractal._graph
    if graph.colors is not None and (graph.states > 1 or not graph.palette):
        warn(f"a scene cannot hold the colors of {fractal.name} with its maps, so it has none.")
    if graph.states > 1:
        edges = [[str(target), one] for target, one in zip(graph.targets, graph.maps.tolist())]
        return table | {
            "states": {str(state): edges[graph.edges(state)] for state in range(graph.states)}
        }
    table |= {"maps": graph.maps.tolist(), "weights": graph.chances.tolist(), "up": fractal._up}
    if graph.colors is not None and graph.palette:
        table["colors"] = np.round(255 * graph.colors).astype(int).tolist()
    return table | ({"leaf": graph.leaves[0].tolist()} if graph.leaves else {})


def edited(fractal: Any, options: SourceOptions) -> Any:
    original = fractal
    if options.trim or options.swap or options.turns:
        if not isinstance(fractal, lattice.Lattice):
            raise FractalError(f"{fractal.name} has no generator to trim, swap or turn.")
        fractal = fractal._edited(trim=options.trim, swap=options.swap, turns=options.turns)
    if options.slice is not None:
        if not isinstance(fractal, Fractal):
            raise FractalError(f"{fractal.name} is not a lattice, so it cannot be sliced.")
        fractal = fractal.slice(options.slice)
    return fractal if fractal is original else fractal._noted(*original.notes)
