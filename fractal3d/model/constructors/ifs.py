"""Affine iterated function systems: from matrices, digits, complex numbers or a directed graph."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from ...errors import FractalError, quoted, suggestion
from .. import affine, contraction
from ..exact import Exact, from_fractions, product, reduced
from ..fractal import Fractal
from ..graph import Graph, offsets
from ..numbers import Array, complex_number, is_complex, is_list, numeric
from ..systems import plain
from ..systems.coefficients import LARGEST_COEFFICIENT, chances_by_size, read_maps
from ..systems.notations import complex_rows


def ifs(maps: Any, *, weights: Any = None, leaf: Any = None, colors: Any = None) -> Fractal:
    """The attractor of m affine maps [linear | translation], shape (m, d, d + 1).

    A map may also be a pair (A, b), a homogeneous matrix, a dict of steps, or text such as
    "scale 1/2, rotate 30 y, move 0 0 1, repeat 3 z". Coefficients may be Fractions or text such as
    "sqrt(3)/4". `weights` are the maps' shares of the measure. `leaf` lists the vertices of the
    convex shape at order 0. `colors` has one for each map, which paints the finest pieces that it
    makes.
    """
    graph, notes, symmetries = plain.from_maps(maps, weights, leaf, colors)
    return _attractor(graph, notes)._with(_symmetries=symmetries)


def _attractor(graph: Graph, notes: tuple[str, ...] = ()) -> Fractal:
    return Fractal(graph)._with(name="ifs", notes=notes)


def graph_ifs(states: Mapping[str, Sequence[tuple[str, Any]]]) -> Fractal:
    """A graph-directed IFS: each named set is a union of (name, map) copies. The first is drawn.

    A map is written as for `ifs`, or as (a, b) or (a, b, True) as for `complex_ifs`.
    """
    if not isinstance(states, Mapping):
        raise FractalError("the states are a dict, with a list of pieces for each name.")
    names = [str(name) for name in states]
    try:
        edges = [(str(target), one_map) for own in states.values() for target, one_map in own]
    except (TypeError, ValueError):
        raise FractalError("each state is a list of pairs: a state's name and a map.") from None
    numbers = {name: number for number, name in enumerate(names)}
    for target, _ in edges:
        if target not in numbers:
            raise FractalError(f"there is no state {quoted(target)}. {suggestion(target, names)}")
    counts = [len(own) for own in states.values()]
    if 0 in counts:
        raise FractalError(f"the state {quoted(names[counts.index(0)])} has no pieces.")

    maps, origins, exact, notes = read_maps([one_map for _, one_map in edges], usual_space=2)
    first = np.searchsorted(origins, offsets(counts))
    maps_by_state = np.split(maps, first[1:-1])
    graph = Graph(
        first=first,
        maps=maps,
        targets=np.array([numbers[target] for target, _ in edges])[origins],
        chances=np.concatenate([chances_by_size(own) for own in maps_by_state]),
        exact=exact,
    )
    contraction.check_contracts(graph)
    return _attractor(graph, notes)


def complex_ifs(maps: Sequence[Any], *, weights: Any = None) -> Fractal:
    """Plane maps z -> a z + b as pairs (a, b); a triple (a, b, True) conjugates z first."""
    return ifs(complex_maps(maps), weights=weights)


def complex_maps(maps: Sequence[Any]) -> Array:
    """Real maps (m, 2, 3) from what `complex_ifs` takes. A number alone is a translation."""
    if not is_list(maps):
        raise FractalError(f"{quoted(maps)} is not a list of maps.")
    rows = []
    for number, entry in enumerate(maps, 1):
        try:
            factor, shift, *conjugates = entry if is_list(entry) else (1, entry)
            rows.append(complex_rows(factor, shift, any(conjugates)))
        except (TypeError, ValueError):
            raise FractalError(f"map {number} is not a pair of complex numbers.") from None
    return numeric(rows, "the list of maps")


def numeration(g: Any, h: Any, *, projection: Any = None) -> Fractal:
    """The set A with g(A) = the union of the h_j(A).

    `g` is a number, a complex number or a matrix. Each h_j is a map [linear | translation], a
    translation alone or, if any number in g or h is complex, a pair (s, v) for z -> s z + v. With
    `projection`, of shape (d, n), g and h are an integer system in n dimensions and the set is its
    image.
    """
    if _holds_complex(g) or _holds_complex(h):
        base, digits = _complex_system(g, h)
    else:
        base, digits = _real_system(g, h)
    if digits.ndim != 3 or digits.shape[2] != digits.shape[1] + 1:
        raise FractalError(f"h has the shape {digits.shape}, not (m, d, d + 1) or (m, d).")
    size = digits.shape[1]
    if base.ndim == 0:
        base = base * np.eye(size)
    if base.shape != (size, size):
        raise FractalError(f"g has the shape {base.shape}, but the maps h need {(size, size)}.")
    if projection is not None:
        return _projected(base, digits, numeric(projection, "the projection").astype(float))
    _check_expands(base)
    return ifs(np.linalg.solve(base, digits))


def _holds_complex(value: Any, depth: int = 0) -> bool:
    """Complex digits are at most two lists deep, so nothing deeper is looked at."""
    if isinstance(value, np.ndarray) and value.dtype.kind not in "OU":
        return bool(np.iscomplexobj(value))
    if is_list(value):
        return depth < 2 and any(_holds_complex(item, depth + 1) for item in value)
    return is_complex(value)


def _complex_system(g: Any, h: Any) -> tuple[Array, Array]:
    """The base as a matrix, and the digits as maps."""
    if is_list(g):
        raise FractalError("with complex numbers, g is one number and no matrix.")
    base = complex_maps([(complex_number(g), 0)])[0, :, :2]
    return base, complex_maps(h)


def _real_system(g: Any, h: Any) -> tuple[Array, Array]:
    """The base as a number or a matrix, and the digits as maps."""
    base = numeric(g, "g").astype(float)
    digits = numeric(h, "h").astype(float)
    if digits.ndim == 1:
        digits = digits[:, None]
    if digits.ndim == 2:
        digits = affine.assemble(np.eye(digits.shape[1]), digits)
    return base, digits


def _check_expands(base: Array) -> None:
    least = np.abs(np.linalg.eigvals(base)).min()
    if least <= 1 + 1e-9:
        raise FractalError(
            f"g does not expand: it has an eigenvalue of size {least:.4g}, and all must exceed 1."
        )


def _projected(base: Array, digits: Array, projection: Array) -> Fractal:
    """The image of an integer system, which serves as the exact form."""
    _check_projection(base, digits, projection)
    expansion = affine.assemble(base, np.zeros(len(base)))[None]
    shrinking = _of_integers(expansion).inverses
    exact = Exact(reduced(product(shrinking, _of_integers(digits).maps)), projection)
    maps = exact.floats(exact.maps)
    return _attractor(plain.one_state(maps, chances_by_size(maps), exact))


def _of_integers(maps: Array) -> Exact:
    return from_fractions(maps.astype(int).astype(object))


def _check_projection(base: Array, digits: Array, projection: Array) -> None:
    size = len(base)
    if projection.ndim != 2 or projection.shape[1] != size or len(projection) > min(3, size):
        raise FractalError(f"the projection must have the shape (d, {size}), with d at most 3.")
    for numbers in (base, digits):
        if np.any(numbers != np.round(numbers)) or np.abs(numbers).max() > LARGEST_COEFFICIENT:
            raise FractalError("with a projection, g and h must hold integers.")

    section = np.linalg.pinv(projection)
    linear_parts = {"g": base} | {f"h{j}": digit[:, :-1] for j, digit in enumerate(digits, 1)}
    for name, linear in linear_parts.items():
        if not np.allclose(projection @ linear @ section @ projection, projection @ linear):
            raise FractalError(f"the projection does not commute with {name}; use an eigenspace.")
    _check_expands(projection @ base @ section)
    if abs(np.linalg.det(base)) < 0.5:  # the determinant is a whole number
        raise FractalError("g is singular.")
