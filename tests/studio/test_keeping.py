"""Designs outlast a reload, another tab and the server."""

import io
import json
import sys

import numpy as np
import pytest
from studio.driving import (
    address_of,
    cell,
    choose,
    design_of,
    grid_of,
    kept_by,
    middle_of,
    table_of,
    upload,
    wait_for_design,
)

from fractal3d.errors import FractalError
from fractal3d.studio.requests import Document
from fractal3d.studio.shelf import FOLDER_VARIABLE, Shelf, usual_folder

BLOCK = {"generator": np.ones((3, 3), int).tolist()}
ID = "0123456789abcdef"


def rename(page, name):
    page.fill("#name", name)
    page.keyboard.press("Enter")


def test_a_design_is_named_kept_opened_and_deleted(opened, studio):
    page = opened("carpet", order=2)
    assert page.input_value("#name") == "carpet" and page.title().startswith("carpet")
    rename(page, "<b>my rug")
    kept = kept_by(page, studio)
    assert (kept["name"], kept["fractal"], kept["order"]) == ("<b>my rug", {"source": "carpet"}, 2)
    file = studio.folder / f"{design_of(page)['id']}.json"
    choose(page, "koch")
    page.click("#keep")
    assert kept_by(page, studio)["name"] == "koch"
    choose(page, "vicsek-2d")
    page.click("#tab-paint")
    page.click("#clear")
    page.click("#undo")
    assert kept_by(page, studio)["fractal"] == {"source": "vicsek-2d"}

    page.click("#tab-shelf")
    page.click("#kept .card:has-text('<b>my rug')")
    wait_for_design(page, "design.order === 2")
    assert page.input_value("#name") == "<b>my rug" and page.locator("#kept b").count() == 0
    page.click("[aria-label='Delete <b>my rug']")
    page.wait_for_selector("#kept .card:has-text('my rug')", state="detached")
    assert not file.exists()
    page.click("#message-action")
    assert kept_by(page, studio) == kept


def test_a_large_import_outlasts_a_reload_and_an_edit(opened, studio):
    page = opened("carpet")
    cells = (np.random.default_rng(0).random((56, 56, 56)) < 0.002).astype(np.uint8)
    np.save(content := io.BytesIO(), cells)
    upload(page, "cloud.npy", content.getvalue())
    wait_for_design(page, "design.id")
    assert len(page.url) < 300
    kept_by(page, studio)
    page.reload()
    assert np.array_equal(grid_of(page), np.rot90(cells[:, :, 0]))
    cell(page, 56, 1).click()
    cells[0, 0, 0] ^= 1
    kept = kept_by(page, studio)
    assert kept["name"] == "cloud" and np.array_equal(kept["fractal"]["generator"], cells)


def test_an_address_opens_in_an_open_tab_and_an_old_one_undoes_no_work(opened, studio):
    page = opened(BLOCK)
    cell(page, 1, 1).click()
    kept_by(page, studio)
    bookmark = page.url
    cell(page, 2, 2).click()
    latest = kept_by(page, studio)
    file = studio.folder / f"{design_of(page)['id']}.json"

    stand = {"word": [1, 2], "target": [0.5, 0.5, 0], "distance": 0.5}
    page.goto(address_of(studio, "gasket", look=None, azimuth=-32, elevation=22, stand=stand))
    page.wait_for_selector("#dimension:has-text('1.5850')")
    page.wait_for_selector("#zoom:text-matches('^×1[0-9]$')")
    page.goto(bookmark)
    page.wait_for_selector("#pieces:has-text('8 dots')")
    cell(page, 3, 3).click()
    assert kept_by(page, studio)["fractal"]["generator"] == [[0, 1, 1], [1, 1, 1], [1, 1, 0]]
    assert json.loads(file.read_text()) == latest

    page.goto(bookmark[: bookmark.index("#") + 30])
    page.wait_for_selector("#message:has-text('holds no design')")
    assert grid_of(page).sum() == 7 and "id" in design_of(page)


def test_two_tabs_that_edit_one_design_both_keep_their_work(opened, new_page, studio):
    first = opened(BLOCK)
    cell(first, 1, 1).click()
    kept_by(first, studio)
    second = new_page()
    second.goto(first.url)
    second.wait_for_selector("#saved[data-status=saved]")
    cell(first, 1, 2).click()
    kept_by(first, studio)
    cell(second, 3, 3).click()
    second.wait_for_selector("#message:has-text('Another tab')")
    for page in (first, second):
        assert kept_by(page, studio)["fractal"] == table_of(page)
    assert table_of(first) != table_of(second)
    second.click("#undo")
    names = [kept_by(page, studio)["name"] for page in (first, second)]
    assert names[0] != names[1] == second.input_value("#name")


def test_work_goes_on_after_a_restart(start_studio, studio, new_page):
    before = start_studio(folder=studio.folder)
    page = new_page(may_fail_to_load=True)
    page.goto(address_of(before, BLOCK))
    cell(page, 1, 1).click()
    kept_by(page, before)
    saved_address = page.url
    identifier = design_of(page)["id"]
    before.process.kill()
    before.process.wait()
    cell(page, 2, 2).click()
    page.wait_for_selector("#saved[data-status=failed]")
    assert page.is_visible("#offline")

    after = studio
    other = new_page(may_fail_to_load=True)
    assert other.goto(saved_address.replace(before.port, after.port, 1)).status == 403
    assert "expired" in other.inner_text("h2")
    other.fill("#new-address", f"The studio is at {after.address}")
    other.keyboard.press("Enter")
    assert grid_of(other).sum() == 8

    page.fill("#new-address", after.address)
    page.keyboard.press("Enter")
    assert np.sum(kept_by(page, after)["fractal"]["generator"]) == 7
    assert design_of(page)["id"] == identifier
    other.goto(after.address)
    assert grid_of(other).sum() == 7


def test_the_shelf_replaces_only_the_revision_that_a_page_knows(tmp_path):
    shelf = Shelf(tmp_path / "not" / "yet")
    assert shelf.summaries() == [] and shelf.last_address() == ""
    one, two, three = (Document(name=name, fractal=BLOCK) for name in ("one", "two", "three"))
    first = shelf.write(ID, one, None)
    second = shelf.write(ID, two, first)
    assert shelf.write(ID, three, first) is None
    assert shelf.write(ID, one.model_copy(update={"azimuth": 5}), first) == first  # a mere look
    assert shelf.read(ID) == two
    assert [(kept["name"], kept["revision"]) for kept in shelf.summaries()] == [("two", second)]


def test_a_damaged_file_is_passed_over_and_left_alone(tmp_path):
    shelf = Shelf(tmp_path)
    (file := tmp_path / f"{ID}.json").write_text('{"name": "cut sh')
    (tmp_path / "notes.json").write_text("{}")
    assert shelf.summaries() == []
    with pytest.raises(FractalError, match="damaged"):
        shelf.read(ID)
    assert shelf.write(ID, Document(name="new", fractal=BLOCK), None) is None
    assert file.read_text() == '{"name": "cut sh'


def test_a_file_that_an_editor_gave_a_byte_order_mark_stays_on_the_shelf(tmp_path):
    (tmp_path / f"{ID}.json").write_text('{"name": "café", "fractal": {}}', "utf-8-sig")
    assert [kept["name"] for kept in Shelf(tmp_path).summaries()] == ["café"]


def test_a_folder_that_cannot_be_made_is_named(tmp_path):
    (tmp_path / "taken").touch()
    with pytest.raises(FractalError, match=r"cannot write .*taken"):
        Shelf(tmp_path / "taken").write(ID, Document(name="new", fractal=BLOCK), None)


@pytest.mark.parametrize(("system", "variable"), [("linux", "XDG_DATA_HOME"), ("win32", "APPDATA")])
def test_designs_lie_with_the_users_data(monkeypatch, tmp_path, system, variable):
    monkeypatch.setattr(sys, "platform", system)
    monkeypatch.delenv(FOLDER_VARIABLE, raising=False)
    monkeypatch.setenv(variable, str(tmp_path))
    assert usual_folder() == tmp_path / "fractal3d" / "designs"


def test_undo_into_a_design_that_was_left_does_not_touch_its_file(opened, studio):
    page = opened(BLOCK)
    page.click("#tab-paint")
    rename(page, "finished work")
    cell(page, 2, 2).click()
    finished = kept_by(page, studio)
    file = studio.folder / f"{design_of(page)['id']}.json"
    choose(page, "koch")
    page.click("#undo")
    page.click("#undo")
    assert table_of(page) == BLOCK and page.is_visible("#keep")
    page.click("#tab-paint")
    cell(page, 1, 1).click()
    assert kept_by(page, studio)["fractal"]["generator"][0][0] == 0
    assert json.loads(file.read_text("utf-8")) == finished


def test_a_double_click_deletes_one_design_which_ctrl_z_brings_back(opened, studio):
    page = opened("carpet")
    for name in ("lower", "upper"):
        rename(page, name)
        kept_by(page, studio)
        file = studio.folder / f"{design_of(page)['id']}.json"
        choose(page, "koch")
    page.click("#tab-shelf")
    middle = middle_of(page.locator("[aria-label='Delete upper']"))
    page.mouse.click(*middle)
    page.wait_for_selector("#kept .deleted:has-text('upper')")
    page.mouse.click(*middle)
    assert (studio.folder / "deleted" / file.name).exists()
    page.keyboard.press("Control+z")
    page.wait_for_selector("#kept .card:has-text('upper')")
    assert page.is_visible("#kept .card:has-text('lower')") and page.is_hidden("#kept .deleted")


def test_a_reload_asks_first_while_a_name_is_being_typed(opened):
    page = opened("carpet")
    asked = []
    page.on("dialog", lambda dialog: (asked.append(dialog.type), dialog.accept()))
    page.click("#name")
    page.keyboard.type("half")
    page.reload()
    assert asked == ["beforeunload"]
