"""Where lights are, and the messages about light that fails."""

import warnings

import numpy as np
import pytest

import fractal3d as f3
from fractal3d.hdr.exr import write_exr

from .helpers import CUBE, FROM_X, INSIDE, gray, pixels, radiance, rms


def test_the_sun_stays_where_it_is_when_the_camera_moves():
    def on_face(position, sun):
        camera = f3.Camera(position=position, target=(1, 0.5, 0.5), fov=5)
        return radiance(order=0, camera=camera, lights=sun)[24, 24, 0]

    for position in [(3, 0.5, 0.5), (3, -2, 1), (2, 3, 0)]:
        assert on_face(position, "sun azimuth=60 elevation=0") == pytest.approx(0.5, rel=1e-3)
    riding = "sun rides azimuth=0 elevation=0"
    assert on_face((3, 0.5, 0.5), riding) == pytest.approx(1, rel=1e-3)
    assert on_face((3, 2.5, 0.5), riding) == pytest.approx(np.sqrt(0.5), rel=1e-3)


def test_a_lamp_has_its_power_at_half_a_length():
    def on_face(lamp):
        return radiance(order=0, camera=FROM_X, lights=lamp, resolution=(95, 95))[47, 47, 0]

    assert on_face("lamp position=1.5,0.5,0.5 power=2") == pytest.approx(2, rel=0.01)
    assert on_face("lamp position=2,0.5,0.5 power=2") == pytest.approx(0.5, rel=0.01)
    # The camera is 2.5 from its target and 2 from the face.
    assert on_face("lamp rides position=0,0,0.3") == pytest.approx(1, rel=0.01)


@pytest.mark.parametrize("look", ["studio", "lantern", "neon"])
def test_light_and_haze_scale_with_a_zoom(look):
    """The word 1, 1, ... leads into a corner, where each level looks as the one before."""
    camera = f3.Camera(position=(0.5, 0.4, 0.6), target=(0.1, 0.5, 0.4), fov=60)
    shallow, deep = (pixels(look=look, closeup=True, camera=camera, word=[1] * n) for n in (6, 400))
    assert gray(shallow).std() > 10
    assert rms(shallow - deep) < 1.5


def test_a_lamp_in_the_world_is_where_it_was_in_a_closeup():
    options = {"lights": "lamp position=0.17,0.16,0.18", "bounces": 1, "source": "menger"}
    whole = f3.Camera(position=(0.15, 0.12, 0.16), target=(0.17, 0.3, 0.17), fov=70)
    in_piece = f3.Camera(position=(0.45, 0.36, 0.48), target=(0.51, 0.9, 0.51), fov=70)
    near = radiance(camera=in_piece, closeup=True, word=[1], **options)
    assert near.mean() == pytest.approx(radiance(camera=whole, **options).mean(), rel=0.03)


@pytest.mark.parametrize("source", ["menger", "vicsek", "sierpinski-tetrahedron", CUBE])
def test_a_lamp_with_no_position_finds_room(source):
    with warnings.catch_warnings(action="error"):
        assert radiance(source, lights="lamp", order=2).max() > 0.2


def test_a_buried_lamp_is_named_and_a_free_one_is_not():
    with pytest.warns(f3.FractalWarning, match="lamp at 0.1,0.1,0.1 is inside the solid"):
        pixels(order=1, lights="sun; lamp position=0.1,0.1,0.1")
    with pytest.warns(f3.FractalWarning, match="inside the solid"):
        pixels("vicsek", lights="sun; lamp position=0.5,0.5,0.5")
    with warnings.catch_warnings(action="error"):
        pixels(lights="lamp position=0.5,0.5,0.5")
        pixels(CUBE, order=0, cut="z=0.5", lights="lamp position=0.5,0.5,0.8")


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ({"lights": [], "environment": "black"}, "no lights, and the environment is black"),
        ({"exposure": -16}, "exposure of -16"),
        ({"quality": "best", "bounces": 0}, "0 bounces"),
        (
            {"lights": "sun elevation=-90 size=0", "environment": "black", "quality": "best"},
            "no light reaches",
        ),
        ({"look": "neon", "camera": "position=0,0,9 target=0,1,20"}, "faces away"),
    ],
)
def test_a_black_picture_says_why(options, cause):
    with pytest.warns(f3.FractalWarning, match=cause):
        pixels(**options)


def test_a_damaged_or_huge_panorama_is_refused_before_any_work(tmp_path):
    write_exr(np.random.default_rng(0).random((64, 128, 3), np.float32), tmp_path / "sky.exr")
    (tmp_path / "cut.exr").write_bytes((tmp_path / "sky.exr").read_bytes()[:2000])
    (tmp_path / "huge.hdr").write_bytes(
        b"#?RADIANCE\nFORMAT=32-bit_rle_rgbe\n\n-Y 50000 +X 99000\n"
    )
    for name, error in (("cut.exr", f3.FractalError), ("huge.hdr", f3.LimitError)):
        with pytest.raises(error, match=name):
            pixels(environment=tmp_path / name, resolution=(9000, 9000))


def test_an_environment_shows_unless_a_background_is_stated():
    assert radiance(environment="white power=3")[0, 0] == pytest.approx(3)
    assert pixels(environment="day", background="#123456")[0, 0].tolist() == [0x12, 0x34, 0x56]
    assert pixels(look="gold", background="white", bloom=0)[-1, -1].min() > 240
    column = pixels(background="red,blue", ground=False)[:, 0]
    assert column[0] == pytest.approx([255, 0, 0], abs=4)
    assert column[-1] == pytest.approx([0, 0, 255], abs=4)


def test_holes_are_dark_and_light_falls_off_inside():
    picture = f3.render("menger", order=3, camera=INSIDE, color="#bbbbbb", resolution=(160, 120))
    dark, bright = np.quantile(gray(picture.linear), [0.03, 0.8])
    assert bright > 3 * dark
