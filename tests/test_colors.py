"""A fractal's own colors reach every result, or a warning says that they did not."""

import numpy as np
import pytest
from PIL import Image
from support import by_middles

import fractal3d as f3
from fractal3d.sources.forms import table_of

RED = [255, 0, 0]
BLUE = [0, 0, 255]
SPONGE = by_middles([0, 1])


def two_tone():
    """Red where x is low, and blue elsewhere."""
    names = np.where(np.indices(SPONGE.shape)[0] == 0, "red", "#0000ff")
    return f3.kronecker(SPONGE, colors=names)


def cell_colors(fractal):
    return np.asarray(f3.render(fractal, order=1, cell_pixels=1)).tolist()


@pytest.mark.parametrize(
    ("generator", "colors"),
    [
        ([[1, 0], [0, 1]], [["#ff0000", ""], ["white", "blue"]]),
        ([[1, 0], [0, 1]], ["#ff0000", "#0000ff"]),
        ([[1, 0], [0, 1]], ["Red", [0, 0, 255]]),
        ([[1, 0], [0, 1]], [[1, 0, 0], [0, 0, 1]]),
        ([[1, 2], [1, 2]], ["red", "blue"]),
        ("#.\n.#", ["red", "blue"]),
    ],
)
def test_colors_by_name(generator, colors):
    picture = cell_colors(f3.load({"generator": generator, "colors": colors}))
    assert picture[0][0] == RED
    assert picture[1][1] == BLUE


@pytest.mark.parametrize(
    ("colors", "cause"),
    [
        (["red", "bleu", "red"], "'bleu' is not a color. Did you mean 'blue'"),
        (["red", "blue"], r"2 colors.*2 by 2.*kept cell \(3\)"),
        ([[1, 2], [3, 4]], "three numbers"),
    ],
)
def test_wrong_colors(colors, cause):
    with pytest.raises(f3.FractalError, match=cause):
        f3.kronecker([[1, 1], [1, 0]], colors=colors)


def test_a_list_of_colors_is_a_ramp():
    listed = f3.render("levy", resolution=(40, 30), color=["red", "blue"])
    typed = f3.render("levy", resolution=(40, 30), color="red,blue")
    assert np.array_equal(listed, typed)


@pytest.mark.parametrize(
    ("make", "period"),
    [
        (lambda: f3.mesh(two_tone(), voxels=18, order=1, size=9), 9),
        (lambda: f3.mesh(two_tone(), voxels=18, size=9), 3),
        (lambda: f3.mesh(two_tone().to_ifs(), order=2, size=9), 3),
        (lambda: f3.mesh(f3.load(table_of(two_tone().to_ifs())), order=1, size=9), 9),
    ],
)
def test_a_mesh_has_the_color_of_the_piece_under_each_face(make, period):
    mesh = make().to_trimesh()
    x = (mesh.triangles_center - 0.01 * mesh.face_normals)[:, 0]
    expected = np.where((x % period < period / 3)[:, None], RED, BLUE)
    right = (mesh.visual.face_colors[:, :3] == expected).all(axis=1)
    assert mesh.area_faces[right].sum() > 0.975 * mesh.area  # a neck may take either color


def test_a_relief_keeps_its_colors():
    flat = f3.kronecker([[1, 1], [0, 1]], colors=["red", "blue", "blue"])
    mesh = f3.mesh(flat, order=1, form="relief", size=10, thickness=1).to_trimesh()
    x, y, z = mesh.triangles_center.T
    is_top = z > 1.99
    is_first_cell = (x < 5) & (y > 5)
    expected = np.where(is_first_cell[is_top, None], RED, BLUE)
    assert np.array_equal(mesh.visual.face_colors[is_top, :3], expected)


@pytest.mark.parametrize("is_palette", [True, False])
def test_colors_pass_down_through_blocks(is_palette):
    """Weights multiply along the whole path, and of a palette only the finest color shows."""
    kept = np.eye(2)[:, :, None] * np.ones(2)
    colors = kept[..., None] * np.random.default_rng(0).uniform(0.8, 1, (2, 2, 2, 3))
    order = 6  # too many cells for one block
    if is_palette:
        fractal = f3.kronecker(kept, colors=colors)
        expected = np.tile(colors, (32, 32, 32, 1))
    else:
        fractal = f3.rgb(*np.moveaxis(colors, -1, 0))
        expected = fractal.to_array(order=order)
    mesh = f3.mesh(fractal, order=order, size=64, contacts="keep").to_trimesh()
    cells = (mesh.triangles_center - 0.5 * mesh.face_normals).astype(int)
    assert np.abs(mesh.visual.face_colors[:, :3] - 255 * expected[*cells.T]).max() <= 1


@pytest.mark.parametrize("source", ["rgb-3", "rgb-3+rgb-4"])
def test_an_ifs_keeps_the_weights_of_its_lattice(source):
    lattice = f3.load(source)
    levels = len(source.split("+"))
    size = (480, 480)
    as_lattice = np.asarray(f3.render(lattice, order=levels, resolution=size), float)
    as_ifs = np.asarray(f3.render(lattice.to_ifs(), order=1, resolution=size), float)
    inside = slice(18, -18)  # an IFS gets a margin
    assert as_ifs[inside, inside].mean((0, 1)) == pytest.approx(as_lattice.mean((0, 1)), abs=3)


def test_what_holds_no_colors_says_so(tmp_path):
    with pytest.warns(f3.FractalWarning, match="holds no colors"):
        f3.save(two_tone(), tmp_path / "x.ifs")
    with pytest.warns(f3.FractalWarning, match="lost its own"):
        f3.mesh(f3.load("rgb-3").to_ifs(), order=1)


@pytest.mark.parametrize(
    "name", ["rgb-3", *(pytest.param(name, marks=pytest.mark.sweep) for name in ("rgb-4", "rgb-5"))]
)
def test_a_zoom_shows_the_weights_at_every_depth(tmp_path, name):
    size = {"resolution": (243, 243)}
    film = f3.film(name, tmp_path / "f.png", levels=6, seconds=6, fps=8, **size)
    frames = np.array([np.asarray(Image.open(file)) for file in film.files], float)
    still = np.asarray(f3.render(name, **size), float)
    assert np.corrcoef(frames[0].ravel(), still.ravel())[0, 1] > 0.97
    means = frames.mean(axis=(1, 2))
    gains = means / still.mean(axis=(0, 1))
    assert gains.min() > 0.7
    assert gains.max() < 1.8
    assert np.abs(np.diff(means, axis=0)).max() < 10


def test_a_solid_zoom_shows_the_weights(tmp_path):
    fractal = f3.rgb(0.5 * SPONGE, SPONGE, 0.5 * SPONGE)
    film = f3.film(fractal, tmp_path / "f.png", levels=9, fps=0.5, resolution=(48, 36))
    red, green, blue = np.asarray(Image.open(film.files[-1]), float).mean(axis=(0, 1))
    assert green > 80
    assert green > 1.5 * max(red, blue)
