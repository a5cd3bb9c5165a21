"""Radiance files, from Mitsuba, from ffmpeg and put together byte by byte."""

import itertools
import subprocess

import imageio_ffmpeg
import mitsuba
import numpy as np
import pytest

import fractal3d as f3
from fractal3d.hdr.panorama import read_panorama

HEADER = b"#?RADIANCE\nFORMAT=32-bit_rle_rgbe\n\n"
ORANGE = bytes([128, 64, 0, 129])  # (1, 0.5, 0)
BLUE = bytes([0, 0, 192, 130])  # (0, 0, 3)


@pytest.fixture
def read(tmp_path):
    numbers = itertools.count()

    def read_bytes(data):
        path = tmp_path / f"sky{next(numbers)}.pic"
        path.write_bytes(data)
        return read_panorama(path)

    return read_bytes


def sky(height, width):
    """Noise over many stops, beside a plain area that makes runs."""
    random = np.random.default_rng(0)
    image = random.random((height, width, 3)) * 10 ** random.uniform(-4, 4, (height, width, 1))
    image[:, : width // 2] = (0.2, 0.4, 0.9)
    return image.astype(np.float32)


def repeat(count):
    return bytes([1, 1, 1, count])


@pytest.mark.parametrize("shape", [(1, 1), (4, 8), (9, 7), (30, 700)])
def test_we_read_what_mitsuba_reads(tmp_path, shape):
    path = tmp_path / "sky.hdr"
    mitsuba.Bitmap(sky(*shape)).write(str(path))
    image = read_panorama(path)
    assert image.dtype == np.float32 and image.flags.c_contiguous
    assert np.array_equal(image, np.array(mitsuba.Bitmap(str(path))))


def test_a_file_from_ffmpeg(tmp_path):
    image = sky(20, 300)
    planes = np.moveaxis(image, 2, 0)[[1, 2, 0]]
    flags = ["-v", "error", "-f", "rawvideo", "-pix_fmt", "gbrpf32le", "-s", "300x20", "-i", "-"]
    command = [imageio_ffmpeg.get_ffmpeg_exe(), *flags, tmp_path / "sky.hdr"]
    subprocess.run(command, input=planes.tobytes(), check=True)
    error = np.abs(read_panorama(tmp_path / "sky.hdr") - image)
    assert (error <= image.max(axis=2, keepdims=True) / 128).all()


@pytest.mark.parametrize("axes", ["YX", "XY"])
@pytest.mark.parametrize("signs", ["--", "-+", "+-", "++"])
def test_every_orientation(read, axes, signs):
    """Red tells x, and green y, which points up."""
    sides = {"X": 3, "Y": 2}
    line = " ".join(f"{sign}{axis} {sides[axis]}" for sign, axis in zip(signs, axes))
    steps = [range(sides[axis])[:: int(f"{sign}1")] for sign, axis in zip(signs, axes)]
    places = [dict(zip(axes, place)) for place in itertools.product(*steps)]
    pixels = b"".join(bytes([place["X"], place["Y"], 128, 136]) for place in places)
    image = read(HEADER + line.encode() + b"\n" + pixels)
    assert image[..., 0].tolist() == [[0, 1, 2], [0, 1, 2]]
    assert image[..., 1].tolist() == [[1, 1, 1], [0, 0, 0]]
    assert image.flags.c_contiguous


def test_old_runs_beside_new_ones(read):
    old = ORANGE + repeat(0) + repeat(1) + BLUE + repeat(2)
    runs = (bytes([255, value, 255, value, 134, value]) for value in BLUE)
    new = bytes([2, 2, 1, 4]) + b"".join(runs)
    image = read(HEADER + b"-Y 2 +X 260\n" + old + new)
    assert image.tolist() == [[[1, 0.5, 0]] * 257 + [[0, 0, 3]] * 3, [[0, 0, 3]] * 260]


@pytest.mark.parametrize(
    "header",
    [
        b"#?RGBE\n\n-Y 1 +X 2\n",
        b"#?RADIANCE\r\nFORMAT=32-bit_rle_rgbe\r\n\r\n-Y 1 +X 2\r\n",
        b"#?RADIANCE\n# caf\xe9\npfilt -x 2\nFORMAT=32-bit_rle_rgbe \nGAMMA=1\n\n-Y  1  +X  2 \n",
        b"#?RADIANCE\nEXPOSURE=4\nFORMAT=32-bit_rle_rgbe\nEXPOSURE= 0.1\n\n-Y 1 +X 2\n",
    ],
)
def test_headers_that_mean_the_same(read, header):
    starts_like_a_line_end = bytes([10, 13, 128, 136])
    assert read(header + starts_like_a_line_end + BLUE).tolist() == [[[10, 13, 128], [0, 0, 3]]]


@pytest.mark.parametrize(
    ("data", "cause"),
    [
        (HEADER.replace(b"rgbe", b"xyze") + b"-Y 1 +X 1\n" + BLUE, "XYZE.*ra_xyze"),
        (b"#?RADIANCE\nFORMAT=ascii\n\n1 2 3", "FORMAT is 'ascii'"),
        (HEADER[:20], "header has no end"),
        (HEADER + b"-Y 1 +Y 1\n" + BLUE, "not followed by a size"),
        (HEADER + b"-Y 0 +X 1\n", "no pixels"),
        (HEADER + b"-Y 8192 +X 16384\n" + BLUE * 99, "more pixels than it can hold"),
        (HEADER + b"-Y 99999999999 +X 99999999999\n", "the limit is 134,217,728"),
        (HEADER + b"-Y 2 +X 3\n" + BLUE * 5, "cut short in scanline 2 of 2"),
        (HEADER + b"-Y 1 +X 3\n" + BLUE * 6, "more pixels than its header says"),
        (HEADER + b"-Y 1 +X 3\n" + BLUE + repeat(3), "damaged in scanline 1"),
        (HEADER + b"-Y 1 +X 3\n" + repeat(2) + BLUE, "damaged in scanline 1"),
        (HEADER + b"-Y 1 +X 8\n" + bytes([2, 2, 0, 9] + [136, 1] * 4), "damaged in scanline 1"),
        (HEADER + b"-Y 1 +X 8\n" + bytes([2, 2, 0, 8] + [137, 1] * 4), "damaged in scanline 1"),
    ],
)
def test_refusals(read, data, cause):
    with pytest.raises(f3.FractalError, match=f"sky0.pic: .*{cause}"):
        read(data)
