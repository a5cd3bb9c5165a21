"""Zooms, flights, sweeps and keyed cameras, by the shots that they give."""

import math
import pickle
from itertools import pairwise

import numpy as np
import pytest
from scipy.spatial import KDTree

import fractal3d as f3
from fractal3d.films.motions.flight.path import TARGET_DISTANCE
from fractal3d.films.motions.zoom import loops
from fractal3d.options import FilmOptions

from .helpers import change, motion_for, picture, planned, shot_at, sweep, world_position

FULL_CUBE = np.ones((3, 3, 3), int).tolist()


def zoom(source, seconds=4, **options):
    return planned(source, seconds, motion="zoom", **options)


# A float's digits run out after 34 levels.
@pytest.mark.parametrize("levels", [40, sweep(100)])
def test_a_deep_zoom_stays_sharp(levels):
    motion = zoom("menger", levels=levels)
    assert motion.path.start - motion.path.end == pytest.approx(levels * math.log(3))

    def sharpness(first_level):
        moments = np.linspace(first_level, first_level + 5, 8) / levels
        return np.mean([np.abs(np.diff(picture(motion, at), axis=1)).mean() for at in moments])

    assert sharpness(levels - 5) > 0.75 * sharpness(2) > 5


@pytest.mark.parametrize("name", ["menger", "cube-wreath", "C2_Koch21", "jerusalem-cube"])
def test_nothing_jumps_when_the_view_is_re_rooted(name):
    motion = zoom(name, levels=7)
    path = motion.path
    log_units = np.array([location.log_unit for location in path.views.locations[1:]])
    depths = log_units + math.log(path.views.size / path.reach)
    moments = [at for at in (depths - path.start) / (path.end - path.start) if 0.05 < at < 0.95]
    assert len(moments) >= 2
    for moment in moments:
        before = moment - 1e-9
        after = moment + 1e-9
        assert path.framing(before).ball.location is not path.framing(after).ball.location
        frames = [picture(motion, moment + frame / 240) for frame in (-1.5, -0.5, 0.5, 1.5)]
        earlier, across, later = (np.abs(one - other).mean() for one, other in pairwise(frames))
        assert across < 1.1 * max(earlier, later)
        assert change(motion, before, after) < 0.12 * across


@pytest.mark.parametrize("cycles", [5, sweep(None)])
@pytest.mark.parametrize(
    ("name", "word"), [("menger", None), ("C2_Koch21", (1, 2)), ("levy", None), ("cube-halo", None)]
)
def test_a_loop_ends_where_it_starts(monkeypatch, name, word, cycles):
    if cycles is not None:
        monkeypatch.setattr(loops, "_MOST_CYCLES", cycles)
    motion = zoom(name, loop=True, word=word)
    assert not motion.path.dissolves
    assert change(motion, 0, 1) < 0.1 * change(motion, 0, 0.02)


def test_a_set_with_no_repeating_view_dissolves_into_its_start():
    with pytest.warns(f3.FractalWarning, match="dissolves"):
        motion = zoom("fern-3d", seconds=2, loop=True)
    assert [weight for weight, _ in motion.at(0.9)] == pytest.approx([0.5, 0.5])
    assert change(motion, 0, 1) == 0


def test_a_chosen_word_given_back_makes_the_same_zoom():
    chosen = zoom("menger", seed=5)
    given = zoom("menger", word=chosen.word, levels=chosen.levels)
    assert np.abs(picture(chosen, 0.8) - picture(given, 0.8)).mean() < 0.01


def test_a_zoom_keeps_out_of_the_solid():
    with pytest.raises(f3.FractalError, match="solid"):
        zoom(FULL_CUBE, word=[14] * 8)
    motion = zoom(FULL_CUBE, levels=6)
    for moment in np.linspace(0, 1, 30):
        assert np.abs(world_position(shot_at(motion, moment)) - 0.5).max() > 0.5


@pytest.mark.parametrize("flights", [4, sweep(20)])
def test_flights_keep_their_clearance(flights):
    cells = KDTree((np.argwhere(f3.load("menger").to_array(order=4)) + 0.5) / 81)
    midpoints = set()
    for seed in range(flights):
        depth = {"order": 4, "levels": 0} if seed % 2 else {"levels": 1}
        flight = planned("menger", 6, motion="fly", seed=seed, **depth)
        shots = [shot_at(flight, moment) for moment in np.linspace(0, 1, 180)]
        positions = np.array([world_position(shot) for shot in shots])
        distances = np.array([shot.lens.distance * math.exp(shot.log_unit) for shot in shots])
        _, nearest = cells.query(positions, 16)
        gaps = np.abs(cells.data[nearest] - positions[:, None]) - 1 / 162
        rooms = np.linalg.norm(np.maximum(gaps, 0), axis=2).min(axis=1)
        least_room = np.min(rooms / (distances / TARGET_DISTANCE))
        assert least_room > 0.9 * flight.path.least_room
        assert least_room > 0.2
        is_inside = np.abs(positions - 0.5).max(axis=1) < 0.5
        assert is_inside.mean() > 0.5
        headings = np.array([shot.lens.axes[2] for shot in shots])
        assert np.linalg.norm(np.diff(headings, axis=0), axis=1).max() < 0.06
        midpoints.add(tuple(positions[90].round(2)))
    assert len(midpoints) == flights


@pytest.mark.parametrize("name", ["menger", sweep("jerusalem-cube"), "cube-wreath"])
def test_a_flight_goes_on_into_smaller_tunnels_and_is_lit(name):
    flight = planned(name, 14, motion="fly", levels=8)
    assert len(flight.path.waypoints[-1].location.word) >= 4
    assert flight.path.least_room > 0.1
    assert all(60 < picture(flight, moment).mean() < 235 for moment in (0.3, 0.6, 1))


@pytest.mark.parametrize("source", ["[[[1,1],[1,1]],[[1,1],[1,1]]]", "carpet"])
def test_no_room_to_fly(source):
    with pytest.raises(f3.FractalError, match="no room"):
        planned(source, 2, motion="fly")


def test_keyframes_cross_scales_steadily_and_keep_the_goal_in_sight():
    keys = [
        {"time": 0, "position": [-2, -3, -1], "target": [0.5, 0.5, 0.5]},
        {"time": 4, "position": [-2e-9, -3e-9, -1e-9], "target": [0, 0, 0]},
    ]
    motion = planned("sierpinski-tetrahedron", 1, keyframes=keys)
    shots = [shot_at(motion, moment) for moment in np.linspace(0, 1, 9)]
    steps = np.diff([math.log(shot.lens.distance) + shot.log_unit for shot in shots])
    assert np.ptp(steps) < 1e-6
    for shot in shots:
        to_goal = -world_position(shot)
        assert to_goal @ shot.lens.axes[2] / np.linalg.norm(to_goal) > 0.97
    assert picture(motion, 1).std() > 10


@pytest.mark.parametrize(("along", "slides"), [("x", 25), ("y", 16), ("z", 1)])
def test_a_sweep_stops_at_the_walls_across_its_own_axis(along, slides):
    slab = np.ones((5, 2, 1), int)
    assert len(planned(slab, 1, motion="sweep", along=along, order=1).shots) == slides


def planned_fov(**options):
    """It must be the same after the options are pickled and written as a table."""
    chosen = FilmOptions(seconds=1, **options)
    stored = FilmOptions(**pickle.loads(pickle.dumps(chosen)).table())
    (fov,) = {shot_at(motion_for("menger", each, 1), 0).lens.fov for each in (chosen, stored)}
    return fov


def test_a_stated_field_of_view_is_used_even_if_it_is_the_default():
    assert planned_fov(motion="fly", camera="fov=30") == 30
    with pytest.warns(f3.FractalWarning, match="azimuth is not used"):
        assert planned_fov(motion="fly", camera="azimuth=30") == 72
    keys = [{"time": time, "position": (3, 2, time), "target": (0, 0, 0)} for time in (0, 1)]
    assert planned_fov(keyframes=keys, camera="fov=50") == 50
    assert planned_fov(keyframes=[key | {"fov": 30} for key in keys], camera="fov=50") == 30
