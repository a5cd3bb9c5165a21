"""Pictures of sets in the plane, against arrays and the chaos game."""

import re
from xml.etree import ElementTree

import numpy as np
import pytest
from PIL import Image
from support import ROOT, cover, names, power, random_generator, still_shot

import fractal3d as f3


@pytest.mark.parametrize("seed", range(8))
def test_a_lattice_is_its_array_pixel_for_pixel(seed):
    generator = random_generator(seed, 2)
    expected = np.kron(power(generator, 3), np.ones((2, 2)))
    assert np.array_equal(cover(generator, order=3, cell_pixels=2), expected)


def test_edges_are_anti_aliased_by_area():
    exact = power([[1, 1, 1], [1, 0, 1], [1, 1, 1]], 2).repeat(20, 0).repeat(20, 1)
    expected = exact.reshape(20, 9, 20, 9).mean(axis=(1, 3))
    assert cover("carpet", order=2, resolution=(20, 20)) == pytest.approx(expected, abs=0.01)


def test_the_generator_papers_options():
    assert f3.render("vicsek-2d", order=7).caption == "2187×2187, 78,125 dots"
    matrix = np.array([[1, 1, 0], [0, 1, 1]])
    assert np.array_equal(cover(matrix, order=1, cell_pixels=1, turns=1), np.rot90(matrix))
    assert np.array_equal(cover(matrix, order=2, cell_pixels=1, swap=True), power(1 - matrix, 2))
    options = {"cell_pixels": 10, "resolution": (50, 40), "color": "red", "background": "blue"}
    image = np.asarray(f3.render(matrix, order=1, **options))
    assert image[15, 15].tolist() == [255, 0, 0]
    assert image[5, 5].tolist() == [0, 0, 255]
    assert np.all(image == [255, 0, 0], axis=2).sum() == 400


def test_a_caption_adds_rows():
    captioned = f3.render("carpet", order=4, caption=True)
    assert captioned.resolution[1] > f3.render("carpet", order=4).resolution[1]


def test_rgb_defaults_to_order_five():
    image = np.asarray(f3.render("rgb-3", cell_pixels=1))
    assert image == pytest.approx(255 * f3.load("rgb-3").to_array(order=5), abs=1)


def test_the_fern_covers_what_a_chaos_game_does():
    from scipy.ndimage import binary_dilation

    fern = f3.load("fern")
    maps = fern.maps
    random = np.random.default_rng(0)
    points = np.zeros((200_000, 2))
    for _ in range(60):
        chosen = maps[random.choice(4, len(points), p=[0.02, 0.78, 0.1, 0.1])]
        points = np.einsum("nij,nj->ni", chosen[:, :, :2], points) + chosen[:, :, 2]
    pixel_from_world = still_shot(fern).layout(200, 200).pixel_from_world
    columns, rows = (points @ pixel_from_world[:, :2].T + pixel_from_world[:, 2]).astype(int).T
    played = np.zeros((200, 200), bool)
    played[rows, columns] = True
    drawn = cover(fern, resolution=(200, 200)) > 0
    assert not np.any(played & ~binary_dilation(drawn))
    assert np.mean(drawn & ~binary_dilation(played)) < 0.002


def test_a_measure_follows_the_weights():
    square = f3.ifs(
        f3.kronecker([[1, 1], [1, 1]]).maps,
        weights=[1, 1, 1, 4],
        leaf=[[0, 0], [1, 0], [1, 1], [0, 1]],
    )
    ink = cover(square, order=1, measure=True, resolution=(100, 100))
    assert (ink[25, 25], ink[75, 75]) == pytest.approx((0.5, 1), abs=0.02)


def test_stages_of_a_set_on_the_line():
    bars = cover("cantor", stages=3, resolution=(270, 80))
    for order in range(4):
        expected = power([1, 0, 1], order).repeat(3 ** (3 - order))
        assert np.array_equal(bars[10 + 20 * order, 5::10].round(), expected)


def test_stages_of_a_solid():
    strip = cover("menger", stages=2, resolution=(300, 100), quality="draft")
    areas = strip.reshape(100, 3, 100).sum(axis=(0, 2))
    assert areas[0] >= areas[1] >= areas[2] > 1000


def test_svg(tmp_path):
    f3.render(f3.load("carpet").named("<a>&"), order=2, resolution=(9, 9)).save(tmp_path / "p.svg")
    root = ElementTree.parse(tmp_path / "p.svg").getroot()
    assert root.find("{*}title").text == "<a>&"
    drawn = np.zeros((9, 9))
    for shape in root.find("{*}path").get("d").split("Z")[:-1]:
        x, y = np.array(re.findall(r"[-\d.]+", shape), float).reshape(4, 2).mean(axis=0)
        drawn[int(y), int(x)] += 1
    assert np.array_equal(drawn, f3.load("carpet").to_array(order=2))
    with pytest.raises(f3.FractalError, match="--order"):
        f3.render("koch").save(tmp_path / "p.svg")


@pytest.mark.parametrize(
    ("options", "last_text"),
    [({"order": 2, "caption": True}, "9×9, 4 dots"), ({"stages": 6}, "order 6")],
    ids=["caption", "a strip with an empty place"],
)
def test_an_svg_has_the_pictures_size_background_and_text(tmp_path, options, last_text):
    picture = f3.render("[[1,0,0],[0,0,0],[0,0,1]]", background="red", **options)
    picture.save(tmp_path / "p.svg")
    root = ElementTree.parse(tmp_path / "p.svg").getroot()
    for part in (root, root.find("{*}rect")):
        assert (int(part.get("width")), int(part.get("height"))) == picture.resolution
    assert root.find("{*}rect").get("fill") == "#ff0000"
    assert root.findall("{*}text")[-1].text == last_text


def test_contact_sheet_of_the_flat_catalog():
    """Leaves exports/flat-catalog.png to look at."""
    tiles = [np.asarray(f3.render(name, resolution=(220, 220))) for name in names(2)]
    assert all(tile.std() > 8 for tile in tiles)
    tiles = [np.pad(tile, [(4, 4), (4, 4), (0, 0)], constant_values=255) for tile in tiles]
    tiles += [np.full_like(tiles[0], 255)] * (-len(tiles) % 10)
    sheet = np.vstack([np.hstack(tiles[k : k + 10]) for k in range(0, len(tiles), 10)])
    Image.fromarray(sheet).save(ROOT / "exports/flat-catalog.png")


def test_a_self_affine_lattice_does_not_fade_in_a_close_up():
    camera = f3.Camera(position=(0, 0.2, 1), target=(0, 0.2, 0))
    options = {"closeup": True, "camera": camera, "resolution": (120, 90)}
    picture = np.asarray(f3.render([[1, 0, 0], [1, 0, 0]], word=[1] * 16, **options))
    assert picture.min() < 200
