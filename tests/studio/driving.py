"""Using the studio's page, and reading what it shows."""

import base64
import io
import json
import struct

import numpy as np
from PIL import Image

import fractal3d as f3

SPARING = """{
  const fetchAll = fetch;
  window.fetch = (address, settings) => {
    const isFine = /"quality":"good"/.test(settings?.body ?? "");
    const isHeld = isFine || /api\\/(gallery\\/|picture|designs\\/picture)/.test(address);
    if (!isHeld || window.wantsAll) return fetchAll(address, settings);
    return new Promise((_, reject) => settings.signal?.addEventListener("abort", reject));
  };
}"""
"""A script that holds back fine frames and thumbnails, unless `window.wantsAll` is set."""

_CANVAS = "#view canvas:not([hidden])"


def address_of(studio, fractal, draw="server", **fields):
    """As the first release wrote addresses."""
    table = {"source": fractal} if isinstance(fractal, str) else fractal
    text = base64.b64encode(json.dumps({"fractal": table, **fields}).encode()).decode()
    return f"{studio.address}&draw={draw}#{text}"


def design_of(page):
    return json.loads(base64.b64decode(page.evaluate("location.hash.slice(1)")))


def table_of(page):
    return design_of(page)["fractal"]


def fractal_of(page):
    return f3.Scene({"version": 1, "fractal": table_of(page)}).fractal


def wait_for_design(page, condition):
    """The condition is JavaScript about `design`."""
    parsed = "JSON.parse(atob(location.hash.slice(1)))"
    page.wait_for_function(f"() => (design => {condition})({parsed})")


def kept_by(page, studio):
    """The file of the page's design, once it is saved."""
    page.wait_for_selector("#saved[data-status=saved]")
    return json.loads((studio.folder / f"{design_of(page)['id']}.json").read_text("utf-8"))


def grid_of(page):
    """The layer that the painter shows."""
    page.wait_for_selector("#cells button")
    kept = page.eval_on_selector_all("#cells button", "all => all.map(b => b.ariaPressed)")
    return (np.array(kept) == "true").reshape(int(page.input_value("#rows")), -1).astype(int)


def cell(page, row, column):
    return page.locator(f"#cells [aria-label='row {row}, column {column}']")


def middle_of(locator):
    """The boxes of maps are drawn anew at each move, so one may go while it is measured."""
    while (box := locator.bounding_box()) is None:
        locator.wait_for()
    return np.array([box["x"] + box["width"] / 2, box["y"] + box["height"] / 2])


def drag(page, start, end):
    page.mouse.move(*start)
    page.mouse.down()
    page.mouse.move(*end, steps=3)
    page.mouse.up()


def choose(page, name):
    page.click("#tab-gallery")
    page.click(f"#cards button:has(span:text-is('{name}'))")


def picture_of(page):
    """The first picture of the present design, as RGB in the size of the view."""
    page.wait_for_selector("#stage:is([data-state=refining], [data-state=done])")
    text, *size = page.eval_on_selector(
        _CANVAS,
        "canvas => [canvas.toDataURL().split(',')[1], canvas.clientWidth, canvas.clientHeight]",
    )
    image = Image.open(io.BytesIO(base64.b64decode(text))).convert("RGB")
    return np.asarray(image.resize(size, Image.BILINEAR), float)


def ink_of(picture):
    """Where it differs from its upper left corner."""
    return np.abs(picture - picture[0, 0]).max(axis=2) > 25


def likeness(one, other):
    small = [
        np.asarray(Image.fromarray(np.uint8(picture)).resize((40, 30), Image.BOX), float).ravel()
        for picture in (one, other)
    ]
    return np.corrcoef(*small)[0, 1]


def upload(page, name, content):
    page.set_input_files("#file", {"name": name, "mimeType": "text/plain", "buffer": content})


def vox_file(*models):
    """Each model is an array of indices into a palette in which color i is (i, 255 - i, 7)."""

    def chunk(kind, content, children=b""):
        return kind + struct.pack("<II", len(content), len(children)) + content + children

    children = b""
    for model in models:
        voxels = np.column_stack([np.argwhere(model), model[model > 0]]).astype(np.uint8)
        children += chunk(b"SIZE", struct.pack("<3I", *model.shape))
        children += chunk(b"XYZI", struct.pack("<I", len(voxels)) + voxels.tobytes())
    palette = [(i % 256, (255 - i) % 256, 7, 255) for i in range(1, 257)]
    children += chunk(b"RGBA", np.uint8(palette).tobytes())
    return b"VOX " + struct.pack("<I", 150) + chunk(b"MAIN", b"", children)
