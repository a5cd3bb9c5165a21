"""Pictures, films and live pages show what the page shows."""

import base64
import gzip
import io
import json
import math
import re
from xml.etree import ElementTree

import imageio_ffmpeg
import numpy as np
import pytest
from PIL import Image, ImageDraw
from support import output, program

import fractal3d as f3
from fractal3d.studio import frames, requests
from fractal3d.studio.exports import films, settings, views

WIDTH = 96
HEIGHT = 72
PICTURE = {"resolution": (WIDTH, HEIGHT), "quality": "draft"}
SECTION = {"source": "menger", "slice": "x+0.3171y+1.1z=0.7"}


def likeness(one, other):
    """The correlation of two pictures' brightness, once they are small."""
    small = [np.ravel(each.convert("L").resize((24, 18), Image.BOX)) for each in (one, other)]
    return np.corrcoef(*small)[0, 1]


def seen(name, **view):
    asked = requests.Frame(fractal={"source": name}, width=WIDTH, height=HEIGHT, **view)
    return Image.open(io.BytesIO(frames.frame(asked)[0]))


def drawn(svg):
    """Its paths, which hold only polygons."""
    scale = 4
    image = Image.new("RGB", (scale * WIDTH, scale * HEIGHT), "white")
    pen = ImageDraw.Draw(image)
    for path in ElementTree.parse(svg).iterfind(".//{*}path"):
        for polygon in path.get("d").split("M")[1:]:
            corners = [scale * float(number) for number in re.split("[ ,]", polygon[:-1])]
            pen.polygon(corners, path.get("stroke") or path.get("fill"))
    return image


def frames_of(film):
    reader = imageio_ffmpeg.read_frames(str(film))
    size = next(reader)["size"]
    return [Image.frombytes("RGB", size, frame) for frame in reader]


@pytest.mark.parametrize(
    ("name", "order", "log_zoom"),
    [("carpet", None, 30), ("carpet", 12, 0.8), ("fern", None, 3), ("pythagoras-tree", None, 1)],
)
def test_png_and_svg_show_the_view(download, zoomed, name, order, log_zoom):
    view = {"order": order, "stand": zoomed(name, log_zoom, order=order)}
    shown = seen(name, **view)
    assert likeness(shown, seen(name, order=order)) < 0.6
    assert likeness(shown, Image.open(download(name, "png", picture=PICTURE, **view))) > 0.98
    if order is None:
        assert likeness(shown, drawn(download(name, "svg", picture=PICTURE, **view))) > 0.9


def test_an_svg_lists_only_the_pieces_in_sight(download):
    cell = 3.0**-12
    corner = {"word": [], "target": [4.5 * cell, 4.5 * cell, 0], "distance": 8.9 * cell / 0.6115}
    svg = download("carpet", "svg", order=12, stand=corner, picture={"resolution": (90, 90)})
    assert svg.read_text().count("Z") == 64


def test_a_zoomed_slice_is_drawn_to_the_pixel(download):
    point = f3.Scene({"version": 1, "fractal": SECTION}).fractal.points(1)[0]
    stand = {"word": [], "target": [*point, 0], "distance": 1e-5}
    picture = Image.open(download(SECTION, "png", stand=stand, picture=PICTURE)).convert("L")
    assert 0.1 < np.mean(np.asarray(picture) < 200) < 0.95


def test_a_picture_takes_the_cut_and_the_material(download, zoomed):
    uncut = {"order": 2, "azimuth": 30, "stand": zoomed("menger", 0.1, order=2, azimuth=30)}
    view = uncut | {"cut": "diagonal"}
    plain = Image.open(download("menger", "png", picture=PICTURE, **view))
    assert plain.size == (WIDTH, HEIGHT)
    assert likeness(plain, seen("menger", **view)) > 0.98
    assert likeness(plain, seen("menger", **uncut)) < 0.9
    steel = Image.open(download("menger", "png", picture=PICTURE, material="steel", **view))
    warmth = [np.mean(np.asarray(each, int) @ [1, 0, -1]) for each in (plain, steel)]
    assert warmth[1] < warmth[0] / 2


def still(**view):
    request = settings.Download(fractal={"source": "menger"}, format="png", **view)
    return views.still_options(request, f3.load("menger"))


@pytest.mark.parametrize("view", [{"order": 4}, {"cut": "z=0.8"}])
def test_a_word_is_resolved_where_a_close_up_takes_none(view):
    # The last piece of the sponge is its cube at 2/3, 2/3, 2/3.
    options = still(stand={"word": [20, 1], "target": [0.5, 0, 1], "distance": 2}, **view)
    assert options.word is None
    assert options.camera.target == pytest.approx([2 / 3 + 0.5 / 9, 2 / 3, 2 / 3 + 1 / 9])
    assert math.dist(options.camera.position, options.camera.target) == pytest.approx(2 / 9)


def test_a_whole_set_is_framed_as_the_page_frames_it(download):
    """Centered as it looks from that side, and not by its box."""
    picture = PICTURE | {"transparent": True}
    made = Image.open(download("sierpinski-tetrahedron", "png", order=1, picture=picture))
    left, top, right, bottom = made.getchannel("A").getbbox()
    assert (left + right, top + bottom) == pytest.approx((WIDTH, HEIGHT), abs=4)


def test_a_cut_that_the_camera_has_passed_is_dropped():
    deep = {"word": [1] * 40, "target": [0, 0, 0], "distance": 2}
    options = still(stand=deep, cut="z=0.5", elevation=30)
    assert options.word == (1,) * 40 and options.cut is None
    below = {"word": [], "target": [0.5, 0.5, 0.2], "distance": 0.1}
    assert still(stand=below, cut="z=0.5", elevation=60).cut is None
    assert still(stand=below | {"distance": 1}, cut="z=0.5", elevation=60).cut == "z=0.5"
    with pytest.raises(f3.FractalError, match="too deep"):
        still(stand=deep, order=50)


@pytest.mark.parametrize(
    "view",
    [
        {"elevation": -30, "stand": {"word": [], "target": [0.5, 0.5, 0.6], "distance": 0.2}},
        {"elevation": 2},
    ],
)
def test_a_file_never_loses_the_side_that_the_page_keeps(view):
    with pytest.warns(f3.FractalWarning, match="uncut"):
        assert still(cut="z=0.9", **view).cut is None


@pytest.mark.parametrize(("name", "cut"), [("menger", "z=0.2"), ("cantor-dust-2d", None)])
def test_a_dive_ends_on_what_is_left_of_the_set(name, cut):
    film = {"motion": "dive", "seconds": 4}
    request = settings.Download(
        fractal={"source": name}, format="mp4", cut=cut, elevation=50, film=film
    )
    first, last = films.film_options(request, f3.load(name), "mp4").keyframes
    way = math.dist(last.position, last.target)
    assert way < math.dist(first.position, first.target) / 20
    if cut:
        assert last.target[2] == pytest.approx(0.2, abs=way / 2) and last.position[2] > 0.2
    else:
        assert np.abs(np.subtract(last.target[:2], 0.5)).min() > 1 / 6 - way / 4


@pytest.mark.parametrize(
    ("name", "log_zoom", "motion", "frame"),
    [
        ("carpet", 12, "arrive", -1),
        ("cantor", 0, "dive", 0),
        ("menger", 6, "orbit", 0),
        ("menger", 1.5, "auto", -1),
        ("cantor-dust", 20, "dive", 0),
    ],
)
def test_a_film_starts_or_ends_at_the_view(download, zoomed, name, log_zoom, motion, frame):
    view = {"azimuth": 20, "stand": zoomed(name, log_zoom, azimuth=20)}
    film = {"motion": motion, "seconds": 1, "resolution": (WIDTH, HEIGHT)}
    pictures = frames_of(download(name, "mp4", film=film, **view))
    assert likeness(pictures[frame], seen(name, **view)) > 0.9
    assert likeness(pictures[frame], pictures[len(pictures) // 3]) < 0.9
    assert all(np.std(picture.convert("L")) > 5 for picture in pictures)


def test_a_film_has_its_length_and_size(download):
    film = download("gasket", "mp4", film={"seconds": 0.5, "resolution": (64, 32)})
    probe = output(program("ffprobe"), "-v", "error", "-show_streams", "-of", "json", film)
    (stream,) = json.loads(probe)["streams"]
    assert (stream["width"], stream["height"], float(stream["duration"])) == (64, 32, 0.5)


def test_the_live_page_opens_at_the_view(download, zoomed):
    stand = zoomed("menger", 30)
    page = download("menger", "html", stand=stand, azimuth=10, elevation=40).read_text()
    packed = re.search("H4sI[A-Za-z0-9+/=]+", page)[0]
    description = json.loads(gzip.decompress(base64.b64decode(packed)))
    start = description["start"]
    assert start["word"] == list(stand["word"]) != []
    assert start["target"] == pytest.approx(stand["target"])
    assert start["distance"] == pytest.approx(stand["distance"])
    side = description["staging"]["solid"]
    assert (side["azimuth"], side["elevation"]) == pytest.approx((10, 40))
