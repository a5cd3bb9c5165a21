"""OpenEXR files, read and written."""

import struct
import subprocess

import imageio_ffmpeg
import mitsuba
import numpy as np
import OpenEXR
import pytest

import fractal3d as f3
from fractal3d import companions, limits
from fractal3d.hdr.exr import write_exr
from fractal3d.hdr.panorama import read_panorama

IMAGE = (np.random.default_rng(0).integers(0, 2000, (20, 36, 4)) / 8).astype(np.float32)
RGB = IMAGE[..., :3]  # exact in half precision too
COMPRESSIONS = [name for name in dir(OpenEXR) if name.endswith("_COMPRESSION")]


@pytest.fixture
def path(tmp_path):
    return tmp_path / "sky.exr"


def planes(names, image=IMAGE):
    return {name: image[..., index % 4].copy() for index, name in enumerate(names.split())}


def write(path, channels, **header):
    OpenEXR.File(header, channels).write(str(path))
    return path


@pytest.mark.parametrize("image", [IMAGE[..., 0] / 7, RGB[::-1] * -1e20, IMAGE / 7, RGB[:1, :1]])
def test_mitsuba_reads_what_we_write(path, image):
    write_exr(image, path)
    expected = image if image.ndim == 3 else np.dstack([image] * 3)
    assert np.array_equal(np.array(mitsuba.Bitmap(str(path))), expected)
    companions.check([path])


@pytest.mark.parametrize("precision", [np.float16, np.float32])
@pytest.mark.parametrize("channels", [1, 3, 4])
def test_files_from_mitsuba(path, precision, channels):
    mitsuba.Bitmap(IMAGE[..., :channels].astype(precision)).write(str(path))
    image = read_panorama(path)
    assert image.dtype == np.float32 and image.flags.c_contiguous
    assert np.array_equal(image, IMAGE[..., [0, 0, 0]] if channels == 1 else RGB)


def test_a_file_from_ffmpeg(path):
    flags = ["-v", "error", "-f", "rawvideo", "-pix_fmt", "gbrpf32le", "-s", "36x20", "-i", "-"]
    data = np.moveaxis(RGB, 2, 0)[[1, 2, 0]].tobytes()
    subprocess.run([imageio_ffmpeg.get_ffmpeg_exe(), *flags, path], input=data, check=True)
    assert np.array_equal(read_panorama(path), RGB)


@pytest.mark.parametrize("compression", COMPRESSIONS)
def test_every_compression_of_a_plain_sky(path, compression):
    """Such a file is as short as its size allows."""
    plain = np.ones((600, 1200, 3), np.float16)
    write(path, {"RGB": plain}, compression=getattr(OpenEXR, compression))
    assert np.abs(read_panorama(path) - 1).max() < 0.01


def test_tiles_and_a_data_window_off_the_origin(path):
    tiles = OpenEXR.TileDescription()
    tiles.xSize = 16
    tiles.ySize = 8
    window = (np.int32([-5, 7]), np.int32([30, 26]))
    write(path, planes("R G B"), type=OpenEXR.tiledimage, tiles=tiles, dataWindow=window)
    assert np.array_equal(read_panorama(path), RGB)


@pytest.mark.parametrize(
    "names",
    [
        "sky.r sky.g sky.b",
        "R G B Z rgb.R rgb.G rgb.B",
        "sky.R sky.G sky.B normal.X normal.Y normal.Z",
        "View.Combined.R View.Combined.G View.Combined.B View.AO.R View.AO.G View.AO.B",
    ],
)
def test_the_picture_among_layers(path, names):
    assert np.array_equal(read_panorama(write(path, planes(names))), RGB)


def test_the_picture_among_parts(path):
    parts = [OpenEXR.Part({}, planes("Z"), "depth"), OpenEXR.Part({}, planes("R G B"), "color")]
    OpenEXR.File(parts).write(str(path))
    assert np.array_equal(read_panorama(path), RGB)


@pytest.mark.parametrize(
    ("names", "header", "cause"),
    [
        ("Z", {}, r"channels are \['Z'\]"),
        ("Y RY BY", {}, "not R, G and B"),
        ("a.R a.G a.B b.R b.G b.B", {}, r"several layers, \['a', 'b'\]"),
        ("R G B", {"envmap": OpenEXR.ENVMAP_CUBE}, "cube map"),
    ],
)
def test_what_is_no_panorama(path, names, header, cause):
    with pytest.raises(f3.FractalError, match=f"sky.exr: .*{cause}"):
        read_panorama(write(path, planes(names), **header))


@pytest.mark.parametrize(
    ("size", "compression", "cause"),
    [
        ((16385, 8192), "ZIP", "the limit is 134,217,728"),
        ((1_000_000, 20), "ZIP", "more pixels than it can hold"),
        ((8, 1_000_000), "DWAB", "more pixels than it can hold"),
        ((16384, 512), "DWAB", "of memory"),
    ],
)
def test_refusals_from_the_header(path, monkeypatch, size, compression, cause):
    monkeypatch.setattr(limits, "free_memory", lambda: 10**8)
    write(path, planes("R G B"), compression=getattr(OpenEXR, f"{compression}_COMPRESSION"))
    window = struct.pack("<4i", 0, 0, 35, 19)
    claimed = struct.pack("<4i", 0, 0, size[0] - 1, size[1] - 1)
    path.write_bytes(path.read_bytes().replace(window, claimed))
    with pytest.raises(f3.FractalError, match=cause):
        read_panorama(path)


def test_huge_tiles_in_a_small_image_are_refused(path):
    tiles = OpenEXR.TileDescription()
    tiles.xSize = 64
    tiles.ySize = 64
    write(path, planes("R G B"), type=OpenEXR.tiledimage, tiles=tiles)
    data = path.read_bytes()
    path.write_bytes(data.replace(struct.pack("<2i", 64, 64), struct.pack("<2i", 100_000, 64)))
    with pytest.raises(f3.FractalError, match="tiles of 100000x64"):
        read_panorama(path)


def test_text_in_another_encoding_is_named_as_the_cause(path):
    write(path, planes("R G B"), owner="Rene")
    path.write_bytes(path.read_bytes().replace(b"Rene", "René".encode("latin-1")))
    with pytest.raises(f3.FractalError, match="not UTF-8"):
        read_panorama(path)
