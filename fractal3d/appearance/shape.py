"""Shapes and trunks, as users state them."""

from __future__ import annotations

import operator
import os
import re
from collections.abc import Callable, Sequence
from dataclasses import KW_ONLY, dataclass, replace
from typing import Any, Self, TypeAlias

from .. import limits, values
from ..declarations import Field, Option, changed_values, declare, showing_held_types
from ..errors import FractalError, did_you_mean, quoted
from ..values import Flag, Number, Numbers
from . import records

_ROUND = ("size", "radius", "center")
_LONG = ("size", "radius", "start", "end")
_FIELDS = {
    "sphere": _ROUND,
    "cylinder": (*_LONG, "taper"),
    "cone": _LONG,
    "torus": (*_ROUND, "axis", "thickness"),
    "cube": _ROUND,
    "frame": (*_ROUND, "thickness"),
    "branches": ("size", "radius", "start"),
}
NAMES = tuple(_FIELDS)
_MODEL_FIELDS = ("size", "fit")
_TYPED_FIELDS = ("vertices", "faces", "fit", "size")
_ALIASES = {
    "ball": "sphere",
    "circle": "sphere",
    "disc": "sphere",
    "disk": "sphere",
    "ring": "torus",
    "box": "cube",
    "square": "cube",
    "cube-frame": "frame",
    "wireframe": "frame",
    "branch": "branches",
}
_LACKS_EQUALS_SIGN = re.compile(r"[a-z]+( +(size|radius|taper|thickness) +[\d./]+)+", re.IGNORECASE)
_AXES = {"x": (1.0, 0.0, 0.0), "y": (0.0, 1.0, 0.0), "z": (0.0, 0.0, 1.0)}
_MOST_PARTS = 10_000
_THICKEST = 0.49
_FARTHEST = 1e12  # so that no volume overflows


def _source(value: Any) -> Any:
    """A primitive's name, a file's, or a mesh in memory."""
    if not isinstance(value, str | os.PathLike):
        if not any(hasattr(value, name) for name in ("faces", "points", "geometry", "to_trimesh")):
            raise FractalError(f"{quoted(value)} is no primitive's name, no file and no mesh.")
        return value
    typed = str(value).strip()
    if _LACKS_EQUALS_SIGN.fullmatch(typed):
        raise FractalError('write a field with an equals sign, as in "sphere radius=0.4".')
    if isinstance(value, os.PathLike) or "." in typed or "/" in typed:
        return typed
    name = "-".join(typed.lower().replace("_", " ").split())
    name = _ALIASES.get(name, name)
    if name not in _FIELDS:
        advice = f"{did_you_mean(name, NAMES)} Choose from: {', '.join(NAMES)}.".strip()
        raise FractalError(f"{quoted(typed)} is no primitive, and no model's file. {advice}")
    return name


_point = values.several(values.number(-_FARTHEST, _FARTHEST), None, "0,0,1")
_rows = values.several(_point, None, "[[0, 0], [1, 0], [0, 1]]", ";")
_index_rows = values.several(values.several(values.integer(0), None, "0,1,2"), None, "[[0, 1, 2]]")
_positive = values.number(1 / _FARTHEST, _FARTHEST)


def _bounded(read: values.Reader) -> values.Reader:
    """Rows are counted first, since reading one takes far more memory than an array's row."""

    def read_rows(value: Any) -> Any:
        if not isinstance(value, str):
            limits.SHAPE_ROWS.check(operator.length_hint(value), "the shape", "Simplify it.")
        return read(value)

    return read_rows


def _axis(value: Any) -> Any:
    is_name = isinstance(value, str) and value.strip().lower() in _AXES
    return _AXES[value.strip().lower()] if is_name else _point(value)


def _map(value: Any) -> Any:
    is_steps = isinstance(value, str) and value.strip()[:1].isalpha()
    return value if is_steps else _rows(value)


@dataclass(frozen=True)
@showing_held_types
class Shape(records.Record):
    """A primitive or a model. It is fitted to a piece's box, unless fields give it a place."""

    _noun = "a shape"

    source: Field[Any, Any] = declare(None, _source)
    """sphere, cylinder, cone, torus, cube, frame or branches; a model's file; or a mesh."""
    _: KW_ONLY
    size: Option[float | None, Number] = declare(None, values.number(1e-6, 100))
    """A factor on the size that fits. For branches, on their radius."""
    fit: Option[bool | None, Flag] = declare(None, records.switch)
    """False leaves a model in its own coordinates. True fits it even after a `map`."""
    radius: Option[float | None, Number] = declare(None, _positive)
    """In the set's units. For a cube or a frame, half the side."""
    center: Option[tuple[float, ...] | None, Numbers] = declare(None, _point)
    start: Option[tuple[float, ...] | None, Numbers] = declare(None, _point)
    end: Option[tuple[float, ...] | None, Numbers] = declare(None, _point)
    axis: Option[tuple[float, ...] | None, Numbers] = declare(None, _axis)
    taper: Option[float | None, Number] = declare(None, values.number(0, 100))
    """The radius at a cylinder's end, as a share of that at its start."""
    thickness: Option[float | None, Number] = declare(None, values.number(1e-3, _THICKEST))
    """Of a torus's tube or a frame's bars, as a share of the whole width."""
    vertices: Option[tuple[tuple[float, ...], ...] | None, Any] = declare(None, _bounded(_rows))
    """In place of a source: a polygon's corners, or points for their convex hull."""
    faces: Option[tuple[tuple[int, ...], ...] | None, Any] = declare(None, _bounded(_index_rows))
    """With vertices: triangles, or in the plane polygons, by the vertices' numbers from 0."""
    map: Option[str | tuple[tuple[float, ...], ...] | None, Any] = declare(None, _map)
    """Steps such as "rotate 90 x, repeat 4", or [linear | translation]. It replaces the fitting."""
    state: Option[str | None, Any] = declare(None, str)
    """The one state of a graph-directed set that has this shape."""

    def __post_init__(self) -> None:
        super().__post_init__()
        if (self.source is None) == (self.vertices is None):
            raise FractalError(f"give a primitive ({', '.join(NAMES)}), a file or vertices.")
        own = _FIELDS[self.source] if self.is_primitive else _MODEL_FIELDS
        own = _TYPED_FIELDS if self.source is None else own
        given = list(changed_values(self))
        for name in given:
            if name not in ("source", "map", "state", *own):
                kind = self.source if self.is_primitive else "a model"
                raise FractalError(f"{name} means nothing for {kind}. Give {', '.join(own)}.")

    @property
    def is_primitive(self) -> bool:
        return isinstance(self.source, str) and self.source in _FIELDS

    @property
    def is_fitted(self) -> bool:
        """Whether a piece's box decides its place."""
        if self.fit is not None:
            return self.fit
        places = (self.map, self.vertices, self.radius, self.center, self.start, self.end)
        return all(place is None for place in places)

    @property
    def is_file(self) -> bool:
        return isinstance(self.source, str) and not self.is_primitive

    @classmethod
    def _read(cls, value: Any) -> Self:
        if isinstance(value, str) and os.path.splitext(value)[1][1:].isalnum():
            is_file_name = "=" not in value or os.path.exists(value)  # it may hold an equals sign
            return cls(value) if is_file_name else super()._read(value)
        if isinstance(value, cls | str | dict | os.PathLike):
            return super()._read(value)
        return cls(vertices=value) if _is_points(value) else cls(value)


def _is_points(value: Any) -> bool:
    if getattr(value, "ndim", None) == 2:
        return True
    if not isinstance(value, list | tuple) or not value:
        return False
    row = value[0]
    is_row = isinstance(row, list | tuple) or getattr(row, "ndim", None) == 1
    return is_row and not _is_points(row)


_Stated: TypeAlias = Shape | str | os.PathLike[str] | dict[str, Any] | object
Shapes: TypeAlias = Sequence[_Stated] | _Stated


def read_shapes(value: Any) -> tuple[Shape, ...]:
    """One shape, or several that are united. An empty list, or "none", takes a shape away."""
    is_one = _is_points(value) or (isinstance(value, str) and os.path.isfile(value))
    return records.list_of(Shape, _MOST_PARTS)([value] if is_one else value)


def relocated(
    shapes: tuple[Shape, ...] | None, path_of: Callable[[str], str]
) -> tuple[Shape, ...] | None:
    """With other names for their files."""
    if shapes is None:
        return None
    return tuple(replace(one, source=path_of(one.source)) if one.is_file else one for one in shapes)
