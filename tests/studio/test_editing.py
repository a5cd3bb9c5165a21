"""Editors show the one design, an edit keeps all that it does not change, and all can be undone."""

import numpy as np
import pytest
from studio.driving import (
    cell,
    choose,
    design_of,
    drag,
    fractal_of,
    grid_of,
    middle_of,
    table_of,
    upload,
    vox_file,
    wait_for_design,
)

import fractal3d as f3

CARPET = [[1, 1, 1], [1, 0, 1], [1, 1, 1]]
TRIANGLE = [[[0.5, 0, x], [0, 0.5, y]] for x, y in ((0, 0), (0.5, 0), (0, 0.5))]


def test_undo_and_redo_walk_through_typed_sizes_strokes_and_clearing(opened):
    page = opened("carpet")
    page.click("#tab-paint")
    steps = [grid_of(page)]
    for field, typed in (("#columns", "5"), ("#rows", "12")):
        page.click(field, click_count=3)
        page.keyboard.type(typed)
        page.keyboard.press("Tab")
        steps.append(grid_of(page))
    assert np.array_equal(steps[-1], np.pad(CARPET, ((0, 9), (0, 2))))  # the 1 cropped nothing
    cell(page, 5, 5).click()
    steps.append(grid_of(page))
    drag(page, middle_of(cell(page, 4, 1)), middle_of(cell(page, 4, 5)))
    steps.append(grid_of(page))
    assert steps[-1].sum() == 8 + 1 + 5
    page.click("#clear")
    steps.append(grid_of(page))

    page.focus("#rows")  # where the browser has an undo of its own
    for step in steps[-2::-1]:
        page.keyboard.press("Control+z")
        assert np.array_equal(grid_of(page), step)
        assert np.array_equal(fractal_of(page).to_array(), step)
    assert page.is_disabled("#undo")
    for step, keys in zip(steps[1:], ["Control+Shift+z", "Control+y"] * 3):
        page.keyboard.press(keys)
        assert np.array_equal(grid_of(page), step)
    assert page.is_disabled("#redo")


def test_no_editor_shows_an_earlier_design(opened):
    page = opened({"generator": CARPET})
    choose(page, "gasket")
    page.click("#tab-paint")
    page.wait_for_selector("#paint-note:has-text('made of maps')")
    assert not page.is_visible("#cells")
    page.click("#tab-maps")
    page.wait_for_selector("[aria-label='Map 3']")
    page.click("#undo")
    assert not page.is_visible("#map-list")
    page.click("#cells-to-maps")
    assert page.locator("#map-list .map").count() == 8
    assert np.allclose(
        *(np.unique(one.maps, axis=0) for one in (fractal_of(page), f3.load("carpet")))
    )


def test_symmetries_paint_whole_orbits_by_mouse_and_by_keyboard(opened):
    page = opened({"generator": np.ones((5, 5), int).tolist()})
    for symmetry, count in {"mirror": 2, "mirrors": 4, "turns": 4, "full": 8}.items():
        page.click(f"#symmetry [value={symmetry}]")
        cell(page, 1, 2).click()
        grid = grid_of(page)
        assert grid.size - grid.sum() == count
        assert np.array_equal(grid, grid[:, ::-1]) == (symmetry != "turns")
        assert np.array_equal(grid, np.rot90(grid)) == (symmetry in ("turns", "full"))
        page.click("#undo")
    page.click("#new-solid")
    page.focus("#cells button")
    for key in ("ArrowRight", "ArrowDown", "Space"):
        page.keyboard.press(key)
    page.fill("#layer", "2")
    cell(page, 2, 2).click()
    assert np.array_equal(fractal_of(page).to_array(), f3.load("menger").to_array())
    page.select_option("#order", "2")
    page.wait_for_selector("#pieces:has-text('400 pieces')")
    assert "one piece" in page.inner_text("#printing")


def test_painting_keeps_colors_weights_and_shapes(opened):
    page = opened({"generator": [[1, 0.5], [0.25, 1]], "name": "gray"})
    cell(page, 1, 1).click()
    page.click("#rotate")
    assert table_of(page) == {"generator": [[0.5, 1], [0, 0.25]], "name": "gray"}

    model = np.arange(1, 13).reshape(2, 3, 2)
    upload(page, "toy.vox", vox_file(model))
    page.wait_for_selector("#layer-name:has-text('of 2')")
    cell(page, 3, 1).click()
    colors = np.array(table_of(page)["colors"])
    assert np.array_equal(table_of(page)["generator"], model > 1)
    assert np.array_equal(colors[model > 1][:, 0], model[model > 1])
    page.fill("#brush-color", "#102030")
    cell(page, 3, 2).click()
    assert table_of(page)["colors"][1][0][0] == [16, 32, 48]

    choose(page, "rgb-3")
    page.click("#tab-paint")
    page.click("#rotate")
    assert np.allclose(fractal_of(page).to_array(), np.rot90(f3.load("rgb-3").to_array()))

    choose(page, "wire-sponge")
    page.click("#tab-paint")
    page.click("#swap")
    assert fractal_of(page).pieces() == 7
    assert fractal_of(page).volume(order=0) == pytest.approx(f3.load("wire-sponge").volume(order=0))
    page.click("#new-solid")
    assert fractal_of(page).volume(order=0) == 1


def test_editing_maps_keeps_the_name_weights_colors_up_axis_and_trunk(opened):
    colors = [[255, 0, 0], [0, 255, 0], [0, 0, 255]]
    labels = {"name": "mine", "up": "y"}
    page = opened({"maps": TRIANGLE, "weights": [1, 2, 3], "colors": colors, **labels})
    page.click("#add-map")
    page.click("[aria-label='Remove map 1']")
    page.fill("[aria-label='map 1, row 1, column 1']", "1/3")
    page.keyboard.press("Enter")
    table = table_of(page)
    assert table.pop("maps")[:2] == [[["1/3", 0, 0.5], [0, 0.5, 0]], TRIANGLE[2]]
    assert table == {"weights": [2, 3, 3], "colors": [*colors[1:], colors[2]], **labels}
    assert page.input_value("#name") == "mine" and fractal_of(page).pieces() == 3

    choose(page, "oak")
    page.click("#tab-maps")
    page.click("[aria-label='Remove map 3']")
    assert fractal_of(page).pieces() == 2
    assert fractal_of(page).volume(order=0) == pytest.approx(f3.load("oak").volume(order=0))


def test_a_box_is_moved_scaled_and_turned_in_the_view(opened):
    page = opened({"maps": TRIANGLE})
    dot = page.locator(".dot[data-map='0'] circle")
    center = middle_of(dot)
    unit = 2 * (middle_of(page.locator(".dot[data-map='1'] circle")) - center)[0]  # in pixels

    def first_map_after(start, end):
        drag(page, start, end)
        first, *others = table_of(page)["maps"]
        assert others == TRIANGLE[1:] and design_of(page)["stand"] is None
        page.click("#undo")
        assert table_of(page)["maps"] == TRIANGLE  # a drag is one step
        page.wait_for_selector("#stage[data-state=refining]")
        return np.array(first)

    moved = first_map_after(center, center + unit * np.array([0.1, -0.2]))
    assert np.allclose(moved, [[0.5, 0, 0.1], [0, 0.5, 0.2]], atol=0.01)
    corner = middle_of(page.locator("[data-grip=scale]"))
    scaled = first_map_after(corner, (corner + center) / 2)
    assert np.allclose(scaled, [[0.25, 0, 0.125], [0, 0.25, 0.125]], atol=0.01)
    turned = first_map_after(middle_of(page.locator("[data-grip=turn]")), center - [60, 0])
    assert np.allclose(turned, [[0, -0.5, 0.5], [0.5, 0, 0]], atol=0.01)
    grown = first_map_after(corner, center + 2.5 * (corner - center))
    assert 0.9 < grown[0, 0] < 1  # it still contracts


def test_a_box_in_space_follows_the_pointer_and_the_camera_stays(opened):
    page = opened("sierpinski-tetrahedron")
    page.click("#tab-maps")
    dot = page.locator(".dot[data-map='2'] circle")
    dot.wait_for()
    target = middle_of(dot) + np.array([30, -20])
    page.mouse.move(*middle_of(dot))
    page.mouse.down()
    page.mouse.move(*target, steps=2)
    page.wait_for_selector("#stage[data-state=refining]")
    shown = middle_of(dot)
    page.mouse.up()
    assert np.allclose(shown, target, atol=1.5)
    changes = fractal_of(page).maps - f3.load("sierpinski-tetrahedron").maps
    assert np.flatnonzero(np.abs(changes).max(axis=(1, 2)) > 1e-9).tolist() == [2]
    assert design_of(page)["azimuth"] is None


def test_compose_offers_partners_of_one_space_and_a_refusal_changes_nothing(page):
    page.click("#tab-compose")
    page.wait_for_selector("#second [hidden]", state="attached")

    def offered():
        names = set(page.locator("#second option:not([hidden])").all_text_contents())
        return names & {"cantor", "carpet", "vicsek", "multisponge-4", "the current design"}

    assert offered() == {"cantor", "vicsek", "multisponge-4", "the current design"}
    page.select_option("#second", "oak")
    page.select_option("#first", "koch")
    assert offered() == {"cantor", "carpet"} and page.input_value("#second") == "vicsek-2d"
    page.select_option("#first", "")
    page.select_option("#second", "ruin")
    page.click("#compose-them")
    page.wait_for_selector("#message:has-text('the limit is 500')")
    assert table_of(page) == {"source": "menger"}
    page.select_option("#second", "vicsek")
    page.click("#compose-them")
    page.wait_for_selector("#dimension:has-text('2.2490')")
    assert page.input_value("#name") == "menger + vicsek" and not page.is_visible("#message")


def test_a_surprise_and_a_variation_become_the_design(opened):
    page = opened({"generator": CARPET, "name": "carpet"})
    page.evaluate("window.wantsAll = true")
    page.click("#more-like-this")
    page.wait_for_selector("#variations img[src^=blob]")
    page.evaluate("window.wantsAll = false")
    page.click("#variation-list button >> nth=2")
    assert page.input_value("#name") == "carpet variation" and fractal_of(page).space == 2
    assert table_of(page)["generator"] != CARPET and page.is_visible("#variations")
    page.click("#surprise")
    wait_for_design(page, "!design.name.startsWith('carpet')")
    assert fractal_of(page).pieces() > 1 and not page.is_visible("#variations")
    page.click("#undo")
    assert page.input_value("#name") == "carpet variation"
