"""Holds the live page against the tracer at three magnifications, and prints a table.

In tests/: `python -m live.comparing [SOURCE ...]`. It takes Chromium, and Firefox too where that
and a screen are there (`xvfb-run` gives one). The pictures are left in exports/live.png.
"""

import base64
import io
import os
import shutil
import subprocess
import sys
import tempfile
import warnings
from functools import partial
from http.server import HTTPServer, SimpleHTTPRequestHandler
from pathlib import Path

import numpy as np
from PIL import Image
from playwright.sync_api import sync_playwright
from support import ROOT

import fractal3d as f3

from .driving import Visit, likeness, overlap, silhouette_options

SOURCES = ("menger", "vicsek", "cube-wreath", "sierpinski-tetrahedron", "carpet", "gosper", "koch")
MAGNIFICATIONS = (1, 1e6, 1e30)
SIZE = {"width": 320, "height": 240}
POINTER = (0.2, 0.3)
SAMPLES = 8

# Firefox has no driver here. This page frames the live one, and posts its picture.
_FRAMING = """
<iframe width={width} height={height} style="border:0" src="page.html{address}"></iframe>
<script>
const timer = setInterval(() => {{
  const canvas = frames[0].document.querySelector("canvas");
  if (!(canvas?.dataset.samples >= {samples})) return;
  clearInterval(timer);
  fetch("/", {{ method: "POST", body: canvas.toDataURL() }});
}}, 200);
</script>"""


class _Receiver(SimpleHTTPRequestHandler):
    def do_POST(self):
        self.server.picture = self.rfile.read(int(self.headers["Content-Length"]))
        self.send_response(204)
        self.end_headers()

    def log_message(self, *_):
        pass


def in_firefox(program, folder, address):
    (folder / "index.html").write_text(_FRAMING.format(address=address, samples=SAMPLES, **SIZE))
    profile = Path(tempfile.mkdtemp(dir=folder))
    (profile / "user.js").write_text('user_pref("webgl.force-enabled", true);\n')
    with HTTPServer(("127.0.0.1", 0), partial(_Receiver, directory=folder)) as server:
        server.picture = None
        command = [program, "--profile", profile, f"http://127.0.0.1:{server.server_port}/"]
        with subprocess.Popen(command, stderr=subprocess.DEVNULL) as firefox:
            while server.picture is None:
                server.handle_request()
            firefox.terminate()
    image = Image.open(io.BytesIO(base64.b64decode(server.picture.split(b",")[1])))
    return np.asarray(image.convert("RGB"))


def compared(page, folder, source, firefox):
    """For each magnification, a row of the table and its pictures."""
    lit = folder / "page.html"
    unlit = folder / "silhouette.html"
    f3.show(source, output=lit)
    f3.show(source, output=unlit, **silhouette_options(source))
    address = ""
    for before, magnification in zip((1, *MAGNIFICATIONS), MAGNIFICATIONS):
        visit = Visit(page, lit, address)
        visit.picture(0)
        if magnification > before:
            visit.zoom(magnification / before, POINTER)
        pictures = [visit.picture(SAMPLES)]
        address = page.evaluate("location.hash")
        facts = visit.facts()
        traced = np.asarray(visit.traced())
        visit = Visit(page, unlit, address)
        shared = overlap(visit.picture(SAMPLES), visit.traced())
        if firefox:
            pictures.append(in_firefox(firefox, folder, address))
        colors = " | ".join(f"{likeness(picture, traced).color:.1f}" for picture in pictures)
        row = f"{source} | {magnification:g} | {facts['instances']} | {facts['steps']}"
        yield f"| {row} | {shared:.2f} | {colors} |", np.vstack([traced, *pictures])


def main(sources):
    warnings.simplefilter("ignore", f3.FractalWarning)
    firefox = os.environ.get("DISPLAY") and (shutil.which("firefox") or shutil.which("firefox-esr"))
    print("| set | magnification | instances | steps | silhouette | color: Chromium | Firefox |")
    rows = []
    with sync_playwright() as playwright, tempfile.TemporaryDirectory() as folder:
        browser = playwright.chromium.launch(
            executable_path=shutil.which("chromium"), args=["--enable-unsafe-swiftshader"]
        )
        page = browser.new_page(viewport=SIZE)
        page.set_default_timeout(300_000)
        for source in sources:
            pictures = []
            for line, picture in compared(page, Path(folder), source, firefox):
                print(line, flush=True)
                pictures.append(picture)
            rows.append(np.hstack(pictures))
    Image.fromarray(np.hstack(rows)).save(ROOT / "exports/live.png")


if __name__ == "__main__":
    main(sys.argv[1:] or SOURCES)
