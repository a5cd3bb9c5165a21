"""The steps of which people compose a map: scale, rotate, mirror, move and repeat.

Their matrices are homogeneous object arrays of Fractions, with floats only where they must be.
"""

from __future__ import annotations

import math
from collections.abc import Iterable, Sequence
from fractions import Fraction
from typing import Any, NamedTuple

import numpy as np

from ... import expressions, limits
from ...errors import FractalError, quoted
from ..numbers import Array, Real, coefficient, is_list, simple_fraction

AXES = "xyz"

Vector = tuple[Real, ...]


class Need(NamedTuple):
    """The spaces in which a map makes sense."""

    least: int = 1
    most: int = 3
    usual: int = 1  # if nothing else decides

    @classmethod
    def exactly(cls, space: int) -> Need:
        return cls(space, space, space)


class Step(NamedTuple):
    """Each of its matrices gives one map. They are those of space, and are cut down for less."""

    matrices: Array  # (copies, 4, 4)
    needs: tuple[Need, ...]


class Direction(NamedTuple):
    vector: Vector  # in space
    named_axis: int | None
    length: int  # of the vector as it was given


def affine_step(linear: Any, translation: Sequence[Real], *needs: Need) -> Step:
    """A step from a matrix and a translation, each of up to three dimensions."""
    matrix = np.eye(4, dtype=int).astype(object)
    matrix[: len(linear), : len(linear)] = linear
    matrix[: len(translation), 3] = translation
    return Step(matrix[None], needs)


def scale(factors: Any) -> Step:
    """By one factor, or by one for each axis."""
    given = read_vector(factors, "scale")
    if len(given) == 1:
        return affine_step(_diagonal(given * 3), ())
    return affine_step(_diagonal(given), (), Need.exactly(len(given)))


def move(offset: Any) -> Step:
    given = read_vector(offset, "move")
    return affine_step(_diagonal([1]), given, Need.exactly(len(given)))


def move_along(distance: Any, axis: str) -> Step:
    direction = _read_direction(axis)
    length = coefficient(distance)
    offset = [length * part for part in direction.vector]
    return affine_step(_diagonal([1]), offset, _need_of_direction(direction))


def mirror(normal: Any) -> Step:
    """Householder's reflection, which reverses `normal`."""
    direction = _read_direction(normal)
    vector = np.array(direction.vector, object)
    linear = _diagonal([1, 1, 1]) - 2 * np.outer(vector, vector) / (vector @ vector)
    return affine_step(linear, (), _need_of_direction(direction))


def rotate(angle: Any, axis: Any = None) -> Step:
    """Counterclockwise in degrees, as seen from the tip of the axis, which is z by default."""
    direction, need = _read_axis(axis)
    degrees = expressions.degrees(angle) if isinstance(angle, str) else coefficient(angle)
    if isinstance(degrees, complex):
        raise FractalError(f"the angle {quoted(angle)} is not a real number.")
    return affine_step(_rotation(degrees, direction), (), need)


def repeat(count: Any, axis: Any = None) -> Step:
    """Copies at equal turns around the axis. The first is not turned."""
    direction, need = _read_axis(axis)
    copies = coefficient(count)
    if copies != int(copies) or copies < 1:
        raise FractalError(f"repeat takes a whole number from 1 up, not {quoted(count)}.")
    limits.MAPS.check(int(copies), "the IFS")
    angles = [Fraction(360 * turn, int(copies)) for turn in range(int(copies))]
    turns = [affine_step(_rotation(angle, direction), ()).matrices for angle in angles]
    return Step(np.concatenate(turns), (need,))


def centered(step: Step, center: Any) -> Step:
    """The step with `center` in the place of the origin."""
    point = read_vector(center, "a center")
    return in_turn([move([-part for part in point]), step, move(point)])


def in_turn(steps: Iterable[Step]) -> Step:
    """All steps as one. The first is applied first."""
    matrices = affine_step(_diagonal([1]), ()).matrices
    needs: tuple[Need, ...] = ()
    for step in steps:
        limits.MAPS.check(len(matrices) * len(step.matrices), "the IFS")
        matrices = (step.matrices[:, None] @ matrices[None]).reshape(-1, 4, 4)
        needs += step.needs
        try:
            matrices.flat[:] = [expressions.bounded(entry) for entry in matrices.flat]
        except OverflowError:
            raise FractalError("a coefficient is beyond 1e100. Scale the set down.") from None
    return Step(matrices, needs)


def read_vector(given: Any, name: str) -> Vector:
    """One to three numbers. A number alone is a vector on the line."""
    parts = given if is_list(given) else [given]
    if not 1 <= len(parts) <= 3 or any(map(is_list, parts)):
        raise FractalError(f"{name} takes 1, 2 or 3 numbers, not {quoted(given)}.")
    return tuple(map(coefficient, parts))


def is_axis_name(value: Any) -> bool:
    return isinstance(value, str) and value.lower().removeprefix("-") in tuple(AXES)


def _read_direction(given: Any) -> Direction:
    if is_axis_name(given):
        axis = AXES.index(given[-1].lower())
        sign = -1 if given.startswith("-") else 1
        return Direction(tuple(Fraction(sign * (axis == k)) for k in range(3)), axis, 3)
    if not is_list(given):
        raise FractalError(f"{quoted(given)} is no direction. Give x, y, z or a vector.")
    vector = read_vector(given, "a direction")
    longest = max(max(vector), -min(vector))
    if longest == 0:
        raise FractalError("a direction cannot be all 0.")
    padding = (Fraction(0),) * (3 - len(vector))
    return Direction((*(part / longest for part in vector), *padding), None, len(vector))


def _need_of_direction(direction: Direction) -> Need:
    if direction.named_axis is None:
        return Need.exactly(direction.length)
    return Need(least=direction.named_axis + 1)


def _read_axis(given: Any) -> tuple[Vector, Need]:
    """A turn about z is one of the plane too."""
    direction = _read_direction("z" if given is None else given)
    if direction.length != 3:
        raise FractalError(f"an axis is x, y, z or 3 numbers, not {quoted(given)}.")
    if direction.named_axis == AXES.index("z"):
        return direction.vector, Need(least=2, usual=2 if given is None else 3)
    return direction.vector, Need.exactly(3)


def _diagonal(entries: Sequence[Real]) -> Array:
    return np.diag(np.array(entries, object))


def _rotation(degrees: Real, axis: Vector) -> Array:
    """Rodrigues' formula. Rational entries, as of a third of a turn about a diagonal, are exact."""
    x, y, z = unit = np.array(axis, float) / math.hypot(*axis)
    cosine = float(expressions.cosine(degrees))
    sine = float(expressions.sine(degrees))
    cross_product = np.array([[0, -z, y], [z, 0, -x], [-y, x, 0]])
    matrix = cosine * np.eye(3) + sine * cross_product + (1 - cosine) * np.outer(unit, unit)
    return np.array([[_exact_if_simple(entry) for entry in row] for row in matrix.tolist()], object)


def _exact_if_simple(value: float) -> Real:
    near = simple_fraction(value)
    return value if near is None else near
