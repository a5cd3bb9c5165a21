"""The views of zooms and the navigator, for sets that lie far away or crowd."""

import math

import numpy as np
import pytest
from PIL import Image
from systems import chaos_game, moved, random_ifs, toward

import fractal3d as f3
from fractal3d.model import affine
from fractal3d.zoom.flow import neighborhood_at
from fractal3d.zoom.navigator import Navigator

TRIANGLE = [[0, 0], [1, 0], [0, 1]]
WORD = (1, 2, 3, 1, 2, 3, 2)


def zoom_frames(fractal, folder, **options):
    folder.mkdir()
    settings = {"resolution": (96, 72), "fps": 1, "seconds": 8, "background": "white"}
    f3.film(fractal, folder / "z.png", motion="zoom", **settings, **options)
    return np.array([Image.open(path).convert("RGB") for path in sorted(folder.glob("*.png"))], int)


@pytest.mark.parametrize("space", [2, 3])
def test_a_far_set_has_as_few_neighbors_as_a_near_one(space):
    near = random_ifs(1, space=space)
    far = moved(near, shift=1000)
    near_count, far_count = (
        len(Navigator(one._graph).at(WORD).neighborhood.states) for one in (near, far)
    )
    assert near_count / 3 < far_count < 1.5 * near_count


def test_a_far_sets_views_keep_the_coordinates_of_the_flow():
    graph = moved(random_ifs(1, space=2), shift=1000)._graph
    own = Navigator(graph).at(WORD[:4]).neighborhood
    flows = neighborhood_at(graph, WORD[:4])
    assert own.origin == pytest.approx(flows.origin)
    assert own.maps[0] == pytest.approx(flows.maps[0])


@pytest.mark.parametrize("space", [2, 3])
def test_a_ball_in_a_far_set_settles_where_all_its_pieces_are(space):
    far = moved(random_ifs(1, space=space, shear=0.05), shift=1000)
    points = chaos_game(far.maps)
    navigator = Navigator(far._graph)
    radius = navigator.size / 20
    for start in points[:5]:
        location, point, magnification = navigator.settle((), start, radius)
        assert len(location.word) >= 2
        assert location.origin + math.exp(location.log_unit) * point == pytest.approx(start)
        in_ball = points[np.linalg.norm(points - start, axis=1) < radius][:200]
        in_view = ((in_ball - location.origin) * magnification)[:, None]
        low, high = location.around(point, radius * magnification).boxes.transpose(1, 0, 2)
        assert np.all((low <= in_view) & (in_view <= high), axis=2).any(axis=1).all()


def test_a_zoom_into_a_far_set_is_the_same_film(tmp_path):
    near = random_ifs(1, space=2)
    frames = zoom_frames(near, tmp_path / "near")
    assert np.abs(zoom_frames(moved(near, shift=1000), tmp_path / "far") - frames).mean() < 0.5


@pytest.mark.sweep
def test_a_zoom_into_a_far_solid_is_made(tmp_path):
    frames = zoom_frames(moved(random_ifs(1), shift=1000), tmp_path / "far")
    assert frames.std(axis=(1, 2, 3)).min() > 10


def test_a_crowded_view_is_thinned_but_still_covered():
    graph = toward(TRIANGLE, 0.7)._graph
    word = (1, 2, 3) * 4
    navigator = Navigator(graph)
    thin = navigator.at(word).neighborhood
    assert len(thin.states) <= 800
    assert len(neighborhood_at(graph, word).states) > 10_000  # the flow keeps all
    points = np.random.default_rng(0).uniform(-1, 1, (2000, 2)) * navigator.half_side
    in_pieces = affine.apply(affine.invert(thin.maps), points)
    assert ((in_pieces.min(axis=2) >= 0) & (in_pieces.sum(axis=2) <= 1)).any(axis=0).all()


def test_a_crowded_solids_view_is_thinned():
    graph = toward(np.eye(4, 3), 0.8)._graph
    assert 500 < len(Navigator(graph).at((1, 2, 3, 4) * 6).neighborhood.states) <= 2000


@pytest.mark.parametrize("seed", [0, 1])
def test_a_zoom_into_a_crowded_set_stays_on_its_edge(seed, tmp_path):
    frames = zoom_frames(toward(TRIANGLE, 0.7), tmp_path / "film", seed=seed)
    inked = (frames.min(axis=3) < 200).mean(axis=(1, 2))
    assert inked.min() > 0.05
    assert inked.max() < 0.8
