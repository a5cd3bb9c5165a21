"""Keyframes of the camera, the set, a cut, and the light."""

import math
import warnings

import numpy as np
import pytest
from scipy.interpolate import PchipInterpolator

import fractal3d as f3
from fractal3d.coloring.srgb import linear_color
from fractal3d.zoom.view import View

from .helpers import QUICK, frames_of, keys, largest_jump, renderer_of, sweep

CAMERA = {"position": (2.6, -2, 2.2), "target": (0.5, 0.5, 0.5)}
TETRAHEDRON = f3.load("sierpinski-tetrahedron").maps
SHEARS = [[[[0.5, 3, 0], [0, 0.5, 0]]], [[[0.5, 0, 0], [3, 0.5, 0]]]]  # their mean expands


def motion_of(source="menger", **options):
    return renderer_of(source, **options).motion


def only_shot(motion, moment):
    (one,) = motion.at(moment)
    return one.shot


def still(source, **options):
    return np.asarray(f3.render(source, **(QUICK | options)), float)


@pytest.mark.parametrize("loop", [False, True])
def test_the_camera_of_whole_keys_is_as_released(loop):
    offsets = np.array([[3, -2, 1], [1, 3, 2], [-2, 0.5, 0.5]])
    stated = [
        {"time": time, "position": 0.5 + offset, "target": [0.5] * 3, "fov": fov}
        for time, offset, fov in zip([1, 2, 5], offsets, [50, None, 20])
    ]
    renderer = renderer_of("menger", order=1, camera="fov=35", keyframes=stated, loop=loop)
    assert renderer.count == 120
    distances = np.linalg.norm(offsets, axis=1)
    rows = np.column_stack([np.log(distances), np.arcsin(offsets[:, 2] / distances), [50, 35, 20]])
    moments = [0, 1 / 6, 4 / 6, 1] if loop else [0, 1 / 4, 1]
    expected = PchipInterpolator(moments, rows[[0, 1, 2, 0][: len(moments)]])
    for moment in np.linspace(0, 1, 11):
        lens = only_shot(renderer.motion, moment).lens
        found = [math.log(lens.distance), -math.asin(lens.axes[2, 2]), lens.fov]
        assert found == pytest.approx(expected(moment))


@pytest.mark.parametrize(
    ("ease", "share"),
    [("linear", 1 / 4), ("smooth", 5 / 32), ("in", 1 / 16), ("out", 7 / 16), ("hold", 0)],
)
def test_an_ease_shapes_the_way_to_the_next_key(ease, share):
    stated = keys(ease=[ease, None], bloom=[0, 1], fov=[20, 40], target=[(0, 0, 0), (1, 0, 0)])
    motion = motion_of(order=1, keyframes=stated)
    early = only_shot(motion, 1 / 4)
    assert (early.staging.bloom, early.lens.fov) == pytest.approx((share, 20 + 20 * share))
    assert early.lens.target[0] == pytest.approx(share, abs=0.03)
    assert only_shot(motion, 1).staging.bloom == 1


def test_each_thing_has_its_own_keys_and_starts_as_the_film_has_it():
    stated = keys(exposure=[None, None, 2], bloom=[None, 1, None], target=[None, (0, 0, 0), None])
    motion = motion_of(order=1, bloom=0.2, keyframes=stated)
    shots = [only_shot(motion, moment) for moment in (0, 0.5, 1)]
    assert [shot.staging.exposure for shot in shots] == [0, 1, 2]
    assert [shot.staging.bloom for shot in shots] == [0.2, 1, 1]
    assert shots[2].lens.position == pytest.approx(shots[0].lens.position)
    assert shots[2].lens.target == pytest.approx([0, 0, 0], abs=1e-9)


@pytest.mark.parametrize(
    ("name", "values"),
    [
        ("lights", ["sun; lamp", "panel position=2,2,2; sun elevation=10 color=red"]),
        ("material", ["stone", "gold; glow levels=1"]),
        ("material", ["gold", "copper roughness=0.6"]),
        ("environment", ["day", "dusk azimuth=40"]),
        ("environment", ["dusk", "dusk azimuth=40 power=3"]),
        ("haze", [0, 0.5]),
        ("exposure", [-1, 1]),
        ("cut", ["none", "z=0.4"]),
        ("cut", ["x=0.4", "y+2z=1.3"]),
    ],
)
def test_a_film_goes_smoothly_from_one_keys_still_to_the_next(name, values):
    options = {"order": 2, "camera": CAMERA}
    frame, count = frames_of("menger", keyframes=keys(**{name: values}), seconds=1.5, **options)
    frames = [frame(index) for index in range(count)]
    for index, value in zip((0, -1), values):
        assert np.abs(frames[index] - still("menger", **{name: value}, **options)).mean() < 0.1
    assert np.abs(frames[0] - frames[-1]).mean() > 1
    assert largest_jump(frames) <= 2


def test_lights_of_one_kind_move_and_the_others_fade():
    lights = [
        "sun color=red; lamp position=0,0,2",
        "panel position=2,2,2; sun color=lime azimuth=6",
    ]
    motion = motion_of(order=1, keyframes=keys(lights=lights))
    sun, lamp, panel = only_shot(motion, 0.5).staging.lights
    assert (sun.power, lamp.power, panel.power) == (1, 0.5, 0.5)
    assert (sun.azimuth, sun.elevation) == (1, 50)
    assert linear_color(sun.color) == pytest.approx([0.5, 0.5, 0], abs=0.005)


def test_a_lamp_may_pass_through_a_wall_without_a_warning():
    lights = ["lamp position=0.1,0.1,-1", "lamp position=0.1,0.1,2"]
    frame, count = frames_of("menger", order=1, keyframes=keys(lights=lights), fps=5)
    with warnings.catch_warnings():
        warnings.simplefilter("error", f3.FractalWarning)
        assert frame(count // 2).std() > 5


def test_like_materials_become_one_another_and_unlike_ones_dissolve():
    materials = ["plastic roughness=0.2", "stone roughness=0.8", "glass"]
    motion = motion_of(keyframes=keys(material=materials))
    assert only_shot(motion, 0.25).staging.materials[0].roughness == pytest.approx(0.5)
    assert [(weight, shot.staging.has_glass) for weight, shot in motion.at(0.75)] == [
        (0.5, False),
        (0.5, True),
    ]
    assert only_shot(motion, 0).scenery.view.order is not None


def test_a_cut_keeps_its_side_through_an_orbit_and_may_start_outside():
    motion = motion_of(
        order=1, motion="orbit", fps=2, keyframes=keys(cut=["x=3", "-2x=-1", "none"])
    )
    planes = np.array([only_shot(motion, moment).clips[0] for moment in (0, 0.5, 1)])
    assert planes == pytest.approx(np.array([[1, 0, 0, 3], [1, 0, 0, 0.5], [1, 0, 0, 1.01]]))


def test_a_cut_turns_at_a_steady_rate_about_the_center():
    stated = keys(cut=["x", "z"], ease=["linear", None])
    plane = only_shot(motion_of(order=1, camera=CAMERA, keyframes=stated), 1 / 3).clips[0]
    assert plane[:3] == pytest.approx([math.sqrt(3) / 2, 0, 1 / 2])
    assert plane[3] == pytest.approx(plane[:3].sum() / 2)


def test_a_cut_may_slide_where_the_middle_of_the_sets_box_is_outside_it():
    corner = f3.ifs([np.column_stack([np.eye(3), shift]) / 2 for shift in np.eye(4, 3)])
    motion = motion_of(corner, order=1, keyframes=keys(cut=["diagonal=0.9", "diagonal=0.3"]))
    assert only_shot(motion, 1).clips[0] == pytest.approx(np.array([1, 1, 1, 0.3]) / math.sqrt(3))


def test_maps_go_in_straight_lines_within_one_frame_that_holds_them_all():
    moved = TETRAHEDRON.copy()
    moved[3, :, 3] *= 3
    motion = motion_of(f3.ifs(TETRAHEDRON), keyframes=keys(maps=[None, moved]))
    first = only_shot(motion, 0).lens
    for moment in (0, 0.5, 1):
        shot = only_shot(motion, moment)
        maps = shot.scenery.view.graph.maps
        assert maps == pytest.approx(TETRAHEDRON + moment * (moved - TETRAHEDRON), abs=1e-6)
        assert np.array_equal(shot.lens.position, first.position)
        local = (View.whole(f3.ifs(maps)._graph).outline - first.position) @ first.axes.T
        assert np.abs(local[:, 1] / local[:, 2]).max() < first.slope


def test_a_set_that_is_a_cloud_at_one_key_is_one_throughout():
    swollen = TETRAHEDRON * [1.3, 1.3, 1.3, 1]
    motion = motion_of(f3.ifs(TETRAHEDRON), keyframes=keys(maps=[None, swollen]))
    assert all(only_shot(motion, moment).scenery.tracer().is_cloud for moment in (0, 1))


@pytest.mark.sweep
def test_a_lattice_comes_apart_around_its_lamp_without_a_jump():
    twist = np.array([[0.2, -0.15, 0], [0.15, 0.2, 0], [0, 0, 0.25]])
    moved = [np.column_stack([twist, 1.3 * one[:, 3]]) for one in f3.load("menger").maps]
    options = {"order": 2, "look": "lantern", "seconds": 2, "resolution": (128, 72)}
    frame, count = frames_of("menger", keyframes=keys(maps=[None, moved]), **options)
    assert largest_jump([frame(index) for index in range(count)]) <= 2


@pytest.mark.parametrize(
    ("source", "slices", "middle"),
    [
        ("menger", ["diagonal=1", "diagonal=5/3"], "diagonal=4/3"),
        ("menger", ["x+2z=1", "x+2z=5/3"], "x+2z=4/3"),
        ("menger", ["z=0", "z=8/9"], "z=4/9"),
        ("multisponge-5", ["4=0,w=0", "w=4/9,4=8/9"], "w=2/9,4=4/9"),
        sweep("multisponge-5", ["x=1/9,diagonal=1", "x=1/9,diagonal=5/3"], "x=1/9,diagonal=4/3"),
    ],
)
def test_a_slice_passes_through_the_slices_between_its_keys(source, slices, middle):
    motion = motion_of(source, order=1, keyframes=keys(slice=slices))
    for moment, where in ((0, slices[0]), (0.5, middle), (1, slices[1])):
        shot = motion.leading_shot(moment)
        graph = (shot.scenery.view if shot.has_depth else shot.view).graph
        assert np.array_equal(graph.maps, f3.load(source, slice=where)._graph.maps)


def test_a_slanted_slice_slides_with_few_states():
    motion = motion_of(keyframes=keys(slice=["diagonal=0.9", "diagonal"]))
    graphs = [only_shot(motion, moment).view.graph for moment in np.linspace(0.3, 0.31, 4)]
    assert len({graph.leaves[0].tobytes() for graph in graphs}) == 4
    assert max(graph.states for graph in graphs) < 60


@pytest.mark.parametrize("options", [{}, {"slab": 0.1, "motion": "orbit"}])
def test_a_slice_may_pass_through_nothing(options):
    frame, _ = frames_of(
        "cantor-dust", order=2, fps=9, keyframes=keys(slice=["z=0", "z=1"]), **options
    )
    assert [frame(index).std(axis=(0, 1)).max() > 5 for index in (0, 4, 8)] == [True, False, True]


def test_a_keyed_camera_films_a_moving_slice():
    stated = keys(slice=["diagonal=1", "diagonal"], fov=[None, 15])
    motion = motion_of(order=1, keyframes=stated)
    first, last = (only_shot(motion, moment) for moment in (0, 1))
    assert last.height == pytest.approx(first.height / 2, rel=0.03)
    assert (first.view.graph.leaves[0].shape, last.view.graph.leaves[0].shape) == ((3, 2), (6, 2))


def test_under_another_motion_keys_keep_the_films_time():
    options = {"motion": "zoom", "seconds": 4, "levels": 1, "word": [1]}
    stated = [{"time": 1, "exposure": -1}, {"time": 2, "exposure": 1}]
    plain = motion_of(**options)
    keyed = motion_of(keyframes=stated, **options)
    assert (keyed.word, keyed.levels) == (plain.word, plain.levels)
    for moment, exposure in ((0, -1), (0.25, -1), (0.375, 0), (0.5, 1), (1, 1)):
        shot = only_shot(keyed, moment)
        assert shot.staging.exposure == exposure
        assert np.array_equal(shot.lens.position, only_shot(plain, moment).lens.position)


@pytest.mark.parametrize("motion", ["keyframes", "orbit"])
def test_a_loop_brings_every_track_back(motion):
    stated = keys(cut=["x", "y", "x=0.4"], lights=[None, "lamp", None], haze=[0, None, 0.3])
    frame, count = frames_of("menger", order=1, motion=motion, loop=True, keyframes=stated)
    assert np.abs(frame(count) - frame(0)).max() <= 1
    assert np.abs(frame(count * 2 // 3) - frame(0)).mean() > 1


def test_a_cut_moves_during_a_sweep():
    motion = motion_of(
        "multisponge-4", motion="sweep", order=1, keyframes=keys(cut=[None, "z=0.2"])
    )
    assert motion.leading_shot(1).clips[0] == pytest.approx([0, 0, 1, 0.2])


def test_the_light_on_a_terrain_moves():
    terrain = f3.FractalSurface(np.eye(3))
    frame, count = frames_of(terrain, order=3, keyframes=keys(exposure=[-2, 0]))
    assert frame(0).mean() < frame(count - 1).mean()


@pytest.mark.parametrize(
    ("source", "options", "words"),
    [
        ("menger", {"motion": "orbit", "keyframes": keys(fov=[20, 40])}, "steers its own camera"),
        ("carpet", {"keyframes": keys(lights=["sun", "lamp"])}, "no use for lights"),
    ],
)
def test_what_is_not_used_is_warned_of(source, options, words):
    with pytest.warns(f3.FractalWarning, match=words):
        motion_of(source, order=1, **options)


@pytest.mark.parametrize(
    ("source", "stated", "options", "cause"),
    [
        ("menger", keys(light=["sun", "sun"]), {}, "keyframe 1: .*Did you mean 'lights'"),
        ("menger", keys(haze=[0, 1], ease=[None, "smoth"]), {}, "keyframe 2: ease: .*'smooth'"),
        ("menger", keys(ease=["in", "out"]), {}, "nothing to move"),
        ("menger", keys(haze=[0, 1])[::-1], {}, "rising times"),
        ("menger", keys(position=[(1, 1, 1), None], target=[None, (1, 1, 1)]), {}, "keyframe 2"),
        ("menger", keys(environment=["day", "dusc"]), {}, "'dusk'"),
        ("menger", keys(maps=[None, TETRAHEDRON]), {}, "4 maps in 3D, and menger has 20"),
        ("menger", keys(maps=[None, [[1, 2]]]), {}, r"keyframe 2: maps: .*\(m, d, d \+ 1\)"),
        (f3.ifs(SHEARS[0]), keys(maps=SHEARS), {}, r"between .* at 0\.1\d* s: map 1 does not"),
        (f3.ifs(SHEARS[0]), keys(maps=[None, [np.eye(2, 3)]]), {}, "at 1 s: map 1 does not"),
        ("menger", keys(slice=["z=0", "x=1"]), {}, "does not turn"),
        ("menger", keys(slice=["z=0", "w=1"]), {}, "at 1 s: .*missing axis"),
        ("menger", keys(slice=["z=2", "z=1e9"]), {}, "every slice .* is empty"),
        ("fern", keys(slice=["x=0", "x=1"]), {}, "not a lattice"),
        ("menger", keys(slice=["z=0", "z=1"]), {"motion": "zoom"}, "keyframes or orbit"),
        ("menger", keys(slice=["z=0", None], maps=[None, TETRAHEDRON]), {}, "not both"),
        ("menger", keys(cut=["z=0", "z=1"]), {"motion": "fly"}, "no --cut"),
        ("carpet", keys(cut=["x=0", "x=1"]), {}, "--slab"),
    ],
)
def test_a_mistake_is_refused_before_any_frame(source, stated, options, cause):
    with pytest.raises(f3.FractalError, match=cause):
        motion_of(source, keyframes=stated, **options)
