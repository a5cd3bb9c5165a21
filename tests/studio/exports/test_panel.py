"""The panel in a browser, and its jobs in a running studio."""

import json
import os
import signal
import subprocess
import sys

import psutil
import pytest
import trimesh

SOLID = "[data-section=solid]"


def report_on(page):
    page.wait_for_selector(f"{SOLID} [data-state=done]")
    names = page.locator(f"{SOLID} dt").all_inner_texts()
    return dict(zip(names, page.locator(f"{SOLID} dd").all_inner_texts()))


@pytest.mark.skipif(sys.platform == "win32", reason="it signals a group of processes")
def test_ctrl_c_during_a_download_stops_all_without_a_word(start_studio):
    studio = start_studio(stderr=subprocess.PIPE, start_new_session=True)
    request = {"fractal": {"source": "carpet"}, "format": "mp4", "film": {"seconds": 60}}
    reply = studio.ask("/api/download", request)
    assert "share" in json.loads(reply.readline())
    workers = psutil.Process(studio.process.pid).children()
    os.killpg(studio.process.pid, signal.SIGINT)
    assert json.loads(reply.read().splitlines()[-1]) == {"error": "the studio was stopped."}
    _, errors = studio.process.communicate(timeout=20)
    assert errors.strip() in ("", "Interrupted.")
    assert workers and not any(worker.is_running() for worker in workers)


def test_the_panel_reports_on_the_file_that_it_gives(page, tmp_path):
    page.click("#tab-export")
    page.select_option("[name='solid.order']", "9")
    refusal = page.inner_text(f"{SOLID} [data-state=refused] [role=status]")
    assert "order that fits is 4" in refusal and "--" not in refusal

    page.select_option("[name='solid.order']", "2")
    page.fill("[name='solid.size']", "45")
    page.keyboard.press("Enter")
    report = report_on(page)
    assert report["Size"] == "45 × 45 × 45 mm"
    assert report["Thinnest wall"] == "5 mm"
    with page.expect_download() as download:
        page.click("[data-format=stl]")
    download.value.save_as(file := tmp_path / download.value.suggested_filename)
    assert trimesh.load(file).volume == pytest.approx(20**2 * 5**3, rel=1e-5)

    page.click("#undo")
    assert page.input_value("[name='solid.size']") == "100"
    page.wait_for_selector(f"{SOLID} .export-saved", state="detached")
    page.set_viewport_size({"width": 390, "height": 844})
    assert page.eval_on_selector("#export", "panel => panel.scrollWidth <= panel.clientWidth")
