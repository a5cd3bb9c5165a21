"""Films of the magnification flow: what they show, and how they are asked for."""

import pickle
import tomllib
import warnings
from itertools import pairwise

import numpy as np
import pytest
from cli.in_process import result

import fractal3d as f3
from fractal3d import progress
from fractal3d.films.motions.flow.timeline import Timeline
from fractal3d.jobs.film import plan_film
from fractal3d.jobs.steps import as_film_of_flow
from fractal3d.options import FilmOptions
from fractal3d.pictures.overlays import lay_over

from .helpers import QUICK, as_flags, at_frame, decoded, probe, sweep

FIGURE_1 = [1, 3, 3, 2, 3, 1]
SHORT = {"seconds": 1, "fps": 4, "resolution": "64x48", "quality": "draft"}
FAR_FROM_THE_ORIGIN = f3.ifs([[[0.5, 0, x], [0, 0.5, y]] for x, y in ((5, 5), (6, 5), (5, 6))])
STRETCHING = f3.ifs([[[0.5, 0, 0], [0, 0.2, 0]], [[-0.5, 0, 1], [0, 0.2, 0.8]]])
SETS = [
    "carpet",
    "B1_figure1",
    "crossed-gasket",
    "F3_FatIrrat",
    "mcmullen",
    "two-scale-cantor",
    "fern",
    pytest.param(FAR_FROM_THE_ORIGIN, id="far"),
    "menger",
    "sierpinski-tetrahedron",
    sweep("jerusalem-cube"),
    sweep("cube-coral"),
    sweep("multisponge-diagonal"),
]


def renderer_of(source, **options):
    given = {"motion": "flow", "resolution": "128x72", "quality": "draft", "dry_run": True}
    source, completed = as_film_of_flow(f3.load(source), FilmOptions(**given | options))
    return plan_film(source, "unwritten.webm", completed).renderer


def frame_at(renderer, moment):
    return renderer.frame(moment * (renderer.count - 1)).image.astype(int)


def moment_of(renderer, step, share=0.0):
    start, end = renderer.motion.timeline._starts[step + 1 : step + 3]
    return start + share * (end - start)


def is_warm(image):
    return image[..., 0] > image[..., 2] + 40


def is_red(image):
    return image[..., 0] > 2 * image[..., 1:3].max(axis=-1) + 20


def is_cool(image):
    return image[..., 2] > image[..., 0] + 20


@pytest.mark.parametrize("source", SETS)
def test_nothing_pops_when_the_view_is_rerooted(source):
    renderer = renderer_of(source, steps=9, seed=1)  # past the first neighborhood that is kept
    for step in (0, 1, 4, 8, 9):
        moment = moment_of(renderer, step)
        before, after = (frame_at(renderer, moment + shift) for shift in (-1e-7, 1e-7))
        assert np.abs(before - after).mean() < 0.2, step


@pytest.mark.parametrize("source", SETS)
def test_the_reference_piece_and_the_next_one_are_in_sight(source):
    renderer = renderer_of(source, steps=12, seed=2, caption=False, resolution="192x108")
    for step in (2, 7, 11):
        split, grown = (frame_at(renderer, moment_of(renderer, step, at)) for at in (0.27, 0.999))
        assert is_warm(split[20:-20, 50:-50]).sum() > 20, step
        assert not is_red(split).any(), step
        assert (is_warm(grown) & (grown[..., 1] < grown[..., 2] + 15))[20:-20, 50:-50].sum() > 20


@pytest.mark.parametrize(
    ("source", "options"),
    [
        ("carpet", {"steps": 3, "fps": 15}),
        ("levy", {"steps": 10, "seconds": 3, "fps": 20}),
        ("gasket", {"steps": 3, "seconds": 4, "fps": 15, "loop": True}),
        sweep("menger", {"steps": 3, "fps": 12, "loop": True}),
        sweep("C6_Jungle135", {"steps": 8, "strategy": "densest"}),
    ],
)
def test_no_frame_changes_much_more_than_those_around_it(source, options):
    renderer = renderer_of(source, **options)
    frames = [renderer.frame(index).image.mean(axis=2) for index in range(renderer.count)]
    count = len(frames)
    if options.get("loop"):  # it is played twice, so that its seam is judged too
        frames *= 2
    changes = [np.abs(after - before).mean() for before, after in pairwise(frames)]
    for index, change in enumerate(changes[: count + 5]):
        assert change <= 2 * max(np.median(changes[max(index - 4, 0) : index + 5]), 0.5), index


def test_the_last_frame_is_the_photo_of_the_word():
    renderer = renderer_of("B1_figure1", word=FIGURE_1)
    [(_, shot)] = renderer.motion.at(1)
    drawn = shot.view.world_from_piece / shot.overlays[0].view.sizes.max()
    photo = f3.flow("B1_figure1", word=FIGURE_1).maps
    scale = np.abs(drawn[-1, :, :2]).max()
    gaps = np.abs(photo[1:, None] - drawn / scale).max(axis=(2, 3))
    assert gaps.min(axis=1).max() < 1e-9
    assert renderer.motion.caption.counts == [0, 2, 8, 16, 25, 34, 45]


def test_the_caption_changes_with_the_step_and_can_be_left_out():
    options = {"steps": 2, "resolution": "320x180"}
    captioned = renderer_of("menger", **options).motion
    blank = np.zeros((180, 320, 3), np.uint8)
    first, last = (captioned.captioned(blank, moment) for moment in (0.22, 1))
    assert not blank.any()
    assert (first != last).any()
    assert last[:110, :110].max() > 200
    assert not last[110:].any() and not last[:, 110:].any()
    assert not renderer_of("menger", caption=False, **options).motion.captioned(blank, 1).any()


def test_what_is_off_the_screen_is_veiled():
    last = frame_at(renderer_of("twindragon", steps=24, resolution="320x180"), 1)
    assert is_cool(last[:, 80:240]).mean() > 0.5
    assert last[:, 260:].min() > 127 > last[:, 100:220].mean()


def test_a_transparent_film_keeps_its_holes():
    last = frame_at(renderer_of("gasket", steps=5, background="transparent"), 1)
    assert np.mean(last[..., 3] == 0) > 0.2
    assert np.any(is_warm(last) & (last[..., 3] > 200))


def test_laying_over_keeps_straight_alpha():
    image = np.array([[[0, 0, 255, 0], [0, 0, 255, 255], [0, 0, 255, 128]]], np.uint8)
    lay_over(image, np.array([255, 0, 0]), np.full((1, 3), 0.5))
    expected = [[255, 0, 0, 128], [128, 0, 128, 255], [170, 0, 85, 192]]
    assert image[0] == pytest.approx(np.array(expected), abs=1)


@pytest.mark.parametrize("frames", [10, 200, 5000])
def test_the_magnification_never_goes_back(frames):
    timeline = Timeline(np.array([0.5, 0.1, 0.9]), frames, 0.1, closed=False)
    phases = [timeline.at(moment) for moment in np.linspace(-0.01, 1.01, 2000)]
    depths = [phase.step + phase.grown for phase in phases]
    assert (depths[0], depths[-1]) == (0, 3)
    assert 0 <= np.diff(depths).min() <= np.diff(depths).max() < 0.05


def test_a_long_film_is_light_and_as_sharp_at_its_end():
    renderer = renderer_of("carpet", word=[1, 8] * 200, caption=False)
    early, late = (frame_at(renderer, moment_of(renderer, step, 0.7)) for step in (10, 398))
    assert np.abs(early - late).max() <= 1
    assert len(pickle.dumps(renderer)) < 1_000_000


@pytest.mark.parametrize("source", ["C2_Koch21", "menger"])
def test_a_frame_depends_only_on_its_number(source):
    renderer = renderer_of(source, steps=11, fps=2)
    copy = pickle.loads(pickle.dumps(renderer))
    indices = [3, 20, 21, 38, 44]
    in_order = {index: renderer.frame(index).image for index in indices}
    for index in reversed(indices):
        assert np.array_equal(copy.frame(index).image, in_order[index])


def test_resuming_and_a_cluster_give_the_same_frames(tmp_path, threaded):
    class Stop(Exception):
        pass

    def stop():
        raise Stop

    run = f3.flow("levy", steps=10, seconds=2, **QUICK)
    expected = decoded(run.save(tmp_path / "whole.mp4")[0])
    with at_frame(40, stop), pytest.raises(Stop):
        run.save(tmp_path / "resumed.mp4")
    labels = []
    with progress.watched(lambda label, done, total: labels.append(label)):
        assert decoded(run.save(tmp_path / "resumed.mp4")[0]) == expected
    assert any(label.startswith("Resuming") for label in labels)
    far = f3.flow("levy", steps=10, seconds=2, scheduler=threaded.scheduler_address, **QUICK)
    assert decoded(far.save(tmp_path / "far.mp4")[0]) == expected
    assert any(worker.state.executed_count for worker in threaded.workers.values())


@pytest.mark.parametrize(
    "choice",
    [
        {"steps": 5, "seed": 3},
        {"steps": 5, "seed": 3, "power": 0.5, "word": "2,2"},
        {"steps": 4, "strategy": "uniform"},
        {"steps": 3, "strategy": "densest"},
        {},
    ],
)
def test_flow_and_film_make_the_same_film(tmp_path, choice):
    flags = as_flags(SHORT | choice)
    flow = result("flow", "B1_figure1", *flags, "-o", tmp_path / "flow.mp4")
    film = result("film", "B1_figure1", "--motion", "flow", *flags, "-o", tmp_path / "film.mp4")
    run = f3.flow("B1_figure1", **choice or {"steps": 1})
    assert flow["word"] == film["word"] == run.word
    assert flow["neighbor_counts"] == run.neighbor_counts
    assert decoded(*flow["files"]) == decoded(*film["files"])


@pytest.mark.parametrize(("command", "suffix"), [("flow", "gif"), ("film --motion flow", "webm")])
def test_a_saved_scene_repeats_the_film(tmp_path, command, suffix):
    verb, *motion = command.split()
    flags = [*motion, *as_flags(SHORT), "--steps", 3, "--seed", 5, "--no-caption"]
    scene = tmp_path / "scene.toml"
    made = result(verb, "gasket", *flags, "-o", tmp_path / f"f.{suffix}", "--save-scene", scene)
    assert tomllib.loads(scene.read_text())[verb]["word"] == made["word"]
    again = f3.Scene.load(scene).run(tmp_path / "again")
    assert decoded(*again.files) == decoded(*made["files"])


def test_a_run_is_a_source(tmp_path):
    run = f3.flow("gasket", steps=3, strategy="uniform", seed=4)
    path = tmp_path / "f.mp4"
    film = f3.film(run, path, fps=2, **QUICK)
    assert film.word == run.word
    assert film.frames == int(probe(path)["nb_read_frames"]) == 19
    assert f3.film(run, path, steps=5, **SHORT).word[:3] == run.word
    assert f3.film(run, path, motion="zoom", **SHORT).word[:3] == run.word
    assert f3.film(f3.flow("gasket", steps=0), path, **SHORT).word == []


@pytest.mark.parametrize(
    ("options", "steps", "seconds"),
    [({}, 20, 40), ({"seconds": 22}, 10, 22), ({"levels": 5}, 5, 13), ({"word": [1] * 10}, 10, 22)],
)
def test_steps_and_length_follow_from_each_other(options, steps, seconds):
    renderer = renderer_of("cantor", **options)
    assert (len(renderer.motion.word), renderer.count) == (steps, 30 * seconds)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"motion": "zoom", "steps": 3}, "--steps belongs to the flow.*--levels"),
        ({"motion": None, "strategy": "densest"}, "--motion flow"),
        ({"motion": "orbit", "power": 2}, "--power"),
        ({"motion": "grow", "caption": True}, "--caption"),
        ({"levels": 2.5}, "whole steps"),
        ({"levels": 2, "steps": 3}, "not both"),
        ({"order": 2}, "no --order"),
        ({"color": "red"}, "colors of its own"),
        ({"passes": True}, "no --passes"),
        ({"camera": "orthographic"}, "cannot be orthographic"),
        ({"word": [99]}, "no such piece"),
    ],
)
def test_options_that_make_no_sense_are_refused(options, message):
    with pytest.raises(f3.FractalError, match=message):
        renderer_of("menger", **options)


@pytest.mark.parametrize(
    ("source", "options", "message"),
    [
        ("carpet", {"strategy": "uniform", "power": 2}, "does not use it"),
        ("carpet", {"camera": "azimuth=3"}, "not azimuth"),
        ("cantor", {"steps": 50, "seconds": 2}, "too quick"),
        (STRETCHING, {"steps": 5}, "after step 3.*Give --steps 3"),
    ],
)
def test_what_will_disappoint_is_warned_of(source, options, message):
    with pytest.warns(f3.FractalWarning, match=message):
        renderer_of(source, **{"steps": 1} | options)


def test_a_film_with_no_stated_end_stops_where_pieces_crowd(tmp_path):
    crowded = f3.ifs([[[0.7, shift]] for shift in (0, 0.11, 2**-0.5, np.e / 3, 1)])
    with pytest.warns(f3.FractalWarning, match="ends at step 6, with [0-9,]+ neighbors"):
        film = f3.film(crowded, tmp_path / "f.mp4", motion="flow", fps=0.1, **QUICK)
    assert film.word == f3.flow(crowded, steps=6).word


def test_a_flow_without_a_film_warns_only_of_a_films_options(tmp_path):
    with pytest.warns(f3.FractalWarning, match="only a film of the flow uses fps"):
        f3.flow("cantor", steps=1, fps=3).save(tmp_path / "run.json")
    with warnings.catch_warnings(action="error"):
        f3.flow("cantor", steps=1, seed=3, threads=1).save(tmp_path / "run.json")
