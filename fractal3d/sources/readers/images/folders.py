"""A folder of numbered images, as the slices of a stack."""

from __future__ import annotations

import re
from collections import Counter
from itertools import pairwise
from pathlib import Path

from .... import limits
from ....errors import FractalError, located, quoted
from ....model.numbers import Array
from ...text import read_bytes
from .pages import SLICES, SUFFIXES, decode_pages

_NUMBER = re.compile(r"\d+")


def decode_folder(folder: Path, limit: limits.Limit) -> tuple[list[Array], list[str]]:
    paths, notes = _slice_files(folder)
    slices = []
    cells_so_far = 0
    for path in paths:
        with located(path.name):
            pages, _ = decode_pages(read_bytes(path), limit, cells_so_far)
            if len(pages) > 1:
                raise FractalError("this is a stack itself. Name the file in place of the folder.")
        slices.append(pages[0])
        height, width = pages[0].shape[:2]
        cells_so_far += height * width
    return slices, notes


def _slice_files(folder: Path) -> tuple[list[Path], list[str]]:
    """Return the folder's images in order, and notes."""
    try:
        visible = [path for path in folder.iterdir() if not path.name.startswith(".")]
    except OSError as error:
        raise FractalError(f"cannot read this folder: {error.strerror or error}.") from None
    paths = sorted(path for path in visible if path.suffix.lower() in SUFFIXES)
    by_number = _by_number(paths)
    SLICES.check(len(paths), "the stack")
    _check_none_is_missing(by_number)
    others = [path.name for path in visible if path.suffix.lower() not in SUFFIXES]
    notes = [f"set aside what is no image, such as {quoted(min(others))}"] if others else []
    return [by_number[number] for number in sorted(by_number)], notes


def _by_number(paths: list[Path]) -> dict[int, Path]:
    """The names must be alike but for their numbers. The first that tells all apart counts."""
    patterns = [_NUMBER.sub("#", path.stem) for path in paths]
    counts = Counter(patterns)
    if len(paths) > 1 and len(counts) == 1:
        numbers_in_names = [_NUMBER.findall(path.stem) for path in paths]
        for numbers in zip(*numbers_in_names):
            by_number = {int(number): path for number, path in zip(numbers, paths)}
            if len(by_number) == len(paths):
                return by_number
    problem = (
        "this is a folder, and no stack of slices. Name a file in it, or keep in it only images "
        "that are numbered alike, as slice1.png and slice2.png are."
    )
    most_are_alike = 2 * max(counts.values(), default=0) > len(paths)
    if most_are_alike and len(counts) > 1:
        usual, _ = counts.most_common(1)[0]
        odd = next(path for path, pattern in zip(paths, patterns) if pattern != usual)
        problem += f" {quoted(odd.name)} is not."
    raise FractalError(problem)


def _check_none_is_missing(by_number: dict[int, Path]) -> None:
    """The numbers may rise in steps of any one size."""
    pairs = list(pairwise(sorted(by_number)))
    step = min(after - before for before, after in pairs)
    for before, after in pairs:
        if after - before != step:
            raise FractalError(
                f"a slice is missing between {quoted(by_number[before].name)} and "
                f"{quoted(by_number[after].name)}. Add it, or number the slices anew."
            )
