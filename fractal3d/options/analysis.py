"""The options of the verbs that measure, search and fit."""

from __future__ import annotations

from typing import ClassVar

from .. import values as v
from ..declarations import Option, declare, options_class
from ..values import Flag, Integer, Integers, Number
from .common import JobOptions, Options
from .flows import StrategyOptions
from .pictures import LookOptions


@options_class
class InfoOptions(JobOptions):
    order: Option[int, Integer] = declare(1, v.integer(0), "The order whose pieces are counted.")
    neighbors: Option[bool, Flag] = declare(False, v.flag, "Also find the neighbor graph.")
    boxes: Option[bool, Flag] = declare(
        False, v.flag, "Count boxes; an image or array is then taken as it is."
    )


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
