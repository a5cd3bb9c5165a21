"""The labels that need only numpy, against scipy's."""

import numpy as np
import pytest
from scipy.sparse import coo_array
from scipy.sparse.csgraph import connected_components

from fractal3d.model.grouping import components


@pytest.mark.parametrize(("nodes", "edges"), [(1, 0), (5, 0), (9, 6), (500, 250), (500, 600)])
def test_components_are_numbered_as_scipy_numbers_them(nodes, edges):
    pairs = np.random.default_rng(edges).integers(nodes, size=(edges, 2))
    adjacency = coo_array((np.ones(edges), tuple(pairs.T)), (nodes, nodes))
    _, expected = connected_components(adjacency, directed=False)
    assert np.array_equal(components(nodes, pairs), expected)
