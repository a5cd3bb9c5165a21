import base64
import json
import math
import os
import socket
import subprocess
import sys
import time
from contextlib import ExitStack, contextmanager

import numpy as np
import pytest
import trimesh
from PIL import Image
from support import COMMAND, output, program, result, run

import fractal3d as f3

QUICK = {"resolution": (64, 48), "quality": "draft"}
LONG = ["menger", "--seconds", 10, "--resolution", "320x240", "--quality", "draft"]


def probe(path):
    found = output(
        program("ffprobe"), "-v", "error", "-count_frames", "-show_streams", "-of", "json", path
    )
    return json.loads(found)["streams"][0]


def decoded(path, form="rgb24"):
    command = [
        program("ffmpeg"),
        "-v",
        "error",
        "-i",
        path,
        "-sws_flags",
        "accurate_rnd+full_chroma_int",
        "-f",
        "rawvideo",
        "-pix_fmt",
        form,
        "-",
    ]
    return subprocess.run(command, capture_output=True, check=True).stdout


def test_mp4_plays_everywhere(tmp_path):
    path = tmp_path / "-a 'b%d: c.mp4"
    film = f3.film(
        "carpet",
        path,
        motion="orbit",
        order=0,
        seconds=1.1,
        resolution=(1920, 1080),
        color="#ff0000",
        background="#00ff00",
    )
    stream = probe(path)
    expected = {
        "width": 1920,
        "height": 1080,
        "codec_name": "h264",
        "pix_fmt": "yuv420p",
        "nb_read_frames": "33",
        "r_frame_rate": "30/1",
    }
    expected |= dict.fromkeys(["color_space", "color_transfer", "color_primaries"], "bt709")
    assert {key: stream[key] for key in expected} == expected and film.frames == 33
    assert float(stream["duration"]) == pytest.approx(1.1, abs=0.002)
    assert path.read_bytes().index(b"moov") < path.read_bytes().index(b"mdat")
    frame = np.frombuffer(decoded(path), np.uint8).reshape(33, 1080, 1920, 3)[32].astype(int)
    assert (
        np.abs(frame[540, 960] - [255, 0, 0]).max()
        <= 3
        >= np.abs(frame[20, 20] - [0, 255, 0]).max()
    )
    assert [file.name for file in tmp_path.iterdir()] == [path.name]


@pytest.mark.parametrize("suffix", [".gif", ".webm"])
def test_other_formats(tmp_path, suffix):
    stream = probe(f3.film("levy", tmp_path / f"f{suffix}", seconds=3, fps=25, **QUICK).files[0])
    assert (stream["nb_read_frames"], stream["width"]) == ("75", 64)


def test_a_range_alone_gives_the_same_frames(tmp_path):
    whole = f3.film("cube-halo", tmp_path / "a.png", seconds=1.5, background="transparent", **QUICK)
    part = f3.film(
        "cube-halo",
        tmp_path / "b.png",
        seconds=1.5,
        background="transparent",
        frames="29-33",
        threads=1,
        **QUICK,
    )
    assert part.files[0].endswith("b-0029.png") and Image.open(part.files[0]).mode == "RGBA"
    assert [Image.open(f).tobytes() for f in part.files] == [
        Image.open(f).tobytes() for f in whole.files[28:33]
    ]


def test_blur_preview_dry_run_and_sheet(tmp_path):
    sharp, blurred = (
        np.asarray(
            Image.open(
                f3.film(
                    "carpet",
                    tmp_path / f"{n}.png",
                    motion="orbit",
                    order=2,
                    seconds=0.3,
                    blur=n,
                    **QUICK,
                ).files[0]
            ),
            float,
        )
        for n in (1, 8)
    )
    assert (
        np.abs(np.diff(blurred, axis=1)).max(axis=1).mean()
        < 0.9 * np.abs(np.diff(sharp, axis=1)).max(axis=1).mean()
    )
    dry = f3.film("menger", tmp_path / "dry.mp4", seconds=60, dry_run=True, **QUICK)
    assert (
        dry.estimated_seconds > 0
        and dry.estimated_bytes > 10_000
        and not (tmp_path / "dry.mp4").exists()
    )
    preview = f3.film(
        "menger",
        tmp_path / "p.mp4",
        seconds=60,
        fps=0.2,
        resolution=(1920, 1080),
        preview=True,
        sheet=True,
    )
    assert preview.resolution == (426, 240) and Image.open(preview.files[1]).width > 1500


@pytest.mark.parametrize("motion", ["orbit", "zoom"])
def test_passes_line_up_with_the_glb(tmp_path, motion):
    from scipy.spatial.transform import Rotation

    order = {"order": 1} if motion == "orbit" else {"levels": 4}
    film = f3.film(
        "menger",
        tmp_path / "f.png",
        motion=motion,
        seconds=0.1,
        passes=True,
        resolution=(65, 49),
        quality="draft",
        **order,
    )
    document = json.loads((tmp_path / "f-camera.gltf").read_text())
    data = base64.b64decode(document["buffers"][0]["uri"].split(",")[1])
    _, places, turns = (
        np.frombuffer(data, "<f4", v["byteLength"] // 4, v["byteOffset"]).reshape(3, -1)
        for v in document["bufferViews"]
    )
    depth = np.frombuffer(decoded(tmp_path / "f-depth-0003.exr", "gbrpf32le"), "<f4").reshape(
        3, 49, 65
    )[0, 24, 32]
    unit = 10 ** document["animations"][0]["extras"]["log10_depth_unit"][2]
    point = places[2] + depth * unit * Rotation.from_quat(turns[2]).apply([0, 0, -1])
    solid = trimesh.load(
        f3.mesh("menger", order=order.get("order", 3)).save(tmp_path / "m.glb")[0], force="mesh"
    )
    solid.apply_scale(1000)
    assert trimesh.proximity.closest_point(solid, [1000 * point])[1][0] < (
        0.01 if motion == "orbit" else 2
    )
    normal = np.frombuffer(decoded(tmp_path / "f-normal-0003.exr", "gbrpf32le"), "<f4").reshape(
        3, 49, 65
    )[:, 24, 32]
    assert math.hypot(*normal) == pytest.approx(1) and len(film.files) == 10


def wait_until(condition, process):
    deadline = time.monotonic() + 120
    while not condition():
        assert process.poll() is None and time.monotonic() < deadline
        time.sleep(0.01)


def has_segment(folder):
    return lambda: any(folder.glob(".*.segments-*/0*.mp4"))


@contextmanager
def started(*command):
    process = subprocess.Popen(
        list(map(str, command)), stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL
    )
    try:
        yield process
    finally:
        process.kill()
        process.wait()


@pytest.fixture(scope="module")
def local_frames(tmp_path_factory):
    return decoded(
        result("film", *LONG, "-o", tmp_path_factory.mktemp("local") / "f.mp4")["files"][0]
    )


def test_a_killed_film_resumes_unless_the_scene_changed(tmp_path, local_frames):
    for changed in (False, True):
        with started(
            *COMMAND, "film", *LONG, *["--look", "night"] * changed, "-o", tmp_path / "f.mp4"
        ) as process:
            wait_until(has_segment(tmp_path), process)
        done = run("film", *LONG, "-o", tmp_path / "f.mp4")
        assert ("Resuming" in done.stderr) != changed
        assert decoded(tmp_path / "f.mp4") == local_frames
        assert [file.name for file in tmp_path.iterdir()] == ["f.mp4"]


def free_port():
    with socket.create_server(("127.0.0.1", 0)) as listener:
        return listener.getsockname()[1]


def test_a_cluster_gives_the_same_frames_even_if_a_worker_dies(tmp_path, local_frames):
    from distributed import Client

    dask, port = [sys.executable, "-m", "dask"], free_port()
    address = f"tcp://127.0.0.1:{port}"
    with ExitStack() as stack:
        on_loopback = [
            "--host",
            "127.0.0.1",
            "--no-dashboard",
            "--dashboard-address",
            "127.0.0.1:0",
        ]
        stack.enter_context(started(*dask, "scheduler", "--port", port, *on_loopback))
        workers = [
            stack.enter_context(
                started(*dask, "worker", address, "--nthreads", 1, "--no-nanny", *on_loopback)
            )
            for _ in range(2)
        ]
        with Client(address, timeout=90) as client:
            client.wait_for_workers(2, 90)
        for name in ("whole.mp4", "wounded.mp4"):
            with started(
                *COMMAND, "film", *LONG, "--scheduler", address, "-o", tmp_path / name
            ) as process:
                if name == "wounded.mp4":
                    wait_until(has_segment(tmp_path), process)
                    workers[0].kill()
                assert process.wait(200) == 0
            assert decoded(tmp_path / name) == local_frames


@pytest.mark.skipif(sys.platform == "win32", reason="needs a shell script")
def test_a_failed_encoder_shows_its_reason_and_keeps_the_segments(tmp_path):
    fake = tmp_path / "ffmpeg"
    fake.write_text(
        '#!/bin/sh\ncase "$*" in *0000030-0000060*) echo out of tape >&2; exit 1;; esac\nexec '
        f'"{program("ffmpeg")}" "$@"\n'
    )
    fake.chmod(0o755)
    done = run(
        "film",
        "levy",
        "--seconds",
        2,
        "--resolution",
        "64x48",
        "-o",
        tmp_path / "f.mp4",
        env=os.environ | {"IMAGEIO_FFMPEG_EXE": str(fake)},
    )
    assert done.returncode == 2 and "out of tape" in done.stderr
    assert has_segment(tmp_path)() and not (tmp_path / "f.mp4").exists()


def test_bad_input(tmp_path):
    for options, cause in [
        ({"resolution": (1921, 1080)}, "1920x1080 or 1922x1080"),
        ({"scheduler": f"tcp://127.0.0.1:{free_port()}"}, "cannot reach"),
        ({"frames": (5, 900)}, "1 to 240"),
        ({"background": "transparent"}, "MP4 cannot"),
    ]:
        with pytest.raises(f3.FractalError, match=cause):
            f3.film("menger", tmp_path / "f.mp4", **options)
    assert not list(tmp_path.iterdir())
