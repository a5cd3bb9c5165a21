"""The two steps of the general tracer that are written as vector instructions.

numba would unroll loops this short and not vectorize them, so these intrinsics emit LLVM code
themselves. All arrays are contiguous and hold single-precision floats.
"""

from __future__ import annotations

import functools
from collections.abc import Sequence
from typing import Any

from llvmlite import ir
from numba import types
from numba.extending import intrinsic

LANES = 8

_INT32 = ir.IntType(32)
_ALL_BUT_THE_SIGN = 0x7FFFFFFF


class _Lanes:
    """A vector of floats. Arithmetic on it emits instructions."""

    def __init__(self, builder: Any, value: Any) -> None:
        self.builder = builder
        self.value = value

    @classmethod
    def broadcast(cls, builder: Any, scalar: Any, count: int) -> _Lanes:
        empty = ir.Constant(ir.VectorType(ir.FloatType(), count), None)
        in_first_lane = builder.insert_element(empty, scalar, _INT32(0))
        zeros = ir.Constant(ir.VectorType(_INT32, count), None)
        return cls(builder, builder.shuffle_vector(in_first_lane, empty, zeros))

    def _emit(self, instruction: Any, other: _Lanes) -> _Lanes:
        return _Lanes(self.builder, instruction(self.value, other.value, flags=("contract",)))

    def __add__(self, other: _Lanes) -> _Lanes:
        return self._emit(self.builder.fadd, other)

    def __sub__(self, other: _Lanes) -> _Lanes:
        return self._emit(self.builder.fsub, other)

    def __mul__(self, other: _Lanes) -> _Lanes:
        return self._emit(self.builder.fmul, other)

    def __abs__(self) -> _Lanes:
        integers = ir.VectorType(_INT32, self.value.type.count)
        mask = ir.Constant(integers, [_ALL_BUT_THE_SIGN] * integers.count)
        bits = self.builder.and_(self.builder.bitcast(self.value, integers), mask)
        return _Lanes(self.builder, self.builder.bitcast(bits, self.value.type))

    def at_most(self, other: _Lanes) -> Any:
        """A vector of bits, which are 0 wherever either side is NaN."""
        return self.builder.fcmp_ordered("<=", self.value, other.value)

    def largest_of_first(self, count: int) -> Any:
        builder = self.builder
        largest = builder.extract_element(self.value, _INT32(0))
        for lane in range(1, count):
            other = builder.extract_element(self.value, _INT32(lane))
            largest = builder.select(builder.fcmp_ordered(">", largest, other), largest, other)
        return largest


class _Matrix:
    """An array whose rows are vectors. One with a single axis has only the row 0."""

    def __init__(self, context: Any, builder: Any, array_type: Any, array: Any) -> None:
        self._builder = builder
        self._columns = array_type.shape[-1]  # known, as the array is a field of a record
        self._data = context.make_array(array_type)(context, builder, array).data

    def _address(self, row: int, column: int) -> Any:
        return self._builder.gep(self._data, [_INT32(row * self._columns + column)])

    def _row_address(self, row: int) -> Any:
        vector = ir.VectorType(ir.FloatType(), self._columns)
        return self._builder.bitcast(self._address(row, 0), vector.as_pointer())

    def load(self, row: int) -> _Lanes:
        return _Lanes(self._builder, self._builder.load(self._row_address(row), align=4))

    def store(self, row: int, lanes: _Lanes) -> None:
        self._builder.store(lanes.value, self._row_address(row), align=4)

    def broadcast_row(self, row: int, count: int) -> list[_Lanes]:
        """Each entry of a row, in all of `count` lanes."""
        builder = self._builder
        entries = [builder.load(self._address(row, column)) for column in range(self._columns)]
        return [_Lanes.broadcast(builder, entry, count) for entry in entries]


def _matrices(context: Any, builder: Any, signature: Any, arguments: Any) -> list[_Matrix]:
    """Those of an intrinsic's arguments that are arrays."""
    return [
        _Matrix(context, builder, argument_type, argument)
        for argument_type, argument in zip(signature.args, arguments)
        if isinstance(argument_type, types.Array)
    ]


def _dot_plus(row: Sequence[_Lanes], vector: Sequence[_Lanes], addend: _Lanes) -> _Lanes:
    return addend + row[0] * vector[0] + row[1] * vector[1] + row[2] * vector[2]


@intrinsic  # type: ignore[untyped-decorator]
def meet_boxes(
    typing_context: Any,
    ray_from_piece: Any,
    centers: Any,
    half_sides: Any,
    entry_times: Any,
    margin: Any,
    near: Any,
    far: Any,
) -> Any:
    """This is the separating axis test of the z axis against LANES mapped boxes at once.

    The map is (3, 4), and `centers` and `half_sides` are (3, LANES). The ray runs from `near` to
    `far`, and is thickened by `margin`. Returns a bit for each box that it meets, and writes to
    `entry_times` (LANES,) a time before which it cannot.
    """

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        matrix, centers, half_sides, entry_times = _matrices(context, builder, signature, arguments)
        margin, near, far = (_Lanes.broadcast(builder, value, LANES) for value in arguments[4:])
        rows = [matrix.broadcast_row(i, LANES) for i in range(3)]
        center = [centers.load(k) for k in range(3)]
        half = [half_sides.load(k) for k in range(3)]

        # The axes of ray space.
        x, y, z = (_dot_plus(row, center, row[3]) for row in rows)
        lengths = [[abs(entry) for entry in row] for row in rows]
        reach_x, reach_y, reach_z = (_dot_plus(row, half, margin) for row in lengths)
        overlaps = [
            abs(x).at_most(reach_x),
            abs(y).at_most(reach_y),
            (z - reach_z).at_most(far),
            near.at_most(z + reach_z),
        ]

        # Seen along the ray a box is a hexagon. Its sides have the directions (u[k], v[k]).
        u = rows[0][:3]
        v = rows[1][:3]
        areas = [abs(u[k - 2] * v[k - 1] - u[k - 1] * v[k - 2]) for k in range(3)]
        for k in range(3):
            reach = half[k - 1] * areas[k - 2] + half[k - 2] * areas[k - 1]
            reach += margin * (lengths[0][k] + lengths[1][k])
            overlaps.append(abs(x * v[k] - y * u[k]).at_most(reach))

        entry_times.store(0, z - reach_z)
        met = functools.reduce(builder.and_, overlaps)
        return builder.zext(builder.bitcast(met, ir.IntType(LANES)), ir.IntType(64))

    scalars = [types.float32] * 3
    return types.int64(ray_from_piece, centers, half_sides, entry_times, *scalars), generate


@intrinsic  # type: ignore[untyped-decorator]
def compose(
    typing_context: Any,
    ray_from_parent: Any,
    parent_from_child: Any,
    squared_sides: Any,
    ray_from_child: Any,
) -> Any:
    """This multiplies two affine maps (3, 4) into `ray_from_child`.

    Returns the child's squared size: the largest of its box's `squared_sides` (4,), once mapped.
    """

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        outer, inner, sides, product = _matrices(context, builder, signature, arguments)
        rows = [inner.load(k) for k in range(3)]
        rows.append(_Lanes(builder, ir.Constant(rows[0].value.type, [0.0, 0.0, 0.0, 1.0])))
        squares = []
        for i in range(3):
            a, b, c, d = (entry * row for entry, row in zip(outer.broadcast_row(i, 4), rows))
            row = (a + b) + (c + d)
            product.store(i, row)
            squares.append(row * row)
        return ((squares[0] + squares[1] + squares[2]) * sides.load(0)).largest_of_first(3)

    signature = types.float32(ray_from_parent, parent_from_child, squared_sides, ray_from_child)
    return signature, generate
