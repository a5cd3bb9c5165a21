"""Local IFS: as piece graphs where the domains allow it, and on a grid otherwise."""

import math

import numpy as np
import pytest
from scipy.spatial import KDTree

import fractal3d as f3

HALVES = [[[0.5, 0]], [[0.5, 0.5]]]


def hausdorff_distance(one, other):
    return max(KDTree(one).query(other)[0].max(), KDTree(other).query(one)[0].max())


def test_the_papers_first_example_as_corrected():
    fixed_point = np.array([0.4, 0.5])
    toward_origin = 0.5 * np.eye(2, 3)
    toward_point = np.column_stack([0.4 * np.eye(2), 0.6 * fixed_point])
    domains = [[[0, 0], [0.8, 0.7]], [fixed_point, [1, 1]]]
    resolution = 400
    local = f3.local_ifs([toward_origin, toward_point], domains, resolution=resolution)

    centers = (np.argwhere(np.rot90(local.to_array(), -1)) + 0.5) / resolution
    orbit = np.outer([0, *0.5 ** np.arange(20)], fixed_point)
    assert hausdorff_distance(centers, orbit) < 3 / resolution


def test_domains_made_of_pieces_give_a_piece_graph():
    golden = f3.local_ifs(HALVES, [[1, 2], [1]])  # no two 1s in a row
    assert [golden.pieces(order=order) for order in range(1, 6)] == [2, 3, 5, 8, 13]
    assert f3.dimension(golden).value == pytest.approx(math.log2((1 + 5**0.5) / 2))

    as_boxes = f3.local_ifs(HALVES, [[[0], [1]], [[0], [0.5]]])
    assert as_boxes.pieces(order=5) == 13


def test_a_local_attractor_lies_inside_the_global_one():
    carpet = f3.load("carpet")
    domains = [[[0, 0], [1, 1]]] * 7 + [[[0, 0], [0.5, 0.8]]]
    local = f3.local_ifs(carpet.maps, domains, resolution=81).to_array()
    whole = carpet.to_array(order=4)
    assert 0 < local.sum() < whole.sum()
    cells_away, _ = KDTree(np.argwhere(whole)).query(np.argwhere(local), p=np.inf)
    assert cells_away.max() <= 1


@pytest.mark.parametrize("low", [0.7, 0.3], ids=["as pieces", "on a grid"])
def test_an_empty_attractor_names_the_map(low):
    with pytest.raises(f3.FractalError, match=r"empty.*map 1"):
        f3.local_ifs([[[0.5, 0]]], [[[low], [1]]])
