"""Surprises and variations are worth showing, by measures other than those that chose them."""

import json

import numpy as np
import pytest
from support import cover

from fractal3d.errors import FractalError
from fractal3d.studio import designs, ideas, requests
from fractal3d.studio.ideas import cells as cell_ideas


def variations(fractal, seed=0, count=4):
    return ideas.variations(requests.Variations(fractal=fractal, seed=seed, count=count))


def is_neither_empty_nor_a_block(form):
    fractal = designs.fractal_of(form)
    if fractal.space == 2:
        return 0.03 < cover(fractal, resolution=(96, 96)).mean() < 0.85
    if "generator" in form and "slice" not in form:
        cells = np.array(form["generator"], bool)
        return cells.mean() > 0.1 and not all(cells.take(0, axis).all() for axis in range(3))
    sides = np.ptp(fractal.bounds, axis=0)
    return fractal.pieces() > 2 and sides.min() > 0.3 * sides.max()


def test_surprises_differ_and_show_something():
    forms = [ideas.surprise(requests.Surprise(seed=seed)) for seed in range(24)]
    assert len({form["name"].split()[1] for form in forms}) == 6
    assert len(set(map(json.dumps, forms))) == len(forms)
    assert [form for form in forms if not is_neither_empty_nor_a_block(form)] == []
    assert ideas.surprise(requests.Surprise(seed=3)) == forms[3]


@pytest.mark.parametrize("name", ["menger", "carpet", "fern", "oak", "menger-diagonal", "ruin"])
def test_variations_differ_and_stay_of_their_kind(name):
    forms = variations({"source": name})
    original = designs.fractal_of({"source": name})
    assert len(set(map(json.dumps, forms))) == 4
    for form in forms:
        varied = designs.fractal_of(form)
        assert is_neither_empty_nor_a_block(form)
        assert (varied.space, varied._graph.has_shapes) == (original.space, name == "oak")


def test_variations_keep_a_symmetry_and_the_colors():
    cells = np.ones((5, 5), int)
    cells[2, 2] = 0
    colors = np.broadcast_to([200, 10, 30], (5, 5, 3)) * cells[..., None]
    for form in variations({"generator": cells.tolist(), "colors": colors.tolist()}):
        varied = np.array(form["generator"])
        assert np.array_equal(varied, varied.T) and np.array_equal(varied, varied[::-1])
        assert (np.array(form["colors"])[varied > 0] == [200, 10, 30]).all()


def test_no_grid_comes_out_with_quarter_turns_and_no_mirror():
    random = np.random.default_rng(0)
    for _ in range(60):
        rug = cell_ideas.rug(random)
        for form in (rug, cell_ideas.varied(rug, random, boldness=0.7)):
            grid = np.array(form["generator"])
            assert np.array_equal(grid, grid.T) or not np.array_equal(grid, np.rot90(grid))


def test_a_block_has_variations_with_holes_and_a_point_has_none():
    block = {"generator": np.ones((3, 3, 3), int).tolist()}
    assert all(map(is_neither_empty_nor_a_block, variations(block)))
    with pytest.raises(FractalError, match="Add pieces"):
        variations({"maps": [[[0.5, 0, 0], [0, 0.5, 0]]]})
