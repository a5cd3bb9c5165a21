"""What happens to a first attempt: defaults that give a picture, and notes that say what to do."""

import numpy as np
import pytest
import trimesh

import fractal3d as f3

TRIPOD = "scale 0.6, rotate 40 y, move 0 0 1, repeat 3 z"


def small_picture(source, **options):
    return np.asarray(f3.render(source, resolution=(48, 36), quality="draft", **options))


@pytest.mark.parametrize(
    ("maps", "order"),
    [
        ("scale 0.85, rotate 20 y, move 0 0 1, repeat 5 z", 4),
        ("scale 0.8, rotate 25 y, move 0 0 1, repeat 3 z", 9),  # 1.536^10 is over 64
        ("scale 0.85, rotate 15, move 0 1; scale 0.85, rotate -15, move 0 1", 11),
    ],
)
def test_a_thicket_is_drawn_at_an_order_at_which_its_twigs_show(maps, order):
    tree = f3.load(maps, trunk="branches")
    assert np.array_equal(small_picture(tree), small_picture(tree, order=order))


@pytest.mark.parametrize("motion", ["zoom", "fly"])
def test_no_film_descends_into_a_thicket(tmp_path, motion):
    tree = f3.load("scale 0.8, rotate 25 y, move 0 0 1, repeat 3 z", trunk="branches")
    with pytest.raises(f3.FractalError, match="lump of twigs"):
        f3.film(tree, tmp_path / "tree.mp4", motion=motion)


def test_an_airy_tree_is_drawn_in_the_limit():
    assert f3.load(TRIPOD, trunk="branches")._default_order() is None


def test_a_text_of_shapes_is_drawn_so_that_they_show():
    beads = f3.load("text:Hi", shape="disc")
    assert np.array_equal(small_picture(beads), small_picture(beads, order=1))


def test_a_model_is_fitted_after_it_is_turned():
    post = trimesh.creation.box((10, 40, 20))
    sponge = f3.load("menger", shape=f3.Shape(post, map="rotate 90 x", fit=True))
    assert f3.mesh(sponge, order=0, size=40).to_trimesh().extents == pytest.approx([10, 20, 40])
    assert sponge.volume(order=0) == pytest.approx(1 / 8)


def test_an_axis_may_be_named():
    assert f3.Shape("torus", axis="x") == f3.Shape("torus", axis=(1, 0, 0))


def test_a_fitted_stem_gets_a_note():
    assert any("fit=false" in note for note in f3.load(TRIPOD, trunk="cylinder").notes)
    assert not f3.load(TRIPOD, trunk="cylinder radius=0.1").notes
    assert not f3.load("menger", trunk="frame").notes


@pytest.mark.parametrize(
    "maps", ["scale 1/2, repeat 3", "scale 1/3, move 1 2; scale 1/2, move 3/4 3/2"]
)
def test_a_set_that_is_one_point_says_so(maps):
    assert f3.dimension(maps).value == 0
    for verb in (small_picture, f3.mesh):
        with pytest.warns(f3.FractalWarning, match="the set is that point"):
            verb(maps)


@pytest.mark.parametrize(
    ("maps", "advice"),
    [
        ("sclae 1/2, move 1 0, repeat 3", "Did you mean 'scale'"),
        ("scale 1/2, move 1 0, repeat 3 x", "one step of map 1 needs 3"),
        ("scale 2, move 1 0, repeat 3", "map 1 does not contract.*counts as a map"),
    ],
)
def test_a_slip_in_typed_maps_is_named(maps, advice):
    with pytest.raises(f3.FractalError, match=advice):
        f3.load(maps)


def test_a_named_leaf_points_to_shape():
    with pytest.raises(f3.FractalError, match="give shape instead"):
        f3.ifs(TRIPOD, leaf="torus")
