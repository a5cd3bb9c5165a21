"""A print that would fail is warned of, and the flags that the warning names cure it."""

import re
import shlex
import warnings

import numpy as np
import pytest
from solids.printing import soak
from solids.slicers import toolpaths

import fractal3d as f3
from fractal3d.solids.printing import checks, report

GALLOWS = np.zeros((6, 1, 6), int)
GALLOWS[0] = GALLOWS[:, :, 5] = 1


def warnings_of(source, **options):
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        f3.mesh(source, **{"printer": "fdm"} | options)
    return [str(warning.message) for warning in caught]


def cures(message):
    pairs = re.findall(r"--([a-z]+) ('[^']+'|[a-z]+\b|[\d.]*\d)", message)
    return [{name: shlex.split(value)[0]} for name, value in pairs]


@pytest.mark.parametrize(
    ("source", "options", "problem"),
    [
        ("multisponge-diagonal", {"size": 80, "order": 2}, "cannot stand.*first layer"),
        ("multisponge-diagonal", {"size": 80, "order": 2}, "21 islands"),
        ("menger", {"size": 30, "order": 1, "orient": "corner"}, "cannot stand"),
        ("cube-coral", {"size": 30, "voxels": 24}, "cannot stand"),
        ("cube-coral", {"size": 50, "voxels": 40}, "islands? start"),
        (GALLOWS, {"size": 60, "order": 1}, "topple"),
        ("vicsek", {"size": 45, "order": 2}, "4 islands"),
        ("carpet", {"order": 2, "thickness": 0.3}, "as thin as 0.3 mm"),
        ("fern", {"form": "relief", "neck": 0.5}, "as thin as 0.5"),
        ("edge-contacts", {"order": 1, "neck": 0.3}, "as thin as"),
        ("menger", {"order": 1, "size": 20, "add": "loop thickness=0.4"}, "as thin as 0.4"),
        ("menger", {"order": 1, "size": 20, "add": "loop hole=0.2"}, "would close"),
        ("cube-wreath", {"size": 20, "order": 4, "printer": "resin"}, "sealed cavities"),
    ],
)
def test_each_flag_in_a_warning_cures_it(source, options, problem):
    (message,) = [text for text in warnings_of(source, **options) if re.search(problem, text)]
    assert cures(message)
    kind = re.search("cannot stand|mid-air|as thin as|would close|sealed", message)[0]
    for cure in cures(message):
        assert not any(kind in text for text in warnings_of(source, **options | cure)), cure


@pytest.mark.parametrize(
    ("source", "options"),
    [
        ("menger", {"size": 40}),
        ("menger", {"size": 40, "order": 2, "split": "diagonal", "add": "pegs"}),
        ("menger", {"size": 30, "order": 1, "split": "z", "add": "pegs base"}),
        ("carpet", {"size": 20}),
        ("fern", {"form": "relief"}),
        ("sierpinski-pyramid", {"size": 40, "order": 2}),
        ("cantor-dust", {"order": 1, "loose": "struts", "add": "pillars"}),
        ("cantor-dust", {"order": 1, "loose": "plate", "size": 20, "add": "pillars"}),
        ("menger", {"order": 1, "orient": "corner", "printer": "sls"}),
    ],
)
def test_a_sound_print_gets_no_warning(source, options):
    assert warnings_of(source, **options) == []


def test_a_solid_too_large_to_hold_is_judged_by_a_lower_order(monkeypatch):
    for module in (checks, report):
        monkeypatch.setattr(module, "MOST_MEASURED", 500)
    assert any("4 islands" in text for text in warnings_of("vicsek", order=3, size=90))
    assert any("cannot stand" in text for text in warnings_of("multisponge-diagonal", order=2))
    assert f3.mesh("multisponge-diagonal", order=2).report()["islands"] is None
    figures = f3.mesh("vicsek", order=3, size=81, printer="fdm").report()
    assert (figures["thinnest_wall"], figures["islands"]) == (3, None)


def test_the_slicer_refuses_what_cannot_stand_and_takes_the_cure(tmp_path):
    options = {"size": 30, "order": 1, "printer": "fdm"}
    for cure, holds in [({}, False), ({"add": "stand"}, True), ({"orient": "auto"}, True)]:
        (path,) = f3.mesh("multisponge-diagonal", **options | cure).save(tmp_path / "slice.stl")
        assert toolpaths(path).holds == holds


@pytest.mark.parametrize(
    "seeds",
    [
        [*range(20), 400, 967, 1022, 7079, 9911],
        pytest.param(range(20, 170), marks=pytest.mark.sweep),
    ],
)
def test_random_solids_are_sound(seeds):
    endings = {seed: soak.outcome(soak.read, seed) for seed in seeds}
    assert {seed: why for seed, (ending, why) in endings.items() if ending == soak.FAILS} == {}
    assert sum(ending == soak.SOUND for ending, _ in endings.values()) > 0.9 * len(seeds)


@pytest.mark.sweep
@pytest.mark.parametrize("seed", range(10))
def test_random_solids_hold_or_are_warned_of(tmp_path, seed):
    assert "first layer" in soak.sliced(seed, tmp_path)
