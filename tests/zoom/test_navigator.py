import math

import numpy as np
import pytest

import fractal3d as f3
from fractal3d.zoom.navigator import Navigator


def test_the_nearest_child_may_be_a_neighbors():
    neighborhood = Navigator(f3.load("[1,0,1]")._graph).at((1,)).neighborhood

    def word_near(x):
        return neighborhood.child_word(neighborhood.nearest_child(np.array([x])))

    assert [word_near(x) for x in (0.4, 0.6, 1.9)] == [(1, 1), (1, 2), (2, 1)]


def test_a_piece_that_is_a_point_is_never_the_nearest_child():
    graph = f3.ifs([[[0, 0.5]], [[0.25, 0]], [[0.25, 0.75]]])._graph
    neighborhood = Navigator(graph).at(()).neighborhood
    assert neighborhood.child_word(neighborhood.nearest_child(np.array([0.49]))) == (2,)


def test_settling_moves_a_ball_down_and_up_but_not_in_the_whole_set():
    navigator = Navigator(f3.load("carpet")._graph)
    start = np.array([0.3, 0.1])
    deep = navigator.settle((), start, 1e-4)
    unit = math.exp(deep.location.log_unit)
    assert len(deep.location.word) >= 6
    assert deep.magnification == pytest.approx(1 / unit)
    assert deep.location.origin + unit * deep.point == pytest.approx(start)

    back = navigator.settle(deep.location.word, deep.point, deep.magnification)
    assert back.location.word == ()
    assert back.point == pytest.approx(start)
