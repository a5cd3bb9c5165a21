"""The white furnace: a set that absorbs nothing cannot be told from a white environment."""

import pytest

import fractal3d as f3

from .subjects import SUBJECTS, traced

BOUNCES = 400  # a fractal's narrow holes hold some light for hundreds
SAMPLES = 32
RESOLUTION = (48, 36)
NOISE = 0.003
MOST_LOSS = {"matte": 0.006, "plastic": 0.01, "ceramic": 0.012, "glass": 0.01}

OPAQUE = ("lattice limit", "field", "field fractal", "field cloud", "descent cloud")
CASES = [
    *((name, preset) for name in ("lattice", "descent", "terrain") for preset in MOST_LOSS),
    *((name, preset) for name in OPAQUE for preset in MOST_LOSS if preset != "glass"),
]


def marked(name, preset):
    is_quick = preset == "matte" or name == "lattice"
    return pytest.param(name, preset, marks=() if is_quick else pytest.mark.sweep)


@pytest.mark.parametrize(("name", "preset"), [marked(*case) for case in CASES])
def test_white_gives_back_all_light_and_no_more(name, preset):
    subject = SUBJECTS[name]
    white = f3.Material(preset, color="white")
    scene = subject.scene(material=white, bounces=BOUNCES, resolution=RESOLUTION)
    radiance, cover = traced(scene, subject.tracer, SAMPLES)
    mean = radiance.mean(axis=2).sum() / cover.sum()
    print(f"{mean:.4f}")
    assert 1 - MOST_LOSS[preset] < mean < 1 + NOISE
