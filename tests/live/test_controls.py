"""The page in a user's hands."""

import html
import tomllib
from urllib.parse import parse_qs

import numpy as np
import pytest
from live.driving import likeness
from PIL import Image

import fractal3d as f3
from fractal3d.jobs.show import live_page
from fractal3d.options import ShowOptions


def address(live):
    return {name: text for name, (text,) in parse_qs(live.page.url.split("#")[1]).items()}


def magnification(live):
    return float(live.page.text_content("#magnification").lstrip("×").replace(",", ""))


def press(live, button):
    live.acting(lambda: live.page.dispatch_event(f"#{button}", "click"))


def test_keys_buttons_drags_and_a_pinch_move_the_camera(visit):
    live = visit("vicsek", order=2)
    page = live.page
    live.picture(0)
    live.acting(lambda: page.keyboard.press("ArrowRight"))
    assert address(live)["angles"].startswith("-64")
    page.mouse.move(80, 30)
    page.mouse.down()
    live.acting(lambda: page.mouse.move(68, 30))
    page.mouse.up()
    assert float(address(live)["angles"].split(",")[0]) == pytest.approx(-44)
    press(live, "zoom-in")
    assert magnification(live) > 1.5
    live.acting(lambda: page.keyboard.press("0"))
    assert magnification(live) == 1 and "target" not in address(live)

    touch = page.context.new_cdp_session(page)

    def pinch():
        for kind, reach in (("touchStart", 15), ("touchMove", 20), ("touchMove", 30)):
            points = [{"x": 80 + side * reach, "y": 40, "id": side + 1} for side in (-1, 1)]
            touch.send("Input.dispatchTouchEvent", {"type": kind, "touchPoints": points})
        touch.send("Input.dispatchTouchEvent", {"type": "touchEnd", "touchPoints": []})

    live.acting(pinch)
    page.wait_for_function("() => document.getElementById('magnification').value != '×1'")
    assert 1.2 < magnification(live) < 2.5


def test_the_address_brings_the_same_picture_back_and_works_in_an_open_tab(visit):
    live = visit("gosper")
    whole = live.picture(24)
    live.zoom(1e20, (0.3, 0.3))
    deep = live.picture(24)
    place = live.page.evaluate("location.hash")
    assert likeness(visit("gosper", place).picture(24), deep).color < 0.5
    for hash, says in (
        ("#order=limit", ""),
        ("#order=limit&word=99&target=0,0,0&distance=1", "no place"),
    ):
        live.page.evaluate(
            "(hash) => new Promise((done) => { onhashchange = done; location.hash = hash; })", hash
        )
        assert np.array_equal(live.picture(24), whole)
        assert says in live.message


def test_a_word_and_a_camera_say_where_the_page_opens(visit):
    camera = f3.Camera(position=(0.4, 0.3, 1.5), target=(0.4, 0.3, 0))
    options = {"word": [1, 3, 2] * 10, "camera": camera}
    traced = f3.render("gasket", closeup=True, resolution=(160, 120), **options)
    assert likeness(visit("gasket", **options).picture(), traced).correlation > 0.95
    assert magnification(visit("carpet", word=[1, 8, 3])) == pytest.approx(27, rel=0.3)


def test_a_new_order_keeps_the_zoom_as_far_as_it_has_detail(visit):
    live = visit("carpet")
    live.zoom(1000, (0.3, 0.3))
    live.acting(lambda: live.page.select_option("#order", "9"))
    assert magnification(live) == 1000 and address(live)["order"] == "9"
    live.acting(lambda: live.page.select_option("#order", "3"))
    assert 3 < magnification(live) < 27
    assert 0.2 < np.mean(live.picture() < 128) < 0.98
    live.page.mouse.wheel(0, -2000)
    live.page.wait_for_selector("#message:has-text('Order 3 ends here')")


def test_a_cut_from_the_menu_is_in_the_picture_the_scene_and_the_png(visit):
    live = visit("menger", order=1)
    before = live.picture(1)
    live.acting(lambda: live.page.select_option("#cut", "diagonal"))
    cut = live.picture(1)
    assert likeness(cut, before).correlation < 0.9 < likeness(cut, live.traced()).correlation
    scene = tomllib.loads(live.scene())
    assert scene["film"]["cut"] == scene["render"]["cut"]
    with live.page.expect_download() as download:
        live.page.dispatch_event("#save", "click")
    assert download.value.suggested_filename == "menger.png"
    assert likeness(Image.open(download.value.path()), cut).color < 3


def test_the_scene_makes_a_film_down_to_the_place(visit, tmp_path):
    live = visit("carpet")
    live.zoom(1000, (0.3, 0.3))
    table = tomllib.loads(live.scene())
    word = table.pop("render")["word"]
    table["film"] |= {"seconds": 0.2, "resolution": [64, 48]}
    film = f3.film(f3.Scene(table).fractal, tmp_path / table["film"].pop("output"), **table["film"])
    assert list(film.word[: len(word)]) == word


def test_the_tour_flies_until_the_user_takes_over(visit):
    live = visit("koch")
    live.page.keyboard.press("t")
    live.page.wait_for_function("() => /×1\\.[2-9]|×[2-9]/.test(magnification.value)")
    live.acting(lambda: live.page.keyboard.press("ArrowLeft"))
    assert live.page.get_attribute("#tour", "aria-pressed") == "false"


def test_a_lost_context_comes_back_with_the_same_picture(visit):
    live = visit("levy")
    before = live.picture(24)
    live.page.evaluate(
        """() => {
            const gl = document.querySelector("canvas").getContext("webgl2");
            window.loser = gl.getExtension("WEBGL_lose_context");
            loser.loseContext();
        }"""
    )
    live.page.wait_for_selector("#message:has-text('graphics')")
    live.page.evaluate("loser.restoreContext()")
    assert np.array_equal(live.picture(24), before)
    assert live.page.is_hidden("#message")


def test_without_webgl_the_page_says_so(page, visit):
    page.add_init_script("HTMLCanvasElement.prototype.getContext = () => null")
    assert "WebGL2" in visit("menger").message


def test_it_draws_in_a_notebooks_frame(page):
    name = '"><b>carpet'
    page.set_content(live_page(f3.load("carpet").named(name), ShowOptions())._repr_html_())
    frame = page.frame_locator("iframe")
    frame.locator("canvas[data-state=done]").wait_for(state="attached")
    assert frame.locator("h1").inner_html() == html.escape(name, quote=False)


def test_a_set_of_one_point_says_so_until_it_has_an_order(visit):
    live = visit([[0, 1], [0, 0]])
    assert "single point" in live.message
    live.page.select_option("#order", "1")
    assert live.page.is_hidden("#message")
