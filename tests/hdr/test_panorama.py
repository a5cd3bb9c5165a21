"""What holds for a panorama of either format."""

import os
import warnings

import mitsuba
import numpy as np
import pytest
from PIL import Image

import fractal3d as f3
from fractal3d.hdr.exr import write_exr
from fractal3d.hdr.panorama import WIDEST, read_panorama


@pytest.fixture
def path(tmp_path):
    return tmp_path / "sky.exr"


def sample(folder, suffix):
    image = np.random.default_rng(0).integers(0, 3, (20, 24, 3)).astype(np.float32)
    path = folder / f"sample{suffix}"
    mitsuba.Bitmap(image).write(str(path))
    return path


@pytest.mark.parametrize("suffix", [".hdr", ".exr"])
def test_content_decides_the_format(tmp_path, suffix):
    path = sample(tmp_path, suffix)
    expected = read_panorama(path)
    assert np.array_equal(read_panorama(path.rename(tmp_path / "ciel d'été 空.png")), expected)


@pytest.mark.parametrize(
    ("make", "cause"),
    [
        (lambda path: None, "no such file"),
        (lambda path: path.touch(), "empty"),
        (lambda path: path.mkdir(), "a folder"),
        (lambda path: path.write_text("<html>"), "neither Radiance nor OpenEXR"),
        (lambda path: Image.new("RGB", (8, 4)).save(path, "PNG"), "a PNG"),
    ],
)
def test_wrong_files(path, make, cause):
    make(path)
    with pytest.raises(f3.FractalError, match=rf"sky.exr: .*{cause}.*\. (Name|Download)"):
        read_panorama(path)


def test_bad_values_are_mended_with_one_warning(path):
    write_exr(np.float32([[[np.nan, np.inf, -np.inf], [-1, 7, 0.5]]]), path)
    with pytest.warns(f3.FractalWarning, match="sky.exr: NaN or infinity in 1 of") as caught:
        assert read_panorama(path).tolist() == [[[0, 7, 0], [0, 7, 0.5]]]
        read_panorama(path)
    assert len(caught) == 1


def test_negative_values_need_no_warning(path):
    write_exr(np.float32([[[-1, 2, 3]]]), path)
    with warnings.catch_warnings(action="error"):
        assert read_panorama(path).tolist() == [[[0, 2, 3]]]


@pytest.mark.parametrize(("shape", "height"), [((1, 4097), 1), ((11, 5000), 9), ((4, 8192), 2)])
def test_averaging_down_keeps_the_mean_and_the_sun(path, shape, height):
    image = np.random.default_rng(0).random((*shape, 3), np.float32)
    image[0, shape[1] // 4 + 1] = 1e5
    write_exr(image, path)
    small = read_panorama(path)
    assert small.shape == (height, WIDEST, 3) and small.flags.c_contiguous
    assert small.mean((0, 1), float) == pytest.approx(image.mean((0, 1), float), rel=1e-6)
    assert small[..., 0].argmax() == pytest.approx(WIDEST // 4, abs=1)


def test_the_largest_floats_stay_finite(path):
    write_exr(np.full((3, 5000), np.finfo(np.float32).max), path)
    assert np.isfinite(read_panorama(path)).all()


def test_the_array_is_shared_until_the_file_changes(path):
    write_exr(np.ones((1, 1)), path)
    first = read_panorama(path)
    assert read_panorama(path) is first and not first.flags.writeable
    later = path.stat().st_mtime + 5
    write_exr(np.zeros((1, 1)), path)
    os.utime(path, (later, later))
    assert read_panorama(path).max() == 0


@pytest.mark.parametrize("suffix", [".hdr", ".exr"])
def test_a_file_that_is_cut_short_is_refused_quietly(tmp_path, capfd, suffix):
    data = sample(tmp_path, suffix).read_bytes()
    for length in [*range(0, len(data), 13), len(data) - 1]:
        path = tmp_path / f"cut{length}"
        path.write_bytes(data[:length])
        with pytest.raises(f3.FractalError, match=path.name):
            read_panorama(path)
    os.write(2, b"still open")
    assert capfd.readouterr() == ("", "still open")


@pytest.mark.parametrize("count", [300, pytest.param(5000, marks=pytest.mark.sweep)])
@pytest.mark.parametrize("suffix", [".hdr", ".exr"])
def test_a_damaged_file_is_read_or_refused_quietly(tmp_path, capfd, suffix, count):
    data = sample(tmp_path, suffix).read_bytes()
    random = np.random.default_rng(0)
    for number in range(count):
        start = int(len(data) * random.random() ** 2)  # most often in the header
        removed, added = random.integers(0, 4, 2) if number % 3 == 0 else (1, 1)
        path = tmp_path / f"damaged{number}"
        path.write_bytes(data[:start] + random.bytes(added) + data[start + removed :])
        try:
            image = read_panorama(path)
        except f3.FractalError as error:
            assert path.name in str(error)
        else:
            assert image.shape[2] == 3 and np.isfinite(image).all() and image.min() >= 0
        path.unlink()
    assert capfd.readouterr() == ("", "")
