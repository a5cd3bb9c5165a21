"""Driving a live page as a user does, and tracing the scene that it hands out."""

import base64
import io
import json
import math
import subprocess
import tomllib
from pathlib import Path
from typing import NamedTuple

import numpy as np
from PIL import Image
from support import program

import fractal3d as f3
from fractal3d.jobs.show import describe_live
from fractal3d.options import LookOptions

WHEEL_PIXELS = 400  # for a zoom by e
HALF_LIT = 100


class Visit:
    """A live page, open in a browser."""

    def __init__(self, page, path, address=""):
        self.page = page
        page.goto(path.as_uri() + address)
        page.wait_for_selector("body[data-space]")
        if page.viewport_size["height"] < 400:  # the controls would take the pointer
            page.add_style_tag(content="nav { pointer-events: none }")

    def zoom(self, factor, at=(0.5, 0.5)):
        size = self.page.viewport_size
        self.page.mouse.move(at[0] * size["width"], at[1] * size["height"])
        self.acting(lambda: self.page.mouse.wheel(0, -WHEEL_PIXELS * math.log(factor)))

    def acting(self, action):
        """Do what changes the view, and wait until the address says so."""
        before = self.page.evaluate("location.hash")
        action()
        self.page.wait_for_function("(before) => location.hash != before", arg=before)

    def picture(self, samples=2):
        """(rows, columns, 3), once the view rests and has so many samples."""
        self.page.wait_for_function(
            """(samples) => {
                const { state, samples: shown } = document.querySelector("canvas").dataset;
                const isOver = state == "done" || state == "failed";
                return isOver || (state == "refining" && shown >= samples);
            }""",
            arg=samples,
        )
        assert self.page.get_attribute("canvas", "data-state") != "failed", self.message
        address = self.page.evaluate("document.querySelector('canvas').toDataURL()")
        image = Image.open(io.BytesIO(base64.b64decode(address.split(",")[1])))
        return np.asarray(image.convert("RGB"))

    @property
    def message(self):
        return self.page.inner_text("#message")

    def scene(self):
        """The text of the scene, which the page saves if it may not use the clipboard."""
        self.page.evaluate("() => { navigator.clipboard.writeText = () => Promise.reject(); }")
        with self.page.expect_download() as download:
            self.page.dispatch_event("#scene", "click")
        return download.value.path().read_text()

    def facts(self):
        self.page.dispatch_event("#info", "click")
        names = ("depth", "arithmetic", "instances", "steps")
        facts = {name: self.page.text_content(f"#fact-{name}") for name in names}
        self.page.dispatch_event("#info", "click")
        return facts

    def traced(self, **changes):
        """The tracer's picture of the page's scene, at the page's size."""
        table = tomllib.loads(self.scene())
        size = self.page.viewport_size
        options = table["render"] | {"resolution": (size["width"], size["height"])} | changes
        del options["output"]
        return f3.render(f3.Scene(table).fractal, **options)


class Likeness(NamedTuple):
    color: float  # the mean difference of a channel, of 255, between means over blocks of pixels
    correlation: float  # of their brightness


def likeness(one, other, block=4):
    small = [
        np.asarray(Image.fromarray(np.asarray(image)[..., :3]).reduce(block), float)
        for image in (one, other)
    ]
    brightness = [image.mean(axis=2).ravel() for image in small]
    return Likeness(float(np.abs(small[0] - small[1]).mean()), np.corrcoef(*brightness)[0, 1])


def walks(*wanted):
    """The reports of walk.js, for tables with a `source` and any of its keys."""
    usual = {"pointer": (0, 0), "decades": 30, "tour": False}
    requests = []
    for table in wanted:
        options = LookOptions(order=table.get("order"))
        description = describe_live(f3.load(table["source"], slice=table.get("slice")), options)
        requests.append(usual | {"description": description, "order": description["order"]} | table)
    command = [program("node"), Path(__file__).with_name("walk.js")]
    done = subprocess.run(
        command, input=json.dumps(requests), capture_output=True, text=True, timeout=600
    )
    assert done.returncode == 0, done.stderr
    return json.loads(done.stdout)


def silhouette_options(source):
    """White where the set is, and black elsewhere."""
    ink = {"color": "white", "background": "black"}
    if f3.load(source).space < 3:
        return ink
    unlit = {"lights": [], "environment": "black", "auto_exposure": False, "haze": 0}
    return ink | unlit | {"material": "matte emission=4", "ground": False}


def overlap(one, other):
    """Of two silhouettes: the area that both cover, as a share of that which either does."""
    covers = [
        np.asarray(Image.fromarray(np.asarray(image)[..., 1]).reduce(2)) > HALF_LIT
        for image in (one, other)
    ]
    return float(np.sum(covers[0] & covers[1]) / np.sum(covers[0] | covers[1]))
