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
@pytest.mark.parametrize("send", [getattr(os, "killpg", None), os.kill])
def test_ctrl_c_during_a_download_stops_all_without_a_word(start_studio, send):
    studio = start_studio(stderr=subprocess.PIPE, start_new_session=True)
    request = {"fractal": {"source": "carpet"}, "format": "mp4", "film": {"seconds": 60}}
    reply = studio.ask("/api/download", request)
    assert "share" in json.loads(reply.readline())
    workers = psutil.Process(studio.process.pid).children()
    send(studio.process.pid, signal.SIGINT)
    assert json.loads(reply.read().splitlines()[-1]) == {"error": "the studio was stopped."}
    _, errors = studio.process.communicate(timeout=20)
    assert errors.strip() in ("", "Interrupted.")
    assert workers and not any(worker.is_running() for worker in workers)
