"""The public verbs that measure a rule or data."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

from ... import files
from ...analysis.result import Dimension, Lacunarity, Spectrum
from ...options import SourceOptions
from ...options.analysis import MeasureOptions
from .saving import check_path, save
from .subject import Result, Subject


def dimension(
    source: Any,
    *,
    boxes: bool = False,
    plot: files.PathLike | None = None,
    method: str = "set",
    threshold: float | None = None,
    invert: bool = False,
    swap: bool = False,
    range: Sequence[float] | str | None = None,
    read_as: str | None = None,
    columns: Sequence[int] | str | None = None,
) -> Dimension:
    """The dimension of a rule, by formula where there is one; or of data, by counting boxes.

    Data are points (n, d), pictures, stacks and meshes, in files or in memory.

    boxes: Count boxes, even where there is a formula or the image is small.
    plot: A .png, .svg or .pdf file for the fit, or .csv for its numbers. It implies `boxes`.
    method: "set", or for its measure "information" or "correlation".
    threshold: The gray level that parts a picture's set from its background.
    invert: Measure the background instead.
    swap: Take what a generator would leave empty: its empty cells, or a picture's light pixels.
    range: The least and the greatest side of the boxes to fit, in pixels or the source's units.
    read_as: "generator", "ifs", "picture" or "points", where the source could be another.
    columns: Those of a table that hold the coordinates, counted from 1.
    """
    options = MeasureOptions(
        boxes=boxes or plot is not None,
        method=method,
        threshold=threshold,
        invert=invert,
        range=range,
        read_as=read_as,
        columns=columns,
    )
    check_path(plot, source)
    return _plotted(Subject(source, options, SourceOptions(swap=swap)).dimension(), plot)


def spectrum(
    source: Any,
    *,
    q: Sequence[float] | str | None = None,
    boxes: bool = False,
    plot: files.PathLike | None = None,
    threshold: float | None = None,
    invert: bool = False,
    swap: bool = False,
    range: Sequence[float] | str | None = None,
    read_as: str | None = None,
    columns: Sequence[int] | str | None = None,
) -> Spectrum:
    """The dimensions D(q) and the spectrum f(alpha) of a rule's weights, or of data.

    `q` lists the exponents. The other options are those of `dimension`.
    """
    options = MeasureOptions(
        q=q,
        boxes=boxes,
        threshold=threshold,
        invert=invert,
        range=range,
        read_as=read_as,
        columns=columns,
    )
    check_path(plot, source)
    return _plotted(Subject(source, options, SourceOptions(swap=swap)).spectrum(), plot)


def lacunarity(
    source: Any,
    *,
    plot: files.PathLike | None = None,
    threshold: float | None = None,
    invert: bool = False,
    swap: bool = False,
    range: Sequence[float] | str | None = None,
    read_as: str | None = None,
    columns: Sequence[int] | str | None = None,
) -> Lacunarity:
    """How gappy data or a rule's measure are, for each size of box: 1 where they are even.

    An array is taken as it is, however small. The options are those of `dimension`.
    """
    options = MeasureOptions(
        threshold=threshold, invert=invert, range=range, read_as=read_as, columns=columns
    )
    check_path(plot, source)
    subject = Subject(source, options, SourceOptions(swap=swap), shortest=1)
    return _plotted(subject.lacunarity(), plot)


def _plotted(result: Result, plot: files.PathLike | None) -> Result:
    if plot is not None:
        save(result, plot)
    return result
