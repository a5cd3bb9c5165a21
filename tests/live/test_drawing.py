"""The page's pictures against the tracer's, of the scene that the page itself hands out."""

import numpy as np
import pytest
from live.driving import likeness, overlap, silhouette_options

import fractal3d as f3

POINTER = (0.2, 0.3)


def assert_alike(visit, color=9.0, correlation=0.95):
    found = likeness(visit.picture(), visit.traced())
    assert found.color < color and found.correlation > correlation, found


@pytest.mark.parametrize("source", ["menger", "cube-wreath", "gosper"])
def test_colors_hold_and_the_work_does_not_grow_down_to_1e30(visit, source):
    live = visit(source)
    assert_alike(live)
    facts = []
    for factor in (1e6, 1e24):
        live.zoom(factor, POINTER)
        assert_alike(live, color=12, correlation=0.9)
        facts.append(live.facts())
    shallow, deep = facts
    assert live.page.text_content("#magnification").endswith(("10²⁹", "10³⁰"))
    assert int(deep["depth"]) > 4 * int(shallow["depth"])
    assert deep["arithmetic"] == "exact integers"
    assert 0 < int(deep["instances"]) < 100
    assert 0 < float(deep["steps"]) < 2 * float(shallow["steps"])


@pytest.mark.parametrize("source", ["vicsek", "twindragon"])
def test_silhouettes_at_1_and_1e6_and_1e30(visit, source):
    live = visit(source, **silhouette_options(source))
    for factor in (1, 1e6, 1e24):
        if factor > 1:
            live.zoom(factor, POINTER)
        traced = np.asarray(live.traced())
        assert 0.02 < np.mean(traced > 100) < 0.95
        assert overlap(live.picture(4), traced) > 0.75


@pytest.mark.parametrize(
    ("source", "options"),
    [
        ("koch", {"order": 2}),
        ("cantor", {}),
        ("fern", {}),
        ("menger-diagonal", {}),
        ("pythagoras-tree", {}),
        ("menger+vicsek", {"order": 3, "cut": "diagonal"}),
        ("chair-3d", {}),
        ("oak", {"order": 3}),
        pytest.param("menger", {"look": "neon"}, marks=pytest.mark.sweep),
        pytest.param("menger", {"look": "dusk"}, marks=pytest.mark.sweep),
        pytest.param("sierpinski-tetrahedron", {}, marks=pytest.mark.sweep),
        pytest.param("vicsek", {"shape": "torus", "order": 1}, marks=pytest.mark.sweep),
    ],
)
def test_each_kind_of_set(visit, source, options):
    assert_alike(visit(source, **options))


def test_weights_keep_the_product_of_their_whole_path_in_a_deep_view(visit):
    live = visit("rgb-3")
    live.zoom(300, POINTER)
    assert int(live.facts()["depth"]) > 1
    assert_alike(live, color=2)


def test_a_slice_whose_plane_never_repeats_has_the_librarys_ink(visit):
    options = {"slice": "x+0.3141y+0.77z=0.9", "order": 2, "color": "black"}

    def ink(picture):
        is_inked = np.asarray(picture)[..., 0] < 128
        rows, columns = np.nonzero(is_inked)
        cropped = is_inked[rows.min() : rows.max(), columns.min() : columns.max()]
        return cropped[
            np.ix_(*(np.linspace(0, side - 1, 30).astype(int) for side in cropped.shape))
        ]

    drawn = ink(visit("menger", **options).picture())
    assert np.mean(drawn == ink(f3.render("menger", resolution=(300, 300), **options))) > 0.88


def test_a_set_of_one_thin_line_is_not_a_white_page(visit):
    top_row = np.zeros((5, 5), int)
    top_row[0] = 1
    assert (visit(top_row).picture().min(axis=(0, 2)) < 128).mean() > 0.8


def test_a_self_affine_lattice_does_not_fade_as_its_cells_grow_thin(visit):
    live = visit([[1, 0, 1], [1, 1, 0]])
    assert_alike(live, correlation=0.9)
    live.zoom(1e10, POINTER)
    assert (live.picture().min(axis=(1, 2)) < 128).mean() > 0.4
