"""A map as a table of steps, such as {scale = 0.5, rotate = 30, move = [1, 0], repeat = 5}.

A table has no order of its own, so the steps always come as scale, rotate, mirror, move, repeat.
"""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any

from ... import limits
from ...errors import FractalError, quoted, suggestion
from ..numbers import is_list
from . import steps
from .steps import Step

_KEYS = ("scale", "rotate", "axis", "mirror", "center", "move", "repeat", "around")
_STEP_OF_AXIS = {"axis": "rotate", "around": "repeat"}


def from_table(table: Mapping[str, Any]) -> Step:
    _check_keys(table)
    linear = []
    if "scale" in table:
        linear.append(steps.scale(table["scale"]))
    if "rotate" in table:
        linear += _turns(table["rotate"], table.get("axis"))
    if "mirror" in table:
        linear.append(steps.mirror(table["mirror"]))

    step = steps.in_turn(linear)
    if "center" in table:
        step = steps.centered(step, table["center"])
    if "move" in table:
        step = steps.in_turn([step, steps.move(table["move"])])
    if "repeat" in table:
        step = steps.in_turn([step, steps.repeat(table["repeat"], table.get("around"))])
    return step


def _check_keys(table: Mapping[str, Any]) -> None:
    for key in table:
        if key not in _KEYS:
            raise FractalError(f"a map has no key {quoted(key)}. {suggestion(key, _KEYS)}")
    for key, step in _STEP_OF_AXIS.items():
        if key in table and step not in table:
            raise FractalError(
                f"'{key}' needs '{step}' beside it: rotate has an axis, and repeat goes around."
            )


def _turns(rotate: Any, axis: Any) -> list[Step]:
    """One angle, a list of [angle, axis] pairs, or three angles about x, y and z."""
    if not is_list(rotate):
        return [steps.rotate(rotate, axis)]
    limits.MAP_STEPS.check(len(rotate), "rotate")
    if axis is None and all(is_list(turn) and len(turn) == 2 for turn in rotate):
        return [steps.rotate(angle, own_axis) for angle, own_axis in rotate]
    if axis is None and len(rotate) == 3 and not any(map(is_list, rotate)):
        return [steps.rotate(angle, name) for angle, name in zip(rotate, steps.AXES)]
    raise FractalError(
        "rotate takes one angle beside an axis, three angles about x, y and z, or turns such as "
        '[[30, "x"], [45, "z"]].'
    )
