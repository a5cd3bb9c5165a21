import math

import numpy as np
import pytest
from scipy.spatial import KDTree

import fractal3d as f3
from fractal3d.geometry.graphs import GraphGeometry
from fractal3d.jobs.motions import Format, plan_motion
from fractal3d.options import FilmOptions
from fractal3d.pictures.plan import Canvas


def planned(source, seconds, **options):
    form = Format(16 / 9, 720, seconds)
    return plan_motion(GraphGeometry(f3.load(source)), FilmOptions(**options), form)


def picture(path, moment, size=(128, 72)):
    return path.at(moment)[0].shot.draw(Canvas(*size, "draft", 1)).image.astype(float)


def change(a, b):
    return np.abs(a - b).mean()


def zoom(name, seconds=4, **options):
    return planned(name, seconds, motion="zoom", **options)


def test_a_zoom_of_3_to_the_100_stays_sharp():
    path = zoom("menger", levels=100)
    assert path.start - path.end == pytest.approx(100 * math.log(3))
    early, late = (
        np.mean(
            [np.abs(np.diff(picture(path, m), axis=1)).mean() for m in np.linspace(a, a + 0.05, 8)]
        )
        for a in (0.02, 0.95)
    )
    assert late > 0.75 * early > 5


@pytest.mark.parametrize("name", ["menger", "cube-wreath", "C2_Koch21", "jerusalem-cube"])
def test_nothing_jumps_when_the_view_is_re_rooted(name):
    path = zoom(name, levels=7)
    span = path.end - path.start
    moments = [
        (spot.log_unit + math.log(path.dive.size / path.reach) - path.start) / span
        for spot in path.dive.spots[1:]
    ]
    moments = [moment for moment in moments if 0.05 < moment < 0.95]
    assert len(moments) >= 2
    for moment in moments:
        before, after = (
            path.dive.locate(path.start + m * span + math.log(path.reach))[0]
            for m in (moment - 1e-9, moment + 1e-9)
        )
        assert before is not after
        frames = [picture(path, moment + k / 240) for k in (-1.5, -0.5, 0.5, 1.5)]
        steps = [change(a, b) for a, b in zip(frames, frames[1:])]
        assert steps[1] < 1.1 * max(steps[0], steps[2])
        assert change(picture(path, moment - 1e-9), picture(path, moment + 1e-9)) < 0.12 * steps[1]


@pytest.mark.parametrize(
    ("name", "word"), [("menger", None), ("C2_Koch21", (1, 2)), ("levy", None), ("cube-halo", None)]
)
def test_a_loop_ends_where_it_starts(name, word):
    path = zoom(name, loop=True, word=word)
    assert change(picture(path, 0), picture(path, 1)) < 0.1 * change(
        picture(path, 0), picture(path, 0.02)
    )


def test_a_set_with_no_repeating_view_dissolves_into_its_start():
    with pytest.warns(f3.FractalWarning, match="dissolves"):
        path = zoom("fern-3d", seconds=2, loop=True)
    assert [weight for weight, _ in path.at(0.9)] == pytest.approx([0.5, 0.5])
    assert change(picture(path, 0), picture(path, 1)) == 0


def test_a_chosen_word_given_back_makes_the_same_zoom():
    chosen = zoom("menger", seed=5)
    given = zoom("menger", word=chosen.word, levels=chosen.levels)
    assert change(picture(chosen, 0.8), picture(given, 0.8)) < 0.01


def test_a_zoom_keeps_out_of_the_solid():
    full = [[[1, 1, 1]] * 3] * 3
    with pytest.raises(f3.FractalError, match="solid"):
        zoom(full, word=[14] * 8)
    path = zoom(full, levels=6)
    for moment in np.linspace(0, 1, 30):
        assert np.abs(world_position(path.at(moment)[0][1]) - 0.5).max() > 0.5


def world_position(shot):
    return shot.origin + math.exp(shot.log_unit) * shot.lens.position


def test_twenty_flights_keep_their_clearance():
    cells = KDTree((np.argwhere(f3.load("menger").to_array(order=4)) + 0.5) / 81)
    starts = set()
    for seed in range(20):
        depth = {"order": 4, "levels": 0} if seed % 2 else {"levels": 1}
        flight = planned("menger", 6, motion="fly", seed=seed, **depth)
        shots = [flight.at(moment)[0][1] for moment in np.linspace(0, 1, 180)]
        positions = np.array([world_position(shot) for shot in shots])
        wanted = np.array([shot.lens.distance / 5 * math.exp(shot.log_unit) for shot in shots])
        gaps = np.abs(cells.data[cells.query(positions, 16)[1]] - positions[:, None]) - 1 / 162
        room = np.linalg.norm(np.maximum(gaps, 0), axis=2).min(axis=1)
        assert np.min(room / wanted) > 0.9 * flight.clearance
        assert np.all(room > 0.2 * wanted)
        assert np.mean(np.abs(positions - 0.5).max(axis=1) < 0.5) > 0.5
        headings = np.array([shot.lens.axes[2] for shot in shots])
        assert np.linalg.norm(np.diff(headings, axis=0), axis=1).max() < 0.06
        starts.add(tuple(positions[90].round(2)))
    assert len(starts) == 20


@pytest.mark.parametrize("name", ["menger", "jerusalem-cube", "cube-wreath"])
def test_a_flight_goes_on_into_smaller_tunnels_and_is_lit(name):
    flight = planned(name, 14, motion="fly", levels=8)
    assert len(flight.waypoints[-1].spot.word) >= 4 and flight.clearance > 0.1
    assert all(60 < picture(flight, moment).mean() < 235 for moment in (0.3, 0.6, 1))


def test_no_room_to_fly():
    for source in ("[[[1,1],[1,1]],[[1,1],[1,1]]]", "carpet"):
        with pytest.raises(f3.FractalError, match="no room"):
            planned(source, 2, motion="fly")


def test_keyframes_cross_scales_steadily_and_keep_the_goal_in_sight():
    keys = [
        {"time": 0, "position": [-2, -3, -1], "target": [0.5, 0.5, 0.5]},
        {"time": 4, "position": [-2e-9, -3e-9, -1e-9], "target": [0, 0, 0]},
    ]
    path = planned("sierpinski-tetrahedron", 1, keyframes=keys)
    shots = [path.at(moment)[0][1] for moment in np.linspace(0, 1, 9)]
    steps = np.diff([math.log(shot.lens.distance) + shot.log_unit for shot in shots])
    assert np.ptp(steps) < 1e-6
    for shot in shots:
        way = -world_position(shot)
        assert way @ shot.lens.axes[2] / np.linalg.norm(way) > 0.97
    assert picture(path, 1).std() > 10
