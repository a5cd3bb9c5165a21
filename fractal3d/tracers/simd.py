"""The steps of the tracers that are written as vector instructions.

numba would unroll loops this short and not vectorize them, so these intrinsics emit LLVM code
themselves. All arrays are contiguous and hold single-precision floats.
"""

from __future__ import annotations

import functools
from collections.abc import Sequence
from typing import Any

from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.extending import intrinsic

LANES = 8

SLAB_NORMALS = ((1, 0, 0), (0, 1, 0), (0, 0, 1), (1, 1, 1), (1, -1, 1), (-1, 1, 1), (-1, -1, 1))
"""The axes come first, so a node of such polytopes is also one of boxes."""

_INT32 = ir.IntType(32)
_ALL_BUT_THE_SIGN = 0x7FFFFFFF
_LEAST_RATE = 2.0**-60  # in place of 0, as a divisor
_TIME_SLACK = 2.0**-21  # for rounding, in times of about 1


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

    @classmethod
    def constant(cls, builder: Any, values: Sequence[float]) -> _Lanes:
        kind = ir.VectorType(ir.FloatType(), len(values))
        return cls(builder, ir.Constant(kind, [float(value) for value in values]))

    def spread(self, lane: int, count: int = LANES) -> _Lanes:
        """One lane's value in so many."""
        return self._picked([lane] * count)

    def cross(self, other: _Lanes) -> _Lanes:
        """The cross product of the first three of four lanes."""
        turned = [1, 2, 0, 3]
        return (self * other._picked(turned) - self._picked(turned) * other)._picked(turned)

    def _picked(self, lanes: list[int]) -> _Lanes:
        picks = ir.Constant(ir.VectorType(_INT32, len(lanes)), lanes)
        return _Lanes(self.builder, self.builder.shuffle_vector(self.value, self.value, picks))

    def _emit(self, instruction: Any, other: _Lanes) -> _Lanes:
        return _Lanes(self.builder, instruction(self.value, other.value, flags=("contract",)))

    def __add__(self, other: _Lanes) -> _Lanes:
        return self._emit(self.builder.fadd, other)

    def __sub__(self, other: _Lanes) -> _Lanes:
        return self._emit(self.builder.fsub, other)

    def __mul__(self, other: _Lanes) -> _Lanes:
        return self._emit(self.builder.fmul, other)

    def __truediv__(self, other: _Lanes) -> _Lanes:
        return self._emit(self.builder.fdiv, other)

    def __abs__(self) -> _Lanes:
        integers = ir.VectorType(_INT32, self.value.type.count)
        mask = ir.Constant(integers, [_ALL_BUT_THE_SIGN] * integers.count)
        bits = self.builder.and_(self.builder.bitcast(self.value, integers), mask)
        return _Lanes(self.builder, self.builder.bitcast(bits, self.value.type))

    def at_most(self, other: _Lanes) -> Any:
        """A vector of bits, which are 0 wherever either side is NaN."""
        return self.builder.fcmp_ordered("<=", self.value, other.value)

    def where(self, kept: Any, otherwise: _Lanes) -> _Lanes:
        return _Lanes(self.builder, self.builder.select(kept, self.value, otherwise.value))

    def extreme(self, comparison: str, other: _Lanes) -> _Lanes:
        """The greater for ">" and the lesser for "<", lane by lane. A NaN gives way to `other`."""
        return self.where(self.builder.fcmp_ordered(comparison, self.value, other.value), other)

    def reduced(self, comparison: str) -> Any:
        """The extreme of all lanes, found by folding the vector in half again and again."""
        lanes = self
        while (half := lanes.value.type.count // 2) > 0:
            lanes = lanes._part(0, half).extreme(comparison, lanes._part(half, half))
        return self.builder.extract_element(lanes.value, _INT32(0))

    def _part(self, first: int, count: int) -> _Lanes:
        return self._picked(list(range(first, first + count)))

    def largest_of_first(self, count: int) -> Any:
        builder = self.builder
        largest = builder.extract_element(self.value, _INT32(0))
        for lane in range(1, count):
            other = builder.extract_element(self.value, _INT32(lane))
            largest = builder.select(builder.fcmp_ordered(">", largest, other), largest, other)
        return largest


class _Matrix:
    """An array whose rows are vectors. One with a single axis has only the row 0."""

    def __init__(self, builder: Any, data: Any, columns: int) -> None:
        self._builder = builder
        self._data = data
        self._columns = columns

    @classmethod
    def of(cls, context: Any, builder: Any, array_type: Any, array: Any) -> _Matrix:
        """The array must be a field of a record, so that its shape is known."""
        data = context.make_array(array_type)(context, builder, array).data
        return cls(builder, data, array_type.shape[-1])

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
        _Matrix.of(context, builder, argument_type, argument)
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
        return _bits(builder, overlaps)

    scalars = [types.float32] * 3
    return types.int64(ray_from_piece, centers, half_sides, entry_times, *scalars), generate


@intrinsic  # type: ignore[untyped-decorator]
def meet_hulls(
    typing_context: Any,
    ray_from_piece: Any,
    centers: Any,
    half_sides: Any,
    entry_times: Any,
    least_squared_volume: Any,
    near: Any,
    far: Any,
) -> Any:
    """This clips the z axis by LANES mapped polytopes at once, as `meet_boxes` tests boxes.

    `centers` and `half_sides` have a row for each of SLAB_NORMALS, and the entry times are exact.
    Returns -1 if the map's squared determinant is no more than `least_squared_volume`.
    """

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        matrix, centers, half_sides, entry_times = _matrices(context, builder, signature, arguments)
        least, near, far = (_Lanes.broadcast(builder, value, LANES) for value in arguments[4:])
        zero, one, tiny, slack = (
            _Lanes.constant(builder, [value] * LANES) for value in (0, 1, _LEAST_RATE, _TIME_SLACK)
        )

        # The ray in the piece's own coordinates, times the determinant, from abreast of the piece
        x_row, y_row, z_row = (matrix.load(k) for k in range(3))
        way = x_row.cross(y_row)
        point = z_row.cross(y_row * x_row.spread(3, 4) - x_row * y_row.spread(3, 4))
        products = way * z_row
        determinant = products.spread(0) + products.spread(1) + products.spread(2)
        abreast = z_row.spread(3)

        # So far a lane is a slab.
        padded = SLAB_NORMALS + SLAB_NORMALS[: LANES - len(SLAB_NORMALS)]
        normal = [_Lanes.constant(builder, column) for column in zip(*padded)]
        rates = _dot_plus(normal, [way.spread(k) for k in range(3)], zero)
        heights = _dot_plus(normal, [point.spread(k) for k in range(3)], zero)
        paces = one / rates.where(tiny.at_most(abs(rates)), tiny)
        spans = abs(paces * determinant)

        # From here on it is a polytope.
        entries = []
        exits = []
        for slab in range(len(SLAB_NORMALS)):
            middle = (centers.load(slab) * determinant - heights.spread(slab)) * paces.spread(slab)
            reach = half_sides.load(slab) * spans.spread(slab)
            entries.append(middle - reach)
            exits.append(middle + reach)
        entry = _folded(entries, ">") + (abreast - slack)
        exit = _folded(exits, "<") + (abreast + slack)
        entry_times.store(0, entry)
        met = _bits(builder, [entry.at_most(exit), entry.at_most(far), near.at_most(exit)])
        is_flat = builder.extract_element((determinant * determinant).at_most(least), _INT32(0))
        return builder.select(is_flat, met.type(-1), met)

    scalars = [types.float32] * 3
    return types.int64(ray_from_piece, centers, half_sides, entry_times, *scalars), generate


def _folded(vectors: list[_Lanes], comparison: str) -> _Lanes:
    """The extreme of them all, lane by lane, in pairs so that few steps wait for others."""
    if len(vectors) == 1:
        return vectors[0]
    half = len(vectors) // 2
    first = _folded(vectors[:half], comparison)
    return first.extreme(comparison, _folded(vectors[half:], comparison))


def _bits(builder: Any, conditions: list[Any]) -> Any:
    """An integer with a bit for each lane in which all conditions hold."""
    met = functools.reduce(builder.and_, conditions)
    return builder.zext(builder.bitcast(met, ir.IntType(LANES)), ir.IntType(64))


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


@intrinsic  # type: ignore[untyped-decorator]
def clip(typing_context: Any, shapes: Any, number: Any, line: Any, near: Any, far: Any) -> Any:
    """This is Cyrus-Beck clipping of a line (2, 4), by LANES planes at once. Returns its two ends.

    `shapes[number]` is (groups, 4, LANES), and its inside is where all n . x + c <= 0. A plane of
    zeros cuts off nothing.
    """

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        shapes = context.make_array(signature.args[0])(context, builder, arguments[0])
        groups = builder.extract_value(shapes.shape, 1)
        first_group = builder.mul(arguments[1], groups)
        line = _Matrix.of(context, builder, signature.args[2], arguments[2])
        start = line.broadcast_row(0, LANES)
        way = line.broadcast_row(1, LANES)
        zero = _Lanes.broadcast(builder, ir.FloatType()(0.0), LANES)
        ends = [
            cgutils.alloca_once_value(builder, _Lanes.broadcast(builder, end, LANES).value)
            for end in arguments[3:]
        ]
        with cgutils.for_range(builder, groups) as loop:
            first_entry = builder.mul(builder.add(first_group, loop.index), groups.type(4 * LANES))
            planes = _Matrix(builder, builder.gep(shapes.data, [first_entry]), LANES)
            normal = [planes.load(k) for k in range(3)]
            # This is never -0, so a parallel plane gives the right sign.
            rate = _dot_plus(normal, way, zero)
            time = (zero - _dot_plus(normal, start, planes.load(3))) / rate
            is_exit = zero.at_most(rate)
            near, far = (_Lanes(builder, builder.load(end)) for end in ends)
            builder.store(near.where(is_exit, time).extreme(">", near).value, ends[0])
            builder.store(time.where(is_exit, far).extreme("<", far).value, ends[1])
        near, far = (_Lanes(builder, builder.load(end)) for end in ends)
        return context.make_tuple(
            builder, signature.return_type, [near.reduced(">"), far.reduced("<")]
        )

    single = types.float32
    return types.UniTuple(single, 2)(shapes, types.uint64, line, single, single), generate


@intrinsic  # type: ignore[untyped-decorator]
def carry(typing_context: Any, columns: Any, line: Any, image: Any) -> Any:
    """This maps a line (2, 4), which is an origin and a direction, into `image`.

    `columns` (4, 4) has a column of an affine map in each row.
    """

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        matrix, line, image = _matrices(context, builder, signature, arguments)
        x, y, z, translation = (matrix.load(k) for k in range(4))
        origin = line.broadcast_row(0, 4)
        u, v, w, _ = line.broadcast_row(1, 4)
        image.store(0, _dot_plus([x, y, z], origin, translation))
        image.store(1, x * u + y * v + z * w)
        return context.get_dummy_value()

    return types.none(columns, line, image), generate


@intrinsic  # type: ignore[untyped-decorator]
def count_bits(typing_context: Any, word: Any) -> Any:
    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        return builder.ctpop(arguments[0])

    return types.int64(types.uint64), generate


@intrinsic  # type: ignore[untyped-decorator]
def prefetch(typing_context: Any, record: Any) -> Any:
    """This asks for a record to be brought into the cache, and does not wait for it."""

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        address = builder.bitcast(arguments[0], cgutils.voidptr_t)
        kind = ir.FunctionType(ir.VoidType(), [address.type, _INT32, _INT32, _INT32])
        function = builder.module.declare_intrinsic("llvm.prefetch", [address.type], kind)
        to_read, into_every_cache, as_data = _INT32(0), _INT32(3), _INT32(1)
        builder.call(function, [address, to_read, into_every_cache, as_data])
        return context.get_dummy_value()

    return types.none(record), generate
