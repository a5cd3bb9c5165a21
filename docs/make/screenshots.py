"""The live page and the studio, in Chromium. Without a graphics card each takes a minute."""

import io
import math
import os
import re
import shutil
import subprocess
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from functools import partial
from pathlib import Path

from PIL import Image
from playwright.sync_api import Page, sync_playwright

from . import results, sheets
from .examples import after
from .pages import DOCS, Block, Makers, blocks_of

_FOLDER = "images/pages/"
_BROWSER_FLAGS = ["--disable-background-networking", "--enable-unsafe-swiftshader"]
_PATIENCE = 600_000  # ms
_WHEEL_PIXELS = 400  # for a zoom by e
_LIVE_SIZE = (800, 480)
_STUDIO_SIZE = (1200, 720)

# For each live page: how far it is zoomed in, and toward which part of the window
_ZOOMS = {"sponge": (1e6, (0.47, 0.52)), "castle": (200, (0.5, 0.4))}
_HAS_SAMPLES = """() => {
    const { state, samples } = document.querySelector("canvas").dataset;
    return state == "done" || (state == "refining" && samples >= 6);
}"""


def makers() -> Makers:
    for page in ("live.md", "tutorial.md"):
        blocks = blocks_of(DOCS / page)
        for number, block in enumerate(blocks):
            if block.picture.startswith(_FOLDER):
                yield block.picture, partial(_make_live, blocks[:number], block)
    yield f"{_FOLDER}studio.webp", partial(_make_studio, "paint", "#cells button")
    yield f"{_FOLDER}export.webp", partial(_make_studio, "export", "#export [data-state=done]")


@contextmanager
def _opened(address: str, size: tuple[int, int], path: Path) -> Iterator[Page]:
    """Saves the page as the block leaves it."""
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(
            executable_path=shutil.which("chromium"), args=_BROWSER_FLAGS
        )
        page = browser.new_page(viewport={"width": size[0], "height": size[1]})
        page.set_default_timeout(_PATIENCE)
        page.goto(address)
        yield page
        sheets.save(Image.open(io.BytesIO(page.screenshot())), path)


def _make_live(earlier: list[Block], block: Block, path: Path) -> None:
    factor, (across, down) = _ZOOMS[path.stem]
    with after(earlier):
        (name,) = results.run(block.commands[0])["files"]
        with _opened(Path(name).resolve().as_uri(), _LIVE_SIZE, path) as page:
            page.wait_for_selector("body[data-space]")
            page.mouse.move(across * _LIVE_SIZE[0], down * _LIVE_SIZE[1])
            before = page.evaluate("location.hash")
            page.mouse.wheel(0, -_WHEEL_PIXELS * math.log(factor))
            page.wait_for_function("(before) => location.hash != before", arg=before)
            page.wait_for_function(_HAS_SAMPLES)
            page.mouse.move(0, 0)  # which brings the controls back


def _make_studio(tab: str, awaited: str, path: Path) -> None:
    command = [sys.executable, "-m", "fractal3d", "studio", "--no-browser"]
    settings = os.environ | {"FRACTAL3D_DESIGNS": "."}
    with after([]), subprocess.Popen(command, stdout=subprocess.PIPE, env=settings) as studio:
        try:
            assert studio.stdout is not None
            (address,) = re.findall(r"http\S+", studio.stdout.readline().decode())
            with _opened(f"{address}&draw=server", _STUDIO_SIZE, path) as page:
                page.wait_for_selector("body:not(.starting)")
                page.click(f"#tab-{tab}")
                page.wait_for_selector(awaited)
                page.wait_for_load_state("networkidle")
                page.wait_for_timeout(15_000)  # for the fine frame
        finally:
            studio.terminate()
