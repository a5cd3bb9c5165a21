"""Flames of flam3 and Apophysis."""

import numpy as np
import pytest
from support import shared

import fractal3d as f3

from .files import GASKET_COEFS, flame, gasket_flame, linear, saved


def test_coefficients_are_listed_by_columns(tmp_path):
    """flam3 computes x' = c0 x + c2 y + c4 and y' = c1 x + c3 y + c5."""
    text = flame(*linear(['coefs=".1 .2 .3 .4 5 6"', GASKET_COEFS[0]]))
    maps = f3.load(saved(tmp_path, text, "x.flame")).maps
    assert maps[0].tolist() == [[0.1, 0.3, 5], [0.2, 0.4, 6]]


def test_the_variation_scales_and_the_post_transform_follows(tmp_path):
    text = flame('linear=".5" coefs="1 0 0 1 2 0" post="0 1 -1 0 0 3"', *linear(GASKET_COEFS[:1]))
    maps = f3.load(saved(tmp_path, text, "x.flam3")).maps
    assert np.allclose(maps[0], [[0, -0.5, 0], [0.5, 0, 4]])


def test_a_final_transform_moves_the_set(tmp_path):
    text = flame(*linear(GASKET_COEFS), more='<finalxform linear="1" coefs="2 0 0 1 5 0"/>')
    maps = f3.load(saved(tmp_path, text, "x.flame")).maps
    assert np.allclose(2 * maps[:, :, 2], [[5, 0], [9, 0], [5, 2]])  # the fixed points


def test_chaos_forbids_transitions(tmp_path):
    halves = ['coefs=".5 0 0 .5 0 0"', 'coefs=".5 0 0 .5 1 1" chaos="1 0"']
    fractal = f3.load(saved(tmp_path, flame(*linear(halves)), "x.flame"))
    assert [fractal.pieces(order=order) for order in (1, 2, 3, 4)] == [2, 3, 5, 8]


def test_flames_are_chosen_by_name_and_other_variations_refused(tmp_path):
    spherical = f'spherical="1" swirl="0" {GASKET_COEFS[2]}'
    curved = flame(*linear(GASKET_COEFS[:2]), spherical, name="round")
    path = saved(tmp_path, f'<flames name="R&D">\n{curved}{gasket_flame()}</flames>', "x.flame")
    assert f3.dimension(f"{path}:one").value == pytest.approx(np.log2(3))
    for source, cause in [(path, "'round'.*line 5.*'spherical' is"), (f"{path}:on", "'one'")]:
        with pytest.raises(f3.FractalError, match=cause):
            f3.load(source)


def test_a_truncated_flame_is_refused(tmp_path):
    with pytest.raises(f3.FractalError, match="truncated"):
        f3.load(saved(tmp_path, gasket_flame()[:-20], "x.flame"))


def test_a_real_flame():
    assert f3.dimension(shared("data/faults/linear.flame")).value == pytest.approx(np.log2(3))
