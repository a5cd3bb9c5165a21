"""The view shows the design, at the place where the user left it, and says when it cannot."""

import io
import re

import numpy as np
import pytest
from PIL import Image
from studio.driving import (
    address_of,
    cell,
    choose,
    design_of,
    drag,
    grid_of,
    ink_of,
    likeness,
    middle_of,
    picture_of,
    table_of,
    wait_for_design,
)

import fractal3d as f3
from fractal3d.appearance.look import LOOKS
from fractal3d.camera import USUAL_AZIMUTH, USUAL_ELEVATION
from fractal3d.studio import frames, reports, requests

GRAPHICS_CARD = """{
  const { prototype } = WebGL2RenderingContext;
  const { getParameter, getSyncParameter } = prototype;
  prototype.getParameter = function (name) {
    const value = getParameter.call(this, name);
    return typeof value === "string" ? "a graphics card" : value;
  };
  prototype.getSyncParameter = function (fence, name) {
    fence.due ??= performance.now() + (window.lag ?? 0);
    const isDue = performance.now() >= fence.due;
    return isDue ? getSyncParameter.call(this, fence, name) : this.UNSIGNALED;
  };
}"""
"""Passes software WebGL off as a card, each of whose frames takes `window.lag` ms or more."""


def lone(rows, columns):
    cells = np.zeros((5, 5), int)
    cells[rows, columns] = 1
    return {"generator": cells.tolist()}


def frame(fractal, **fields):
    image, _ = frames.frame(requests.Frame(fractal=fractal, width=120, height=90, **fields))
    return np.asarray(Image.open(io.BytesIO(image)), float)


def zoom(page, notches):
    page.mouse.move(*(middle_of(page.locator("#view")) + np.array([40, -30])))
    page.mouse.wheel(0, -400 * notches)
    wait_for_design(page, "design.stand")


@pytest.mark.parametrize("order", [None, 2])
@pytest.mark.parametrize("kept", [(0, slice(None)), (4, slice(None)), (slice(3), 0), (0, [0, 1])])
def test_a_frame_shows_a_set_at_the_edge_of_its_grid(kept, order):
    rows, columns = np.nonzero(ink_of(frame(lone(*kept), order=order)))
    assert abs(rows.mean() - 45) < 15 and abs(columns.mean() - 60) < 15


def test_the_page_shows_a_lone_top_row_and_explains_a_point(opened):
    page = opened(lone(0, slice(None)))
    assert ink_of(picture_of(page)).any(axis=0).mean() > 0.7
    drag(page, middle_of(cell(page, 1, 2)), middle_of(cell(page, 1, 5)))
    page.wait_for_selector("#hint:has-text('shrinks to a point')")


@pytest.mark.parametrize("name", ["carpet", "menger"])
def test_the_order_and_the_look_keep_the_zoom(opened, name):
    page = opened(name)
    whole = picture_of(page)
    zoom(page, 1.2)
    near = picture_of(page)
    magnification = page.inner_text("#zoom")
    for order in ("6", ""):
        page.select_option("#order", order)
        seen = picture_of(page)
        assert likeness(seen, near) > max(0.6, likeness(seen, whole) + 0.3)
        assert page.inner_text("#zoom") == magnification
    page.click("#view-menu summary")
    assert page.locator("#look option").all_inner_texts() == ["default", *LOOKS]
    page.select_option("#look", "clay")
    picture_of(page)
    assert page.inner_text("#zoom") == magnification
    page.click("#undo")
    with page.expect_request("**/api/frame") as request:
        page.click("#home")
    assert likeness(picture_of(page), whole) > 0.98
    if name == "menger":
        sent = request.value.post_data_json
        assert (sent["azimuth"], sent["elevation"]) == (USUAL_AZIMUTH, USUAL_ELEVATION)
    page.click("#undo")
    assert likeness(picture_of(page), near) > 0.95


def test_forty_levels_down_a_reload_and_the_scene_give_the_same_picture(opened, studio, tmp_path):
    page = opened("carpet")
    picture_of(page)
    zoom(page, 50)
    seen = picture_of(page)
    design = design_of(page)
    assert len(design["stand"]["word"]) >= 40 and seen.std() > 20
    page.reload()
    assert likeness(picture_of(page), seen) > 0.98
    height, width, _ = seen.shape
    request = {key: design[key] for key in ("fractal", "stand")} | {"format": "toml"}
    request |= {"scene": ["png"], "picture": {"resolution": [width, height]}}
    reply = studio.ask("/api/download", request).read()
    (tmp_path / "deep.toml").write_bytes(reply[reply.index(b"\n", reply.index(b'"name"')) :])
    (made,) = f3.Scene.load(tmp_path / "deep.toml").run(tmp_path).files
    assert likeness(np.asarray(Image.open(made).convert("RGB")), seen) > 0.95


def test_a_problem_goes_with_its_cause_and_slow_work_shows(new_page, studio):
    page = new_page(may_fail_to_load=True)
    page.goto(
        address_of(studio, {"maps": [[[0.5, 0, 0], [0, 0.5, 0]], [[0.5, 0, 1], [0, 0.5, 1]]]})
    )
    page.wait_for_selector("#working:has-text('Refining')")  # the fine frame is held back
    assert page.is_visible("#progress")
    page.evaluate("window.wantsAll = true")
    entry = page.locator("#map-list .matrix input").first
    for recover in (lambda: page.click("#undo"), lambda: (entry.fill("0.4"), entry.press("Enter"))):
        entry.fill("3/2")
        entry.press("Enter")
        page.wait_for_selector("#problem:has-text('ap 1 does not contract')")
        recover()
        assert not page.is_visible("#problem")
    page.wait_for_selector("#stage[data-state=done]")
    assert not page.is_visible("#working") and not page.is_visible("#progress")

    page.route("**/api/*", lambda route: route.abort())
    page.select_option("#order", "3")
    page.wait_for_selector("#offline")
    page.unroute("**/api/*")
    page.wait_for_selector("#stage[data-state=done]")
    page.wait_for_selector("#pieces:has-text('8 pieces')")
    assert not page.is_visible("#offline")


def test_slices_and_cuts(page):
    whole = picture_of(page)
    page.click("#planes-title")
    page.select_option("#cut-direction", "z")
    assert design_of(page)["cut"] == "z=0.5"
    third = len(whole) // 3
    assert ink_of(picture_of(page))[:third].sum() < 0.2 * ink_of(whole)[:third].sum()
    page.select_option("#slice-direction", "diagonal")
    page.wait_for_selector("#dimension:has-text('1.8184')")
    page.select_option("#slice-direction", "z")
    page.fill("#slice-position", "9")
    assert table_of(page)["slice"] == "z=1/6"
    page.click("#tab-paint")
    cell(page, 2, 2).click()
    assert table_of(page)["slice"] == "z=1/6" and np.sum(table_of(page)["generator"]) == 21

    choose(page, "multisponge-4")
    page.click("#planes-title")
    page.fill("#slice-position", "1")
    page.fill("#slice-text", "w=0")
    page.keyboard.press("Enter")
    page.wait_for_selector("#dimension:has-text('2.7268')")

    choose(page, "sierpinski-tetrahedron")
    page.click("#planes-title")
    page.fill("#slice-text", "x+0.37y+0.11z=0.23")
    page.keyboard.press("Enter")
    assert 0 < ink_of(picture_of(page)).mean() < 0.5
    page.keyboard.press("Escape")
    zoom(page, 4)
    stand = design_of(page)["stand"]
    assert stand["word"] == [] and stand["distance"] < 0.1  # a section has no words


def test_a_slice_of_many_maps_is_within_the_limits_if_its_set_is(monkeypatch):
    slanted = {"source": "menger", "slice": "x+0.37y+0.11z=0.73"}
    assert ink_of(frame(slanted)).mean() > 0.1
    monkeypatch.setattr(requests, "MOST_CELLS", 26)
    with pytest.raises(f3.FractalError, match="27 cells"):
        frame(slanted | {"name": "not yet read"})


def test_a_frame_of_a_section_has_detail_at_any_zoom():
    section = {"source": "sierpinski-tetrahedron", "slice": "x+0.37y+0.11z=0.23"}
    (point,) = f3.Scene({"version": 1, "fractal": section}).fractal.points(1)
    picture = frame(section, stand={"word": [], "target": [*point, 0], "distance": 1e-5})
    assert 0.005 < np.mean(picture.min(axis=2) < 200) < 0.95


def test_a_cut_removes_the_near_side_at_any_depth():
    sponge = {"source": "menger"}
    above, below = (frame(sponge, cut="z=0.5", elevation=degrees) for degrees in (20, -20))
    assert not ink_of(above)[:25].any() and ink_of(below)[:25].any()
    # The first piece of the first piece runs to 1/9.
    stand = {"word": [1, 1], "target": [0.5, 0.5, 0.5], "distance": 0.6}
    view = {"stand": stand, "azimuth": 200, "elevation": 30}
    uncut = frame(sponge, **view)
    assert likeness(frame(sponge, cut="z=1/18", **view), uncut) < 0.8
    for far in ("x=0.9", "z=0.9"):  # one lies ahead of the camera, and one behind it
        assert likeness(frame(sponge, cut=far, **view), uncut) > 0.95


def test_webgl_and_the_server_draw_the_same_view(new_page, studio):
    page = new_page(700, 400)
    page.goto(address_of(studio, "gasket", draw="auto"))
    served = picture_of(page)
    assert page.get_attribute("#view", "data-drawer") == "server"  # WebGL is in software here
    page.click("#view-menu summary")
    page.select_option("#drawer", "browser")
    assert likeness(picture_of(page), served) > 0.85
    assert page.get_attribute("#view", "data-drawer") == "browser" and "draw=browser" in page.url


def test_a_graphics_card_draws_until_it_is_lost_or_slower_than_the_server(new_page, studio):
    page = new_page(700, 400)
    page.add_init_script(GRAPHICS_CARD)
    page.goto(address_of(studio, "carpet", draw="auto"))
    live = picture_of(page)
    assert page.get_attribute("#view", "data-drawer") == "browser"
    page.evaluate("live.getContext('webgl2').getExtension('WEBGL_lose_context').loseContext()")
    page.wait_for_selector("#view[data-drawer=server]")
    assert likeness(picture_of(page), live) > 0.85

    page.reload()
    page.wait_for_selector("#stage[data-state=refining] [data-drawer=browser]")
    page.evaluate("window.lag = 200")
    page.click("#tour")
    page.wait_for_selector("#view[data-drawer=server]")


def test_without_webgl_the_server_draws(new_page, studio):
    page = new_page()
    page.add_init_script("""{
      const { prototype } = HTMLCanvasElement;
      const { getContext } = prototype;
      prototype.getContext = function (kind) {
        return kind === "2d" ? getContext.call(this, kind) : null;
      };
    }""")
    page.goto(address_of(studio, "carpet", draw="browser"))
    assert ink_of(picture_of(page)).mean() > 0.2
    assert "no WebGL2" in page.inner_text("#message")


def overflowing(page, selector):
    """What of these is cut off by the window, or cuts off its own content."""
    return page.eval_on_selector_all(
        selector,
        """all => all.filter((one) => {
          const box = one.getBoundingClientRect();
          const isOutside = box.left < 0 || box.right > innerWidth || box.bottom > innerHeight;
          return isOutside || one.scrollWidth > one.clientWidth + 1;
        }).map((one) => one.outerHTML.slice(0, 80))""",
    )


def test_on_a_phone_the_grid_fits_and_a_swipe_scrolls_without_painting(new_page, studio):
    page = new_page(390, 844, has_touch=True, is_mobile=True)
    page.goto(address_of(studio, {"generator": np.eye(7, dtype=int).tolist()}))
    before = grid_of(page)
    page.wait_for_selector("#facts[aria-busy=false]")
    grid, panel = (page.locator(part).bounding_box() for part in ("#cells", "#paint"))
    assert grid["width"] > 200 and grid["y"] + grid["height"] <= panel["y"] + panel["height"]
    assert not overflowing(page, "#top > *, #toolbar > *, #tabs > *, #paint, dd")
    screen = page.context.new_cdp_session(page)

    def swipe(start, end):
        for step, (x, y) in enumerate(np.linspace(start, end, 8).tolist()):
            kind = "touchMove" if step else "touchStart"
            screen.send(
                "Input.dispatchTouchEvent", {"type": kind, "touchPoints": [{"x": x, "y": y}]}
            )
        screen.send("Input.dispatchTouchEvent", {"type": "touchEnd", "touchPoints": []})

    cell(page, 1, 7).tap()
    swipe(middle_of(cell(page, 7, 1)), middle_of(cell(page, 7, 4)))
    before[0, 6] = before[6, :4] = 1
    assert np.array_equal(grid_of(page), before)
    swipe(middle_of(cell(page, 6, 3)), middle_of(cell(page, 1, 3)))
    page.wait_for_function("() => document.getElementById('paint').scrollTop > 0")
    assert np.array_equal(grid_of(page), before)


def test_on_a_small_screen_the_facts_are_whole(new_page, studio):
    page = new_page(1024, 768)
    page.goto(address_of(studio, "carpet", order=12))
    page.wait_for_selector("#printing:has-text('too fine')")
    assert not overflowing(page, "#facts, dd, #toolbar > *")


def test_an_estimated_dimension_has_its_error_or_is_withheld():
    def shown(plane):
        section = {"source": "sierpinski-tetrahedron", "slice": plane}
        return reports.describe(requests.Design(fractal=section))["dimension"]

    assert re.fullmatch(r"about [01]\.\d+ ± 0\.0\d+", shown("x+0.37y+0.11z=0.23"))
    assert shown("z=0.4123") == "too uncertain to tell"
