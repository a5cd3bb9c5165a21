"""Which columns of a table are the coordinates of points."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from ... import limits
from ...errors import FractalError, quoted, warn
from ...model.numbers import Array
from ..coordinates import named_axes
from .records import Cloud, Reading

_EVEN_STEPS = 0.01  # of a step: how much they may differ
_UNLIKE_EXTENTS = 100  # times


def cloud_of_rows(
    rows: Array, names: Sequence[str], reading: Reading, dated: Sequence[int] = ()
) -> Cloud:
    """`names` has one for each column, or none. `dated` has the places of columns of dates."""
    limits.DATA_POINTS.check(len(rows), "the points", "Keep a random part of them.")
    places = coordinate_columns(rows, names, reading.columns)
    points = np.asarray(rows[:, places], float)
    count, space = points.shape
    may_be_series = space == 2 and reading.read_as != "points"
    is_dated = may_be_series and places[0] in dated and len(np.unique(points[:, 0])) == count
    if is_dated:  # months and working days are steps too, and the newest may come first
        points = points[np.argsort(points[:, 0])]
    is_series = is_dated or (may_be_series and _rises_evenly(points[:, 0]))
    if is_series:
        note = f"read as the graph of a series of {count:,} values; --read-as points takes the dots"
    else:
        where = {1: "on the line", 2: "in the plane", 3: "in space"}.get(space, f"in {space}D")
        note = f"read as {count:,} points {where}, and not as a generator"
        _warn_of_unlike_units(points)
    notes = [note]
    if is_dated and not _rises_evenly(points[:, 0]):
        notes.append("the steps between its dates differ, and are taken as equal")
    if any(names) or space < rows.shape[1]:
        listed = ", ".join(
            quoted(names[place]) if names and names[place] else str(place + 1) for place in places
        )
        notes.append(f"the coordinates are the columns {listed}; --columns picks others")
    return Cloud(points, notes=tuple(notes), is_series=is_series)


def coordinate_columns(
    rows: Array, names: Sequence[str], wanted: Sequence[int] | None
) -> list[int]:
    """Those wanted; or those named x, y and z; or all, but for a first of row numbers or times."""
    width = rows.shape[1]
    if wanted is not None:
        if max(wanted) > width:
            raise FractalError(f"columns: there are only {width} columns of numbers.")
        if len(set(wanted)) < len(wanted):
            raise FractalError("columns: name each column only once.")
        return [number - 1 for number in wanted]
    if named := named_axes(names):
        return named
    first = rows[:, 0]
    are_row_numbers = np.all(np.diff(first) > 0) and np.all(first == np.round(first))
    return list(range(int(width > 2 and (are_row_numbers or _rises_evenly(first))), width))


def _rises_evenly(column: Array) -> bool:
    steps = np.diff(column.astype(float))
    return bool(len(steps) > 1 and steps.min() > 0 and np.ptp(steps) < _EVEN_STEPS * steps.mean())


def _warn_of_unlike_units(points: Array) -> None:
    low, high = np.quantile(points[:: 1 + len(points) // 10_000], [0.01, 0.99], axis=0)
    extents = (high - low)[high > low]
    if len(extents) and extents.max() > _UNLIKE_EXTENTS * extents.min():
        warn(
            f"one coordinate spreads {extents.max() / extents.min():,.0f} times as far as another, "
            "so the points look flat at most sizes. Rescale it, or pick others with --columns."
        )
