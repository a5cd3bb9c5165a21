"""Overlaps and separation, against published values and a plain count of distinct pieces."""

import math

import numpy as np
import pytest
from scipy.optimize import brentq
from systems import moved, toward

import fractal3d as f3
from fractal3d.analysis.dimension import is_separated
from fractal3d.analysis.formulas import finite_type, overlaps
from fractal3d.analysis.neighbors.candidates import find_candidates
from fractal3d.model import affine

GOLDEN = (5**0.5 - 1) / 2


def thirds(*shifts):
    return f3.ifs([[[1 / 3, shift]] for shift in shifts])


def koch(angle, **options):
    return f3.curve([0, angle, -angle, 0], **options)


def exactly(source):
    found = f3.dimension(source)
    assert found.kind == "exact", found
    return found.value


def test_the_digits_0_1_3_in_any_place():
    for fractal in (thirds(0, 1, 3), moved(thirds(0, 1, 3), shift=math.e, scale=math.pi)):
        assert exactly(fractal) == pytest.approx(0.876036, abs=1e-6)
        assert not is_separated(fractal)
    in_space = f3.ifs([np.column_stack([np.eye(3) / 3, [k, 2 * k, 5]]) for k in (0, 1, 3)])
    assert exactly(in_space) == pytest.approx(0.876036, abs=1e-6)


@pytest.mark.parametrize("miss", [1e-4, 1e-7, 3e-9])
def test_pieces_that_nearly_coincide_are_not_taken_to(miss):
    found = f3.dimension(thirds(0, 1 + miss * math.pi, 3))
    assert (found.kind, found.value) == ("upper-bound", pytest.approx(1))


def test_the_golden_gasket_of_broomhead_montaldi_and_sidorov():
    growth = 2 / 3**0.5 * math.cos(7 * math.pi / 18)
    gasket = toward([[0, 0], [1, 0], [0.3, 0.8]], GOLDEN)
    assert exactly(gasket) == pytest.approx(math.log(growth, GOLDEN))


@pytest.mark.parametrize(("first", "other"), [(1 / 3, 1 / 4), (0.2, 0.3), (1 / 9, 1 / 3)])
def test_the_unequal_ratios_of_lau_and_ngai(first, other):
    fractal = f3.ifs([[[first, 0]], [[other, first * (1 - other)]], [[other, 1 - other]]])
    root = brentq(lambda s: first**s + 2 * other**s - (first * other) ** s - 1, 0.1, 1)
    assert exactly(fractal) == pytest.approx(root)


@pytest.mark.parametrize(
    ("name", "value"),
    [
        ("C4_Overlap28", 1.700429),
        ("D5_Overlap", 1.692241),
        ("E1_OvPisot20", 1.919562),
        ("E2_OvPisot23", 1.894047),
        ("E3_OvDragon41", 1.926038),
    ],
)
def test_the_types_count_the_distinct_pieces(name, value):
    fractal = f3.load(name)
    graph = fractal._graph
    types = finite_type.distinct_pieces(graph, overlaps.find_overlaps(graph).links)
    paths = np.eye(types.states)[0]
    pieces = affine.identity(2)[None]
    counts = []
    for _ in range(8):
        paths = np.bincount(types.targets, paths[types.sources], types.states)
        pieces = affine.chain(pieces[:, None], graph.maps).reshape(-1, 2, 3)
        keys = np.round(pieces.reshape(-1, 6) * 1e7 + 0.123).astype(int)
        pieces = pieces[np.unique(keys, axis=0, return_index=True)[1]]
        counts.append(len(pieces))
        assert paths.sum() == len(pieces)
    assert exactly(fractal) == pytest.approx(value, abs=1e-6)
    assert math.log(counts[-2] / counts[-1], graph.ratios[0]) == pytest.approx(value, abs=0.01)


def test_too_many_types_leave_a_bound(monkeypatch):
    monkeypatch.setattr(finite_type, "_MOST_WORK", 25)
    found = f3.dimension("E3_OvDragon41")
    assert found.kind == "upper-bound"
    assert 1.926038 < found.value <= 2


def test_overlaps_that_fill_an_interval():
    assert exactly(toward([[0], [1]], 0.7)) == 1
    assert exactly(toward([[0, 0], [1, 2]], 0.7)) == 1


def test_koch_and_quadratic_koch_are_shown_apart_in_integers():
    fractal = f3.load("koch+quadratic-koch")
    assert exactly(fractal) == pytest.approx(1.394715, abs=1e-6)
    assert is_separated(fractal)
    candidates = find_candidates(overlaps._in_integers(fractal._graph), 1000)
    assert candidates.exact
    assert candidates.finished


@pytest.mark.parametrize(
    "rules",
    [
        ["quadratic-koch", "koch"],
        ["cantor", "quadratic-koch", "koch"],
        [koch(80), "koch"],
        [koch(57), "quadratic-koch"],
        [koch(60, lengths=[1, 1, 1, 1.1]), koch(85)],
    ],
)
def test_other_compositions_of_curves_are_shown_apart(rules):
    assert f3.dimension(f3.compose(*map(f3.load, rules))).kind == "exact"


def test_a_curve_that_crosses_itself_keeps_its_bound():
    fractal = f3.compose(koch(80), f3.load("quadratic-koch"))
    found = f3.dimension(fractal)
    assert found.kind == "upper-bound"
    assert f3.dimension(fractal._with(_separated=True)).value == found.value


def test_a_far_curve_is_still_shown_apart():
    assert exactly(moved(f3.load("koch"), shift=1e6)) == pytest.approx(math.log(4, 3))


def test_states_that_the_root_never_reaches_do_not_count():
    fractal = f3.graph_ifs(
        {
            "dust": [("dust", (1 / 3, 0)), ("dust", (1 / 3, 2 / 3))],
            "line": [("line", (1 / 2, 0)), ("line", (1 / 2, 1 / 2))],
        }
    )
    assert exactly(fractal) == pytest.approx(math.log(2, 3))


def test_parts_that_overlap_each_other_give_the_largest():
    gasket = [("gasket", (0.5, shift)) for shift in (0, 0.5, 0.5j)]
    fractal = f3.graph_ifs(
        {"two": [("gasket", (0.9, 0)), ("gasket", (0.7 + 0.1j, 0.01))], "gasket": gasket}
    )
    assert exactly(fractal) == pytest.approx(math.log2(3))
