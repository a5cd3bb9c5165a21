"""The manual's five recipes, as it prints them, before a slicer or a reader of cut files."""

import json
import re
import shlex

import pytest
from cli.in_process import run
from solids.sheets.reading import pieces, svg_sheets
from solids.slicers import LAYER_CHANGE, gcode, toolpaths
from support import ROOT

sweep = pytest.mark.sweep

_RECIPE = r"```sh\nfractal3d (.*)\n```\n\n!\[.*\]\(images/recipes/(\w+)\.jpg\)"
RECIPES = {
    name: shlex.split(command)
    for command, name in re.findall(_RECIPE, (ROOT / "docs/printing.md").read_text("utf-8"))
}


def made(name, folder):
    """Its one file and its report. No recipe may bring a warning."""
    done = run(*RECIPES[name], "--json", cwd=folder)
    assert done.returncode == 0 and "warning" not in done.stderr, done.stderr
    report = json.loads(done.stdout)
    (path,) = report["files"]
    assert report["parts"] == 1
    return folder / path, report


def test_there_are_five():
    assert list(RECIPES) == ["sponge", "lamp", "pendant", "plaque", "coaster"]


@sweep
def test_the_sponge_prints_on_its_stand(tmp_path):
    path, report = made("sponge", tmp_path)
    assert report["overhang_area"] == report["islands"] == 0
    assert toolpaths(path).passes


@sweep
def test_the_lamp_has_no_weak_layer_in_vase_mode(tmp_path):
    path, _ = made("lamp", tmp_path)
    assert toolpaths(path, "--vase").passes


def test_the_pendant_prints_and_traps_nothing(tmp_path):
    path, report = made("pendant", tmp_path)
    assert report["cavities"] == report["islands"] == 0
    assert toolpaths(path).passes


@sweep
def test_the_plaque_changes_its_filament_once(tmp_path):
    path, report = made("plaque", tmp_path)
    assert [one["color"] for one in report["filaments"]] == ["#fffff0", "#228b22"]
    layers = ["--layer-height", "0.3", "--first-layer-height", "0.3"]
    code = gcode(path, "--nozzle-diameter", "0.4,0.4", *layers)
    assert re.findall(r"^T\d+$", code, re.M) == ["T0", "T1"]
    base, fern = code.split("\nT1\n")
    assert (base.count(LAYER_CHANGE), fern.count(LAYER_CHANGE)) == (5, 3)


def test_the_coaster_is_one_piece_with_no_thin_web(tmp_path):
    path, _ = made("coaster", tmp_path)
    (sheet,) = svg_sheets(path)
    assert len(pieces(sheet.material.buffer(-0.8))) == 1
    assert len(sheet.material.interiors) == 49
