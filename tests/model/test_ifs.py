"""Iterated function systems: their forms, and what is refused."""

from fractions import Fraction

import numpy as np
import pytest
from support import names

import fractal3d as f3


def test_the_forms_of_an_ifs_agree():
    dragon = f3.numeration(1 + 1j, [0, 1]).maps
    assert np.allclose(f3.numeration([[1, -1], [1, 1]], [[0, 0], [1, 0]]).maps, dragon)
    assert np.allclose(f3.complex_ifs([(0.5 - 0.5j, 0), (0.5 - 0.5j, 0.5 - 0.5j)]).maps, dragon)
    assert np.allclose(f3.graph_ifs({"a": [("a", one) for one in dragon]}).maps, dragon)


def test_coefficients_may_be_fractions_and_texts():
    typed = f3.ifs([[[Fraction(1, 3), 0]], [["1/3", "2/3"]]])
    assert np.allclose(typed.maps, f3.load("cantor").maps)


def test_a_curve_runs_from_end_to_end():
    maps = f3.curve([0, 70, -70, 0], lengths=[1, 2, 2, 3]).maps
    starts = maps[:, :, 2]
    ends = starts + maps[:, :, 0]
    assert np.allclose([starts[0], ends[-1]], [[0, 0], [1, 0]])
    assert np.allclose(starts[1:], ends[:-1])


def test_a_segment_that_is_not_drawn_is_a_gap():
    cantor = f3.curve([0, 0, 0], drawn=[1, 0, 1])
    assert f3.dimension(cantor).value == pytest.approx(0.63093, abs=1e-5)


def test_a_matrix_is_drawn_as_typed_and_numbered_in_c_order():
    translations = f3.kronecker([[1, 1], [0, 1]]).maps[:, :, 2]
    assert translations.tolist() == [[0, 0.5], [0.5, 0.5], [0.5, 0]]


def test_a_plain_ifs_multiplies_out_one_period():
    assert len(f3.load("menger+vicsek").to_ifs().maps) == 20 * 7


def test_printed_fractions_are_snapped_and_the_result_says_so():
    cantor = f3.ifs([[[0.333333, 0]], [[0.333333, 0.666667]]])
    assert cantor.maps[1, 0].tolist() == [1 / 3, 2 / 3]
    assert "snapped" in cantor.notes[0]
    assert not f3.ifs([[[0.333333, 0]], [[0.387123, 0.6]]]).notes


@pytest.mark.parametrize(
    ("maps", "cause"),
    [
        ([[[0.5, 0]], [[1.1, 1]]], "map 2 does not contract"),
        ([[[0.5, 0]], [[1, 1]]], "map 2 does not contract"),
        ([[[0, 2, 0], [0, 0, 0]], [[0, 0, 0], [2, 0, 1]]], "maps 1, 2"),
        ([[0.5, 0]], "shape"),
    ],
)
def test_what_does_not_contract_is_refused_by_name(maps, cause):
    with pytest.raises(f3.FractalError, match=cause):
        f3.ifs(maps)


def test_the_catalog_is_large_and_credited():
    entries = f3.catalog()
    assert len(entries) >= 60
    assert all(entry.description and entry.credit for entry in entries)
    assert sum(name.startswith("cube-") for name in names(3)) >= 8


@pytest.mark.parametrize("g", [2, 2.0, "2", np.int64(2)])
def test_complex_digits_make_a_real_base_complex(g):
    digits = [(1j, 0), (1j, -1 + 3j), (1, 3 + 2j)]
    expected = f3.numeration(2 + 0j, digits).maps
    assert expected[1].tolist() == [[0, -0.5, -0.5], [0.5, 0, 1.5]]
    for h in (digits, np.array(digits), [["i", 0], ["i", "-1+3i"], [1, "3+2i"]]):
        assert np.array_equal(f3.load({"g": g, "h": h}).maps, expected)
        assert np.array_equal(f3.numeration(g, h).maps, expected)
