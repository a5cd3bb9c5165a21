"""Neighbor graphs, against published counts, and what is left undecided."""

import json

import numpy as np
import pytest
from support import reference

import fractal3d as f3
from fractal3d import limits


def test_the_reference_in_the_plane():
    for name, known in reference()["neighbors"]["plane"].items():
        found = f3.neighbors(name)
        assert found.count == known["count"], name
        assert found.open_set_condition is True, name
        assert found.connected is True, name
        assert found.boundary_dimension == pytest.approx(known["boundary"], abs=1e-4), name


def test_the_reference_of_the_flow_paper():
    for name, count in reference()["neighbors"]["scenery"].items():
        found = f3.neighbors(name)
        assert found.count == count, name
        assert found.open_set_condition == (name != "C4_Overlap28"), name


def test_the_reference_of_twindragons_in_space():
    for name, count in reference()["neighbors"]["space"].items():
        a, b = (int(part.partition("=")[2]) for part in name.split())
        twindragon = f3.numeration([[0, 0, 2], [1, 0, b], [0, 1, a]], [[0, 0, 0], [1, 0, 0]])
        assert f3.neighbors(twindragon).count == count, name


@pytest.mark.parametrize(
    "name", ["C3_Cantor24", "C6_Jungle135", "D3_Leaves166", "E2_OvPisot23", "E3_OvDragon41"]
)
def test_the_counts_in_the_published_names(name):
    found = f3.neighbors(name)
    assert name.endswith(str(found.count))
    assert found.exact


@pytest.mark.parametrize(
    ("source", "connected", "cantor_set"),
    [
        ("cantor-dust", False, True),
        ("[[1,1,0],[0,0,1],[1,0,1]]", False, True),  # whose pieces touch
        pytest.param("B1_figure1", False, True, marks=pytest.mark.sweep),
        ("menger", True, False),
        ("[[1,1,1],[0,0,0],[1,1,1]]", False, None),  # lines, so never "yes"
    ],
)
def test_connected_sets_and_cantor_sets(source, connected, cantor_set):
    found = f3.neighbors(source)
    assert found.connected is connected
    assert found.cantor_set is cantor_set


@pytest.mark.parametrize("name", ["F3_FatIrrat", "fern"])
@pytest.mark.parametrize(
    "most", [5000, pytest.param(limits.NEIGHBOR_CANDIDATES.most, marks=pytest.mark.sweep)]
)
def test_a_search_that_does_not_end_decides_nothing(name, most, monkeypatch):
    limit = limits.NEIGHBOR_CANDIDATES._replace(most=most)
    monkeypatch.setattr(limits, "NEIGHBOR_CANDIDATES", limit)
    found = f3.neighbors(name)
    assert found.count is None
    assert found.open_set_condition is None
    assert found.connected is None


def test_maps_matrix_and_files(tmp_path):
    found = f3.neighbors("carpet")
    translations = sorted(map(tuple, found.maps[:, :, 2].round(9)))
    assert translations == [(x, y) for x in (-1, 0, 1) for y in (-1, 0, 1) if x or y]
    assert np.abs(np.linalg.eigvals(found.adjacency.toarray())).max() == pytest.approx(3)

    found.save(tmp_path / "g.json")
    found.save(tmp_path / "g.dot")
    assert len(json.loads((tmp_path / "g.json").read_text())["edges"]) == found.adjacency.sum()
    assert (tmp_path / "g.dot").read_text().count("->") == found.adjacency.sum()


def test_the_search_is_seeded_and_found_the_catalog():
    found = f3.search(count=4, seed=1)
    assert [fractal.pieces() for fractal in found] == [3, 4, 5, 6]
    assert np.array_equal(found[3].maps, f3.load("cube-wreath").maps)


@pytest.mark.filterwarnings("error::RuntimeWarning")
@pytest.mark.parametrize("seed", range(4))
def test_thin_pieces_leave_the_search_undecided(seed):
    random = np.random.default_rng(seed)
    maps = random.uniform(-0.4, 0.4, (3, 2, 3)) * [1e-6, 1, 0]
    maps[:, :, :2] = maps[:, :, :2] @ [[0.6, -0.8], [0.8, 0.6]]
    maps[0, 0, 2] = 0.01
    assert f3.neighbors(f3.ifs(maps)).count is None
