"""Shots that follow one another."""

import numpy as np
import pytest
from cli.in_process import result

import fractal3d as f3
from fractal3d.films.motions.orbit import Orbit
from fractal3d.films.motions.sequence import Clip, ClipSequence
from fractal3d.jobs.film import plan_film
from fractal3d.options import FilmOptions

from .helpers import frames_of, keys, largest_jump, renderer_of

ORBITS = {"motion": "orbit", "order": 1, "fps": 10}
TWO = [{"seconds": 1}, {"seconds": 2, "look": "night", "source": "carpet"}]


def test_after_a_cut_each_shot_is_the_film_that_it_would_be_alone():
    zoom = {"motion": "zoom", "order": "default", "levels": 1, "word": [2], "source": "levy"}
    frame, count = frames_of("menger", shots=[*TWO, zoom | {"seconds": 1}], dissolve=0, **ORBITS)
    assert count == 40
    alone = [
        frames_of("menger", seconds=1, **ORBITS),
        frames_of("carpet", seconds=2, look="night", **ORBITS),
        frames_of("levy", seconds=1, fps=10, levels=1, word=[2]),
    ]
    for start, (own_frame, own_count) in zip((0, 10, 30), alone):
        for index in (0, 3, own_count - 1):
            assert np.abs(frame(start + index) - own_frame(index)).mean() < 0.05


def test_motion_blur_does_not_reach_across_a_cut():
    shots = [{"background": color, "seconds": 0.5} for color in ("white", "black")]
    frame, _ = frames_of("levy", shots=shots, dissolve=0, blur=4, **ORBITS)
    assert (frame(4)[0, 0, 0], frame(5)[0, 0, 0]) == (255, 0)


def test_a_dissolve_ends_a_shot_and_a_loop_ends_in_the_first():
    shots = [TWO[0] | {"dissolve": 0.4}, TWO[1]]
    renderer = renderer_of("menger", shots=shots, dissolve=1, loop=True, **ORBITS)
    solid_shares = [
        sum(weight for weight, shot in renderer.motion.at(renderer.moment(index)) if shot.has_depth)
        for index in (0, 6, 8, 10, 20, 25, 30)
    ]
    assert solid_shares == pytest.approx([1, 1, 0.5, 0, 0, 0.5, 1])


def test_a_loop_of_shots_has_no_jump():
    frame, count = frames_of("menger", shots=TWO, loop=True, **(ORBITS | {"fps": 24}))
    assert largest_jump([frame(index % count) for index in range(count + 10)]) <= 2


@pytest.mark.parametrize(
    ("own", "whole", "lengths"),
    [([1, None], None, [1, 8]), ([1, None, None], 5, [1, 2, 2]), ([1, 3], 2, [0.5, 1.5])],
)
def test_the_films_seconds_are_those_of_all_shots(own, whole, lengths):
    shots = [{"seconds": seconds} for seconds in own]
    renderer = renderer_of("carpet", shots=shots, seconds=whole, **ORBITS)
    assert [clip.seconds for clip in renderer.motion.clips] == lengths
    assert renderer.count == 10 * sum(lengths)


def test_captions_dissolve_and_defining_arrays_are_passed_on():
    class Captioned(Orbit):
        defining_arrays = (np.arange(3),)

        def captioned(self, image, moment):
            image[0] = 200
            return image

    clips = [Clip(Captioned(None), 2, 2), Clip(Orbit(None), 2, 2)]
    sequence = ClipSequence(clips, 10, closed=True)
    assert sequence.captioned(np.full((2, 1), 100, np.uint8), 0.25).tolist() == [[150], [100]]
    assert len(sequence.defining_arrays) == 1


def test_whatever_changes_a_shot_changes_the_fingerprint(tmp_path):
    def fingerprint(shot, **options):
        stated = FilmOptions(shots=[{}, shot], **ORBITS, **options)
        return plan_film(f3.load("carpet"), tmp_path / "f.mp4", stated).fingerprint

    look = tmp_path / "look.toml"
    found = [fingerprint({}), fingerprint({}, loop=True), fingerprint({}, seconds=3)]
    found += [fingerprint({"source": f3.kronecker([[1, 1], [cell, 1]])}) for cell in (0, 1)]
    found += [
        fingerprint({"keyframes": keys(fov=[20, fov]), "motion": "default"}) for fov in (8, 9)
    ]
    for ink in ("red", "blue"):
        look.write_text(f'ink = "{ink}"')
        found.append(fingerprint({"look": look}))
    assert len(set(found)) == len(found)
    assert fingerprint({"source": f3.load("carpet")}) == found[0]


def test_typed_shots_are_saved_as_a_scene_with_their_files(tmp_path, monkeypatch):
    home = tmp_path / "home"
    (home / "scenes").mkdir(parents=True)
    (home / "rule.txt").write_text("11\n01")
    (home / "look.toml").write_text('ink = "red"')
    monkeypatch.chdir(home)
    shots = "orbit source=rule.txt+carpet look=look.toml; zoom order=default word=1,2 loop=false"
    flags = ["--shots", shots, "--order", 2, "--seconds", 1, "--resolution", "32x24"]
    result("film", "levy", *flags, "-o", "f.mp4", "--save-scene", "scenes/s.toml")
    monkeypatch.chdir(tmp_path)
    moved = home.rename(tmp_path / "moved")
    result("run", moved / "scenes/s.toml", "-o", "out")
    assert (tmp_path / "out/f.mp4").read_bytes() == (moved / "f.mp4").read_bytes()


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ({"shots": []}, "one or more"),
        ({"shots": {"motion": "orbit"}}, r"\[\[film.shots\]\]"),
        ({"shots": [{}, 3]}, "shot 2: 3 is not a table"),
        ({"shots": "orbit; zoom secnds=2"}, "shot 2: .*Did you mean 'seconds'"),
        ({"shots": "orbt"}, "shot 1: motion: .*'orbit'"),
        ({"shots": [{"fps": 2}]}, "shot 1: fps is one for the whole film"),
        ({"shots": [{"shots": [{}]}]}, "whole film"),
        ({"shots": [{}, {"source": "mengr"}]}, "shot 2: .*'menger'"),
        ({"shots": [{}, {"motion": "zoom"}]}, "shot 2: .*no --order"),
        ({"shots": [{}, {"background": "transparent"}]}, "all shots or in none"),
        ({"shots": TWO, "dissolve": 1.5}, "shot 1 lasts 1 s"),
        ({"shots": [{"seconds": 3}, {}], "seconds": 2}, "none for shot 2"),
        ({"shots": TWO, "passes": True}, "shot 2: a flat film"),
    ],
)
def test_a_mistake_names_its_shot(options, cause):
    with pytest.raises(f3.FractalError, match=cause):
        renderer_of("menger", **ORBITS, **options)


def test_a_typed_shot_takes_values_in_quotes():
    text = """orbit lights="sun elevation=20; lamp" seconds=1; zoom source='a b.ifs' loop=true"""
    first, second = FilmOptions(shots=text).shots
    assert [light.elevation for light in first.own.lights] == [20, None]
    assert (first.own.seconds, second.source, second.own.loop) == (1, "a b.ifs", True)
