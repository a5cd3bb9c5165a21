"""One changed character in a valid table gives the meant value or an error, never a lost row.

Each table is written from a random array, and what it reads as is compared with what it reads as
after each of many slips.
"""

from typing import NamedTuple

import numpy as np
import pytest

import fractal3d as f3
from fractal3d.sources.loading import Loader

KEYS = "0179.,;:-+/ \t\n[]{}()=#%\"'|_*xXoOle"
SLIP_COUNTS = [100, pytest.param(400, marks=pytest.mark.sweep)]  # for each table


class Slip(NamedTuple):
    text: str  # with the slip in it
    old: str  # the character that was removed, if any
    new: str  # the character that was added, if any


def rows_of(array, cell, between):
    return [between.join(map(cell, row)) for row in array.tolist()]


def lines(array, between, cell=str, above=""):
    return above + "\n".join(rows_of(array, cell, between)) + "\n"


def labeled(array, between):
    rows = rows_of(array, str, between)
    return "".join(f"{name}{between}{row}\n" for name, row in zip(("p:", "q:", "u:", "v:"), rows))


def layered(array, write):
    return "\n".join(write(layer) for layer in (array, 1 - array, array))


GENERATORS = {
    "digits": lambda a: lines(a, ""),
    "spaces": lambda a: lines(a, " "),
    "commas": lambda a: lines(a, ","),
    "tabs": lambda a: lines(a, "\t"),
    "title": lambda a: lines(a, ";", above="My rule\n"),
    "comment": lambda a: lines(a, " ", above="# my rule\n"),
    "digits under a comment": lambda a: lines(a, "", above="# my rule\n"),
    "labels": lambda a: labeled(a, " "),
    "labels and commas": lambda a: labeled(a, ","),
    "truth": lambda a: lines(a, ",", ("FALSE", "TRUE").__getitem__),
    "blanks": lambda a: lines(a, ",", ("", "1").__getitem__),
    "drawn": lambda a: lines(a, "", ".#".__getitem__),
    "drawn apart": lambda a: lines(a, " ", "_X".__getitem__),
    "python": lambda a: "M = [[" + "],\n     [".join(rows_of(a, str, ", ")) + "]]\n",
    "matlab": lambda a: "M = [" + "\n     ".join(rows_of(a, str, " ")) + "];\n",
    "layers": lambda a: layered(a, lambda layer: lines(layer, "")),
    "drawn layers": lambda a: layered(a, lambda layer: lines(layer, "", "-#".__getitem__)),
}
MAPS = {
    "spaces": lambda a: lines(a, " "),
    "header": lambda a: lines(a, ",", above="a,b,c,d,e,f\n"),
    "decimal commas": lambda a: lines(a, ";").replace(".", ","),
    "labels": lambda a: labeled(a, " "),
}


def random_cells(random):
    """Every row and column has a kept and an empty cell, so every form can show it."""
    while True:
        cells = random.integers(0, 2, random.integers(3, 5, 2))
        if all(np.ptp(cells, axis=axis).all() for axis in (0, 1)):
            return cells


def random_maps(random):
    return np.round(random.uniform(-0.4, 0.4, (random.integers(3, 6), 6)), 2)


def slips(text, count, random):
    """Replace, add or remove one character at a time."""
    for _ in range(count):
        start = random.integers(len(text))
        new = random.choice([*KEYS, ""])
        stop = start + (random.integers(2) if new else 1)
        yield Slip(text[:start] + new + text[stop:], text[start:stop], new)


def read(text):
    try:
        return Loader(None).from_bytes(text.encode(), "table.txt", None, None)
    except f3.FractalError:
        return None


def is_misread(found, meant, slip, has_blanks):
    if found.shape == meant.shape:
        may_change = 1 if could_change_a_cell(slip) else 0
        return np.count_nonzero(found != meant) > may_change
    if has_blanks and slip.old == "1" and slip.new in " \t\n,;|\"'":
        # The last 1 at the edge of a sheet is gone, and with it the edge.
        if found.sum() != meant.sum() - 1:
            return True
        return slip.new != "\n" and found.shape not in shapes_without_one_cell(meant)
    # A blank line that is added or filled changes the layers, and loses no cell.
    return not (found.size == meant.size and "\n" in (slip.old, slip.new))


def could_change_a_cell(slip):
    if not slip.new:
        return True
    touches_a_value = set(slip.old + slip.new) & set("0179.#X_-,/%e")
    return bool(touches_a_value) and slip.new not in "xoOl*=()[]{}:|"


def shapes_without_one_cell(array):
    cells = np.argwhere(array)
    rests = [np.delete(cells, k, axis=0) for k in range(len(cells))]
    return {tuple(np.ptp(rest, axis=0) + 1) for rest in rests}


@pytest.mark.parametrize("count", SLIP_COUNTS)
@pytest.mark.parametrize("form", GENERATORS)
def test_a_generator(form, count):
    random = np.random.default_rng(list(form.encode()))
    text = GENERATORS[form](random_cells(random))
    meant = read(text).to_array()
    refused = 0
    for slip in slips(text, count, random):
        fractal = read(slip.text)
        if fractal is None:
            refused += 1
        else:
            assert not is_misread(fractal.to_array(), meant, slip, form == "blanks"), slip.text
    assert 0.1 * count < refused < count


@pytest.mark.parametrize("count", SLIP_COUNTS)
@pytest.mark.parametrize("form", MAPS)
def test_a_table_of_maps(form, count):
    random = np.random.default_rng(list(form.encode()))
    text = MAPS[form](random_maps(random))
    meant = read(text).maps
    for slip in slips(text, count, random):
        fractal = read(slip.text)
        if fractal is not None:
            assert fractal.maps.shape == meant.shape, slip.text
            assert np.count_nonzero(np.abs(fractal.maps - meant) > 1e-12) <= 1, slip.text
