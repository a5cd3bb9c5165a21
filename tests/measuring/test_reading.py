"""Data are told from rules by what they are, and their set from its background."""

import io
import json

import numpy as np
import pytest
from cli.in_process import result, run
from matplotlib.figure import Figure
from PIL import Image, ImageDraw, ImageOps
from scipy.io import savemat
from support import shared

import fractal3d as f3
from fractal3d.sources.data.reading import read_data
from fractal3d.sources.data.records import Reading

CARPET = f3.load("carpet")
POINTS = np.round(f3.load("gasket").points(400) - 0.3, 5)


def koch(paper="white", ink="black", mode="RGB"):
    corners = np.vstack([f3.load("koch").transforms(order=5)[:, :, -1], [1, 0]])
    image = Image.new(mode, (611, 223), paper)
    ImageDraw.Draw(image).line([tuple(place) for place in corners * 571 + 17], ink)
    return image


def kept(source, **reading):
    return read_data(source, Reading(**reading)).kept


KOCH = kept(np.asarray(koch("black", "white", "1")))


@pytest.mark.parametrize(
    "picture",
    [
        koch(),
        np.asarray(koch()),
        np.asarray(koch()) / 255,
        np.moveaxis(np.asarray(koch()), -1, 0),
        np.asarray(koch("black", "white")),
        np.asarray(koch("#203060", "#603020")),
        np.asarray(koch("white", "yellow")),
        np.asarray(koch((0, 0, 0, 0), "black", "RGBA")),
        np.asarray(koch(200, 120, "L")),
        np.asarray(koch(mode="L")) / 255,
        np.asarray(koch(mode="L")).astype(np.uint16) * 257,
        koch().convert("P"),
    ],
)
def test_a_drawing_has_the_same_set_in_any_colors_and_form(picture):
    assert np.array_equal(kept(picture), KOCH)


def test_koch_as_rgb_and_as_jpeg(tmp_path):
    assert f3.dimension(np.asarray(koch())).value == pytest.approx(1.2619, abs=0.03)
    koch().save(tmp_path / "koch.jpg", quality=75)
    assert f3.dimension(tmp_path / "koch.jpg").value == pytest.approx(1.2619, abs=0.03)


@pytest.mark.parametrize("name", ["carpet", "triangle", "cantor-dust-2d"])
@pytest.mark.parametrize("margin", [0, 2, 40])
@pytest.mark.parametrize("ink", [0, 255])
def test_the_background_is_found_with_or_without_a_margin(name, margin, ink):
    cells = f3.load(name).to_array(order=5) != 0
    picture = np.where(np.pad(cells, margin), ink, 255 - ink).astype(np.uint8)
    assert np.array_equal(kept(picture), cells)


def test_threshold_and_invert():
    gray = np.full((60, 60), 250, np.uint8)
    gray[10:50, 10:50] = 150
    gray[20:25, 20:30] = 10
    assert kept(gray, threshold=100).shape == (5, 10)
    assert kept(gray, threshold=200).shape == (40, 40)
    assert kept(gray, threshold=200, invert=True).sum() == 60**2 - 40**2
    with pytest.raises(f3.FractalError, match="run from 10 to 250"):
        f3.dimension(gray, threshold=255)


def test_a_stack_in_a_folder_and_in_a_tiff(tmp_path):
    cells = f3.load("cantor-dust").to_array(order=4) != 0
    pages = [Image.fromarray(layer) for layer in (255 * cells).astype(np.uint8)]
    pages[0].save(tmp_path / "scan.tiff", save_all=True, append_images=pages[1:])
    (tmp_path / "slices").mkdir()
    for number, page in enumerate(pages):
        page.save(tmp_path / f"slices/{number}.png")
    assert np.array_equal(kept(tmp_path / "scan.tiff"), cells)
    assert np.array_equal(kept(tmp_path / "slices"), cells)


def test_a_small_array_is_a_generator_as_its_list_is_and_says_so():
    cells = CARPET.to_array()
    found = f3.dimension(cells)
    assert found.value == f3.dimension(cells.tolist()).value == f3.dimension(CARPET).value
    assert found.kind == "exact"
    assert "read as a generator of 3x3 cells" in found.notes[0]


def test_a_photo_is_no_generator_unless_one_says_so(tmp_path):
    photo = tmp_path / "photo.png"
    Image.open(shared("peers/lamp-inside.png")).resize((256, 221)).save(photo)
    found = result("info", photo)
    assert (found["read_as"], found["dimension"]["kind"]) == ("picture", "estimate")
    assert "256x221 pixels, and not as a generator" in found["notes"][0]
    assert result("info", photo, "--read-as", "generator")["dimension"]["kind"] == "exact"
    assert result("info", photo, "--order", 2)["pieces"] > 256 * 221


def test_swap_keeps_the_light_pixels():
    found = result("info", shared("data/faults/gasket-white-on-black.png"), "--boxes", "--swap")
    assert found["dimension"]["value"] == pytest.approx(1.585, abs=0.015)


def table(rows, header="", separator=","):
    text = io.StringIO()
    np.savetxt(text, rows, "%.10g", separator, header=header, comments="")
    return text.getvalue()


@pytest.mark.parametrize("copies", [1, 30], ids=["short", "long"])
@pytest.mark.parametrize(
    "write",
    [
        lambda rows: table(rows),
        lambda rows: "\ufeffMy points\n" + table(rows, "x\ty", "\t").replace("\n", "\r\n"),
        lambda rows: table(rows, "x;y", ";").replace(".", ","),
        lambda rows: table(np.insert(rows, 0, range(len(rows)), axis=1)),
        lambda rows: table(np.insert(rows[:, ::-1], 1, 7, axis=1), "Y,area,X"),
        lambda rows: json.dumps(rows.tolist()),
    ],
)
def test_tables_of_points(tmp_path, write, copies):
    rows = np.tile(POINTS, (copies, 1))
    (tmp_path / "points.txt").write_text(write(rows), "utf-8", newline="")
    assert np.array_equal(read_data(tmp_path / "points.txt", Reading()).points, rows)


def test_points_in_other_forms(tmp_path):
    np.save(tmp_path / "points.npy", POINTS)
    savemat(tmp_path / "points.mat", {"X": POINTS.T})
    forms = [POINTS.T, POINTS.tolist(), POINTS @ [1, 1j], *tmp_path.iterdir()]
    for form in forms:
        assert np.array_equal(read_data(form, Reading()).points, POINTS)


@pytest.mark.parametrize("line", [200, 11_000])
def test_a_slip_among_points_is_named(tmp_path, line):
    lines = table(np.tile(POINTS, (30, 1))).splitlines()
    lines[line - 1] = "0.25,O.5"
    (tmp_path / "points.csv").write_text("\n".join(lines))
    with pytest.raises(f3.FractalError, match=f"line {line}"):
        f3.dimension(tmp_path / "points.csv")


def test_long_rules_stay_rules(tmp_path):
    maps = f3.load("menger").maps
    rows = np.concatenate([maps[:, :, :3].reshape(-1, 9), maps[:, :, 3]], axis=1)
    (tmp_path / "rows.csv").write_text(table(rows))
    (tmp_path / "blocks.txt").write_text("\n".join(table(one + 0.0, separator=" ") for one in maps))
    (tmp_path / "cells.txt").write_text(table(CARPET.to_array(order=4), separator=" "))
    for source in (*tmp_path.iterdir(), rows, maps):
        assert read_data(source, Reading()) is None


def test_points_that_are_loaded_as_a_generator_say_so():
    assert "If they are points" in f3.load(POINTS + 1).notes[0]


@pytest.mark.parametrize(
    ("source", "options", "message"),
    [
        (np.zeros((50, 50)), {}, "all pixels are 0"),
        (np.ones((50, 2)), {"read_as": "points"}, "all points are the same"),
        (np.vstack([POINTS, [np.nan, 0]]), {}, "nan"),
        (POINTS, {"invert": True}, "for pictures"),
        ("koch", {"threshold": 3}, "taken as a rule"),
        ("koch", {"read_as": "points"}, "is a rule"),
        (POINTS, {"range": (5, 1)}, "the least and then the greatest"),
        (POINTS, {"method": "corelation"}, "Did you mean 'correlation'"),
        (POINTS, {"plot": "fit.stl"}, "a plot"),
    ],
)
def test_mistakes_are_named(source, options, message):
    with pytest.raises(f3.FractalError, match=message):
        f3.dimension(source, **options)


def test_info_of_points_prints_few_digits_and_writes_its_fit(tmp_path):
    (tmp_path / "points.csv").write_text(table(f3.load("gasket").points(20_000), "x,y"))
    done = run("info", "points.csv", "-o", "fit.csv", cwd=tmp_path)
    assert "20,000 points in the plane" in done.stderr
    (line,) = [line for line in done.stdout.splitlines() if line.startswith("dimension")]
    value, sign, error = line.split()[1:4]
    assert (len(value), sign, len(error)) == (4, "±", 4)
    sides, _, corrected, fitted = np.loadtxt(tmp_path / "fit.csv", delimiter=",", skiprows=1).T
    slope, _ = np.polyfit(-np.log(sides[fitted > 0]), np.log(corrected[fitted > 0]), 1)
    assert slope == pytest.approx(float(value), abs=0.006)
    assert slope == pytest.approx(1.585, abs=0.01)


def figure_of(draw):
    figure = Figure((7, 4), dpi=110)
    draw(figure.subplots())
    file = io.BytesIO()
    figure.savefig(file, format="png")
    return Image.open(file)


@pytest.mark.parametrize(
    "picture",
    [
        lambda: ImageOps.expand(koch(mode="RGBA"), 10, (0, 0, 0, 0)),
        lambda: figure_of(lambda axes: axes.imshow(np.asarray(koch("black", "white")))),
        lambda: figure_of(lambda axes: f3.plot("koch", ax=axes).spines[:].set_visible(True)),
    ],
    ids=["a window", "an image on a page", "a plot"],
)
def test_only_the_inside_of_a_frame_counts(picture):
    found = f3.dimension(picture())
    assert "set aside a rectangular frame" in found.notes[0]
    assert found.value == pytest.approx(1.2619, abs=0.05)


def test_a_sponge_that_fills_its_stack():
    cells = f3.load("menger").to_array(order=4) != 0
    assert np.array_equal(kept((255 * cells).astype(np.uint8)), cells)


def test_arrays_without_a_zero():
    noise = np.random.default_rng(0).normal(0, 0.02, KOCH.shape)
    assert np.array_equal(kept(KOCH + noise), KOCH)
    assert np.array_equal(kept(2 * KOCH - 1), KOCH)
    with pytest.warns(f3.FractalWarning, match="no cell of the array is 0"):
        f3.dimension(np.random.default_rng(0).random((500, 40)))


@pytest.mark.parametrize(
    ("name", "text"),
    [
        ("rows.txt", table(POINTS.T, separator=" ")),
        ("gaps.csv", table(np.insert(POINTS, 0, np.arange(400) ** 2, axis=1), ",a,b")),
        ("times.csv", table(np.insert(POINTS, 0, np.arange(400) / 100, axis=1))),
        ("units.csv", table(np.insert(POINTS, 2, 5, axis=1), "x (m),y (m),mass")),
        ("r.csv", table(np.insert(POINTS, 0, range(1, 401), axis=1), '"","V1","V2"')),
        ("atoms.xyz", "400\nwater 2\n" + "".join(f"C {x} {y}\n" for x, y in POINTS)),
    ],
    ids=lambda value: value[:9],
)
def test_the_coordinates_among_other_columns(tmp_path, name, text):
    (tmp_path / name).write_text(text)
    assert np.array_equal(read_data(tmp_path / name, Reading()).points, POINTS)


def test_stated_columns_masks_and_unlike_units():
    wide = np.column_stack([POINTS[:, 0] * 1e4, POINTS])
    assert np.array_equal(read_data(wide, Reading(columns=(2, 3))).points, POINTS)
    with pytest.warns(f3.FractalWarning, match="times as far as another"):
        read_data(wide, Reading())
    masked = np.ma.masked_greater(np.vstack([POINTS, [7, 0]]), 5)
    assert np.array_equal(read_data(masked, Reading()).points, POINTS)


def test_the_plot_never_replaces_what_is_measured(tmp_path):
    (tmp_path / "points.csv").write_text(table(POINTS))
    done = run("info", "points.csv", "-o", "./points.csv", cwd=tmp_path)
    assert done.returncode == 2
    assert (tmp_path / "points.csv").read_text() == table(POINTS)
    with pytest.raises(f3.FractalError, match="would be lost"):
        f3.spectrum(tmp_path / "points.csv", plot=tmp_path / "points.csv")


def photo(cells, light, ink=40, paper=240):
    """`light` is a function of x and y, which run from 0 to 1."""
    y, x = np.meshgrid(*(np.linspace(0, 1, side) for side in cells.shape), indexing="ij")
    grain = np.random.default_rng(0).normal(0, 3, cells.shape)
    return Image.fromarray((np.where(cells, ink, paper) * light(x, y) + grain).astype(np.uint8))


@pytest.mark.parametrize(
    "light",
    [lambda x, y: 1 - 0.6 * x, lambda x, y: 1 - (x - 0.4) ** 2 - (y - 0.5) ** 2],
    ids=["from one side", "vignetted"],
)
@pytest.mark.parametrize("cells", [KOCH, np.ones((150, 200), bool)], ids=["a line", "filled"])
@pytest.mark.parametrize("mode", ["L", "RGB"])
def test_uneven_light_is_not_measured(cells, light, mode):
    picture = photo(np.pad(cells, 40), light).convert(mode)
    found = read_data(picture, Reading())
    assert np.array_equal(found.kept, cells)
    assert "evened out the light" in found.notes[0]
    assert len(read_data(picture, Reading(threshold=150)).notes) == 1


def test_a_sharp_shadow_brings_a_warning():
    picture = photo(np.pad(KOCH, 40), lambda x, y: 1 - 0.4 * (x + y > 1.2))
    with pytest.warns(f3.FractalWarning, match="shadow.*--threshold"):
        read_data(picture, Reading())


def test_an_edge_or_a_smooth_field_is_no_uneven_light():
    y, x = np.mgrid[0:1:400j, 0:1:500j]
    coast = y > 0.6 + 0.05 * np.sin(20 * x)
    for picture in (
        photo(coast, lambda x, y: 1, ink=230, paper=70),
        photo(np.pad(KOCH, 40), lambda x, y: 1),
        photo(np.zeros((200, 200), bool), lambda x, y: 1 - x / 2),
    ):
        assert "evened" not in read_data(picture, Reading()).notes[0]


@pytest.mark.parametrize("step", [1, -1], ids=["oldest first", "newest first"])
@pytest.mark.parametrize("start", ["2024-01-01", "2001-01"], ids=["days", "months"])
def test_values_beside_dates_are_a_series(tmp_path, start, step):
    values = POINTS[:100, 0]
    rows = [f"{np.datetime64(start) + k},{value}" for k, value in enumerate(values)]
    path = tmp_path / "series.csv"
    path.write_text("\n".join(["date,temperature", *rows[::step]]))
    found = read_data(path, Reading())
    assert found.is_series
    assert np.array_equal(found.points[:, 1], values)
    assert np.array_equal(read_data(path, Reading(columns=(2,))).points[::step, 0], values)


def test_dates_that_can_be_read_in_two_ways(tmp_path):
    (tmp_path / "series.csv").write_text("".join(f"01/{k:02}/2024,{k}.5\n" for k in range(1, 13)))
    with pytest.raises(f3.FractalError, match="Write them as 2024-01-31"):
        f3.dimension(tmp_path / "series.csv")


def test_columns_named_x_and_y_are_points_to_every_verb(tmp_path):
    path = tmp_path / "game.csv"
    path.write_text(table(np.column_stack([range(400), [3] * 400, POINTS + 1]), "throw,die,x,y"))
    assert np.allclose(f3.load(path).positions, POINTS + 1)
    assert f3.load(path, read_as="generator").pieces() == 1599
    assert np.ptp(np.asarray(f3.render(path, resolution=(200, 200)))[..., :3]) > 100
    with pytest.raises(f3.FractalError, match="need a column z"):
        f3.mesh(path)
    assert "are for a rule" in run("info", path, "--order", "2").stderr


def test_many_maps_with_the_columns_x_and_y_stay_a_rule(tmp_path):
    path = tmp_path / "maps.csv"
    path.write_text(table(np.insert(POINTS[:30], 0, 0.01, axis=1), "scale,x,y"))
    assert f3.load(path).pieces() == 30
    assert read_data(path, Reading()) is None
