"""How the products of affine maps distort a piece, where that is the same along every path."""

from __future__ import annotations

import numpy as np

from ...model.grouping import distinct_rows
from ...model.numbers import Array

_ROUNDING = 1e-9  # relative, in the equations that the linear parts must satisfy
_SAME_EXPONENT = 2e-5  # rounding parts the eigenvalues of a Jordan block by nearly this
_MOST_COMPARED = 200  # distinct linear parts, which are tested in pairs


def side_exponents(linear: Array) -> Array | None:
    """(d,), ascending: a deep piece of the volume v has sides of about v to these powers.

    They are the Lyapunov exponents, scaled to add up to 1. They are found if one change of
    coordinates makes all maps similarities, or if the maps commute and distort in proportion.
    """
    linear = linear[distinct_rows(linear.reshape(len(linear), -1))[0]]
    space = linear.shape[1]
    if _keep_a_scalar_product(linear):
        return np.full(space, 1 / space)
    if len(linear) > _MOST_COMPARED or np.abs(np.linalg.det(linear)).max() >= 1:
        return None
    products = linear[:, None] @ linear
    if np.abs(products - products.swapaxes(0, 1)).max() > _ROUNDING * np.abs(products).max():
        return None
    # A product has its factors' exponents only if they have them along the same directions.
    exponents = _exponents(np.concatenate([linear, products[0]]))
    if np.ptp(exponents, axis=0).max() > _SAME_EXPONENT or exponents.min() < _SAME_EXPONENT:
        return None
    groups = np.append(0, np.cumsum(np.diff(exponents[0]) > _SAME_EXPONENT))
    return np.asarray((np.bincount(groups, exponents[0]) / np.bincount(groups))[groups])


def _exponents(linear: Array) -> Array:
    logs = np.log(np.abs(np.linalg.eigvals(linear)))
    return np.sort(logs / logs.sum(axis=1, keepdims=True), axis=1)


def _keep_a_scalar_product(linear: Array) -> bool:
    """Whether some positive definite Q has A'QA = r²Q for each A, with r by its determinant.

    Such maps over r lie in a compact group. Averaging over that projects any form onto the
    invariant ones, along the images of Q -> A'QA/r² - Q, and keeps a definite form definite.
    """
    from scipy.linalg import null_space

    space = linear.shape[1]
    units = linear / np.abs(np.linalg.det(linear))[:, None, None] ** (1 / space)
    moves = np.array([np.kron(unit.T, unit.T) - np.eye(space**2) for unit in units])
    if np.abs(moves).max() < _ROUNDING:
        return True
    invariant = null_space(moves.reshape(-1, space**2), _ROUNDING)
    dual = null_space(moves.mT.reshape(-1, space**2), _ROUNDING)
    if not invariant.size or invariant.shape != dual.shape:
        return False
    average = invariant @ np.linalg.pinv(dual.T @ invariant) @ dual.T @ np.eye(space).ravel()
    form = average.reshape(space, space)
    values = np.linalg.eigvalsh(form + form.T)
    return bool(values[0] > _ROUNDING * abs(values[-1]))
