"""A graph's maps in the terms of an .aifs file, exact wherever the graph has an exact form.

A projection can only be stated as Jordan blocks of a rational matrix. Unless a file gave one, it is
sought among the maps' linear parts, and the basis is changed to make it a companion matrix.
"""

from __future__ import annotations

from collections.abc import Iterator
from fractions import Fraction
from typing import NamedTuple

import numpy as np

from .... import limits
from ....model.exact import Exact
from ....model.graph import Graph
from ....model.grouping import distinct_rows
from ....model.numbers import Array, simple_fraction
from .language.maps import Map, companion
from .subspace import ExactInSubspace, Subspace, jordan_blocks

_MOST_TRIED = 12  # linear parts
_SAME = 1e-9


class Lifted(NamedTuple):
    maps: list[Map]  # for each edge
    frame: Map | None = None  # takes the set of these maps to the graph's own coordinates
    subspace: Subspace | None = None
    is_rounded: bool = False  # although the graph has an exact form


def lifted(graph: Graph) -> Lifted:
    form = graph.exact_form() or graph.exact
    if form is None or not _agree(form.floats(form.maps), graph.maps):
        return Lifted(_in_floats(graph))
    first, kind = distinct_rows(form.maps)
    distinct = [Map(matrix) for matrix in form.maps[first]]
    space, size = form.projection.shape
    found: Lifted | None
    if isinstance(form, ExactInSubspace):
        found = _in_subspace(distinct, form.projection, form.subspace)
    elif space == size:
        found = _in_own_space(distinct, form)
    else:
        found = _in_companion_basis(distinct, form)
    if found is None:
        return Lifted(_in_floats(graph), is_rounded=True)
    return found._replace(maps=[found.maps[one] for one in kind])


def _agree(maps: Array, others: Array) -> bool:
    """Each column is measured by its own size, since a set may be tiny."""
    sizes = np.abs(others).max(axis=(0, 1))
    return bool(np.all(np.abs(maps - others) <= _SAME * sizes))


def _in_floats(graph: Graph) -> list[Map]:
    first, kind = distinct_rows(graph.maps)
    distinct = [Map.of(rows[:, :-1], rows[:, -1]) for rows in graph.maps[first].astype(object)]
    return [distinct[one] for one in kind]


def _in_own_space(maps: list[Map], form: Exact) -> Lifted:
    """A rational projection goes into the maps. Another, as for hexagons, is the frame."""
    fractions = [simple_fraction(entry) for entry in form.projection.ravel().tolist()]
    if None in fractions or np.abs(form.projection).max(axis=0).min() < _SAME:
        return Lifted(maps, frame=Map.of(form.projection.astype(object)))
    basis = Map.of(np.array(fractions, object).reshape(form.projection.shape))
    return Lifted([basis @ one_map @ basis.inverse for one_map in maps])


def _in_subspace(maps: list[Map], projection: Array, subspace: Subspace) -> Lifted:
    """The subspace has the projection's kernel, so the two differ by a linear map: the frame."""
    stated = subspace.projection()
    if np.allclose(stated, projection, rtol=0, atol=_SAME):
        return Lifted(maps, subspace=subspace)
    frame = Map.of((np.linalg.pinv(stated) @ projection).astype(object))
    return Lifted(maps, frame, subspace)


def _in_companion_basis(maps: list[Map], form: Exact) -> Lifted | None:
    if not limits.AIFS_DIMENSIONS.allows(maps[0].size):
        return None
    for matrix in _candidates(maps):
        basis = _cyclic_basis(matrix)
        if basis is None:
            continue
        changed = basis.inverse @ matrix @ basis
        wanted = form.projection @ basis.floats[:-1, :-1]
        blocks = jordan_blocks(changed.floats[:-1, :-1])
        chosen = [number for number, rows in enumerate(blocks) if _spans(wanted, rows)]
        if sum(len(blocks[number]) for number in chosen) == len(wanted):
            changed_maps = [basis.inverse @ one_map @ basis for one_map in maps]
            return _in_subspace(changed_maps, wanted, Subspace(changed, chosen))
    return None


def _candidates(maps: list[Map]) -> Iterator[Map]:
    """The expansions, and then sums of them, whose eigenvalues differ more often."""
    linear_parts = {}
    for one_map in maps:
        linear = Map.of(one_map.entries[:, :-1])
        linear_parts[linear.key] = linear
    expansions = [linear.inverse for linear in list(linear_parts.values())[:_MOST_TRIED]]
    yield from expansions
    total = expansions[0]
    for weight, expansion in enumerate(expansions[1:], 2):
        total = total + Map.scaling(Fraction(weight), total.size) @ expansion
        yield total


def _cyclic_basis(matrix: Map) -> Map | None:
    """A basis of Krylov sequences v, Mv, ... in which M has companion blocks, if this finds one."""
    linear = matrix.entries[:, :-1]
    vectors: list[Array] = []
    ends = [0]
    for vector in np.eye(matrix.size, dtype=int).astype(object):
        while _are_independent([*vectors, vector]):
            vectors.append(vector)
            vector = linear @ vector
        if len(vectors) > ends[-1]:
            ends.append(len(vectors))
    if len(vectors) < matrix.size:
        return None
    basis = Map.of(np.array(vectors).T)
    changed = (basis.inverse @ matrix @ basis).entries[:, :-1]
    polynomials = [list(-changed[start:stop, stop - 1]) for start, stop in zip(ends, ends[1:])]
    return basis if np.array_equal(changed, companion(polynomials)) else None


def _are_independent(vectors: list[Array]) -> bool:
    rows = np.array(vectors, float)
    units = rows / np.abs(rows).max(axis=1, keepdims=True).clip(min=_SAME)
    return bool(np.linalg.matrix_rank(units, tol=_SAME) == len(vectors))


def _spans(rows: Array, others: Array) -> bool:
    errors = others @ np.linalg.pinv(rows) @ rows - others
    return bool(np.abs(errors).max() <= _SAME * np.abs(others).max())
