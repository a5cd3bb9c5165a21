"""A seeded search of the flow paper's family in space: g = 2, with the symmetries of the cube."""

from __future__ import annotations

import itertools
from typing import NamedTuple

import numpy as np

from .. import progress
from ..errors import warn
from ..model import affine, bounds, polytope
from ..model.constructors.ifs import numeration
from ..model.fractal import Fractal
from ..model.grouping import distinct_rows
from ..model.numbers import Array
from .neighbors import explore_neighbors

_CUBE_SYMMETRIES = np.array(
    [
        np.eye(3, dtype=int)[list(axes)] * signs
        for axes in itertools.permutations(range(3))
        for signs in itertools.product((1, -1), repeat=3)
    ]
)
_COMMON_PERIOD = 12  # every symmetry's order divides this

_USUAL_PIECES = (3, 4, 5, 6, 7)  # in turn, unless a number is asked for
_TRIES_FOR_EACH = 1500
_ORBITS_FOR_EACH_SYMMETRY = 12
_MOST_CANDIDATES = 2500  # neighbor maps, for one try
_FEWEST_NEIGHBORS = 4


class _Kind(NamedTuple):
    """Two sets that agree in all of these count as the same."""

    pieces: int
    neighbors: int
    boundary_dimension: float


def search(count: int, pieces: int | None, seed: int) -> list[Fractal]:
    """Sets that are connected, not flat, and satisfy the open set condition."""
    random = np.random.default_rng(seed)
    advance = progress.task("searching", count)
    found: dict[_Kind, Fractal] = {}
    for _ in range(_TRIES_FOR_EACH * count):
        wanted_pieces = pieces or _USUAL_PIECES[len(found) % len(_USUAL_PIECES)]
        fractal = numeration(2, _random_digits(random, wanted_pieces))
        kind = _kind_if_wanted(fractal)
        if kind is None or kind in found:
            continue
        found[kind] = fractal._with(
            name=f"cube-{seed}-{len(found) + 1}",
            description=f"{kind.pieces} pieces at half size, with {kind.neighbors} neighbors.",
        )
        advance(1)
        if len(found) == count:
            break
    else:
        warn(f"only {len(found)} of {count} were found. Try another seed.")
    return list(found.values())


def _kind_if_wanted(fractal: Fractal) -> _Kind | None:
    graph = fractal._graph
    neighbors = explore_neighbors(graph, most=_MOST_CANDIDATES)
    if not neighbors.connected or not neighbors.open_set_condition:
        return None
    if neighbors.count is None or neighbors.count < _FEWEST_NEIGHBORS:
        return None
    if not polytope.is_solid(bounds.hulls(graph)[0]):
        return None
    return _Kind(len(graph.maps), neighbors.count, round(neighbors.boundary_dimension or 0, 6))


def _random_digits(random: np.random.Generator, pieces: int) -> Array:
    """Orbits of random maps under one symmetry, which the set then has too."""
    while True:
        symmetry = random.choice(_CUBE_SYMMETRIES)
        powers = np.array([np.linalg.matrix_power(symmetry, k) for k in range(_COMMON_PERIOD)])
        digits = np.zeros((0, 3, 4), int)
        for _ in range(_ORBITS_FOR_EACH_SYMMETRY):
            digit = affine.assemble(random.choice(_CUBE_SYMMETRIES), random.integers(-1, 2, 3))
            more = np.concatenate([digits, _one_for_each_translation(powers @ digit)])
            if len(more) <= pieces and len(_one_for_each_translation(more)) == len(more):
                digits = more
            if len(digits) == pieces:
                return digits


def _one_for_each_translation(maps: Array) -> Array:
    first, _ = distinct_rows(maps[:, :, -1])
    return np.asarray(maps[np.sort(first)])
