"""Which cells a closed surface holds."""

from __future__ import annotations

from ..numbers import Array


def filled_cells(
    vertices: Array, faces: Array, low: Array, cell: float, shape: tuple[int, ...]
) -> Array:
    raise NotImplementedError
