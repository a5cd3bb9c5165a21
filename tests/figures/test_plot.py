"""`plot` puts sets where their coordinates say, and pictures of stages name their orders."""

import pickle
import xml.etree.ElementTree as ElementTree

import numpy as np
import pypdfium2 as pdfium
import pytest
from matplotlib import pyplot
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.colors import to_hex
from matplotlib.figure import Figure
from scipy.ndimage import binary_dilation
from support import cover, power

import fractal3d as f3

TAKAGI = f3.FractalFunction([[0, 0.5], [0.5, -0.5]], 0.5).named("Takagi")
CORNERS = [[[0.5, 0, 5], [0, 0.5, -1]], [[0.5, 0, 7], [0, 0.5, -1]], [[0.5, 0, 5], [0, 0.5, 0]]]
BOXES = [[[10, -2], [14, 0]], [[10, -2], [13.3, 0]], [[10, -2], [14, -0.7]]]


def new_axes(*grid):
    figure = Figure((3, 3), dpi=100)
    FigureCanvasAgg(figure)
    return figure.subplots(*grid)


def is_inked(axes, points, slack=0):
    """Whether the drawn figure has ink at points in the axes' coordinates."""
    axes.set_axis_off()
    axes.figure.canvas.draw()
    ink = np.array(axes.figure.canvas.buffer_rgba())[::-1, :, :3].min(axis=2) < 235
    x, y = axes.transData.transform(points).astype(int).T
    return (binary_dilation(ink, iterations=slack) if slack else ink)[y, x]


def legend(axes):
    return [text.get_text() for text in axes.get_legend().get_texts()]


@pytest.mark.parametrize(
    ("make", "order"),
    [
        (lambda: f3.ifs(CORNERS), None),
        (lambda: f3.ifs(CORNERS), 4),
        (lambda: f3.load("koch"), None),
        (lambda: f3.kronecker([[1, 0, 1], [0, 1, 0]]), 3),
        (lambda: f3.local_ifs(CORNERS, BOXES, resolution=60), None),
    ],
    ids=["image", "vectors", "curve", "oblong lattice", "grid"],
)
def test_a_set_lies_at_its_own_points(make, order):
    source = make()
    axes = new_axes()
    assert f3.plot(source, ax=axes, order=order) is axes
    assert axes.get_aspect() == 1
    assert is_inked(axes, source.points(300), slack=1).all()
    low, high = source.bounds
    assert axes.dataLim.get_points() == pytest.approx(source.bounds, abs=0.02 * max(high - low))
    assert is_inked(axes, np.random.default_rng(0).uniform(low, high, (300, 2))).mean() < 0.5


def test_few_pieces_are_vectors_and_many_an_image():
    few, many = new_axes(2)
    f3.plot("carpet", order=2, ax=few, color="C1")
    f3.plot("carpet", order=9, ax=many)
    (patch,) = few.patches
    assert len(patch.get_path().to_polygons()) == 64 and not few.images
    assert to_hex(patch.get_facecolor()) == to_hex("C1")
    assert len(many.images) == 1 and not many.patches


def test_a_set_on_the_line_has_a_row_for_each_order():
    axes = f3.plot("cantor", stages=2, ax=new_axes())
    assert [label.get_text() for label in axes.get_yticklabels()] == [f"order {k}" for k in "012"]
    for order in range(3):
        middles = np.column_stack([(np.arange(9) + 0.5) / 9, np.full(9, order)])
        expected = power([1, 0, 1], order).repeat(3 ** (2 - order))
        assert np.array_equal(is_inked(axes, middles), expected)


def test_functions_lie_over_one_another_with_a_legend():
    functions = [f3.interpolate([0, 1, 0.5], x=[2, 3, 7], scales=scale) for scale in (0.3, 0.6)]
    axes = f3.plot([*functions, TAKAGI.named("$\\no$")], ax=new_axes(), color=["k", "red", "C0"])
    assert legend(axes)[:2] == ["interpolant 1", "interpolant 2"]
    assert [line.get_color() for line in axes.lines[:2]] == ["#000000", "#ff0000"]
    for line, function in zip(axes.lines, functions):
        assert line.get_ydata() == pytest.approx(function(line.get_xdata()))
    axes.figure.canvas.draw()  # a name is no formula


def test_a_functions_stages_are_its_iterates():
    axes = f3.plot(TAKAGI, stages=2, ax=new_axes())
    assert legend(axes) == ["order 0", "order 1", "order 2"]
    assert [np.interp(0.25, *line.get_data()) for line in axes.lines] == [0, 0.25, 0.5]
    left, right = f3.plot(TAKAGI, order=1, color="piece", ax=new_axes()).lines
    assert left.get_xydata()[-1].tolist() == right.get_xydata()[0].tolist() == [0.5, 0.5]


def test_render_shows_a_functions_order():
    def top_of_the_middle(**options):
        red, green, _ = np.asarray(
            f3.render(TAKAGI, color="red", resolution=(450, 300), **options)
        ).T
        return np.flatnonzero(((red > 200) & (green < 200))[225:245].any(axis=0)).min()

    assert top_of_the_middle(order=0) > 100 > top_of_the_middle(order=1)


@pytest.mark.parametrize("grid", [(), (1, 3), None], ids=["insets", "given", "pyplot"])
def test_stages_of_a_flat_set_are_labeled_panels_at_one_scale(grid):
    panels = f3.plot("koch", stages=2, ax=None if grid is None else new_axes(*grid))
    pyplot.close("all")
    assert [axes.get_title() for axes in panels] == ["order 0", "order 1", "order 2"]
    assert len({axes.get_ylim() for axes in panels}) == 1
    ends = [sum(np.isfinite(line.get_xdata()).sum() for line in axes.lines) for axes in panels]
    assert ends == [2, 8, 32]


def test_render_takes_axes_and_shows_a_solid_there():
    axes = new_axes()
    picture = f3.render("menger", order=1, quality="draft", resolution=(40, 30), ax=axes)
    assert np.array_equal(axes.images[0].get_array(), picture) and not axes.axison


def test_an_array_of_points_is_scattered():
    points = f3.load("fern").points(50)
    (dots,) = f3.plot(points, ax=new_axes()).collections
    assert np.array_equal(dots.get_offsets(), points)


def test_a_strip_names_its_orders_and_keeps_its_size(tmp_path):
    labeled = cover("cantor", stages=2)
    plain = cover("cantor", stages=2, stage_labels=False)
    assert labeled.shape == plain.shape == (210, 1458)
    assert labeled[:20, :80].any() and not labeled[:20, 80:].any()
    f3.render("koch", stages=2).save(tmp_path / "a.svg")
    texts = ElementTree.parse(tmp_path / "a.svg").iterfind("{*}text")
    assert [text.text for text in texts] == ["order 0", "order 1", "order 2"]


@pytest.mark.parametrize(
    ("source", "options", "text"),
    [
        ("gasket", {"order": 3, "resolution": (300, 240)}, ""),
        ("carpet", {"order": 2, "cell_pixels": 30, "caption": True}, "64 dots"),
        ("carpet", {"stages": 2, "resolution": (600, 200)}, "order 2"),
        ([TAKAGI, TAKAGI.iterate(1)], {"resolution": (600, 400)}, "Takagi, order 1"),
        ("fern", {"order": 2, "axes": True, "resolution": (400, 600)}, "fern, order 2"),
    ],
    ids=["set", "caption", "strip", "overlay", "axes"],
)
def test_a_pdf_is_the_same_picture_in_vectors(tmp_path, source, options, text):
    picture = f3.render(source, **options)
    picture.save(tmp_path / "a.pdf")
    pickle.loads(pickle.dumps(picture)).save(tmp_path / "b.pdf")
    assert (tmp_path / "a.pdf").read_bytes() == (tmp_path / "b.pdf").read_bytes()
    (page,) = pdfium.PdfDocument((tmp_path / "a.pdf").read_bytes())
    assert not any(isinstance(part, pdfium.PdfImage) for part in page.get_objects())
    assert text in page.get_textpage().get_text_range()
    scale = picture.resolution[0] / page.get_width() - 1e-4
    shown = page.render(scale=scale, rev_byteorder=True).to_numpy()[..., :3]
    assert np.abs(shown.mean(axis=2) - np.mean(picture, axis=2)).mean() < 8


@pytest.mark.parametrize(
    ("source", "options", "cause"),
    [
        ("koch", {"ax": 3}, "not matplotlib's axes"),
        ("koch", {"ax": new_axes(2)}, "for `stages`"),
        ("koch", {"ax": new_axes(2), "stages": 2}, "orders 0 to 2"),
        ([TAKAGI, TAKAGI], {"label": "one"}, "one for each"),
        (["koch", "cantor"], {}, "cantor lies on the line"),
        (["koch", "menger"], {}, "solids"),
        (TAKAGI, {"color": "level"}, "no level colors"),
    ],
)
def test_refusals(source, options, cause):
    with pytest.raises(f3.FractalError, match=cause):
        f3.plot(source, **{"ax": new_axes()} | options)
