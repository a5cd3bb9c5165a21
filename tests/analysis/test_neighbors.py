import json

import numpy as np
import pytest
from support import reference

import fractal3d as f3


def test_the_reference():
    known = reference()["neighbors"]
    for name, entry in known["plane"].items():
        found = f3.neighbors(name)
        assert (found.count, found.open_set_condition, found.connected) == (
            entry["count"],
            True,
            True,
        )
        assert found.boundary_dimension == pytest.approx(entry["boundary"], abs=1e-4)
    for name, count in known["scenery"].items():
        found = f3.neighbors(name)
        assert (found.count, found.open_set_condition) == (count, name != "C4_Overlap28")
    for name, count in known["space"].items():
        a, b = (int(part[2:]) for part in name.split())
        assert (
            f3.neighbors(
                f3.numeration([[0, 0, 2], [1, 0, b], [0, 1, a]], [[0, 0, 0], [1, 0, 0]])
            ).count
            == count
        )


@pytest.mark.parametrize(
    "name", ["C3_Cantor24", "C6_Jungle135", "D3_Leaves166", "E2_OvPisot23", "E3_OvDragon41"]
)
def test_the_counts_in_the_published_names(name):
    found = f3.neighbors(name)
    assert name.endswith(str(found.count)) and found.exact


def test_connected_cantor_and_undecided():
    assert (f3.neighbors("cantor-dust").connected, f3.neighbors("cantor-dust").cantor_set) == (
        False,
        True,
    )
    assert (f3.neighbors("B1_figure1").connected, f3.neighbors("B1_figure1").cantor_set) == (
        False,
        True,
    )
    assert f3.neighbors("menger").cantor_set is False
    assert f3.neighbors("[[1,1,1],[0,0,0],[1,1,1]]").cantor_set is None  # lines, so never "yes"
    for name in ("F3_FatIrrat", "fern"):
        found = f3.neighbors(name)
        assert (found.count, found.open_set_condition, found.connected) == (None, None, None)


def test_maps_matrix_and_files(tmp_path):
    found = f3.neighbors("carpet")
    assert sorted(map(tuple, found.maps[:, :, 2].round(9) + 0.0)) == [
        (x, y) for x in (-1, 0, 1) for y in (-1, 0, 1) if x or y
    ]
    assert np.abs(np.linalg.eigvals(found.adjacency.toarray())).max() == pytest.approx(3)
    found.save(tmp_path / "g.json"), found.save(tmp_path / "g.dot")
    assert len(json.loads((tmp_path / "g.json").read_text())["edges"]) == found.adjacency.sum()
    assert (tmp_path / "g.dot").read_text().count("->") == found.adjacency.sum()


def test_the_search_is_seeded_and_found_the_catalog():
    found = f3.search(count=4, seed=1)
    assert [fractal.pieces() for fractal in found] == [3, 4, 5, 6]
    assert np.array_equal(found[3].maps, f3.load("cube-wreath").maps)
