"""Affine iterated function systems: from matrices, digits, complex numbers or a directed graph."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from ... import limits
from ...errors import FractalError, quoted, suggestion
from .. import affine, bounds
from ..colors import read_colors
from ..exact import Exact, from_fractions, product, reduced
from ..fractal import Fractal
from ..graph import Graph, offsets
from ..numbers import Array, distinct_rows, fraction, numeric, snapped

_LARGEST_GROUP = 360
_PRINTED = 2e-3  # how far a rotation typed with three digits is from an isometry


def ifs(maps: Any, *, weights: Any = None, leaf: Any = None, colors: Any = None) -> Fractal:
    """The attractor of m affine maps [linear | translation], shape (m, d, d + 1).

    Coefficients may be Fractions or text such as "1/3". `weights` are the maps' shares of the
    measure. `leaf` lists the vertices of the convex shape at order 0. `colors` has one for each
    map, which paints the finest pieces that it makes.
    """
    array, exact, notes = coefficients(maps)
    chances = _chances(array, weights)
    palette = None if colors is None else read_colors(colors)
    if palette is not None and palette.shape != (len(array), 3):
        raise FractalError(f"there are {len(array)} maps, so give {len(array)} colors.")
    folded = _fold_isometries(array, chances)
    if folded is not None:
        if palette is not None:
            raise FractalError("a map that keeps lengths makes no piece, so it takes no color.")
        notes.append(f"isometries were folded into the contractions, giving {len(folded[0])} maps")
        (array, chances), exact = folded, None
    leaves = None if leaf is None else [_leaf(leaf, array.shape[1])]
    targets = np.zeros(len(array), np.int64)
    first = offsets([len(array)])
    graph = Graph(first, array, targets, chances, leaves, palette, palette is not None, exact=exact)
    return _checked(graph, notes)


def graph_ifs(states: Mapping[str, Sequence[tuple[str, Any]]]) -> Fractal:
    """A graph-directed IFS: each named set is a union of (name, map) copies. The first is drawn."""
    names = list(states)
    try:
        edges = [(str(target), one) for name in names for target, one in states[name]]
    except (TypeError, ValueError):
        raise FractalError("each state is a list of pairs: a state's name and a map.") from None
    for target, _ in edges:
        if target not in names:
            raise FractalError(f"there is no state {quoted(target)}. {suggestion(target, names)}")
    counts = [len(states[name]) for name in names]
    if 0 in counts:
        raise FractalError(f"the state {quoted(names[counts.index(0)])} has no pieces.")
    array, exact, notes = coefficients([one for _, one in edges])
    first = offsets(counts)
    chances = np.concatenate([_chances(part, None) for part in np.split(array, first[1:-1])])
    targets = np.array([names.index(target) for target, _ in edges])
    return _checked(Graph(first, array, targets, chances, exact=exact), notes)


def numeration(g: Any, h: Any, *, projection: Any = None) -> Fractal:
    """The set A with g(A) = the union of the h_j(A).

    `g` is a number, a complex number or a matrix. Each h_j is a map [linear | translation], a
    translation alone or, if any number in g or h is complex, a pair (s, v) for z -> s z + v. With
    `projection`, of shape (d, n), g and h are an integer system in n dimensions and the set is its
    image.
    """
    if _holds_complex(g) or _holds_complex(h):
        if isinstance(g, list | tuple | np.ndarray):
            raise FractalError("with complex numbers, g is one number and no matrix.")
        g = complex_number(g)
        base, digits = complex_maps([(g, 0)])[0, :, :2], complex_maps(h)
    else:
        base, digits = numeric(g, "g").astype(float), numeric(h, "h").astype(float)
        digits = digits[:, None] if digits.ndim == 1 else digits
        if digits.ndim == 2:
            digits = affine.assemble(np.eye(digits.shape[1]), digits)
    if digits.ndim != 3 or digits.shape[2] != digits.shape[1] + 1:
        raise FractalError(f"h has the shape {digits.shape}, not (m, d, d + 1) or (m, d).")
    size = digits.shape[1]
    base = base * np.eye(size) if base.ndim == 0 else base
    if base.shape != (size, size):
        raise FractalError(f"g has the shape {base.shape}, but the maps h need {(size, size)}.")
    if projection is not None:
        return _projected(base, digits, numeric(projection, "the projection").astype(float))
    _check_expands(base)
    return ifs(np.linalg.solve(base, digits))


def _holds_complex(value: Any, depth: int = 0) -> bool:
    if isinstance(value, np.ndarray) and value.dtype.kind not in "OU":
        return bool(np.iscomplexobj(value))
    if isinstance(value, list | tuple) or (isinstance(value, np.ndarray) and value.ndim):
        return depth < 2 and any(_holds_complex(item, depth + 1) for item in value)
    if isinstance(value, str):
        return value.strip().lower().endswith(("i", "j"))
    return isinstance(value, complex | np.complexfloating)


def complex_ifs(maps: Sequence[Any], *, weights: Any = None) -> Fractal:
    """Plane maps z -> a z + b as pairs (a, b); a triple (a, b, True) conjugates z first."""
    return ifs(complex_maps(maps), weights=weights)


def complex_maps(maps: Sequence[Any]) -> Array:
    if not isinstance(maps, list | tuple | np.ndarray):
        raise FractalError(f"{quoted(maps)} is not a list of maps.")
    rows = []
    for number, one in enumerate(maps, 1):
        try:
            a, b, *mirror = one if isinstance(one, list | tuple | np.ndarray) else (1, one)
            a, b, sign = complex_number(a), complex_number(b), -1 if any(mirror) else 1
        except (TypeError, ValueError):
            raise FractalError(f"map {number} is not a pair of complex numbers.") from None
        rows.append([[a.real, -sign * a.imag, b.real], [a.imag, sign * a.real, b.imag]])
    return numeric(rows, "the list of maps")


def complex_number(value: Any) -> complex:
    if isinstance(value, str):
        value = value.replace(" ", "").lower().replace("i", "j")
    try:
        return complex(value)
    except (TypeError, ValueError, OverflowError):
        raise FractalError(f"{quoted(value)} is not a complex number such as 1+2i.") from None


def multiply_out(outer: Array, inner: Array) -> Array:
    limits.MAPS.check(len(outer) * len(inner), "the IFS")
    return affine.chain(outer[:, None], inner[None]).reshape(-1, *inner.shape[1:])


def _check_expands(base: Array) -> None:
    if (least := np.abs(np.linalg.eigvals(base)).min()) <= 1 + 1e-9:
        raise FractalError(
            f"g does not expand: it has an eigenvalue of size {least:.4g}, and all must exceed 1."
        )


def _projected(base: Array, digits: Array, projection: Array) -> Fractal:
    size = len(base)
    if projection.ndim != 2 or projection.shape[1] != size or len(projection) > min(3, size):
        raise FractalError(f"the projection must have the shape (d, {size}), with d at most 3.")
    if any(np.any(a != np.round(a)) or np.abs(a).max() > 1e15 for a in (base, digits)):
        raise FractalError("with a projection, g and h must hold integers.")
    section = np.linalg.pinv(projection)
    for name, linear in [("g", base), *((f"h{j}", d[:, :-1]) for j, d in enumerate(digits, 1))]:
        if not np.allclose(projection @ linear @ section @ projection, projection @ linear):
            raise FractalError(f"the projection does not commute with {name}; use an eigenspace.")
    _check_expands(projection @ base @ section)
    if abs(np.linalg.det(base)) < 0.5:
        raise FractalError("g is singular.")
    expand = affine.assemble(base, np.zeros(size))[None]
    shrink = from_fractions(expand.astype(int).astype(object)).inverses
    integral = from_fractions(digits.astype(int).astype(object)).maps
    exact = Exact(reduced(product(shrink, integral)), projection)
    maps = exact.floats(exact.maps)
    targets = np.zeros(len(maps), np.int64)
    return _checked(
        Graph(offsets([len(maps)]), maps, targets, _chances(maps, None), exact=exact), []
    )


def coefficients(maps: Any) -> tuple[Array, Exact | None, list[str]]:
    array = numeric(maps, "the list of maps").astype(float)
    if array.ndim != 3 or array.shape[2] != array.shape[1] + 1 or array.shape[1] > 3:
        raise FractalError(
            f"the maps have the shape {array.shape}. An IFS is m maps [linear | translation], "
            "of shape (m, d, d + 1) with d = 1, 2 or 3."
        )
    limits.MAPS.check(len(array), "the IFS")
    if np.abs(array).max() > 1e15:
        raise FractalError("a coefficient is beyond 1e15. Scale the set down.")
    if not isinstance(maps, np.ndarray) or maps.dtype == object:
        typed = np.array(maps, object)
        if not any(isinstance(v, float) or "." in str(v) for v in typed.flat):
            return array, from_fractions(np.vectorize(fraction, otypes=[object])(typed)), []
    if (near := snapped(array)) is not None:
        where = np.unravel_index(np.abs(near - array).argmax(), array.shape)
        meant = fraction(near[where]).limit_denominator(100)
        return near, None, [f"coefficients were snapped to fractions, {array[where]} to {meant}"]
    return array, None, []


def _chances(maps: Array, weights: Any) -> Array:
    """The given weights or, where those make no measure, shares that follow the pieces' sizes."""
    if weights is not None:
        given = numeric(weights, "weights").astype(float)
        if given.shape != (len(maps),):
            raise FractalError(f"there are {len(maps)} maps, so give {len(maps)} weights.")
        if given.min() >= 0 and given.max() > 0:
            return np.asarray(given / given.sum())
    values = affine.stretches(maps)
    sizes = np.maximum(values, 0.05 * values[:, :1])[:, :2].prod(axis=1) + 1e-12
    return np.asarray(sizes / sizes.sum())


def _leaf(leaf: Any, space: int) -> Array:
    vertices = numeric(leaf, "the leaf").astype(float)
    if vertices.ndim != 2 or vertices.shape[1] != space:
        raise FractalError(f"the leaf is a list of vertices with {space} coordinates each.")
    return vertices


def _fold_isometries(maps: Array, chances: Array) -> tuple[Array, Array] | None:
    """Replace isometries by their finite group applied to each contraction."""
    rigid = np.abs(affine.stretches(maps) - 1).max(axis=1) < _PRINTED
    if not rigid.any():
        return None
    numbers = ", ".join(str(k + 1) for k in np.flatnonzero(rigid)[:12])
    if rigid.all():
        raise FractalError(f"map {numbers}: isometries alone have no attractor; add a contraction.")
    unit = np.append(np.ones(maps.shape[1]), max(np.abs(maps[:, :, -1]).max(), 1e-300))
    group = [affine.identity(maps.shape[1])]
    for element in group:
        for candidate in affine.chain(maps[rigid], element):
            if (np.abs(np.array(group) - candidate) / unit).max(axis=(1, 2)).min() > 4 * _PRINTED:
                group.append(candidate)
        if len(group) > _LARGEST_GROUP:
            if affine.stretches(maps[rigid]).max() < 1 - 1e-4:
                return None
            raise FractalError(
                f"map {numbers} does not contract: it keeps lengths, and repeating it never comes "
                "back to the start, so it is no symmetry either. Scale it down or remove it."
            )
    if len(group) == 1 and affine.stretches(maps[rigid]).max() < 1 - 1e-4:
        return None
    for number in np.flatnonzero(~rigid):
        if np.abs(np.linalg.eigvals(maps[number, :, :-1])).max() >= 1:
            raise FractalError(f"map {number + 1} does not contract. Scale it down or remove it.")
    folded = multiply_out(np.array(group), maps[~rigid])
    first, kind = distinct_rows(np.round(folded / unit, 9))
    shares = np.bincount(kind, np.tile(chances[~rigid] + 1e-12, len(group)))[np.argsort(first)]
    return folded[np.sort(first)], shares / shares.sum()


def _checked(graph: Graph, notes: list[str]) -> Fractal:
    bounds.ball(graph)
    return Fractal(graph)._with(name="ifs", notes=tuple(notes))
