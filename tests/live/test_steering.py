"""The page's zoom stays on the set and outside it. Node runs the page's own scripts."""

import math

import numpy as np
import pytest
from live.driving import walks
from support import output, program

import fractal3d as f3
from fractal3d.camera import USUAL_AZIMUTH
from fractal3d.live.bundle import SCRIPTS
from fractal3d.zoom.navigator import Navigator

# Each of these pointers starts over a gap, or beside the set.
OVER_GAPS = [
    {"source": "levy", "pointer": (0, -0.2)},
    {"source": "cube-wreath", "pointer": (0.6, 0.45)},
    {"source": "cube-wreath", "pointer": (0, 0.05)},
    {"source": "cantor", "pointer": (0, 0.3)},
    {"source": "carpet", "pointer": (0, 0)},
    {"source": "menger", "pointer": (-0.6, 0)},
    {"source": "sierpinski-tetrahedron", "pointer": (0.5, 0.4)},
    {"source": "pythagoras-tree", "pointer": (0.5, -0.4)},
    {"source": "menger", "slice": "x+0.3141y+0.77z=0.9", "pointer": (0.6, 0.4)},
]


def assert_on_the_set(report, least_cover=0.03):
    assert min(look["cover"] for look in report["looks"]) >= least_cover
    assert min(look["nearest"] for look in report["looks"]) > 0.05


@pytest.fixture(scope="module")
def reports():
    return walks(*(wanted | {"counts": True} for wanted in OVER_GAPS))


@pytest.mark.parametrize("number", range(len(OVER_GAPS)))
def test_a_zoom_over_a_gap_steers_to_the_set_and_has_no_end(reports, number):
    assert reports[number]["magnification"] >= 30
    assert_on_the_set(reports[number])


@pytest.mark.parametrize("number", range(7))
def test_the_deep_view_is_exact_and_is_the_librarys(reports, number):
    """Around the target, both have the same points of the set, 30 powers of ten down."""
    report = reports[number]
    graph = f3.load(OVER_GAPS[number]["source"])._graph
    location = Navigator(graph).at(tuple(report["place"]["word"]))
    assert report["isExact"]
    assert report["logUnit"] == pytest.approx(location.log_unit, rel=1e-12)
    space = graph.space
    maps = np.reshape(report["maps"], (-1, 3, 4))[:, :space][:, :, [*range(space), 3]]
    # The page leaves larger pieces whole, so theirs are taken down to the library's size.
    pieces = list(maps)
    for piece in pieces:
        if abs(np.linalg.det(piece[:, :-1])) > 1 + 1e-6:
            pieces += [piece @ np.vstack([own, np.eye(space + 1)[-1]]) for own in graph.maps]
    target = report["place"]["target"][:space]
    wanted = location.around(np.array(target), report["place"]["distance"] / 4).world_from_piece
    assert len(wanted)
    for piece in wanted:
        assert min(np.abs(own - piece).max() for own in pieces) < 1e-9


@pytest.mark.parametrize("number", range(1, 7))
def test_the_instances_of_a_full_hd_frame_do_not_grow_with_depth(reports, number):
    counts = reports[number]["instances"]
    half = len(counts) // 2
    assert 0 < max(counts[half:]) <= 1.5 * max(counts[:half]) < 1000


def test_at_a_stated_order_a_zoom_stops_while_a_gap_still_shows():
    wanted = [{"source": "carpet", "order": 5, "pointer": at} for at in ((0, 0), (0.3, 0.33))]
    for report in walks(*wanted):
        assert 1.5 < report["magnification"] < math.log10(3**5)
        assert 0.2 < report["looks"][-1]["cover"] < 1


def test_it_stops_outside_a_last_piece_or_a_trunk():
    wanted = [
        {"source": "menger", "order": 2, "pointer": (0.1, 0.3)},
        {"source": "sphereflake", "pointer": (0, 0)},
        {"source": "menger", "order": 30, "pointer": (0.1, 0.3)},
    ]
    low, trunk, high = walks(*wanted)
    for report in (low, trunk, high):
        assert_on_the_set(report)
    assert low["magnification"] < 1.5
    assert high["magnification"] == pytest.approx(low["magnification"] + math.log10(3**28), abs=0.5)


def test_a_self_affine_set_stops_before_it_has_holes():
    (report,) = walks({"source": "mcmullen", "pointer": (0.2, 0.1), "decades": 60})
    assert 15 < report["magnification"] < 60
    assert_on_the_set(report)


def test_the_tour_goes_down_and_keeps_to_an_edge_of_a_filled_set():
    wanted = [{"source": name, "tour": True, "decades": 6} for name in ("twindragon", "menger")]
    dragon, sponge = walks(*wanted)
    for report in (dragon, sponge):
        assert report["magnification"] >= 6
        assert_on_the_set(report, least_cover=0.1)
    assert max(look["cover"] for look in dragon["looks"]) < 0.95
    assert sponge["place"]["azimuth"] != pytest.approx(USUAL_AZIMUTH, abs=0.1)


@pytest.mark.sweep
def test_a_third_of_the_catalog_with_pointers_anywhere():
    random = np.random.default_rng(0)
    names = [entry.name for entry in f3.catalog()[::3] if f3.load(entry.name).space <= 3]
    pointers = random.uniform(-0.45, 0.45, (len(names), 2)).tolist()
    wanted = [{"source": name, "pointer": at, "decades": 4} for name, at in zip(names, pointers)]
    for name, report in zip(names, walks(*wanted)):
        assert report["looks"][-1]["cover"] > 0, name
        assert report["looks"][-1]["nearest"] > 0.05, name


def test_a_zoom_keeps_the_plane_of_a_sparse_section_where_it_is():
    section = {"source": "sierpinski-tetrahedron", "slice": "x+0.37y+0.11z=0.23", "decades": 8}
    for report in walks(*(section | {"pointer": at} for at in ((0, 0), (0.5, 0.3), (-0.4, -0.4)))):
        assert report["magnification"] >= 8
        assert abs(report["whole"][2]) < 1e-7


def test_a_view_takes_the_greatest_stretch_even_across_the_longest_column():
    linear = np.array([[0.6, 0, 0], [0, 0.5, 0.5], [0, 0, 0]])
    affine = np.pad(linear, ((0, 0), (0, 1))).ravel().tolist()
    module = (SCRIPTS / "math/affine.js").as_uri()
    script = f"import('{module}').then((own) => console.log(own.greatestStretch({affine})))"
    assert float(output(program("node"), "-e", script)) == pytest.approx(np.linalg.norm(linear, 2))
