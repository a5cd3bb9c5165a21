"""The names of an IFS's columns, and the maps that they make of a table."""

from __future__ import annotations

import re
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ...errors import FractalError, quoted
from ...model.numbers import Array

ADVICE = (
    "Name the columns a b c d e f (x' = ax + by + e, y' = cx + dy + f) or r s theta phi e f "
    "(scales and angles), and perhaps p; or delete the line."
)

_AXES = "xyz"
_WEIGHT = re.compile(r"p|pi|pk|pr|w|wt|prob\w*|weights?|chance|percent|freq\w*")
_SHIFT = r"t|d|o|b|v|shift|move|offset|trans|translate|translation"
_SCALE = r"s|r|scale|scaling|ratio|size"
_ANGLE = r"angle|rot|rotate|rotation|turn"
_GREEK = str.maketrans({"θ": "theta", "ϑ": "theta", "φ": "phi", "ϕ": "phi", "ψ": "psi"})
_UNIT = re.compile(r"(?<![a-z])(?:in )?(deg(?:rees?)?|rad(?:ians?)?)\b|°|%")
_SMALL_WORDS = {"the", "of", "with", "from", "for", "by", "its", "and", "in", "is", "to", "an"}
_UNUSED = re.compile(r"colou?r\w*|red|green|blue|hue")
_SHIFT_LETTERS = {2: ("ef", "hk", "uv", "xy"), 3: ("jkl", "xyz")}  # by the space
_COEFFICIENT = re.compile(
    rf"[a-lpsr]|theta|phi|psi|{_SCALE}|{_ANGLE}|(?:{_SHIFT}|{_SCALE})?[xyz123]|[a-z]\d\d|[xyz]{{2}}"
)
_PART_OF_A_MAP = re.compile(rf"scale|scaling|ratio|offset|shift|{_ANGLE}|t[xyz]")
# How entries are named by row and column: the pattern of a stem, and the indices in turn.
_INDEXED_NAMES = (("[a-z]", "0123"), ("[a-z]", "1234"), ("[am]?", "xyzt"))
_FEWEST_COEFFICIENTS = 4  # fewer known names may be chance
_FULL_TURN = 2 * np.pi + 1e-3  # in radians, with room for rounding

Columns = dict[str, Array]
"""The columns that are still to be placed, by their bare names."""


class Coefficients(NamedTuple):
    rows: Array  # as Fractint has them
    notes: list[str]


def _bare(name: str) -> str:
    """Strip a name of its unit, case, spaces and signs."""
    words = name.lower().translate(_GREEK).replace("_", " ")
    return re.sub(r"[^a-z0-9]", "", _UNIT.sub("", words))


def are_generic(names: Sequence[str]) -> bool:
    """Generic names only count the columns: A B C, or V1 V2 V3."""
    names = [_bare(name) for name in names]
    stem = names[0].rstrip("0123456789")
    if any(names == [f"{stem}{first + k}" for k in range(len(names))] for first in (0, 1)):
        return True
    letters = [name.removeprefix("column").removeprefix("col") for name in names]
    return letters == [chr(ord("a") + k) for k in range(len(names))]


def is_a_phrase(words: Sequence[str]) -> bool:
    return bool(_SMALL_WORDS & {word.lower() for word in words})


def are_of_maps(words: Sequence[str]) -> bool:
    """Tell whether most of the words are known names of coefficients."""
    count = sum(map(_names_a_coefficient, words))
    return count >= _FEWEST_COEFFICIENTS and 2 * count > len(words)


def _names_a_coefficient(word: str) -> bool:
    return bool(_COEFFICIENT.fullmatch(_bare(word)))


def are_no_cells(names: Sequence[str]) -> bool:
    """Tell whether the names are those of coordinates, or of a map's parts."""
    keys = [_bare(name) for name in names]
    return set(keys) <= set(_AXES) or any(map(_PART_OF_A_MAP.fullmatch, keys))


def coefficients(names: Sequence[str], rows: Array, units: str = "") -> Coefficients | None:
    """Put named columns into Fractint's order. Names that do not make maps give None.

    `units` is more text that may say whether angles are in degrees or radians.
    """
    keys = [_bare(name) for name in names]
    if len(set(keys)) < len(keys):
        return None
    heading = f"{' '.join(names)} {units}".lower()
    for naming in (_lettered, _indexed, _scaled_and_turned):
        columns = dict(zip(keys, rows.T.astype(float)))
        placed = naming(columns, heading)
        if placed is not None:
            break
    else:
        return None
    weights = _take_weights(columns, keys)
    if weights is not None:
        placed.append(weights)

    notes = []
    if naming is _scaled_and_turned:
        notes.append("the columns were read as scales, angles and translations")
    first_column_counts = bool(np.all(np.diff(rows[:, 0]) == 1))
    for name, key in zip(names, keys):
        if key not in columns:
            continue
        harmless = _UNUSED.fullmatch(key) or (key == keys[0] and first_column_counts)
        # Letters name a whole map, so beside them only another coefficient casts doubt.
        if not harmless and (naming is not _lettered or _names_a_coefficient(name)):
            return None
        notes.append(f"set aside the column {quoted(name)}")
    return Coefficients(np.column_stack(placed), notes)


def _take_weights(columns: Columns, keys: list[str]) -> Array | None:
    """The weights are the last column that is named so, or else a last column that follows f."""
    named = [key for key in columns if _WEIGHT.fullmatch(key)]
    if keys[0] == "w" and "w" in named:  # it numbers the maps w1, w2, ..., as in Barnsley's tables
        named.remove("w")
    if named:
        return columns.pop(named[-1])
    if keys[-2:-1] == ["f"] and not _UNUSED.fullmatch(keys[-1]):
        return columns.pop(keys[-1], None)
    return None


def _take_all(columns: Columns, patterns: Sequence[str]) -> list[Array] | None:
    """Remove and return a column for each pattern. If one is missing, none is removed."""
    keys: list[str] = []
    for pattern in patterns:
        matches = (key for key in columns if key not in keys and re.fullmatch(pattern, key))
        key = next(matches, None)
        if key is None:
            return None
        keys.append(key)
    return [columns.pop(key) for key in keys]


def _take_first(columns: Columns, choices: Sequence[Sequence[str]]) -> list[Array] | None:
    """Take the columns of the first choice of patterns that all match."""
    for patterns in choices:
        found = _take_all(columns, patterns)
        if found is not None:
            return found
    return None


def _along(kind: str, axis: str) -> str:
    """Make the pattern of names such as scale_x and x_scale."""
    return f"(?:{kind}){axis}|{axis}(?:{kind})"


def _take_translation(columns: Columns, space: int) -> list[Array] | None:
    by_axis = [_along(f"{_SHIFT}|0", axis) for axis in _AXES[:space]]
    from_zero = [f"[btve]{k}" for k in range(space)]
    from_one = [f"[btve]{k + 1}" for k in range(space)]
    return _take_first(columns, [by_axis, from_zero, from_one, *_SHIFT_LETTERS[space]])


def _lettered(columns: Columns, heading: str) -> list[Array] | None:
    """The names are a b c d e f in the plane, and a to i with j k l in space."""
    space = 3 if set("abcdefghi") <= columns.keys() else 2
    linear = _take_all(columns, "abcdefghi"[: space**2])
    if linear is None:
        return None
    translation = _take_translation(columns, space)
    return None if translation is None else linear + translation


def _indexed(columns: Columns, heading: str) -> list[Array] | None:
    """The names give row and column: a11 a12 a21 a22, m00 m01 m02, or xx xy yx yy."""
    for space in (3, 2):
        for stem, indices in _INDEXED_NAMES:
            axes = indices[:space]
            rest = dict(columns)
            linear = _take_all(rest, [f"{stem}{row}{column}" for row in axes for column in axes])
            if linear is None:
                continue
            last_column = [f"{stem}{row}{indices[space]}" for row in axes]
            translation = _take_all(rest, last_column) or _take_translation(rest, space)
            if translation is not None:
                for key in columns.keys() - rest.keys():
                    del columns[key]
                return linear + translation
    return None


def _scaled_and_turned(columns: Columns, heading: str) -> list[Array] | None:
    """The x axis is scaled by r and turned by theta, counterclockwise; the y axis by s and phi.

    One scale or one angle serves both axes. One scale without an angle may also be in space.
    """
    scales = _take_scales(columns)
    angles = _take_angles(columns)
    if scales is None:
        return None
    if len(scales) == 1 and angles is None:
        translation = _take_translation(columns, 3)
        if translation is not None:
            return [entry * scales[0] for entry in np.eye(3).ravel()] + translation
    translation = _take_translation(columns, 2)
    if translation is None:
        return None
    turns = _radians(np.array(angles or [0 * scales[0]]), heading)
    # Rounded, so that quarter turns and the halves in sixth turns are exact.
    cosines = np.round(np.cos(turns), 15)
    sines = np.round(np.sin(turns), 15)
    x_scale = scales[0]
    y_scale = scales[-1]
    linear = [x_scale * cosines[0], -y_scale * sines[-1], x_scale * sines[0], y_scale * cosines[-1]]
    return [entry + 0.0 for entry in linear] + translation  # adding 0 turns -0.0 into 0.0


def _take_scales(columns: Columns) -> list[Array] | None:
    by_axis = [_along(_SCALE, axis) for axis in "xy"]
    numbered = [f"(?:{_SCALE}){k}" for k in "12"]
    return _take_first(columns, [["r", "s"], by_axis, numbered, [_SCALE]])


def _take_angles(columns: Columns) -> list[Array] | None:
    angle = f"{_ANGLE}|theta"
    by_axis = [_along(angle, axis) for axis in "xy"]
    numbered = [f"(?:{angle}){k}" for k in "12"]
    return _take_first(columns, [["theta", "phi|psi"], by_axis, numbered, [f"{angle}|phi"]])


def _radians(angles: Array, heading: str) -> Array:
    """Angles without a unit are degrees, unless they look like radians; then they are refused."""
    found = _UNIT.finditer(heading.replace("_", " "))
    units = [unit[0].removeprefix("in ") for unit in found]
    says_radians = any(unit.startswith("rad") for unit in units)
    says_degrees = any(unit.startswith(("deg", "°")) for unit in units)
    if says_radians != says_degrees:
        return angles if says_radians else np.radians(angles)
    look_like_radians = np.abs(angles).max() <= _FULL_TURN and np.any(angles != np.round(angles))
    if says_radians or look_like_radians:
        raise FractalError(
            "the angles are ambiguous: they could be degrees or radians. "
            "Say which in the header, as in theta(deg) or theta(rad)."
        )
    return np.radians(angles)
