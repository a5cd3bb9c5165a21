"""What a film's files hold."""

import base64
import json
import math

import numpy as np
import pytest
import trimesh
from PIL import Image, ImageSequence
from scipy.spatial.transform import Rotation

import fractal3d as f3

from .helpers import QUICK, decoded, keys, names_in, probe, sweep


@pytest.mark.parametrize("size", [(320, 180), sweep((1920, 1080))])
def test_mp4_plays_everywhere(tmp_path, size):
    width, height = size
    path = tmp_path / "-a 'b%d: c.mp4"
    colors = {"color": "#ff0000", "background": "#00ff00"}
    film = f3.film("carpet", path, motion="orbit", order=0, seconds=1.1, resolution=size, **colors)
    assert film.frames == 33
    assert names_in(tmp_path) == [path.name]
    stream = probe(path)
    expected = {
        "width": width,
        "height": height,
        "codec_name": "h264",
        "pix_fmt": "yuv420p",
        "nb_read_frames": "33",
        "r_frame_rate": "30/1",
        "color_space": "bt709",
        "color_transfer": "bt709",
        "color_primaries": "bt709",
    }
    assert {key: stream[key] for key in expected} == expected
    assert float(stream["duration"]) == pytest.approx(1.1, abs=0.002)
    assert path.read_bytes().index(b"moov") < path.read_bytes().index(b"mdat")
    last = np.frombuffer(decoded(path), np.uint8).reshape(33, height, width, 3)[-1].astype(int)
    assert last[height // 2, width // 2] == pytest.approx([255, 0, 0], abs=3)
    assert last[20, 20] == pytest.approx([0, 255, 0], abs=3)


@pytest.mark.parametrize("suffix", [".gif", ".webm"])
def test_other_formats(tmp_path, suffix):
    film = f3.film("levy", tmp_path / f"f{suffix}", seconds=3, fps=25, **QUICK)
    stream = probe(film.files[0])
    assert stream["nb_read_frames"] == "75"
    assert stream["width"] == 64


@pytest.mark.parametrize("fps", [7, sweep(24), 30, sweep(48), 49.9, 50, 60, sweep(120)])
def test_a_gif_plays_at_its_true_speed(tmp_path, fps, recwarn):
    f3.film("levy", tmp_path / "f.gif", seconds=2, fps=fps, resolution=(32, 24))
    with Image.open(tmp_path / "f.gif") as gif:
        delays = [frame.info["duration"] for frame in ImageSequence.Iterator(gif)]
    assert min(delays) >= 20
    assert sum(delays) == pytest.approx(2000, abs=20)
    assert any("GIF" in str(warning.message) for warning in recwarn) == (fps > 50)


def test_a_range_alone_gives_the_same_frames(tmp_path):
    options = {"seconds": 1.5, "background": "transparent", **QUICK}
    whole = f3.film("cube-halo", tmp_path / "a.png", **options)
    part = f3.film("cube-halo", tmp_path / "b.png", frames="29-33", threads=1, **options)
    assert part.files[0].endswith("b-0029.png")
    assert Image.open(part.files[0]).mode == "RGBA"
    expected = [Image.open(file).tobytes() for file in whole.files[28:33]]
    assert [Image.open(file).tobytes() for file in part.files] == expected


@pytest.mark.parametrize("order", [1, 3, 5])
def test_a_turning_lattice_keeps_its_area(tmp_path, order):
    flat = {"resolution": (300, 300), "background": "transparent"}
    film = f3.film("carpet", tmp_path / "f.png", order=order, seconds=1, fps=11, **flat)
    side = 300 / (2.1 * 0.5**0.5)
    for file in film.files:
        area = np.asarray(Image.open(file))[..., 3].sum() / 255
        assert area == pytest.approx(side**2 * (8 / 9) ** order, rel=0.005)


def test_blur_softens_moving_edges(tmp_path):
    def sharpness(blur):
        path = tmp_path / f"{blur}.png"
        film = f3.film("carpet", path, motion="orbit", order=2, seconds=0.3, blur=blur, **QUICK)
        pixels = np.asarray(Image.open(film.files[0]), float)
        return np.abs(np.diff(pixels, axis=1)).max(axis=1).mean()

    assert sharpness(8) < 0.9 * sharpness(1)


def test_a_dry_run_estimates_and_writes_nothing(tmp_path):
    film = f3.film("menger", tmp_path / "f.mp4", seconds=60, levels=1, dry_run=True, **QUICK)
    assert film.estimated_seconds > 0
    assert film.estimated_bytes > 10_000
    assert not names_in(tmp_path)


def test_a_preview_is_small_and_a_sheet_is_wide(tmp_path):
    options = {"seconds": 2, "fps": 3, "resolution": (1920, 1080)}
    film = f3.film("carpet", tmp_path / "f.mp4", preview=True, sheet=True, **options)
    assert film.resolution == (426, 240)
    assert Image.open(film.files[1]).size == (4 * 400 + 5 * 6, 2 * 225 + 3 * 6)


def last_camera(path):
    """Its position and its direction, and the unit of the last depth image, in meters."""
    document = json.loads(path.read_text())
    data = base64.b64decode(document["buffers"][0]["uri"].split(",")[1])
    _, positions, rotations = (
        np.frombuffer(data, "<f4", view["byteLength"] // 4, view["byteOffset"])
        for view in document["bufferViews"]
    )
    forward = Rotation.from_quat(rotations[-4:]).apply([0, 0, -1])
    return (
        positions[-3:],
        forward,
        10 ** document["animations"][0]["extras"]["log10_depth_unit"][-1],
    )


@pytest.mark.parametrize(
    ("motion", "mesh_order", "millimeters"),
    [({"motion": "orbit", "order": 1}, 1, 0.01), ({"motion": "zoom", "levels": 4}, 3, 2)],
)
def test_passes_line_up_with_the_glb(tmp_path, motion, mesh_order, millimeters):
    def middle_pixel(name):
        planes = np.frombuffer(decoded(tmp_path / name, "gbrpf32le"), "<f4")
        return planes.reshape(3, 49, 65)[:, 24, 32]

    options = {"seconds": 0.1, "resolution": (65, 49), "quality": "draft"}
    film = f3.film("menger", tmp_path / "f.png", passes=True, **options, **motion)
    assert len(film.files) == 10
    assert math.hypot(*middle_pixel("f-normal-0003.exr")) == pytest.approx(1)

    position, forward, unit = last_camera(tmp_path / "f-camera.gltf")
    seen = position + middle_pixel("f-depth-0003.exr")[0] * unit * forward
    (glb,) = f3.mesh("menger", order=mesh_order).save(tmp_path / "m.glb")
    solid = trimesh.load(glb, force="mesh")
    solid.apply_scale(1000)
    _, distances, _ = trimesh.proximity.closest_point(solid, [1000 * seen])
    assert distances[0] < millimeters


def lens_tracks(path):
    """The values of each animated property of a camera, by its pointer."""
    document = json.loads(path.read_text())
    data = base64.b64decode(document["buffers"][0]["uri"].split(",")[1])
    (animation,) = document["animations"]
    tracks = {}
    for channel in animation["channels"]:
        if channel["target"]["path"] == "pointer":
            assert document["extensionsUsed"] == ["KHR_animation_pointer"]
            accessor = document["accessors"][animation["samplers"][channel["sampler"]]["output"]]
            start = document["bufferViews"][accessor["bufferView"]]["byteOffset"]
            pointer = channel["target"]["extensions"]["KHR_animation_pointer"]["pointer"]
            tracks[pointer] = np.frombuffer(data, "<f4", accessor["count"], start)
    return tracks


PASSES = {"passes": True, "order": 1, "fps": 3, **QUICK}


def test_the_cameras_field_of_view_is_animated(tmp_path):
    with pytest.warns(f3.FractalWarning, match="KHR_animation_pointer"):
        f3.film("menger", tmp_path / "f.png", keyframes=keys(fov=[20, 60]), **PASSES)
    tracks = lens_tracks(tmp_path / "f-camera.gltf")
    assert np.degrees(tracks["/cameras/0/perspective/yfov"]) == pytest.approx([20, 40, 60])


def test_the_cameras_orthographic_size_is_animated(tmp_path):
    stated = keys(position=[(8, 0, 0), (2, 0, 0)], target=[(0, 0, 0), None])
    with pytest.warns(f3.FractalWarning, match="KHR_animation_pointer"):
        f3.film("menger", tmp_path / "f.png", camera="orthographic", keyframes=stated, **PASSES)
    tracks = lens_tracks(tmp_path / "f-camera.gltf")
    half_heights = np.array([0.8, 0.4, 0.2]) * math.tan(math.radians(15))
    assert tracks["/cameras/0/orthographic/ymag"] == pytest.approx(half_heights)
    assert tracks["/cameras/0/orthographic/xmag"] == pytest.approx(half_heights * 4 / 3)


def test_shots_of_both_projections_have_a_camera_each(tmp_path):
    shots = [{}, {"camera": "orthographic"}]
    with pytest.warns(f3.FractalWarning) as warned:
        f3.film("menger", tmp_path / "f.png", shots=shots, seconds=1, **PASSES)
    assert any("a camera of each" in str(warning.message) for warning in warned)
    cameras = json.loads((tmp_path / "f-camera.gltf").read_text())["cameras"]
    assert [camera["type"] for camera in cameras] == ["perspective", "orthographic"]


def test_passes_start_no_encoder_and_a_steady_lens_needs_no_extension(tmp_path, monkeypatch):
    monkeypatch.setenv("IMAGEIO_FFMPEG_EXE", str(tmp_path / "missing"))
    film = f3.film("menger", tmp_path / "f.png", seconds=1, **PASSES)
    assert len(film.files) == 10
    assert "extensionsUsed" not in json.loads((tmp_path / "f-camera.gltf").read_text())


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ({"resolution": (1921, 1080)}, "1920x1080 or 1922x1080"),
        ({"frames": (5, 900)}, "1 to 240"),
        ({"background": "transparent"}, "MP4 cannot"),
    ],
)
def test_bad_input(tmp_path, options, cause):
    with pytest.raises(f3.FractalError, match=cause):
        f3.film("menger", tmp_path / "f.mp4", **options)
    assert not names_in(tmp_path)
