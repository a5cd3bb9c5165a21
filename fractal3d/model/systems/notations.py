"""The ways to write a map, all brought to the form [linear | translation].

A map is that matrix, a homogeneous one, a pair (A, b), complex numbers, a table of steps, or text
in steps or as a formula.
"""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any, NamedTuple

import numpy as np

from ... import limits
from ...errors import FractalError, located, quoted
from ..numbers import Array, Real, coefficient, complex_number, is_complex, is_list, numeric
from . import formula_text, step_tables, step_text
from .steps import Need, Step, affine_step, read_vector

_ROUNDING = 1e-12  # what inverting or multiplying matrices leaves in a last row


class Expanded(NamedTuple):
    maps: Any  # (m, d, d + 1), of Fractions where they are exact
    origins: Array | None  # (m,): the written map that each came from; None if they are the same


def expand(given: Any, *, usual_space: int = 1) -> Expanded:
    """Write out a list of maps. `usual_space` is that of a pair of real numbers, if all are such.

    A list that holds only matrices [linear | translation] comes back as it is.
    """
    if isinstance(given, str):
        given = step_text.written_maps(given)
    elif isinstance(given, Mapping):
        given = [given]
    if not is_list(given):
        return Expanded(given, None)
    limits.MAPS.check(len(given), "the IFS")
    is_misplaced = usual_space == 1 and _is_one_bare_row(given)
    if is_misplaced or not any(map(_is_other_notation, given)):
        return Expanded(given, None)

    written = []
    count = 0
    for number, one_map in enumerate(given, 1):
        with located(f"map {number}"):
            written.append(_read(one_map, usual_space))
        count += len(written[-1].matrices)
        limits.MAPS.check(count, "the IFS")
    space = _common_space(written)
    matrices = np.concatenate([step.matrices for step in written])
    origins = np.repeat(np.arange(len(written)), [len(step.matrices) for step in written])
    return Expanded(matrices[:, :space][:, :, [*range(space), 3]], origins)


def _is_one_bare_row(given: Any) -> bool:
    """[[a, b]] is more likely a map of the line that lacks its list, than a list of one pair."""
    if len(given) != 1 or not isinstance(given[0], list):
        return False
    return all(isinstance(entry, int | float) for entry in given[0])


def _is_other_notation(one_map: Any) -> bool:
    if isinstance(one_map, str | Mapping):
        return True
    return is_list(one_map) and (_is_pair(one_map) or _is_square(one_map))


def _is_pair(one_map: Any) -> bool:
    """A pair starts with a number or a matrix, where a matrix starts with a row."""
    if len(one_map) == 3:
        return isinstance(one_map[2], bool | np.bool_) or any(map(is_complex, one_map[:2]))
    if len(one_map) != 2:
        return False
    return not is_list(one_map[0]) or any(map(is_list, one_map[0]))


def _is_square(rows: Any) -> bool:
    return len(rows) > 1 and all(is_list(row) and len(row) == len(rows) for row in rows)


def _read(one_map: Any, usual_space: int) -> Step:
    if isinstance(one_map, str) and formula_text.is_formula(one_map):
        return formula_text.from_formula(one_map)
    if isinstance(one_map, str):
        return step_text.from_text(one_map)
    if isinstance(one_map, Mapping):
        return step_tables.from_table(one_map)
    if not is_list(one_map):
        raise FractalError(f"{quoted(one_map)} is no matrix, pair (A, b), table or text.")
    if not _is_pair(one_map):
        return _from_matrix(_read_matrix(one_map))
    linear, translation, *conjugates = one_map
    if conjugates or is_complex(linear) or is_complex(translation):
        return _from_matrix(_read_matrix(complex_rows(linear, translation, any(conjugates))))
    if is_list(linear):
        return _from_pair(_read_matrix(linear), read_vector(translation, "b"))
    similarity = np.diag(np.array([coefficient(linear)] * 3, object))
    offset = read_vector(translation, "b")
    if is_list(translation):
        return affine_step(similarity, offset, Need.exactly(len(offset)))
    # A real b is a point of the line or of the complex plane, and 0 is the origin of any space.
    return affine_step(similarity, offset, Need(most=2 if offset[0] else 3, usual=usual_space))


def _read_matrix(rows: Any) -> Array:
    shape = numeric(rows, "the matrix").shape
    if len(shape) != 2 or max(shape) > 4:
        raise FractalError(f"it has the shape {shape}, and is no matrix of 1, 2 or 3 dimensions.")
    return np.array(
        [[coefficient(entry) for entry in row] for row in np.array(rows, object)], object
    )


def _from_matrix(matrix: Array) -> Step:
    height, width = matrix.shape
    if height == width > 1:
        _check_is_affine(matrix)
        matrix = matrix[:-1]
    elif width != height + 1:
        raise FractalError(
            f"it has the shape {matrix.shape}. A map in d dimensions is [linear | translation], "
            "of shape (d, d + 1), or homogeneous, of shape (d + 1, d + 1)."
        )
    return affine_step(matrix[:, :-1], tuple(matrix[:, -1]), Need.exactly(len(matrix)))


def _check_is_affine(matrix: Array) -> None:
    last = np.eye(len(matrix))[-1]
    wanted = " ".join(f"{entry:g}" for entry in last)
    floats = matrix.astype(float)
    if np.allclose(floats[-1], last, rtol=0, atol=_ROUNDING):
        return
    if np.allclose(floats[:, -1], last, rtol=0, atol=_ROUNDING):
        raise FractalError(
            f"its last column is {wanted}, where a homogeneous matrix has that last row. "
            "Transpose it, so that the translation is the last column."
        )
    raise FractalError(
        f"a matrix of shape {matrix.shape} is homogeneous, so its last row must be {wanted}; "
        "projective maps are not supported. For a linear part and a translation, give (A, b)."
    )


def _from_pair(linear: Array, translation: tuple[Real, ...]) -> Step:
    space = len(linear)
    fits = len(translation) == space or translation == (0,)
    if linear.shape != (space, space) or space > 3 or not fits:
        raise FractalError(
            f"A has the shape {linear.shape} and b has {len(translation)} numbers. "
            "They must be (d, d) and d, with d = 1, 2 or 3."
        )
    return affine_step(linear, translation, Need.exactly(space))


def complex_rows(factor: Any, shift: Any, conjugates: bool) -> list[list[float]]:
    """The map z -> factor z + shift, which may conjugate z first, as [linear | translation]."""
    a = complex_number(factor)
    b = complex_number(shift)
    sign = -1 if conjugates else 1
    return [[a.real, -sign * a.imag, b.real], [a.imag, sign * a.real, b.imag]]


def _common_space(written: list[Step]) -> int:
    needs = [(need, number) for number, step in enumerate(written, 1) for need in step.needs]
    if not needs:
        return 1
    least, widest = max((need.least, number) for need, number in needs)
    most, narrowest = min((need.most, number) for need, number in needs)
    if least > most and widest == narrowest:
        raise FractalError(
            f"one step of map {widest} needs {least} dimensions, as a turn about x or y needs 3, "
            f"and another is written in {most}. Give every vector {least} coordinates."
        )
    if least > most:
        raise FractalError(
            f"map {widest} needs {least} dimensions, but map {narrowest} is written in {most}. "
            f"Give every vector {least} coordinates."
        )
    usual = max(need.usual for need, _ in needs)
    return min(max(usual, least), most)
