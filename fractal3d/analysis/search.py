"""A seeded search of the flow paper's family in space: g = 2, with the symmetries of the cube."""

from __future__ import annotations

import itertools

import numpy as np

from .. import progress
from ..errors import warn
from ..model import affine, bounds, polytope
from ..model.constructors.ifs import numeration
from ..model.fractal import Fractal
from ..model.numbers import Array, distinct_rows
from .neighbors import explore_neighbors

SYMMETRIES = np.array(
    [
        np.eye(3, dtype=int)[list(axes)] * signs
        for axes in itertools.permutations(range(3))
        for signs in itertools.product((1, -1), repeat=3)
    ]
)
_TRIES_FOR_EACH = 1500
_FEWEST_NEIGHBORS = 4


def search(count: int, pieces: int | None, seed: int) -> list[Fractal]:
    """Sets that are connected, not flat, and satisfy the open set condition."""
    random, advance = np.random.default_rng(seed), progress.task("searching", count)
    found: dict[tuple[int, int, float], Fractal] = {}
    for _ in range(_TRIES_FOR_EACH * count):
        digits = _digits(random, pieces or 3 + len(found) % 5)
        fractal = numeration(2, digits)
        graph = explore_neighbors(fractal._graph, most=2500)
        if not (graph.connected and graph.open_set_condition and graph.count):
            continue
        key = len(digits), graph.count, round(graph.boundary_dimension or 0, 6)
        solid = polytope.is_solid(bounds.hulls(fractal._graph)[0])
        if solid and graph.count >= _FEWEST_NEIGHBORS and key not in found:
            description = f"{len(digits)} pieces at half size, with {graph.count} neighbors."
            found[key] = fractal._with(
                name=f"cube-{seed}-{len(found) + 1}", description=description
            )
            advance(1)
            if len(found) == count:
                break
    else:
        warn(f"only {len(found)} of {count} were found. Try another seed.")
    return list(found.values())


def _digits(random: np.random.Generator, pieces: int) -> Array:
    """Orbits of random maps under one symmetry, which the set then has too."""
    while True:
        turn, digits = random.choice(SYMMETRIES), np.zeros((0, 3, 4), int)
        powers = np.array([np.linalg.matrix_power(turn, k) for k in range(12)])
        for _ in range(12):
            seed = affine.assemble(random.choice(SYMMETRIES), random.integers(-1, 2, 3))
            orbit = powers @ seed
            more = np.concatenate([digits, orbit[np.sort(distinct_rows(orbit[:, :, 3])[0])]])
            if len(more) <= pieces and len(distinct_rows(more[:, :, 3])[0]) == len(more):
                digits = more
            if len(digits) == pieces:
                return digits
