"""The connected components of a graph that is given by its edges."""

from __future__ import annotations

from typing import Literal

import numpy as np

from ..model.numbers import Array


def component_labels(
    count: int, sources: Array, targets: Array, connection: Literal["weak", "strong"]
) -> Array:
    """For each of `count` nodes, the number of its component."""
    from scipy.sparse import coo_array
    from scipy.sparse.csgraph import connected_components

    adjacency = coo_array((np.ones(len(sources)), (sources, targets)), (count, count))
    _, labels = connected_components(adjacency, connection=connection)
    return np.asarray(labels)
