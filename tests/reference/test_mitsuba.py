"""The light in our pictures against Mitsuba 3's, on the same triangles."""

from dataclasses import replace
from functools import cache

import mitsuba as mi
import numpy as np
import pytest

import fractal3d as f3

from .scenes import mitsuba_radiance, mitsuba_scene
from .subjects import SUBJECTS, difference, traced

MEAN_TOLERANCE = 0.02
BLOCK_TOLERANCE = 0.07
PIXEL_TOLERANCE = 0.008
SAMPLES = 64
CONVERGED_SAMPLES = 1024
PANORAMA_ROWS = 256  # with few, it shows that Mitsuba's first and last lie on the poles

DARK = f3.Environment("black")
SMOOTH_SKY = f3.Environment("smooth.exr")  # the fixture `panoramas` writes the files
SPOT_SKY = f3.Environment("spot.exr")
TURNED_SKY = f3.Environment("spot.hdr", azimuth=70, power=0.5)
METAL = f3.Material("gold", color="#ffd887", metallic=1, roughness=0.45)
GLASS = f3.Material("glass", color="white")
GLOWING = f3.Material("matte", color="#e0c090", emission=0.7)
SUN = f3.Light("sun", size=0, azimuth=20, elevation=35, color="#ffe0c0", power=1.5)
LAMP = f3.Light("lamp", size=0, position=(1.4, 0.3, 1.3), color="#c0e0ff", power=2)
INNER_LAMP = f3.Light("lamp", size=0, position=(0.55, 0.5, 0.48))
PANEL = f3.Light("panel", size=0.8, position=(0.9, 1.9, 1.5), target=(0.6, 0.5, 0.3), power=4)

# A small light that is mirrored twice is noisy: Mitsuba's blocks differ by 15% between seeds.
GLINTS = {"material": METAL, "environment": DARK, "bounces": 1}

CASES = {
    "white sky": {},
    "metal": {"material": METAL, "environment": SMOOTH_SKY},
    "metal under a sun": GLINTS | {"lights": (SUN,)},
    "lamp": {"lights": (LAMP,), "environment": DARK},
    "panel": {"lights": (PANEL,), "environment": DARK},
    "sun": {"lights": (SUN,), "environment": DARK},
    "emission": {"material": GLOWING, "environment": DARK},
    "turned spot": {"environment": TURNED_SKY},
    "glass": {"material": GLASS, "environment": SMOOTH_SKY, "bounces": 12},
}
MORE_CASES = {
    "spot": {"environment": SPOT_SKY},
    "one bounce": {"lights": (SUN,), "bounces": 1},
    "many bounces": {"material": f3.Material("matte", color="#f8f0e0"), "bounces": 24},
    "inner lamp": {"lights": (INNER_LAMP,), "environment": DARK},
    "three lights": {"lights": (SUN, LAMP, PANEL), "environment": DARK},
    "metal under a spot": GLINTS | {"environment": SPOT_SKY},
    "metal under a panel": GLINTS | {"lights": (PANEL,)},
    "smooth metal": {"material": replace(METAL, roughness=0.1), "environment": SMOOTH_SKY},
}
QUICK = {
    "lattice": list(CASES),
    "descent": ["white sky", "lamp"],
    "field": ["white sky", "lamp"],
    "tetrahedra": [],
}


def pairs():
    for subject, quick in QUICK.items():
        for case in CASES | MORE_CASES:
            if subject == "field" and "glass" in case:
                continue  # the field tracer knows no inside, so glass is left to the descent
            yield pytest.param(subject, case, marks=() if case in quick else pytest.mark.sweep)


def panorama(spot_radiance):
    """A sky with another color along each axis, and a spot in a few of its pixels."""
    polar = np.pi * (np.arange(PANORAMA_ROWS)[:, None] + 0.5) / PANORAMA_ROWS
    around = np.pi * (np.arange(2 * PANORAMA_ROWS) + 0.5) / PANORAMA_ROWS
    axes = np.sin(polar) * np.cos(around), np.sin(polar) * np.sin(around), np.cos(polar)
    image = 0.2 + 0.18 * np.dstack(np.broadcast_arrays(*axes))
    image[80:88, 216:224] += spot_radiance
    return image.astype(np.float32)


@pytest.fixture(scope="module")
def panoramas(tmp_path_factory):
    mi.set_variant("scalar_rgb")
    folder = tmp_path_factory.mktemp("panoramas")
    spot = mi.Bitmap(panorama((400, 350, 300)))
    spot.write(str(folder / "spot.exr"))
    spot.write(str(folder / "spot.hdr"))
    mi.Bitmap(panorama(0)).write(str(folder / "smooth.exr"))
    return folder


@pytest.fixture(autouse=True)
def among_panoramas(panoramas, monkeypatch):
    monkeypatch.chdir(panoramas)


@cache
def reference(scene):
    triangulated = replace(scene, order=scene.order or 1)  # see `tilted_cubes`
    return mitsuba_radiance(mitsuba_scene(triangulated), SAMPLES)


def against_mitsuba(name, settings, **our_changes):
    subject = SUBJECTS[name]
    scene = subject.scene(**settings)
    ours = traced(replace(scene, **our_changes), subject.tracer, SAMPLES)
    return difference(ours.radiance, reference(scene))


@pytest.mark.parametrize(("subject", "case"), list(pairs()))
def test_the_light_is_as_in_mitsuba(subject, case):
    found = against_mitsuba(subject, (CASES | MORE_CASES)[case])
    print(f"{found.mean:+.2%} in the mean, {found.block:.2%} in the worst block")
    assert abs(found.mean) < MEAN_TOLERANCE
    assert found.block < BLOCK_TOLERANCE


@pytest.mark.sweep
def test_each_wall_of_glass_is_one_bounce():
    """Not on tetrahedra: at this size, rays start beyond enough of their sharp edges to show."""
    found = against_mitsuba("lattice", CASES["glass"] | {"bounces": 3})
    assert abs(found.mean) < MEAN_TOLERANCE


def test_single_pixels_converge_to_mitsubas():
    """Direct sunlight has no noise but that of the places of the samples in a pixel."""
    subject = SUBJECTS["lattice"]
    scene = subject.scene(**CASES["sun"], bounces=1, resolution=(32, 24))
    theirs = mitsuba_radiance(mitsuba_scene(scene), CONVERGED_SAMPLES)
    ours = traced(scene, subject.tracer, CONVERGED_SAMPLES).radiance
    error = np.sqrt(np.mean((ours - theirs) ** 2)) / theirs.mean()
    print(f"{error:.2%}")
    assert error < PIXEL_TOLERANCE


MISTAKES = {
    "a turned panorama": ("turned spot", {"environment": replace(TURNED_SKY, azimuth=80)}),
    "a misplaced lamp": ("lamp", {"lights": (replace(LAMP, position=(1.4, 0.4, 1.3)),)}),
    "a smoother metal": ("metal under a sun", {"material": replace(METAL, roughness=0.4)}),
}


@pytest.mark.parametrize("mistake", MISTAKES)
def test_the_blocks_show_a_small_mistake(mistake):
    case, changes = MISTAKES[mistake]
    assert against_mitsuba("lattice", CASES[case], **changes).block > BLOCK_TOLERANCE
