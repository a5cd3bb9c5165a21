"""A text that is made of itself."""

from xml.etree import ElementTree

import numpy as np
import pytest
from cli.in_process import run
from PIL import Image
from scipy import ndimage
from support import cover

import fractal3d as f3
from fractal3d.sources.lettering.lines import lines_of
from fractal3d.sources.lettering.typesetting import typeset

NAMES = ["Ж", "Zoë", "MELANIE", "Konstantinidis"]


@pytest.mark.parametrize("name", NAMES)
def test_the_copies_are_undistorted_apart_and_large_enough_to_read(name):
    maps = f3.text(name).maps
    scales = maps[:, 0, 0]
    assert np.array_equal(maps[:, :, :2], scales[:, None, None] * np.eye(2))
    assert np.median(scales) > 1 / 33
    height, width = typeset(lines_of(name)).shape
    lows = maps[:, :, 2]
    highs = lows + scales[:, None] * (1, height / width)
    assert lows.min() >= 0 and np.all(highs <= (1, height / width))
    overlap = np.all((lows[:, None] < highs) & (lows < highs[:, None]), axis=2)
    assert np.array_equal(overlap, np.eye(len(maps)))


@pytest.mark.parametrize("name", NAMES)
def test_the_first_order_covers_the_letters(name):
    ink = typeset(lines_of(name))
    picture = f3.render(f3.text(name), order=1, resolution=(600, 600), background="transparent")
    alpha = Image.fromarray(np.asarray(picture)[:, :, 3])
    drawn = np.asarray(alpha.crop(alpha.getbbox()).resize(ink.shape[::-1])) > 127
    assert (drawn & ink).sum() / (drawn | ink).sum() > 0.6


def test_cells_set_the_fineness():
    assert f3.load("text:ADA", cells=40).maps[:, 0, 0].max() == pytest.approx(1 / 40, rel=1e-3)
    assert np.array_equal(f3.load({"text": "ADA", "cells": 40}).maps, f3.text("ADA", cells=40).maps)


@pytest.mark.parametrize(
    ("source", "characters"),
    [
        ("text:C++", "C++"),
        ("text:Ann+Fern", "Ann+Fern"),
        (r"text:Ann\+fern", "Ann+fern"),
        ("text:12:30", "12:30"),
        ("text:a/b.txt", "a/b.txt"),
        (r"text:A\nB", "A\nB"),
        ("text:A\r\nB", "A\nB"),
        ("text:Zoe\N{COMBINING DIAERESIS}", "Zoë"),
    ],
)
def test_spellings(source, characters):
    assert np.array_equal(f3.load(source).maps, f3.text(characters).maps)


def test_a_plus_before_a_source_composes():
    ada = f3.text("ADA").pieces()
    assert f3.load("text:ADA+text:C++").pieces(order=2) == ada * f3.text("C++").pieces()
    assert f3.load("text:ADA+carpet").pieces(order=2) == f3.load("carpet+text:ADA").pieces(order=2)
    assert f3.load("text:ADA+carpet").pieces(order=2) == 8 * ada


def test_lines():
    assert lines_of("Ada Lovelace") == ["Ada", "Lovelace"]
    assert lines_of("Marie-Christine") == ["Marie-", "Christine"]
    assert lines_of("Konstantinidis") == ["Konstan-", "tinidis"]
    assert lines_of("Konstantinidis\n") == ["Konstantinidis"]
    assert "split" in f3.text("Konstantinidis").notes[0]
    assert f3.text("Marie-Christine").notes == ()


@pytest.mark.parametrize(
    ("characters", "cells", "cause"),
    [
        ("", None, "blank"),
        (" \n ", None, "blank"),
        ("A漢", None, "no '漢'"),
        ("A\0", None, r"U\+0000"),
        ("A\udce9", None, r"U\+DCE9"),
        ("שלום", None, "right to left"),
        ("ADA", 2, "too few"),
        ("ADA", 500, "fewer --cells"),
        ("ADA", 2.5, "whole number"),
        (7, None, "not a text"),
    ],
)
def test_refusals_name_their_cause(characters, cells, cause):
    with pytest.raises(f3.FractalError, match=cause):
        f3.text(characters, cells=cells)


def test_each_letter_of_a_plate_is_one_part():
    assert f3.mesh("text:ADA", order=1).parts == 3
    assert f3.mesh("text:ADA", order=1, loose="plate").parts == 1


def test_markup_stays_text(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    characters = '<a>&"$^{;\nv 1'
    flags = ("--order", "1", "--save-scene", "t.toml")
    assert run("render", f"text:{characters}", "-o", "t.svg", *flags).returncode == 0
    assert not [node for node in ElementTree.parse("t.svg").iter() if node.tag.endswith("}a")]
    fractal = f3.load("t.toml")
    assert np.array_equal(fractal.maps, f3.text(characters).maps)
    f3.save(fractal, "t.ifs")
    assert f3.load("t.ifs").pieces() == fractal.pieces()
    f3.mesh(fractal, order=1).save("t.obj")
    assert (tmp_path / "t.obj").read_text().splitlines()[1] == 'o <a>&"$^{; v 1'


@pytest.mark.parametrize(("text", "counters"), [("Hi", 0), ("Jo", 1), ("Tim", 0), ("Bob", 4)])
def test_letters_of_order_one_have_no_holes_but_their_own(text, counters):
    is_paper = cover(f3.text(text), order=1, resolution=(800, 600)) < 0.8
    assert ndimage.label(is_paper)[1] == 1 + counters
