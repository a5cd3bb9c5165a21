"""Points spread over a surface, each of which stands for a little of one face."""

from __future__ import annotations

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from ...model.numbers import Array
from ..triangles import TriangleMesh

_BATCH = 500_000
_STEPS = np.array([0.7548776662466927, 0.5698402909980532])  # of the R2 sequence, an even one


class Sites(NamedTuple):
    points: Array  # (n, 3)
    faces: Array  # (n,)
    areas: Array  # (n,)


def sites_on(mesh: TriangleMesh, most_area: float) -> Iterator[Sites]:
    """Batches of sites. Every face has one at its center, and more if it is larger."""
    areas = mesh.areas()
    counts = np.maximum(np.ceil(areas / most_area), 1).astype(int)
    ends = np.cumsum(counts)
    for start in range(0, ends[-1], _BATCH):
        numbers = np.arange(start, min(start + _BATCH, ends[-1]))
        faces = np.searchsorted(ends, numbers, side="right")
        ranks = ends[faces] - 1 - numbers
        shares = (1 / 3 + ranks[:, None] * _STEPS) % 1
        is_outside = shares.sum(axis=1) > 1
        shares[is_outside] = 1 - shares[is_outside]
        a, b, c = (mesh.vertices[corner[faces]] for corner in mesh.corners)
        points = a + shares[:, :1] * (b - a) + shares[:, 1:] * (c - a)
        yield Sites(points, faces, areas[faces] / counts[faces])
