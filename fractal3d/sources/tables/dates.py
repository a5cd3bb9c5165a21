"""Columns of dates and times, as numbers for an axis."""

from __future__ import annotations

import re
from collections.abc import Sequence
from datetime import UTC, datetime, timedelta
from itertools import pairwise
from typing import NamedTuple

from ...errors import FractalError, quoted

NAMED = re.compile(r"date|datum|fecha|month|monat|week|quarter|^day$", re.IGNORECASE)
"""Matches the name of a column of dates."""

_MONTHS = ("jan", "feb", "mar", "apr", "may", "jun", "jul", "aug", "sep", "oct", "nov", "dec")
_MONTH_NAME = rf"(?P<name>{'|'.join(_MONTHS)})[a-z]{{0,6}}\.?"
_YEAR = r"(?P<year>(?:1[6-9]|2[01])\d\d)"
_ANY_YEAR = r"(?P<year>\d{4}|\d\d)"
_MONTH = r"(?P<month>0?[1-9]|1[0-2])"
_DAY = r"(?P<day>\d\d?)"
_TIME = (
    r"(?P<hour>\d{1,3}):(?P<minute>[0-5]\d)(?::(?P<second>[0-5]\d(?:\.\d{1,9})?))?"
    r"(?: ?(?P<noon>[ap])m)?(?: ?(?:z|utc|gmt|(?P<sign>[-+])(?P<hours>\d\d):?(?P<minutes>\d\d)?))?"
)
_AT_A_TIME = rf"(?:(?:t|,? ){_TIME})?"


def _forms(*patterns: str) -> list[re.Pattern[str]]:
    return [re.compile(pattern, re.IGNORECASE | re.ASCII) for pattern in patterns]


TIME = _forms(_TIME)[0]
_DATES = _forms(
    rf"(?P<year>\d{{4}})[-/.](?P<month>\d\d?)[-/.]{_DAY}{_AT_A_TIME}",
    rf"(?P<first>\d\d?)[-/.](?P<other>\d\d?)[-/.]{_ANY_YEAR}{_AT_A_TIME}",
    rf"{_DAY}\.?[- ]{_MONTH_NAME},?[- ]{_ANY_YEAR}{_AT_A_TIME}",
    rf"{_MONTH_NAME} {_DAY},? {_YEAR}{_AT_A_TIME}",
    rf"{_MONTH_NAME}[-/ ]{_YEAR}",
    rf"{_YEAR}-{_MONTH}",
    rf"{_MONTH}-{_YEAR}",
    rf"{_YEAR}[- ]?q(?P<quarter>[1-4])",
    rf"q(?P<quarter>[1-4])[-/ ]{_YEAR}",
    _TIME,
)
# These are numbers too, so they count only if a whole column has the form.
_LIKE_FRACTIONS = _forms(rf"{_MONTH}/{_YEAR}", rf"{_YEAR}/{_MONTH}")
# And these only under a heading that says so.
_LIKE_DECIMALS = _forms(rf"{_YEAR}(?P<month>0[1-9]|1[0-2])(?P<day>[0-3]\d)?", rf"{_MONTH}\.{_YEAR}")
_DATE_LIKE = re.compile(
    rf"\d[-/:.]\d|^(?:{_MONTH_NAME}|(?:mon|tue|wed|thu|fri|sat|sun)[a-z]{{0,6}})(?:\W|$)",
    re.IGNORECASE,
)
_LAST_SHORT_YEAR = 68  # 68 is 2068 and 69 is 1969, as in POSIX
_LONGEST_SURE_SPAN = 50  # years, over which no century can have been mistaken
_LONGEST_DATE = 50  # characters
_HOURS_IN_A_DAY = 24
_COULD_START_WITH_THE_YEAR = re.compile(r"\d\d-(?:0\d|1[0-2])-(?:[0-2]\d|3[01])(?!\d)")
_PAIR = re.compile(r"\d{1,4}/\d{1,4}")
_NO_FRACTION = re.compile(rf"0\d/\d+|\d+/0\d|{_YEAR}/\d\d")

Fields = dict[str, str | None]
"""The groups of the pattern that a date matches."""


class AmbiguousDateError(FractalError):
    """Only the order of day and month, which the user must state, can tell the date."""


class _Cell(NamedTuple):
    text: str
    line: int
    fields: Fields


def is_date(cell: str) -> bool:
    return _fields(cell, _DATES) is not None


def looks_like_a_date(label: str) -> bool:
    return bool(_DATE_LIKE.search(label))


def _fields(cell: str, forms: list[re.Pattern[str]]) -> Fields | None:
    if len(cell) > _LONGEST_DATE:
        return None
    for form in forms:
        if match := form.fullmatch(cell):
            return match.groupdict()
    return None


def _forms_under(name: str) -> list[re.Pattern[str]]:
    return _DATES + _LIKE_FRACTIONS + (_LIKE_DECIMALS if NAMED.search(name) else [])


def holds_dates(cells: Sequence[str], name: str) -> bool:
    forms = _forms_under(name)
    return any(map(is_date, cells)) or all(_fields(cell, forms) for cell in cells)


def elapsed(
    cells: Sequence[str], name: str, lines: Sequence[int], order: str | None
) -> tuple[list[float], str]:
    """Count days since the earliest date, or seconds for times alone. Also returns that unit.

    `order` is "day-first" or "month-first", if the user has said which.
    """
    column = _parse_column(cells, name, lines)
    if "year" in column[0].fields:
        return _days(column, order)
    _check_times(column)
    seconds = [_time_of_day(cell.fields).total_seconds() for cell in column]
    _check_in_order(seconds, cells, lines, "Write a date before each time.")
    return seconds, "seconds after 0:00"


def _parse_column(cells: Sequence[str], name: str, lines: Sequence[int]) -> list[_Cell]:
    """Either every cell has a date, or every cell is a time alone."""
    forms = _forms_under(name)
    column: list[_Cell] = []
    for text, line in zip(cells, lines):
        fields = _fields(text, forms)
        if fields is None or (column and ("year" in fields) != ("year" in column[0].fields)):
            raise FractalError(f"line {line}: {quoted(text)} is no date like the others here.")
        column.append(_Cell(text, line, fields))
    return column


def _days(column: list[_Cell], order: str | None) -> tuple[list[float], str]:
    first = column[0]
    if order is None and _COULD_START_WITH_THE_YEAR.match(first.text):
        raise AmbiguousDateError(
            f"line {first.line}: the date {quoted(first.text)} could start or end with its year. "
            "Write years in full or, if it ends so, add --dates day-first or --dates month-first."
        )
    day_first = order == "day-first" if order else _is_day_first(column)
    moments = [_moment(cell, day_first) for cell in column]
    start = min(moments)
    days = [(moment - start) / timedelta(days=1) for moment in moments]
    has_short_years = any(len(cell.fields["year"] or "") == 2 for cell in column)
    if has_short_years and max(moments).year - start.year > _LONGEST_SURE_SPAN:
        texts = [cell.text for cell in column]
        lines = [cell.line for cell in column]
        _check_in_order(days, texts, lines, "Write years in full.")
    return days, f"days since {start:%Y-%m-%d %H:%M}".removesuffix(" 00:00")


def _check_in_order(
    values: Sequence[float], cells: Sequence[str], lines: Sequence[int], remedy: str
) -> None:
    """Where cells leave something unsaid, a reading that scrambles the rows is the wrong one."""
    rising = sum(after > before for before, after in pairwise(values)) >= len(values) / 2
    for row, (before, after) in enumerate(pairwise(values), 1):
        if after != before and (after > before) != rising:
            raise FractalError(
                f"line {lines[row]}: {quoted(cells[row])} is out of order after "
                f"{quoted(cells[row - 1])}, so the column may mean something else. {remedy}"
            )


def _check_times(column: list[_Cell]) -> None:
    for text, line, fields in column:
        if fields["second"] is None and int(fields["hour"] or 0) > _HOURS_IN_A_DAY:
            raise FractalError(
                f"line {line}: {quoted(text)} could be hours and minutes, or minutes and seconds. "
                "Write all three, as in 0:58:00."
            )


def check_fractions(
    cells: Sequence[str], values: Sequence[float], name: str, lines: Sequence[int]
) -> None:
    """Refuse a column such as 1/30, 1/31, 2/1 or 2018/19, 2019/20, whose values are fractions."""
    if not all(map(_PAIR.fullmatch, cells)):
        return
    remedy = "Write dates as 2024-01-31, or fractions as decimals."
    if NAMED.search(name) or any(map(_NO_FRACTION.fullmatch, cells)):
        raise FractalError(f"line {lines[0]}: cannot read {quoted(cells[0])} as a date. {remedy}")
    _check_in_order(values, cells, lines, remedy)


def _is_day_first(column: list[_Cell]) -> bool:
    """A number above 12 shows which is the day, and dates with points have it first."""

    def exceeds_the_months(group: str) -> bool:
        return any(int(cell.fields.get(group) or 0) > len(_MONTHS) for cell in column)

    if exceeds_the_months("first"):
        return True
    if exceeds_the_months("other"):
        return False
    if_day_first = [_moment(cell, day_first=True) for cell in column]
    if_month_first = [_moment(cell, day_first=False) for cell in column]
    for cell, one, other in zip(column, if_day_first, if_month_first):
        if one != other and not re.match(r"\d+\.", cell.text):
            raise AmbiguousDateError(
                f"line {cell.line}: the date {quoted(cell.text)} is ambiguous: it could be "
                f"{one:%Y-%m-%d} or {other:%Y-%m-%d}. "
                "Say which with --dates day-first or --dates month-first."
            )
    return True


def _moment(cell: _Cell, day_first: bool) -> datetime:
    text, line, fields = cell
    year = int(fields["year"] or 0)
    if len(fields["year"] or "") == 2:
        year += 2000 if year <= _LAST_SHORT_YEAR else 1900
    day = int(fields.get("day") or 1)
    month = int(fields.get("month") or 1)
    if name := fields.get("name"):
        month = _MONTHS.index(name.lower()) + 1
    elif quarter := fields.get("quarter"):
        month = 3 * int(quarter) - 2
    elif (first := fields.get("first")) and (other := fields.get("other")):
        day = int(first if day_first else other)
        month = int(other if day_first else first)
    try:
        return datetime(year, month, day, tzinfo=UTC) + _time_of_day(fields)
    except (ValueError, OverflowError):
        raise FractalError(f"line {line}: there is no such date as {quoted(text)}.") from None


def _time_of_day(fields: Fields) -> timedelta:
    def number(name: str) -> float:
        return float(fields.get(name) or 0)

    hour = number("hour")
    if noon := fields.get("noon"):
        hour = hour % 12 + (12 if noon.lower() == "p" else 0)
    zone = timedelta(hours=number("hours"), minutes=number("minutes"))
    local = timedelta(hours=hour, minutes=number("minute"), seconds=number("second"))
    return local + zone if fields.get("sign") == "-" else local - zone
