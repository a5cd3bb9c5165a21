import base64
import io
import json
import time
import tomllib

import numpy as np
import psutil
import pytest
import trimesh
from PIL import Image

import fractal3d as f3
from fractal3d.appearance.look import LOOKS
from fractal3d.camera import USUAL_AZIMUTH, USUAL_ELEVATION

SPONGE = {"fractal": {"source": "menger"}}


def settled(page):
    page.wait_for_selector("#view[data-quality=good]")
    text = page.evaluate("document.getElementById('view').toDataURL().split(',')[1]")
    return np.asarray(Image.open(io.BytesIO(base64.b64decode(text))).convert("RGB"), float)


def downloaded(page, form, folder):
    with page.expect_download() as download:
        page.click(f"[data-format='{form}']")
    download.value.save_as(path := folder / download.value.suggested_filename)
    return path


def test_paint_the_vicsek_cross_by_keyboard_and_reload(page, tmp_path):
    page.click("#tab-paint")
    page.click("#new-flat")
    page.select_option("#symmetry", "turns")
    page.focus("#cells button")
    page.keyboard.press("ArrowRight")
    page.keyboard.press("Space")
    page.select_option("#order", "5")
    page.wait_for_selector("#pieces:has-text('243×243, 3,125 dots')")
    page.click("#swap")
    page.wait_for_selector("#pieces:has-text('1,024 dots')")
    page.click("#undo")
    page.reload()
    page.wait_for_selector("#pieces:has-text('3,125 dots')")
    assert downloaded(page, "svg", tmp_path).read_text().count("Z") == 3125


def test_design_a_solid_and_download_it(page, tmp_path):
    page.click("#tab-paint")
    page.click("#new-solid")
    page.select_option("#symmetry", "full")
    page.click("#cells button >> nth=1")
    page.select_option("#order", "2")
    page.wait_for_selector("#pieces:has-text('49 pieces')")
    assert "one piece" in page.inner_text("#printing")
    solid = trimesh.load(downloaded(page, "stl", tmp_path))
    assert solid.is_volume and solid.volume == pytest.approx(49 * (100 / 9) ** 3, rel=1e-5)


@pytest.mark.parametrize("name", ["menger", "carpet"])
def test_zoom_forty_levels_and_get_the_same_picture_from_the_scene(page, tmp_path, name):
    page.click(f"#cards button:has(span:text-is('{name}'))")
    page.click("#tab-import")
    settled(page)
    page.mouse.move(690, 380)
    for _ in range(50):
        page.mouse.wheel(0, -400)
    page.wait_for_function("() => +document.getElementById('view').dataset.levels >= 40")
    seen = settled(page)
    assert np.abs(np.diff(seen, axis=1)).mean() > 3
    table = tomllib.loads(downloaded(page, "toml", tmp_path).read_text())
    width, height = table["render"]["resolution"]
    assert height == 1200
    render = table["render"] | {"resolution": [width // 4, height // 4]}
    scene = f3.Scene({"version": table["version"], "fractal": table["fractal"], "render": render})
    (made,) = scene.run(tmp_path).files
    small = [
        np.asarray(image.resize((46, 32), Image.BOX), float)
        for image in (Image.open(made), Image.fromarray(np.uint8(seen)))
    ]
    assert np.corrcoef(small[0].ravel(), small[1].ravel())[0, 1] > 0.95


def test_pasted_text_is_checked_and_stays_text(page):
    page.click("#tab-import")
    for text, shown in [
        ("[[0,1,0],\n[1,1],\n[0,1,0]]", "row 2 has 2 entries"),
        ("[[1,<img/src=x>]]", "<img"),
    ]:
        page.fill("#text", text)
        page.click("#read-text")
        page.wait_for_selector(f"#message:has-text('{shown}')")
    assert page.locator("#message *").count() == 0
    page.set_input_files(
        "#file", {"name": "<b>.txt", "mimeType": "text/plain", "buffer": b"<i>mine\n11\n01"}
    )
    page.wait_for_selector("#message:has-text('set aside line 1')")
    assert page.locator("#message *").count() == 0
    page.wait_for_selector("#dimension:has-text('1.5850')")


def test_the_looks_and_the_home_view_are_those_of_the_library(page):
    assert page.locator("#look option").all_inner_texts() == ["default", *LOOKS]
    with page.expect_request("**/api/frame") as request:
        page.click("#home")
    sent = request.value.post_data_json
    assert (sent["azimuth"], sent["elevation"]) == (USUAL_AZIMUTH, USUAL_ELEVATION)


def test_maps_and_composition(page):
    page.click("#tab-compose")
    page.click("#compose-them")
    page.wait_for_selector("#dimension:has-text('2.2490')")
    page.click("#tab-maps")
    page.click("#new-maps-flat")
    page.wait_for_selector("#dimension:has-text('1.5850')")
    page.fill("#map-list input >> nth=0", "3/2")
    page.keyboard.press("Enter")
    page.wait_for_selector("#message:has-text('map 1 does not contract')")


def test_the_shared_file_shows_the_model_offline(page, tmp_path):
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
    assert studio.ask("/static/..%2Fserver.py").status == 404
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
    assert studio.ask("/api/read", {"name": "x", "data": "A" * 3_000_001}).status == 413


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


def fractal_in_the_address(page):
    design = json.loads(base64.b64decode(page.evaluate("location.hash.slice(1)")))
    return f3.Scene({"version": 1, "fractal": design["fractal"]}).fractal


def test_a_tree_keeps_its_trunk_when_a_map_is_removed(page):
    page.click("#gallery button:has-text('oak')")
    page.click("#tab-maps")
    page.wait_for_function("() => document.querySelector('#map-list input').value != 0.5")
    page.click("[aria-label='Remove map 3']")
    tree = fractal_in_the_address(page)
    assert tree.pieces() == 2
    assert tree.volume(order=0) == pytest.approx(f3.load("oak").volume(order=0))


def test_a_wire_sponge_stays_wire_when_it_is_painted_until_a_new_design_begins(page):
    page.click("#gallery button:has-text('wire-sponge')")
    page.click("#tab-paint")
    page.wait_for_selector("#cells [aria-pressed=true]")
    page.click("#swap")
    painted = fractal_in_the_address(page)
    assert painted.pieces() == 7
    assert painted.volume(order=0) == pytest.approx(f3.load("wire-sponge").volume(order=0))
    page.click("#new-solid")
    assert fractal_in_the_address(page).volume(order=0) == 1
