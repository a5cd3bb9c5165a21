"""The routes, as the first release had them, and the guard before them."""

import base64
import io
import json
import subprocess
import sys
import time

import numpy as np
import psutil
import pytest
from PIL import Image

import fractal3d as f3
from fractal3d.studio import requests
from fractal3d.studio.server import make_app

SPONGE = {"fractal": {"source": "menger"}}


def test_the_shared_file_shows_the_model_offline(new_page, tmp_path):
    page = new_page(480, 320)
    f3.mesh("menger", order=2).save(tmp_path / "model.html")
    page.goto((tmp_path / "model.html").as_uri())
    page.wait_for_selector("canvas[data-drawn]")
    before = np.asarray(Image.open(io.BytesIO(page.screenshot())).convert("RGB"), int)
    assert np.mean(before[..., 0] > before[..., 2] + 20) > 0.1
    page.keyboard.press("ArrowRight")
    page.wait_for_timeout(1000)
    assert (
        np.abs(np.asarray(Image.open(io.BytesIO(page.screenshot())).convert("RGB")) - before).mean()
        > 1
    )


def test_only_its_own_page_is_answered(studio):
    assert studio.ask("/api/gallery").status == 200
    for headers in (
        {"X-Token": "wrong"},
        {"Host": "example.org"},
        {"Origin": "http://example.org"},
        {"Origin": "null"},
    ):
        assert studio.ask("/api/gallery", **headers).status == 403
    assert studio.ask("/", **{"X-Token": ""}).status == 403
    assert studio.ask("/static/main.js").getheader("Content-Type").startswith("text/javascript")
    listening = [
        c.laddr.ip
        for c in psutil.Process(studio.process.pid).net_connections()
        if c.status == "LISTEN"
    ]
    assert listening == ["127.0.0.1"]


def test_no_path_is_read_and_requests_have_limits(studio, tmp_path):
    (tmp_path / "secret.txt").write_text("11\n01")
    for fractal in (
        {"source": str(tmp_path / "secret.txt")},
        {"compose": ["carpet", str(tmp_path / "secret.txt")]},
    ):
        assert "no file" in json.load(studio.ask("/api/describe", {"fractal": fractal}))["error"]
        assert (
            b"no file" in studio.ask("/api/download", {"fractal": fractal, "format": "png"}).read()
        )
    for path in ("/static/..%2Fserver.py", "/static/../server.py", "/live/script/../page.css"):
        assert studio.ask(path).status == 404
    assert (
        "limit"
        in json.load(studio.ask("/api/frame", SPONGE | {"width": 4096, "height": 4096}))["error"]
    )
    assert (
        "limit"
        in json.load(studio.ask("/api/describe", {"fractal": {"family": "vicsek", "space": 12}}))[
            "error"
        ]
    )
    assert studio.ask("/api/read", {"name": "x", "data": "A" * requests.MOST_BYTES}).status == 413


def test_a_heavy_job_neither_blocks_others_nor_outlives_its_tab(studio):
    connection = studio.send("/api/download", SPONGE | {"format": "mp4"})
    response = connection.getresponse()
    assert "share" in json.loads(response.readline())
    server = psutil.Process(studio.process.pid)
    assert json.load(studio.ask("/api/describe", SPONGE))["dimension"] == "2.7268"
    (worker,) = server.children()
    response.close()
    connection.close()
    deadline = time.monotonic() + 5
    while worker.is_running() and time.monotonic() < deadline:
        time.sleep(0.05)
    assert not worker.is_running()


def test_the_released_routes_answer_as_before(studio):
    entry = json.load(studio.ask("/api/gallery"))[0]
    assert entry["name"] == "menger" and entry["fractal"] == SPONGE["fractal"]
    assert Image.open(studio.ask("/api/gallery/carpet")).size == (192, 160)
    cells = json.load(studio.ask("/api/editable", SPONGE))["generator"]
    assert np.array_equal(cells, f3.load("menger").to_array())
    text = base64.b64encode(b"a title\n11\n01").decode()
    read = studio.ask("/api/read", {"name": "mine.txt", "data": text})
    assert json.load(read) == {"name": "mine", "generator": [[1, 1], [0, 1]]}
    assert "line 1" in json.loads(read.getheader("X-Notes"))[0]
    frame = studio.ask("/api/frame", SPONGE | {"width": 40, "height": 30, "zoom": [0.1, 0.1, 20]})
    view = json.loads(frame.getheader("X-View"))
    assert Image.open(frame).size == (40, 30)
    assert view["zoom"] > 8 and len(view["stand"]["word"]) > 10 and not view["flat"]


def test_every_route_is_guarded_and_only_scripts_need_no_token(studio):
    for route in make_app("", 1).routes:
        path = route.path_format.format(folder="design", name="store.js")
        body = {"any": 1} if "POST" in route.methods else None
        assert studio.ask(path, body, Origin="null").status == 403
        stranger = studio.ask(path, body, **{"X-Token": "wrong"})
        assert (stranger.status != 403) == path.startswith(("/static/", "/live/script/"))
        assert "default-src 'self'" in stranger.getheader("Content-Security-Policy")


def test_a_kept_design_is_named_by_its_number_alone(studio):
    (studio.folder.parent / "outside.json").write_text('{"name": "outside", "fractal": {}}')
    for action in ("open", "delete", "picture"):
        reply = studio.ask(f"/api/designs/{action}", {"id": "../outside"})
        assert reply.status == 400
    assert (studio.folder.parent / "outside.json").exists()


@pytest.mark.skipif(sys.platform == "win32", reason="needs POSIX signals")
def test_stopping_during_a_frame_prints_no_traceback(start_studio):
    studio = start_studio(stderr=subprocess.PIPE)
    slow = SPONGE | {"width": 2560, "height": 1600, "quality": "good", "look": "gold"}
    waiting = studio.send("/api/frame", slow)
    assert studio.ask("/api/export/choices").status == 200  # so the frame has been taken up
    studio.process.terminate()
    assert json.load(waiting.getresponse()) == {"error": "the studio was stopped."}
    assert "Traceback" not in studio.process.communicate(timeout=60)[1]
