"""Films in which one rule becomes another. tests/model/test_morphs.py checks their mathematics."""

import gc
import pickle
import tomllib

import numpy as np
import pytest
from cli.in_process import run
from PIL import Image

import fractal3d as f3
from fractal3d.jobs.film import plan_film
from fractal3d.model.graph import Graph
from fractal3d.options import FilmOptions
from fractal3d.pictures.lighting.lights import LAMP
from fractal3d.pictures.plan import Canvas
from fractal3d.pictures.trace.placement import placed_lights

from .helpers import QUICK, at_frame, decoded, has_segment, largest_jump, sweep

GASKET = "0.5 0 0 0.5 0 0\n0.5 0 0 0.5 0.5 0\n0.5 0 0 0.5 0.25 0.5\n"
TINY = {"resolution": (32, 24), "quality": "draft", "threads": 1}


def renderer_of(source, to, **options):
    options = FilmOptions(to=to, **(QUICK | options))
    return plan_film(f3.load(source), "unwritten.png", options).renderer


def frames_of(source, to, **options):
    renderer = renderer_of(source, to, **options)
    return np.array([renderer.frame(index).image for index in range(renderer.count)], float)


@pytest.mark.parametrize(
    ("source", "to", "options"),
    [
        ("carpet", "fern", {}),
        ("menger", "fern-3d", {}),
        ("gasket", "vicsek", {"order": 2}),
        ("rgb-3", "koch-mix", {}),
        ("carpet", "koch", {"slab": 0.1}),
        ("menger", "vicsek", {"cut": "diagonal", "camera": "2,1.7,1.5"}),
    ],
)
def test_the_ends_are_the_pictures_of_the_two_sets(source, to, options):
    renderer = renderer_of(source, to, **options)
    for index, shown in [(0, source), (renderer.count - 1, to)]:
        still = np.asarray(f3.render(shown, **QUICK, **options))
        assert np.array_equal(renderer.frame(index).image, still)


@pytest.mark.parametrize(
    ("source", "to", "options"),
    [
        ("fern", "gasket", {}),
        ("mcmullen", "gosper", {"order": 3}),
        ("cantor", "two-scale-cantor", {}),
        ("vicsek", "fern-3d", {}),
        ("fern", "sierpinski-tetrahedron", {}),
        ("koch", "gasket", {"slab": 0.1}),
        ("carpet", "menger", {"slab": 0.01}),
        ("menger", "jerusalem-cube", {"cut": "diagonal", "camera": "azimuth=20 zoom=0.8"}),
    ],
)
def test_the_steps_begin_and_end_where_the_pictures_are(source, to, options):
    """While a picture dissolves into the steps, both cover the same pixels."""
    renderer = renderer_of(source, to, resolution=(96, 72), background="transparent", **options)
    canvas = Canvas(96, 72, "draft", 1)
    for moment in (0.05, 0.95):
        picture, step = (
            shot.draw(canvas).image[..., 3] > 0 for _, shot in renderer.motion.at(moment)
        )
        for axis in (0, 1):
            spans = [np.flatnonzero(mask.any(axis=axis))[[0, -1]] for mask in (picture, step)]
            assert spans[0] == pytest.approx(spans[1], abs=2)


@pytest.mark.parametrize(
    ("source", "to"),
    [
        ("carpet", "vicsek-2d"),
        ("menger", "vicsek"),
        sweep("levy", "heighway"),
        sweep("twindragon", "fern"),
        sweep("carpet", "menger"),
        sweep("twindragon-3d-b", "octahedron-flake"),
        sweep("koch-mix", "menger-diagonal"),
    ],
)
def test_a_morph_rests_moves_without_a_jump_and_stays_in_view(source, to):
    frames = frames_of(source, to, seconds=2, fps=16, background="transparent")
    assert np.array_equal(frames[0], frames[1]) and np.array_equal(frames[-1], frames[-2])
    shown = frames[..., :3] * frames[..., 3:] / 255
    assert largest_jump(shown) <= 2
    covered = frames[9:-9, ..., 3] > 128
    assert not covered[:, [0, -1]].any() and not covered[:, :, [0, -1]].any()
    assert covered.any(axis=2).mean(axis=1).min() > 0.4


def test_a_loop_goes_there_and_back():
    frames = frames_of("koch", "gasket", seconds=1, fps=16, loop=True)
    assert np.array_equal(frames[8], np.asarray(f3.render("gasket", **QUICK)))
    assert np.array_equal(frames[1:], frames[:0:-1])


def test_pieces_keep_their_colors_as_the_steps_take_over():
    motion = renderer_of("gasket", "fern").motion
    canvas = Canvas(128, 128, "draft", 1)
    picture, step = (shot.draw(canvas).image.astype(float) for _, shot in motion.at(0.95))
    inked = (picture.sum(axis=2) < 500) & (step.sum(axis=2) < 500)
    assert np.abs(picture - step)[inked].mean() < 15


def test_a_lamp_that_finds_its_own_place_does_not_leap():
    """The middle of the sponge fills up, so the lamp must leave it."""
    motion = renderer_of("menger", "vicsek", look="lantern", order=2).motion
    means = []
    for moment in np.linspace(0.13, 0.87, 60):
        shot = motion.at(moment)[0].shot
        lights = placed_lights(shot, shot.scenery.tracer())
        lamps = lights[lights["kind"] == LAMP]
        means.append(np.average(lamps["position"], axis=0, weights=lamps["intensity"][:, 0]))
    ways = np.linalg.norm(np.diff(means, axis=0), axis=1)
    assert 0 < ways.max() < 0.15 * ways.sum()


def test_frames_are_pure_and_leave_nothing_behind():
    def graphs():
        return sum(isinstance(one, Graph) for one in gc.get_objects())

    renderer = renderer_of("cube-mast", "twindragon-3d-b")
    copy = pickle.loads(pickle.dumps(renderer))
    last = renderer.frame(120).image
    gc.collect()
    gc.disable()
    try:
        before = graphs()
        for index in (200, 60):
            copy.frame(index)
        assert graphs() <= before
    finally:
        gc.enable()
    assert np.array_equal(copy.frame(120).image, last)


def test_a_cluster_gives_the_same_frames(tmp_path, threaded):
    options = {"to": f3.load("triangle"), "seconds": 1.2, **TINY}
    f3.film("carpet", tmp_path / "local.mp4", **options)
    f3.film("carpet", tmp_path / "far.mp4", scheduler=threaded.scheduler_address, **options)
    assert decoded(tmp_path / "far.mp4") == decoded(tmp_path / "local.mp4")


@pytest.mark.parametrize("changes_target", [False, True])
def test_a_film_resumes_unless_its_target_has_changed(tmp_path, changes_target):
    def interrupt():
        raise KeyboardInterrupt

    target = tmp_path / "to.txt"
    target.write_text(GASKET)
    options = {"to": target, "seconds": 1.2, **TINY}
    with pytest.raises(KeyboardInterrupt), at_frame(32, interrupt):
        f3.film("carpet", tmp_path / "f.mp4", **options)
    assert has_segment(tmp_path)
    if changes_target:
        target.write_text(GASKET.replace("0.25", "0"))
    drew_it_all = []
    with at_frame(36, lambda: drew_it_all.append(True)):
        f3.film("carpet", tmp_path / "f.mp4", **options)
    assert bool(drew_it_all) == changes_target
    f3.film("carpet", tmp_path / "whole.mp4", **options)
    assert decoded(tmp_path / "f.mp4") == decoded(tmp_path / "whole.mp4")


def test_a_saved_scene_finds_its_target_from_anywhere(tmp_path, monkeypatch):
    for folder in ("rules", "scenes", "elsewhere"):
        (tmp_path / folder).mkdir()
    (tmp_path / "rules/to.txt").write_text(GASKET)
    monkeypatch.chdir(tmp_path)
    flags = ["--seconds", "1", "--fps", "5", "--resolution", "32x24"]
    flags += ["--to", "rules/to.txt+koch", "--save-scene", "scenes/s.toml"]
    assert run("film", "carpet", "-o", "f.mp4", *flags).returncode == 0
    table = tomllib.loads((tmp_path / "scenes/s.toml").read_text())
    assert table["film"]["to"] == "../rules/to.txt+koch"
    monkeypatch.chdir(tmp_path / "elsewhere")
    (again,) = f3.Scene.load(tmp_path / "scenes/s.toml").run().files
    assert decoded(again) == decoded(tmp_path / "f.mp4")


def test_a_target_is_a_table_an_array_or_a_fractal(tmp_path):
    (tmp_path / "cells.txt").write_text("1 1\n0 1\n")
    options = {"seconds": 1, "fps": 3, "resolution": "32x24"}
    film = {"output": "f.png", "to": {"source": "cells.txt", "turns": 2}, **options}
    scene = f3.Scene({"version": 1, "fractal": {"source": "koch"}, "film": film}, folder=tmp_path)
    middle = np.asarray(Image.open(scene.run(tmp_path).files[1]))
    cells = np.array([[1, 0], [1, 1]])
    for to in (cells, f3.kronecker(cells)):
        assert np.array_equal(renderer_of("koch", to, **options).frame(1).image, middle)


def test_a_flat_end_becomes_a_slab_for_the_passes(tmp_path):
    film = f3.film("vicsek", tmp_path / "f.png", to="carpet", passes=True, seconds=0.1, **TINY)
    assert len(film.files) == 3 * 3 + 1


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"motion": "morph"}, "Add --to"),
        ({"to": "vicsec"}, "to: .*vicsek"),
        ({"to": 3}, "not a fractal"),
        ({"to": "multisponge-4"}, "4 dimensions.*Slice"),
        ({"to": "vicsek", "word": [1]}, "Drop --word"),
        ({"to": [[1, 0, 1]]}, "two cells or more"),
        ({"to": [[1, 0], [0, 0]]}, "single point"),
        ({"to": np.ones((300, 300), int)}, "90,000 maps.*fewer pieces"),
        ({"to": {"heights": [[0, 0, 0], [0, 1, 0], [0, 0, 0]]}}, "affine pieces"),
    ],
)
def test_refusals_name_the_cause(tmp_path, options, message):
    with pytest.raises(f3.FractalError, match=message):
        f3.film("menger", tmp_path / "f.mp4", **options, **TINY)
