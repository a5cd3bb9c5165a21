"""The director's judgement, and the flights, zooms, close-ups and posters that it chooses."""

import math
import shlex
from pathlib import Path

import imageio.v3 as iio
import numpy as np
import pytest
from support import program, run, shared

import fractal3d as f3
from fractal3d.films.director.judgement import judge, novelty
from fractal3d.films.director.probes import COLUMNS, ROWS, Frustum, places
from fractal3d.films.motions.flight.path import TARGET_DISTANCE
from fractal3d.films.motions.zoom.sides import STEEPEST
from fractal3d.tracers.probing import cast

from ..helpers import change, frames_of, picture, planned, shot_at, sweep, world_position
from . import watching

ROUGH = np.random.default_rng(0).uniform(1, 1.1, (ROWS, COLUMNS))
TUNNEL = 0.35 / np.abs(places()).max(axis=2) * ROUGH


def merit(depths):
    return judge(np.broadcast_to(depths, (1, ROWS, COLUMNS))).merits[0]


def test_views_are_ranked_as_a_viewer_would():
    half_sky = np.where(places()[..., 1] > 0, np.inf, 0.6 * ROUGH)
    from_best_to_worst = [TUNNEL, 0.6 * ROUGH, 2 * ROUGH, 0.6, half_sky, np.inf]
    merits = [merit(depths) for depths in from_best_to_worst]
    assert merits == sorted(merits, reverse=True)
    assert merit(0.05 * ROUGH) < merit(0.6 * ROUGH)
    assert merit(0.6 / TUNNEL) < merit(TUNNEL)  # a thing in the way, and an opening


def test_a_slanted_plane_is_blank_and_a_rough_one_is_not():
    plane = 1 / (1.5 + places() @ [0.5, 0.3])
    assert judge(np.stack([plane, plane * ROUGH])).blanks == pytest.approx([1, 0])


def test_only_a_changed_view_is_new():
    shapes = judge(np.stack([TUNNEL, ROUGH])).shapes
    same, other = novelty(shapes, shapes[:1])
    assert same == 0 < other


def test_a_probe_frame_has_the_depths_of_the_drawn_picture():
    camera = f3.Camera(position=(0.45, -0.2, 0.55), target=(0.6, 0.5, 0.4), fov=70)
    size = (COLUMNS * 15, ROWS * 15)
    options = {"order": 1, "camera": camera, "ground": False, "quality": "draft"}
    depth = f3.render("menger", resolution=size, depth=True, **options).depth[7::15, 7::15]
    shot = shot_at(planned("menger", 1, motion="orbit", **options), 0)
    frustum = Frustum(70, 1.5)
    vars(frustum)["slopes"] = places() * shot.lens.slope * [1.5, 1]
    lens = shot.lens
    probes = frustum.probe(shot.scenery.tracer(), lens.position[None], lens.axes[None], 1.0)
    assert probes.depths[0] == pytest.approx(depth, rel=1e-3)


@pytest.mark.parametrize(
    "case",
    [
        {"source": "menger", "motion": "fly", "seed": 3, "seconds": 20, "levels": 4, "fps": 5},
        {"source": "cube-pagoda", "motion": "zoom", "levels": 12, "fps": 6},
        *(sweep(case | {"fps": 5}) for case in watching.CASES[5:160:13]),
        sweep({"source": "twindragon-3d-a", "motion": "fly", "fps": 5}),
        sweep({"source": "sphereflake", "motion": "fly", "fps": 4}),
        sweep({"source": "menger", "motion": "fly", "loop": True, "fps": 10}),
    ],
    ids=watching.name_of,
)
def test_no_frame_is_blank_and_nothing_jumps(tmp_path, case):
    program("ffmpeg")
    shared("tools/watch")
    verdict = watching.watched(tmp_path, case)
    assert verdict.returncode == 0, verdict.stdout + verdict.stderr


def test_the_watched_sets_are_all_that_can_fill_a_frame():
    solids = [entry.name for entry in f3.catalog() if f3.load(entry.name).space == 3]
    plain = [name for name in solids if f3.load(name)._graph.trunks is None]
    filling = [name for name in plain if f3.dimension(name).value > 2.001]
    assert filling == watching.FILLING_SETS


@pytest.mark.parametrize("motion", ["fly", "zoom"])
@pytest.mark.parametrize("name", ["cantor-dust", sweep("cube-mast"), sweep("fern-3d")])
def test_a_dust_or_a_tree_stays_in_view(name, motion):
    frame, count = frames_of(name, motion=motion, seed=7, background="none", resolution=(96, 54))
    for index in np.linspace(count // 5, count - 1, 8).astype(int):
        assert (frame(index)[..., 3] > 128).mean() > 0.04


@pytest.mark.parametrize("motion", ["fly", "zoom"])
@pytest.mark.parametrize("seed", [11, sweep(12), sweep(13)])
def test_the_camera_stays_level_and_turns_gently(motion, seed):
    film = planned("menger", 8, motion=motion, seed=seed)
    axes = np.array([shot_at(film, moment).lens.axes for moment in np.linspace(0, 1, 81)])
    assert np.abs(axes[:, 0, 2]).max() < 1e-9
    assert np.abs(axes[:, 2, 2]).max() < STEEPEST + 0.05
    degrees_per_second = np.degrees(np.diff(axes[:, 2], axis=0)) * 10
    assert np.linalg.norm(degrees_per_second, axis=1).max() < 70
    assert np.linalg.norm(np.diff(degrees_per_second, axis=0) * 10, axis=1).max() < 150


def test_a_flight_opens_on_the_whole_set():
    opening = shot_at(planned("menger", 8, motion="fly", seed=1), 0)
    corners = np.indices((2, 2, 2)).reshape(3, -1).T - world_position(opening)
    _, up, forward = opening.lens.axes @ corners.T
    assert np.abs(up / forward).max() < 1.1 * opening.lens.slope


def is_in_a_tunnel(shot):
    """Whether walls are near on both sides, or above and below."""
    lens = shot.lens
    right, up, _ = lens.axes
    across = np.array([[right, -right], [up, -up]])
    ways, _ = cast(shot.scenery.tracer(), lens.position, across, lens.distance, lens.distance / 9)
    return np.isfinite(ways).all(axis=1).any()


def test_a_fast_flight_enters_tunnels_or_says_what_speed_would():
    with pytest.warns(f3.FractalWarning, match="--seconds 13 would"):
        planned("menger", 8, motion="fly", levels=8)
    flight = planned("menger", 13, motion="fly", levels=8)
    later = [shot_at(flight, moment) for moment in np.linspace(0.3, 1, 30)]
    assert np.mean(list(map(is_in_a_tunnel, later))) > 0.3


def test_the_lamp_of_a_flight_is_never_behind_a_wall():
    flight = planned("menger", 8, motion="fly", seed=2)
    for moment in np.linspace(0, 1, 60):
        shot = shot_at(flight, moment)
        offset = shot.lamp.position - shot.lens.position
        way = np.linalg.norm(offset)
        assert way > 0.1 * shot.lens.distance / TARGET_DISTANCE
        hit, _ = cast(shot.scenery.tracer(), shot.lens.position, offset / way, way, way / 100)
        assert hit == math.inf


def test_inside_a_set_what_is_near_is_brighter_and_warmer_than_what_is_far():
    still = f3.render("cube-wreath", closeup=True, depth=True, resolution=(96, 54))
    near, far = np.quantile(still.depth[np.isfinite(still.depth)], [0.2, 0.8])
    assert far > 2 * near
    close = still.linear[still.depth < near].mean(axis=0)
    distant = still.linear[np.isfinite(still.depth) & (still.depth > far)].mean(axis=0)
    assert close.sum() > 2 * distant.sum()
    assert close[0] / close[2] > 2 * distant[0] / distant[2]


@pytest.mark.parametrize("name", ["menger", sweep("jerusalem-cube"), sweep("cube-cumulus")])
def test_a_flight_loops_into_a_smaller_copy_of_its_start(name):
    flight = planned(name, 8, motion="fly", loop=True)
    first = shot_at(flight, 0)
    last = shot_at(flight, 1 - 1e-9)
    assert flight.path.laps
    assert last.lens.distance < first.lens.distance / 3
    frame = 1 / 240
    assert change(flight, 0, 1 - 1e-9) < 0.1 * change(flight, 0, frame)
    assert change(flight, 1 - frame, 0) == pytest.approx(change(flight, 0, frame), rel=0.25)


def test_a_flight_with_no_repeating_view_dissolves_into_its_start():
    with pytest.warns(f3.FractalWarning, match="dissolves"):
        flight = planned("fern-3d", 1, motion="fly", loop=True)
    assert len(flight.at(0.93)) == 2
    assert np.array_equal(picture(flight, 0), picture(flight, 1))


@pytest.mark.parametrize("seed", range(3))
def test_a_flat_zoom_stays_on_a_dragons_outline(seed):
    frame, count = frames_of("twindragon", seed=seed, color="black", seconds=12)
    for index in np.linspace(count // 5, count - 1, 8).astype(int):
        assert 0.1 < (frame(index)[..., 0] < 128).mean() < 0.95


@pytest.mark.parametrize(("name", "word"), [("menger", ["--word", "3,1"]), ("fern-3d", [])])
def test_a_closeup_finds_a_view_and_says_how_to_repeat_it(tmp_path, name, word):
    flags = ["render", name, "--closeup", "--resolution", "64x36", "--quality", "draft"]
    found = run(*flags, *word, "--seed", 4, "-o", tmp_path / "found.png")
    camera = shlex.split(" ".join(found.stderr.split()).partition("The view is ")[2])
    assert run(*flags, *camera, "-o", tmp_path / "given.png").returncode == 0
    one, other = (iio.imread(tmp_path / name).astype(float) for name in ("found.png", "given.png"))
    assert np.abs(one - other).mean() < 1 < one.std()


@pytest.mark.parametrize("options", [{}, {"order": 3}, {"camera": "fov=90"}, {"word": [1] * 50}])
def test_a_found_view_is_filled_and_deep_for_every_seed(options):
    small = {"resolution": (48, 27), "quality": "draft", "depth": True, "ground": False}
    depths = [
        f3.render("menger", closeup=True, seed=seed, **small, **options).depth for seed in (1, 2)
    ]
    assert not np.array_equal(*depths)
    for depth in depths:
        assert np.isfinite(depth).mean() > 0.8
        near, far = np.quantile(depth[np.isfinite(depth)], [0.1, 0.9])
        assert far > 2.5 * near


@pytest.mark.parametrize("name", ["twindragon", "cantor"])
def test_a_flat_closeup_finds_a_view_too(name):
    still = f3.render(name, closeup=True, color="black", resolution=(64, 36))
    assert 0.01 < (np.asarray(still)[..., 0] < 200).mean() < 0.9


@pytest.mark.parametrize("options", [{"camera": "1,2,3"}, {"camera": "zoom=2"}, {"cut": "z=0.5"}])
def test_a_closeup_with_half_a_camera_is_refused(options):
    with pytest.raises(f3.FractalError, match="position and"):
        f3.render("menger", closeup=True, **options)


@pytest.mark.parametrize(("name", "motion"), [("menger", "fly"), ("carpet", "grow")])
def test_the_poster_is_one_of_the_later_frames(tmp_path, name, motion):
    options = {"seconds": 8, "fps": 2, "resolution": (64, 36), "quality": "draft"}
    *frames, poster = f3.film(name, tmp_path / "f.png", motion=motion, poster=True, **options).files
    assert poster == str(tmp_path / "f-poster.png")
    matches = [np.array_equal(iio.imread(frame), iio.imread(poster)) for frame in frames]
    assert matches.index(True) >= 2


def test_a_word_that_release_1_recorded_is_still_followed():
    word = [20, 7, 13, 2, 9, 15, 4, 11, 6]
    motion = planned("menger", 4, motion="zoom", word=word, levels=5)
    cells = np.argwhere(f3.load("menger").to_array())[np.subtract(word, 1)]
    corner = 3.0 ** -np.arange(1, 10) @ cells
    last = shot_at(motion, 1)
    target = last.origin + math.exp(last.log_unit) * last.lens.target
    assert motion.word == word
    assert np.abs(target - corner - 3.0**-9 / 2).max() <= 3.0**-9 / 2 + 1e-12


def test_a_target_is_refused_for_any_motion_but_a_morph():
    with pytest.raises(f3.FractalError, match="--to is for a morph"):
        planned("menger", 1, motion="orbit", to="vicsek")


def test_a_recorded_shot_finds_its_target_from_the_scene(tmp_path):
    (tmp_path / "rule.txt").write_text("1 1\n0 1\n")
    (tmp_path / "scenes").mkdir()
    flags = ["--shots", "morph to=rule.txt seconds=0.1", "--resolution", "32x32", "-o", "f.gif"]
    made = run("film", "carpet", *flags, "--save-scene", "scenes/s.toml", cwd=tmp_path)
    assert made.returncode == 0, made.stderr
    assert f3.Scene.load(tmp_path / "scenes/s.toml").run(tmp_path / "again").files


@pytest.mark.parametrize("flags", [["--loop"], ["--seconds", 6]])
def test_a_recorded_flight_is_the_same_flight(tmp_path, flags):
    flags = [*flags, "--motion", "fly", "--fps", 0.5, "--resolution", "32x18", "-o", "f.png"]
    made = run("film", "menger", *flags, "--save-scene", "s.toml", cwd=tmp_path)
    assert made.returncode == 0, made.stderr
    last = f3.Scene.load(tmp_path / "s.toml").run(tmp_path / "again").files[-1]
    assert np.array_equal(iio.imread(last), iio.imread(tmp_path / Path(last).name))


def test_a_flight_keeps_a_bare_line_in_view():
    line = [[[1, 0], [0, 0]], [[0, 0], [0, 1]]]
    frame, count = frames_of(line, motion="fly", background="none", resolution=(96, 54))
    assert all(frame(index)[..., 3].any() for index in range(0, count, 15))


def test_a_lattice_with_blank_walls_shows_its_pieces():
    zoom = planned(np.ones((2, 2, 2), int).tolist(), 8, motion="zoom")
    assert (np.abs(np.diff(picture(zoom, 1), axis=1)).max(axis=2) > 8).mean() > 0.05


@pytest.mark.parametrize("options", [{"motion": "orbit", "levels": 2}, {"along": "diagonal"}])
def test_an_option_of_another_motion_is_not_silently_ignored(options):
    with pytest.warns(f3.FractalWarning, match="has no use for"):
        planned("menger", 1, **options)


def test_the_exposure_holds_steady_while_lit_sheets_slip_out_of_the_picture():
    zoom = planned("cube-pagoda", 8, motion="zoom", levels=12)
    stops = np.log2([shot_at(zoom, moment).metered for moment in np.linspace(0, 1, 81)])
    assert np.abs(np.diff(stops)).max() * 10 < 1.5  # in a second
    assert np.ptp(stops) > 0.2
