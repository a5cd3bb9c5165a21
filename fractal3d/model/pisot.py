"""Recognize maps whose coefficients are integers of a Pisot number's field.

Such a system is the projection of a rational one in a higher dimension. The coordinates that the
projection drops shrink under magnification, so the integers stay small at any depth.
"""

from __future__ import annotations

import itertools
from fractions import Fraction

import numpy as np

from . import affine
from .exact import Exact, from_fractions
from .numbers import Array

_TOLERANCE = 1e-11


def pisot_form(maps: Array) -> Exact | None:
    if len(maps) > 200 or not affine.are_similarities(maps):
        return None
    return _real_quadratic(maps, 2) or _real_quadratic(maps, 5) or _complex(maps)


def _real_quadratic(maps: Array, square: int) -> Exact | None:
    """Coefficients a + b sqrt(square), as in the Jerusalem cube and five-fold flakes."""
    root = square**0.5
    multiples, denominators = np.meshgrid(np.arange(-48, 49), np.arange(1, 13))
    parts = np.zeros((2, *maps.shape), object)
    for value in np.unique(maps):
        rest = value * denominators - multiples * root
        found = np.flatnonzero(np.abs(rest - np.round(rest)) < _TOLERANCE)
        if not len(found):
            return None
        for part, top in zip(parts, (np.round(rest), multiples)):
            part[maps == value] = Fraction(
                int(top.flat[found[0]]), int(denominators.flat[found[0]])
            )
    plain, surd = parts
    if affine.stretches((plain - surd * root).astype(float)).min() <= 1:
        return None
    upper = np.concatenate([plain[..., :-1], square * surd[..., :-1], plain[..., -1:]], axis=2)
    lower = np.concatenate([surd[..., :-1], plain[..., :-1], surd[..., -1:]], axis=2)
    unit = np.eye(maps.shape[1])
    return from_fractions(np.concatenate([upper, lower], axis=1), np.hstack([unit, root * unit]))


def _complex(maps: Array) -> Exact | None:
    """Plane maps z -> (s z + v) / g, with s and v in Z[g] and g of degree 3 or 4."""
    if maps.shape[1] != 2 or np.any(np.linalg.det(maps[:, :, :2]) < 0):
        return None
    factors, shifts = (maps[:, 0, column] + 1j * maps[:, 1, column] for column in (0, 2))
    for degree, base in itertools.product((3, 4), 1 / np.unique(factors)):
        top = _digits(base**degree, base, degree) if abs(base.imag) > 1e-6 else None
        if top is None:
            continue
        expand = np.column_stack([np.eye(degree, dtype=int)[:, 1:], top])
        if np.sum(np.abs(np.linalg.eigvals(expand)) > 1 - 1e-9) != 2:
            continue
        powers = [np.linalg.matrix_power(expand, k) for k in range(degree)]
        for multiple in range(1, 9):  # scaling the set clears a denominator of its translations
            digits = [
                _digits(value * base, base, degree) for value in (*factors, *(multiple * shifts))
            ]
            if all(found is not None for found in digits):
                break
        else:
            continue
        turns, moves = np.split(np.array(digits), 2)
        isometries = affine.assemble(np.tensordot(turns, powers, 1), moves)
        scale = round(np.linalg.det(expand))
        shrink = np.round(np.linalg.inv(expand) * scale).astype(int)
        basis = base ** np.arange(degree) / multiple
        rational = (shrink @ isometries).astype(object) * Fraction(1, scale)
        return from_fractions(rational, np.stack([basis.real, basis.imag]))
    return None


def _digits(value: complex, base: complex, degree: int) -> Array | None:
    """Small integers c with value = sum of c[k] base^k, if there are any."""
    high = np.array(list(itertools.product(range(-20, 21), repeat=degree - 2)))
    rest = value - high @ base ** np.arange(2, degree)
    second = rest.imag / base.imag
    low = np.column_stack([rest.real - second * base.real, second])
    found = np.flatnonzero(np.abs(low - np.round(low)).max(axis=1) < _TOLERANCE * 100)
    if not len(found):
        return None
    return np.concatenate([np.round(low[found[0]]).astype(int), high[found[0]]])
