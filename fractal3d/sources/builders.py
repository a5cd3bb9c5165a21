"""A builder for each kind of fractal table that holds its own rule.

The names of its parameters are the keys of released scene files, and one of them names the kind.
They are typed `Any` because they hold whatever the user wrote.
"""

from __future__ import annotations

from collections.abc import Callable
from typing import Any

import numpy as np

from .. import values
from ..errors import FractalError, quoted
from ..functions import schemes
from ..functions.function import FractalFunction
from ..functions.local import local_ifs
from ..functions.sampled import Function, Sampled
from ..functions.surface import FractalSurface
from ..model.constructors import curves, ifs, lattice
from ..model.fractal import Fractal
from ..model.numbers import numeric
from ..model.tensor import Tensor
from . import shapes
from .matrices import from_text

Builder = Callable[..., Fractal | Sampled]

_FAMILIES = {
    "multisponge": lattice.multisponge,
    "vicsek": lattice.vicsek,
    "cantor-dust": lattice.cantor_dust,
}


def listed(value: Any) -> list[Any]:
    if not isinstance(value, list | tuple):
        raise FractalError(f"{quoted(value)} is not a list.")
    return list(value)


def _generator(generator: Any, colors: Any = None) -> Fractal:
    if not isinstance(generator, str):
        return lattice.kronecker(generator, colors=colors)
    typed = from_text(generator, "generator")
    if colors is None:
        return typed
    return lattice.kronecker(typed.to_array(), colors=colors)._noted(*typed.notes)


def _tensor_train(cores: Any) -> Fractal:
    return lattice.kronecker(Tensor.from_cores(listed(cores)))


def _canonical_tensor(canonical: Any) -> Fractal:
    return lattice.kronecker(Tensor.from_canonical(listed(canonical)))


def _family(family: Any, space: Any) -> Fractal:
    name = values.choice(*_FAMILIES)(family)
    return _FAMILIES[name](space)


def _ifs(maps: Any, weights: Any = None, leaf: Any = None, colors: Any = None) -> Fractal:
    return shapes.ifs(maps, weights=weights, leaf=leaf, colors=colors)


def _complex_ifs(complex: Any, weights: Any = None) -> Fractal:
    return ifs.complex_ifs(listed(complex), weights=weights)


def _graph_ifs(states: Any) -> Fractal:
    if not isinstance(states, dict):
        raise FractalError("give a table with a list of [state, map] pairs for each state.")
    return shapes.graph_ifs(states)


def _local_ifs(local: Any, domains: Any, resolution: Any = None) -> Fractal | Sampled:
    return local_ifs(local, domains, resolution=resolution)


def _fractal_function(
    lambdas: Any,
    scales: Any,
    domains: Any = None,
    images: Any = None,
    p: Any = np.inf,
    span: Any = (0, 1),
    samples: Any = None,
) -> Function:
    function = FractalFunction(lambdas, scales, domains=domains, images=images, p=p, span=span)
    return _with_samples(function, samples)


def _interpolant(
    interpolate: Any,
    scales: Any = None,
    slopes: Any = None,
    samples: Any = None,
    x: Any = None,
    whole: Any = False,
) -> Function:
    function = schemes.interpolate(interpolate, x=x, scales=scales, slopes=slopes, whole=whole)
    return _with_samples(function, samples)


def _with_samples(function: Function, samples: Any) -> Function:
    """`samples` are two lists, x and y, or the heights alone at equal steps."""
    if samples is None:
        return function
    rows = numeric(samples, "samples")
    if rows.ndim == 1:
        start, stop = function.span
        return function.compared_with(np.linspace(start, stop, len(rows)), rows)
    if rows.ndim != 2 or len(rows) != 2:
        raise FractalError("samples are a list of heights, or a list of x and a list of y.")
    x, y = rows
    return function.compared_with(x, y)


def _polynomial(polynomial: Any, theta: Any = 0.5) -> Function:
    return schemes.polynomial(polynomial, theta=theta)


def _fractal_surface(heights: Any, scales: Any = 0.3) -> FractalSurface:
    return FractalSurface(heights, scales)


BUILDERS: dict[str, Builder] = {
    "generator": _generator,
    "cores": _tensor_train,
    "canonical": _canonical_tensor,
    "family": _family,
    "red": lattice.rgb,
    "maps": _ifs,
    "g": ifs.numeration,
    "complex": _complex_ifs,
    "states": _graph_ifs,
    "angles": curves.curve,
    "local": _local_ifs,
    "lambdas": _fractal_function,
    "interpolate": _interpolant,
    "polynomial": _polynomial,
    "mask": schemes.subdivision,
    "heights": _fractal_surface,
}
