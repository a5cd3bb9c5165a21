"""What is written reads back as the same graph, and as exactly."""

import warnings

import numpy as np
import pytest
from cli.in_process import run

import fractal3d as f3

from .texts import RAUZY, assert_same_graph, read

HALF = [["1/2", 0, 0], [0, "1/2", 0]]
TURNED = [[0, "-1/3", "1/1000003"], ["1/3", 0, 1]]
QUICK = ["cantor", "koch", "fern", "menger", "jerusalem-cube", "levy", "twindragon"]
GRAPHS = [entry.name for entry in f3.catalog() if f3.load(entry.name).space <= 3]


@pytest.fixture
def round_trip(tmp_path):
    def there_and_back(fractal):
        with warnings.catch_warnings():
            warnings.filterwarnings("error", ".*as decimals")
            (path,) = f3.save(fractal, tmp_path / "saved.aifs")
        return f3.load(path)

    return there_and_back


def assert_survives(fractal, back):
    assert_same_graph(back, fractal)
    assert (back.name, back._up) == (fractal.name, fractal._up if fractal.space == 3 else "z")
    if fractal._graph.exact_form() is not None:
        assert back._graph.exact.maps.shape == fractal._graph.exact_form().maps.shape


@pytest.mark.parametrize(
    "name",
    [name if name in QUICK else pytest.param(name, marks=pytest.mark.sweep) for name in GRAPHS],
)
def test_the_catalog(round_trip, name):
    fractal = f3.load(name)
    assert_survives(fractal._bare(), round_trip(fractal))


@pytest.mark.parametrize(
    "make",
    [
        lambda: f3.graph_ifs({"a": [("a", HALF), ("b", TURNED)], "b": [("a", TURNED)]}),
        lambda: f3.load("koch+levy"),
        lambda: f3.load("menger+vicsek"),
        lambda: f3.load([[1, 0, 1], [0, 1, 0]]),
        lambda: f3.multisponge(4).slice("w=1/7"),
        lambda: read(RAUZY),
        lambda: read(RAUZY + "S=3^0.5*g*A"),
        lambda: f3.complex_ifs([(0.5 + 0.1j * np.pi, 0), (0.4, 1e-20)]),
    ],
)
def test_other_kinds_of_set(round_trip, make):
    fractal = make().named("a set")
    assert_survives(fractal, round_trip(fractal))


def test_a_projection_is_found_again(round_trip):
    root = next(root for root in np.roots([1, -1, 1, 1]) if root.imag > 0)
    basis = (2 + 1j) * root ** np.arange(3)
    expansion = [[0, 0, -1], [1, 0, -1], [0, 1, 1]]
    fractal = f3.numeration(expansion, [[0, 0, 0], [1, 0, 0]], projection=[basis.real, basis.imag])
    fractal = fractal.named("projected")
    assert_survives(fractal, round_trip(fractal))


def test_a_slanted_slice_keeps_its_limit_set(round_trip):
    fractal = f3.load("menger").slice("diagonal")
    back = round_trip(fractal)
    assert f3.dimension(back).value == pytest.approx(f3.dimension(fractal).value)


def test_thousands_of_sets(round_trip):
    fractal = f3.compose(f3.kronecker([1, 0]), f3.kronecker([1, 1]), repeats=[500, 1500])
    assert_same_graph(round_trip(fractal), fractal)


@pytest.mark.parametrize("name", ["a\n@\n$dim=3", "a;A0=$e # b", "a\u2028b\x1a\r", " "])
def test_a_name_stays_text(tmp_path, name):
    koch = f3.load("koch")
    (path,) = f3.save([koch.named(name), koch], tmp_path / "two.aifs")
    assert_same_graph(f3.load(path), koch)
    assert f3.load(f"{path}:2").name == "koch"


def test_a_lattice_that_is_no_attractor_is_refused(tmp_path):
    with pytest.raises(f3.FractalError, match="not divided"):
        f3.save([[1, 0, 1]], tmp_path / "bars.aifs")
    assert list(tmp_path.iterdir()) == []


def test_colors_are_warned_of(tmp_path):
    with pytest.warns(f3.FractalWarning, match="holds no colors"):
        f3.save(f3.ifs([HALF], colors=["red"]), tmp_path / "red.aifs")


def test_the_commands_write_it(tmp_path):
    path = tmp_path / "out.aifs"
    assert run("info", "carpet+vicsek-2d", "-o", path).returncode == 0
    assert f3.load(path).pieces(order=2) == 40
    assert run("search", "--count", "1", "--pieces", "4", "-o", path).returncode == 0
    assert f3.neighbors(path).open_set_condition
