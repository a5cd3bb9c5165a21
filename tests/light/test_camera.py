"""Between the set and the pixel: haze, the lens, exposure, bloom and the tone curve."""

import colorsys
from dataclasses import replace

import numpy as np
import pytest

import fractal3d as f3

from .helpers import CUBE, DARK_ROOM, FROM_X, INSIDE, gray, pixels, radiance, rms

GLOWING = {"source": CUBE, "order": 0, "camera": FROM_X, "lights": [], "environment": "black"}


def test_haze_dims_by_beer_and_lambert():
    options = {"material": "glow emission=1", "order": 1, "bounces": 0, "camera": INSIDE}
    picture = f3.render("menger", **DARK_ROOM | options | {"haze": 0.5, "depth": True})
    distance = np.linalg.norm(np.subtract(INSIDE.target, INSIDE.position))
    y, x = (np.mgrid[:48, :48] - 23.5) / 24 * np.tan(np.radians(INSIDE.fov / 2))
    expected = np.exp(-0.5 * picture.depth * np.sqrt(1 + x * x + y * y) / distance)
    is_wall = np.isfinite(picture.depth)
    assert np.median(np.abs(picture.linear[..., 0] - expected)[is_wall]) < 0.002


def test_haze_glows_around_a_lamp_but_not_through_a_wall():
    def air(position):
        return gray(
            radiance(
                order=0, camera=FROM_X, haze=0.2, color="black", lights=f"lamp position={position}"
            )
        )

    before = air("1.5,0.5,0.5")
    assert before[24, 24] > 5 * before[24, 40] > 0
    assert air("-0.1,0.5,0.5")[24, 24] == 0
    assert air("1.5,0.5,0.5 glow=0").max() == 0


def test_linear_is_before_exposure_and_bloom():
    plain = f3.render("menger", look="ember", resolution=(96, 72), bloom=0)
    changed = f3.render("menger", look="ember", resolution=(96, 72), bloom=2, exposure=1)
    assert plain.linear.dtype == np.float32
    assert plain.linear.shape == (72, 96, 3)
    assert plain.linear.min() >= 0
    assert np.array_equal(plain.linear, changed.linear)
    assert gray(changed).mean() > gray(plain).mean() + 5


def test_a_stop_is_twice_the_light():
    options = {**GLOWING, "auto_exposure": False}
    twice = pixels(material="glow emission=0.4", **options)
    assert rms(pixels(material="glow emission=0.2", exposure=1, **options) - twice) < 0.2
    assert rms(pixels(material="glow emission=0.2", **options) - twice) > 10


def test_exposure_follows_the_light_and_not_the_color():
    def brightness(power, color="white", **options):
        lighting = {"lights": [], "environment": f"white power={power}", "background": "black"}
        return gray(pixels(CUBE, camera=FROM_X, color=color, **lighting, **options))[36, 48]

    assert brightness(0.02) > 100 > 2 * brightness(0.02, auto_exposure=False)
    assert brightness(0.6, "#404040") == pytest.approx(
        brightness(0.6, "#404040", auto_exposure=False), abs=6
    )


@pytest.mark.parametrize("quality", ["draft", "good", "best"])
def test_light_in_physical_units_gives_the_same_picture(quality):
    def picture(power):
        lighting = {"environment": f"day power={power}", "lights": f"sun power={power}"}
        return pixels(order=2, quality=quality, **lighting)

    assert rms(picture(20_000) - picture(20)) < 2
    assert np.mean(picture(20).min(axis=2) > 250) < 0.01


def test_bloom_spreads_only_what_is_bright_and_alike_at_any_size():
    def beside(emission, bloom, height=72):
        options = {**GLOWING, "auto_exposure": False, "resolution": (2 * height, height)}
        image = pixels(
            material=f"glow emission={emission}", bloom=bloom, quality="draft", **options
        )
        return gray(image)[height // 2, height // 3]

    assert beside(8, 0) == 0
    assert beside(8, 1) > 30 > 5 * beside(0.1, 1)
    assert beside(8, 1, height=800) == pytest.approx(beside(8, 1), rel=0.15)


@pytest.mark.parametrize("color", ["#ff8000", "#2040ff", "#10c060", "#e02080"])
def test_the_tone_curve_keeps_hues(color):
    def hue(channels):
        return 360 * colorsys.rgb_to_hsv(*channels)[0]

    wanted = hue(bytes.fromhex(color[1:]))
    brightness = []
    for emission in (0.2, 1, 4, 16):
        options = {**GLOWING, "auto_exposure": False, "color": color}
        shown = pixels(material=f"glow emission={emission}", **options)[36, 48]
        assert hue(shown) == pytest.approx(wanted, abs=5)
        brightness.append(shown.sum())
    assert np.all(np.diff(brightness) > 10)


def test_the_focus_is_sharp_and_the_rest_is_smooth():
    def picture(**lens):
        options = {"order": 3, "color": "white", "resolution": (240, 180)}
        return gray(pixels(camera=replace(FROM_X, fov=18, **lens), **options))

    def roughness(image):
        return rms(np.diff(image, 2, axis=1)[5:40, 40:200])

    sharp = roughness(picture())
    assert roughness(picture(aperture=0.05, focus=0.8)) > 0.6 * sharp  # the face is at 2 of 2.5
    assert roughness(picture(aperture=0.05, focus=1.6)) < 0.05 * sharp


def test_a_found_view_with_an_aperture_is_focused_on_a_surface():
    options = {"closeup": True, "seed": 2, "resolution": (96, 72)}
    sharp, shallow = (
        gray(pixels(camera=f3.Camera(aperture=aperture), **options)) for aperture in (0, 0.05)
    )
    assert rms(np.diff(shallow)) > 0.4 * rms(np.diff(sharp))
