"""A picture's linear light, and its .exr and .pdf files as other programs read them."""

import pickle
from functools import partial

import mitsuba
import numpy as np
import pypdfium2
import pytest
from cli.in_process import full_disk
from support import run

import fractal3d as f3
from fractal3d.pictures.picture import Picture

PIXELS = np.random.default_rng(0).integers(0, 256, (50, 75, 4), np.uint8)
RADIANCE = np.random.default_rng(1).lognormal(0, 5, (50, 75, 3)).astype(np.float32)


def test_pixels_alone_are_decoded_and_multiplied_by_alpha():
    pixels = np.uint8([[[0, 128, 255, 51]]])
    opaque = Picture(pixels[..., :3]).linear
    assert opaque.dtype == np.float32 and opaque.shape == (1, 1, 3)
    assert opaque[0, 0] == pytest.approx([0, 0.21586, 1], abs=1e-5)
    assert Picture(pixels).linear == pytest.approx(opaque / 5)


def test_radiance_is_computed_once_and_only_on_demand(tmp_path):
    waiting = [RADIANCE]
    picture = Picture(PIXELS, linear=waiting.pop)
    picture.save(tmp_path / "a.png")
    assert waiting
    assert picture.linear is picture.linear and not waiting


def test_radiance_survives_pickling():
    picture = Picture(PIXELS, linear=partial(np.copy, RADIANCE))
    assert np.array_equal(pickle.loads(pickle.dumps(picture)).linear, RADIANCE)


@pytest.mark.parametrize("channels", [3, 4])
def test_exr_holds_the_radiance_and_any_alpha(tmp_path, channels):
    (path,) = Picture(PIXELS[..., :channels], linear=RADIANCE).save(tmp_path / "a.EXR")
    stored = np.array(mitsuba.Bitmap(path))
    assert np.array_equal(stored[..., :3], RADIANCE)
    assert stored[..., 3:] == pytest.approx(PIXELS[..., 3:channels] / 255)


@pytest.mark.parametrize("channels", [3, 4])
def test_pdf_shows_the_pixels_at_300_dpi(tmp_path, channels):
    pixels = PIXELS[..., :channels]
    Picture(pixels).save(tmp_path / "a.pdf")
    (page,) = pypdfium2.PdfDocument((tmp_path / "a.pdf").read_bytes())
    assert page.get_size() == (18, 12)
    (image,) = page.get_objects()
    assert np.array_equal(image.get_bitmap().to_pil().convert("RGB"), pixels[..., :3])

    alpha = pixels[..., 3:] / 255 if channels == 4 else 1
    on_white = pixels[..., :3] * alpha + 255 * (1 - alpha)
    shown = page.render(scale=300 / 72 - 1e-9, rev_byteorder=True).to_numpy()
    assert np.abs(shown[..., :3] - on_white).max() < 2


def test_a_pdf_page_has_a_longest_side(tmp_path):
    with pytest.raises(f3.FractalError, match="60,000 pixels a side"):
        Picture(np.zeros((1, 60_001, 3), np.uint8)).save(tmp_path / "a.pdf")


@pytest.mark.parametrize("suffix", [".exr", ".pdf"])
def test_the_command_writes_the_same_bytes_as_the_library(tmp_path, suffix):
    first = tmp_path / f"a{suffix}"
    second = tmp_path / f"b{suffix}"
    f3.render("carpet", order=2, resolution=(27, 27)).save(first)
    done = run("render", "carpet", "--order", 2, "--resolution", "27x27", "-o", second)
    assert done.returncode == 0, done.stderr
    assert first.read_bytes() == second.read_bytes()


@pytest.mark.parametrize("suffix", [".exr", ".pdf"])
def test_a_failed_write_leaves_the_old_file(tmp_path, suffix):
    target = tmp_path / f"a{suffix}"
    picture = Picture(PIXELS[:8, :8])
    picture.save(target)
    room = target.stat().st_size - 1
    target.write_text("old")
    with pytest.raises(f3.FractalError, match="cannot write"), full_disk(room):
        picture.save(target)
    assert list(tmp_path.iterdir()) == [target] and target.read_text() == "old"
