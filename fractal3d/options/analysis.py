"""The options of the verbs that measure, search and fit."""

from __future__ import annotations

import operator
from typing import ClassVar

from .. import values as v
from ..declarations import Option, declare, options_class
from ..errors import FractalError
from ..values import Flag, Integer, Integers, Number, Numbers
from .common import JobOptions, Options
from .flows import StrategyOptions
from .pictures import LookOptions

_LARGEST_Q = 100
_MOST_QS = 1001


def _range(value: object) -> tuple[float, float]:
    low, high = v.several(v.number(0), 2, "4,64", r",:\s")(value)
    if not low < high:
        raise FractalError("give the least and then the greatest side of a box, as in 4,64.")
    return low, high


def _columns(value: object) -> tuple[int, ...]:
    listed = v.several(v.integer(1), None, "2,3")(value)
    if not listed:
        raise FractalError("give the numbers of some columns, as in 2,3.")
    return tuple(listed)


def _exponents(value: object) -> tuple[float, ...]:
    read = v.several(v.number(-_LARGEST_Q, _LARGEST_Q), None, "-2,0,1,2")
    is_too_long = not isinstance(value, str) and operator.length_hint(value) > _MOST_QS
    listed = () if is_too_long else read(value)
    if not 0 < len(listed) <= _MOST_QS:
        raise FractalError(f"give from 1 to {_MOST_QS} numbers, as in -2,0,1,2.")
    return tuple(listed)


@options_class
class MeasureOptions(Options):
    """The verbs that measure take them as their own keywords."""

    read_as: Option[str | None, str] = declare(
        None,
        v.choice("generator", "ifs", "picture", "points"),
        "How to read numbers or an image: as a generator, an ifs, a picture or points.",
    )
    columns: Option[tuple[int, ...] | None, Integers] = declare(
        None, _columns, "The columns that hold the points' coordinates, counted from 1: 2,3."
    )
    q: Option[tuple[float, ...] | None, Numbers] = declare(
        None, _exponents, "The exponents of the spectrum: -2,0,1,2."
    )
    range: Option[tuple[float, float] | None, Numbers] = declare(
        None, _range, "Fit the boxes with these sides, in pixels or the points' units: 4,64."
    )
    invert: Option[bool, Flag] = declare(False, v.flag, "Measure a picture's background instead.")
    threshold: Option[float | None, Number] = declare(
        None, v.real, "The gray level that parts a picture's set from its background."
    )
    method: Option[str, str] = declare(
        "set",
        v.choice("set", "information", "correlation"),
        "Which dimension: that of the set, or the information or correlation of its measure.",
    )
    boxes: Option[bool, Flag] = declare(
        False, v.flag, "Count boxes, even where there is a formula or the image is small."
    )


@options_class
class InfoOptions(MeasureOptions, JobOptions):
    lacunarity: Option[bool, Flag] = declare(False, v.flag, "Also find how gappy it is, by size.")
    spectrum: Option[bool, Flag] = declare(False, v.flag, "Also find the dimensions D(q).")
    order: Option[int, Integer] = declare(1, v.integer(0), "The order whose pieces are counted.")
    neighbors: Option[bool, Flag] = declare(False, v.flag, "Also find the neighbor graph.")


@options_class
class FlowOptions(StrategyOptions, LookOptions):
    """Those that `StrategyOptions` lacks are for its film."""

    seconds: Option[float | None, Number] = declare(
        None, v.number(1e-3), "The length of its film; 1.8 for each step and 4 more by default."
    )
    fps: Option[float, Number] = declare(30.0, v.number(0.1, 240), "Its film's frames a second.")
    loop: Option[bool, Flag] = declare(False, v.flag, "Dissolve its film's end into the start.")

    # A film of the flow has no use for these options of a look, so here they are none.
    order: ClassVar[None] = None  # type: ignore[misc]
    cut: ClassVar[None] = None  # type: ignore[misc]
    slab: ClassVar[None] = None  # type: ignore[misc]
    color: ClassVar[None] = None  # type: ignore[misc]
    measure: ClassVar[bool] = False  # type: ignore[misc]
    ground: ClassVar[None] = None  # type: ignore[misc]
    floor: ClassVar[None] = None  # type: ignore[misc]


@options_class
class SearchOptions(Options):
    count: Option[int, Integer] = declare(5, v.integer(1, 200), "How many sets to find.")
    pieces: Option[int | None, Integer] = declare(
        None, v.integer(3, 7), "Their number of maps; 3 to 7 in turn."
    )
    seed: Option[int, Integer] = declare(0, v.integer(0), "The seed of the search.")


@options_class
class FitOptions(Options):
    domains: Option[int, Integer] = declare(64, v.integer(1, 4096), "The most domains to use.")
    tolerance: Option[float | None, Number] = declare(
        None, v.number(0), "Stop refining at this RMS error."
    )
    degree: Option[int, Integer] = declare(
        1, v.integer(0, 3), "The degree of each map's polynomial."
    )
    columns: Option[tuple[int, int] | None, Integers] = declare(
        None, v.several(v.integer(1), 2, "1,3"), "The columns of x and y, counted from 1."
    )
    decimal: Option[str | None, str] = declare(
        None, v.choice("point", "comma"), "Which is the decimal mark, where 1,200 could be either."
    )
    dates: Option[str | None, str] = declare(
        None,
        v.choice("day-first", "month-first"),
        "day-first or month-first, where 01/02/2024 could be either.",
    )
    threads: Option[int | None, Integer] = declare(
        None, v.integer(1, 1024), "Threads to use; a fit needs only one."
    )
