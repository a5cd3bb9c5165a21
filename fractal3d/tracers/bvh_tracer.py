"""The general tracer: descends the piece graph front to back.

Pieces are mapped forward into the ray's own frame, where the ray is the z axis. No map is ever
inverted on the way down, so singular maps need no special case, and a ray's width stays round.
"""

from __future__ import annotations

import math
from typing import Any

import numpy as np
from llvmlite import ir
from numba import types
from numba.cpython.unsafe.numbers import trailing_zeros
from numba.extending import intrinsic

from ..kernels.jit import helper, kernel
from ..model import affine
from ..model.numbers import Array
from ..model.separation import is_polyhedral
from ..zoom.view import DEEPEST, View
from . import rays as R
from .bvh import LANES, leaf_planes, view_tree

_DEPTH = 2 * DEEPEST
_MOST_VISITS = 20_000
_F: Any = np.float32
_I: Any = np.int64

# A frame is a row: ray_from_piece (3 x 4), then the piece's squared size.
_SIZE = 12
# A place on the way down is a row: the node, the lanes left to try, the edge taken, the order.
_NODE, _LEFT, _EDGE, _LEVEL = 0, 1, 2, 3


class BvhTracer:
    exact_detail = 0.2

    def __init__(self, view: View) -> None:
        graph = view.graph
        low, high = (
            view.boxes[:, 0].min(axis=0, initial=np.inf),
            view.boxes[:, 1].max(0, initial=-np.inf),
        )
        center, radius = (low + high) / 2, float(np.linalg.norm(high - low)) / 2 or 1.0
        if not len(view.states):
            center, radius = np.zeros(3), 1.0
        tree = view_tree(view, affine.assemble(np.eye(3) / radius, -center / radius))
        self.smooth = view.order is None and not is_polyhedral(graph) and not graph.extruded
        singular = bool(np.any(np.abs(np.linalg.det(graph.maps[:, :, :3])) < 1e-12))
        self._tables = (
            tree.boxes,
            tree.links,
            tree.maps,
            tree.targets,
            *graph.memo("leaf planes", lambda: leaf_planes(graph)),
            np.array([*center, radius, 0.25 if self.smooth or singular else 0.0]),
            len(graph.maps),
            DEEPEST if view.order is None else view.order,
            self.smooth,
        )

    def trace(self, rays: Array, hits: Array, trails: Array, detail: float, wanted: int) -> int:
        frames, entries = np.zeros((_DEPTH + 1, 16), _F), np.empty((_DEPTH + 1, LANES), _F)
        places = np.empty((_DEPTH + 1, 4), np.int64)
        return _descend(rays, hits, trails, detail, wanted, frames, entries, places, *self._tables)


class _Lanes:
    """A vector of floats in LLVM. numba would unroll a loop this short, and not vectorize it."""

    def __init__(self, builder: Any, value: Any) -> None:
        self.builder, self.value = builder, value

    def _apply(self, operation: str, other: _Lanes) -> _Lanes:
        make = getattr(self.builder, operation)
        return _Lanes(self.builder, make(self.value, other.value, flags=("contract",)))

    def __add__(self, other: _Lanes) -> _Lanes:
        return self._apply("fadd", other)

    def __sub__(self, other: _Lanes) -> _Lanes:
        return self._apply("fsub", other)

    def __mul__(self, other: _Lanes) -> _Lanes:
        return self._apply("fmul", other)

    def __abs__(self) -> _Lanes:
        whole = ir.VectorType(ir.IntType(32), self.value.type.count)
        bits = self.builder.bitcast(self.value, whole)
        bits = self.builder.and_(bits, ir.Constant(whole, [0x7FFFFFFF] * whole.count))
        return _Lanes(self.builder, self.builder.bitcast(bits, self.value.type))

    def at_most(self, other: _Lanes) -> Any:
        return self.builder.fcmp_ordered("<=", self.value, other.value)


class _Memory:
    """Vector access to one row of a float32 array."""

    def __init__(self, context: Any, builder: Any, kind: Any, array: Any, row: Any, length: int):
        data = context.make_array(kind)(context, builder, array).data
        self.builder = builder
        self.start = builder.gep(data, [builder.mul(row, row.type(length))])

    def _pointer(self, offset: int, count: int) -> Any:
        pointer = self.builder.gep(self.start, [ir.IntType(32)(offset)])
        return self.builder.bitcast(pointer, ir.VectorType(ir.FloatType(), count).as_pointer())

    def load(self, offset: int, count: int) -> _Lanes:
        return _Lanes(self.builder, self.builder.load(self._pointer(offset, count), align=4))

    def store(self, offset: int, lanes: _Lanes) -> None:
        self.builder.store(lanes.value, self._pointer(offset, lanes.value.type.count), align=4)

    def spread(self, offset: int, count: int) -> _Lanes:
        scalar = self.builder.load(self.builder.gep(self.start, [ir.IntType(32)(offset)]))
        return _spread(self.builder, scalar, count)


def _spread(builder: Any, scalar: Any, count: int) -> _Lanes:
    empty = ir.Constant(ir.VectorType(ir.FloatType(), count), None)
    one = builder.insert_element(empty, scalar, ir.IntType(32)(0))
    zeros = ir.Constant(ir.VectorType(ir.IntType(32), count), None)
    return _Lanes(builder, builder.shuffle_vector(one, empty, zeros))


@intrinsic  # type: ignore[untyped-decorator]
def _test_children(
    _: Any,
    frames: Any,
    entries: Any,
    depth: Any,
    boxes: Any,
    node: Any,
    width: Any,
    near: Any,
    far: Any,
) -> Any:
    """Test a node's boxes at once, by separating axes. Returns a bit for each that the ray
    meets.
    """

    def generate(context: Any, builder: Any, signature: Any, given: Any) -> Any:
        kinds = signature.args
        frame = _Memory(context, builder, kinds[0], given[0], given[2], 16)
        lanes = _Memory(context, builder, kinds[3], given[3], given[4], 6 * LANES)
        rows = [[frame.spread(4 * i + k, LANES) for k in range(4)] for i in range(3)]
        centers = [lanes.load(k * LANES, LANES) for k in range(3)]
        halves = [lanes.load((3 + k) * LANES, LANES) for k in range(3)]
        margin, start, stop = (_spread(builder, scalar, LANES) for scalar in given[5:])

        def dot(row: list[_Lanes], vector: list[_Lanes], first: _Lanes) -> _Lanes:
            return first + row[0] * vector[0] + row[1] * vector[1] + row[2] * vector[2]

        x, y, z = (dot(row, centers, row[3]) for row in rows)
        sizes = [[abs(entry) for entry in row] for row in rows]
        reach_x, reach_y, reach_z = (dot(row, halves, margin) for row in sizes)
        tests = [abs(x).at_most(reach_x), abs(y).at_most(reach_y)]
        tests += [(z - reach_z).at_most(stop), start.at_most(z + reach_z)]
        u, v = rows[0][:3], rows[1][:3]
        areas = [abs(u[k - 2] * v[k - 1] - u[k - 1] * v[k - 2]) for k in range(3)]
        for k in range(3):
            reach = halves[k - 1] * areas[k - 2] + halves[k - 2] * areas[k - 1]
            reach += margin * (sizes[0][k] + sizes[1][k])
            tests.append(abs(x * v[k] - y * u[k]).at_most(reach))
        _Memory(context, builder, kinds[1], given[1], given[2], LANES).store(0, z - reach_z)
        met = tests[0]
        for test in tests[1:]:
            met = builder.and_(met, test)
        return builder.zext(builder.bitcast(met, ir.IntType(LANES)), ir.IntType(64))

    single = types.float32
    return types.int64(frames, entries, types.int64, boxes, types.int64, *[single] * 3), generate


@intrinsic  # type: ignore[untyped-decorator]
def _compose(_: Any, frames: Any, depth: Any, maps: Any, edge: Any) -> Any:
    """Write the child's frame below its parent's. Returns the child's squared size."""

    def generate(context: Any, builder: Any, signature: Any, given: Any) -> Any:
        frame = _Memory(context, builder, signature.args[0], given[0], given[1], 16)
        child = _Memory(context, builder, signature.args[2], given[2], given[3], 16)
        rows = [child.load(4 * k, 4) for k in range(3)]
        rows.append(_Lanes(builder, ir.Constant(rows[0].value.type, [0.0, 0.0, 0.0, 1.0])))
        squares = []
        for i in range(3):
            a, b, c, d = (frame.spread(4 * i + k, 4) * rows[k] for k in range(4))
            row = (a + b) + (c + d)
            frame.store(16 + 4 * i, row)
            squares.append(row * row)
        sides = ((squares[0] + squares[1] + squares[2]) * child.load(12, 4)).value
        size, *others = (builder.extract_element(sides, ir.IntType(32)(k)) for k in range(3))
        for other in others:
            size = builder.select(builder.fcmp_ordered(">", size, other), size, other)
        return size

    return types.float32(frames, types.int64, maps, types.int64), generate


@helper
def _across(x: float, y: float, z: float) -> tuple[float, float, float, float, float, float]:
    """Two unit vectors across a unit vector (Duff and others, 2017)."""
    sign = math.copysign(1.0, z)
    a = -1 / (sign + z)
    b = x * y * a
    return 1 + sign * x * x * a, sign * b, -sign * x, b, sign + y * y * a, -y


@helper
def _meet_leaf(
    m: Array, planes: Array, first: int, stop: int, near: float, far: float
) -> tuple[float, float, float, float]:
    """Clip the ray by a convex leaf: the time and the normal. The time is NaN for a
    flattened leaf.
    """
    a, b, c, d, e, f = float(m[0]), float(m[1]), float(m[2]), float(m[4]), float(m[5]), float(m[6])
    g, h, i = float(m[8]), float(m[9]), float(m[10])
    x0, x1, x2 = e * i - f * h, f * g - d * i, d * h - e * g
    y0, y1, y2 = h * c - i * b, i * a - g * c, g * b - h * a
    z0, z1, z2 = b * f - c * e, c * d - a * f, a * e - b * d
    volume = a * x0 + b * x1 + c * x2
    if volume * volume <= 1e-13 * float(m[_SIZE]) ** 3:
        return np.nan, 0.0, 0.0, -1.0
    scale = 1 / volume
    nx, ny, nz = 0.0, 0.0, -1.0
    for k in range(first, stop):
        p, q, r = planes[k, 0] * scale, planes[k, 1] * scale, planes[k, 2] * scale
        px, py, pz = p * x0 + q * x1 + r * x2, p * y0 + q * y1 + r * y2, p * z0 + q * z1 + r * z2
        inside = px * m[3] + py * m[7] + pz * m[11] - planes[k, 3]
        if pz < 0:
            if inside < near * pz:
                near, nx, ny, nz = inside / pz, px, py, pz
        elif inside < far * pz:
            far = inside / pz if pz > 0 else -np.inf
    return (near if near <= far else np.inf), nx, ny, nz


@helper
def _cloud_normal(
    frames: Array, depth: int, t: float, grain: float
) -> tuple[float, float, float, float]:
    """A set with no surface faces away from the middles of the pieces around the hit.

    Pieces of some tens of pixels count most. Also returns how far out in them the hit lies.
    """
    nx, ny, nz, total = 0.0, 0.0, 0.0, 1e-20
    favored = _F(24 * grain) ** 2
    for k in range(1, depth + 1):
        squared = frames[k, _SIZE]
        weight = (squared != frames[k - 1, _SIZE]) / (favored + squared)  # a group is no piece
        nx, ny = nx - weight * frames[k, 3], ny - weight * frames[k, 7]
        nz, total = nz + weight * (t - frames[k, 11]), total + weight * math.sqrt(squared)
    return nx / total, ny / total, min(nz / total, 0.0) - 0.03, -nz / total


@kernel
def _descend(
    rays: Array,
    hits: Array,
    trails: Array,
    detail: float,
    wanted: int,
    frames: Array,
    entries: Array,
    places: Array,
    boxes: Array,
    links: Array,
    maps: Array,
    targets: Array,
    first_plane: Array,
    planes: Array,
    world: Array,
    first_root: int,
    order: int,
    smooth: bool,
) -> int:
    radius, capped = world[3], 0
    for ray in range(len(rays)):
        hits[ray, R.DISTANCE] = np.inf
        if not rays[ray, R.NEAR] < rays[ray, R.FAR]:
            continue
        dx, dy, dz = rays[ray, R.DIRECTION], rays[ray, R.DIRECTION + 1], rays[ray, R.DIRECTION + 2]
        ux, uy, uz, vx, vy, vz = _across(dx, dy, dz)
        cx, cy = world[0] - rays[ray, R.ORIGIN], world[1] - rays[ray, R.ORIGIN + 1]
        cz = world[2] - rays[ray, R.ORIGIN + 2]
        middle = cx * dx + cy * dy + cz * dz  # times are measured from here, in radii
        top = frames[0]
        top[0], top[1], top[2], top[3] = ux, uy, uz, (cx * ux + cy * uy + cz * uz) / radius
        top[4], top[5], top[6], top[7] = vx, vy, vz, (cx * vx + cy * vy + cz * vz) / radius
        top[8], top[9], top[10], top[11], top[_SIZE] = dx, dy, dz, 0.0, 1e30
        near = _F(max((rays[ray, R.NEAR] - middle) / radius, -4.0))
        far = _F(min((rays[ray, R.FAR] - middle) / radius, 4.0))
        width = _F((rays[ray, R.WIDTH] + rays[ray, R.SPREAD] * middle) / radius)
        spread, margin, coarse = _F(rays[ray, R.SPREAD]), _F(world[4]), _F(detail)

        depth, level, node, visits = 0, -1, len(links) - 1, 0
        left = _test_children(
            frames, entries, 0, boxes, node, margin * abs(width + spread), near, far
        )
        while left or depth:
            if not left:
                depth -= 1
                node, left, level = (
                    places[depth, _NODE],
                    places[depth, _LEFT],
                    places[depth, _LEVEL],
                )
                continue
            lane, rest = trailing_zeros(left), left & (left - 1)
            entry = entries[depth, lane]
            while rest and wanted != R.ANY_HIT:
                other, rest = trailing_zeros(rest), rest & (rest - 1)
                lane = other if entries[depth, other] < entry else lane
                entry = min(entry, entries[depth, other])
            if entry >= far and wanted != R.ANY_HIT:
                left = 0
                continue
            left ^= 1 << lane
            edge = _I(links[node, lane])
            places[depth, _NODE], places[depth, _LEFT] = node, left
            places[depth, _EDGE], places[depth, _LEVEL] = edge, level
            visits += 1

            if edge < 0:
                for k in range(16):
                    frames[depth + 1, k] = frames[depth, k]
                grain = width + spread * max(entry, near)
                depth, node = depth + 1, ~edge
                left = _test_children(
                    frames, entries, depth, boxes, node, margin * grain, near, far
                )
                continue
            size = _compose(frames, depth, maps, edge)
            frames[depth + 1, _SIZE] = size
            grain = max(width + spread * max(frames[depth + 1, 11], near), _F(1e-7))
            is_leaf = size <= (grain * coarse) ** 2 or level + 1 >= order or depth + 1 >= _DEPTH
            if not is_leaf and visits < _MOST_VISITS:
                depth, level, node = depth + 1, level + 1, _I(targets[edge])
                left = _test_children(
                    frames, entries, depth, boxes, node, margin * grain, near, far
                )
                continue

            t, nx, ny, nz = np.nan, 0.0, 0.0, -1.0
            if is_leaf and not smooth:
                start, stop = first_plane[targets[edge]], first_plane[targets[edge] + 1]
                t, nx, ny, nz = _meet_leaf(frames[depth + 1], planes, start, stop, near, far)
            blurred = math.isnan(t)
            if blurred:
                t = max(frames[depth + 1, 11], near)
            if t < far:
                far = _F(t)
                hits[ray, R.DISTANCE] = rays[ray, R.NEAR] if t <= near else middle + t * radius
                if wanted == R.ANY_HIT:
                    break
                if wanted >= R.SURFACE:
                    exposed = 1.0
                    if smooth:
                        nx, ny, nz, outward = _cloud_normal(frames, depth + 1, t, grain)
                        exposed = min(max(0.62 + 2 * outward, 0.25), 1.0)
                    length = 1 / math.sqrt(nx * nx + ny * ny + nz * nz)
                    hits[ray, R.NORMAL] = (nx * ux + ny * vx + nz * dx) * length
                    hits[ray, R.NORMAL + 1] = (nx * uy + ny * vy + nz * dy) * length
                    hits[ray, R.NORMAL + 2] = (nx * uz + ny * vz + nz * dz) * length
                    hits[ray, R.OPEN] = exposed
                    hits[ray, R.LIFT] = radius * (2 * max(grain, size**0.5) if blurred else 2e-6)
                    if wanted == R.SURFACE:
                        hits[ray, R.ENTERED] = radius * _entered(
                            frames, depth + 1, t, 2 * size**0.5
                        )
                    else:
                        _record_trail(trails[ray], places, depth + 1, first_root)
            if visits >= _MOST_VISITS:
                capped += 1
                break
    return capped


@helper
def _entered(frames: Array, depth: int, t: float, tolerance: float) -> float:
    """The size of the largest piece in whose outer, near part the hit lies."""
    for k in range(1, depth):
        size = math.sqrt(frames[k, _SIZE])
        offset = frames[k, 3] ** 2 + frames[k, 7] ** 2 + (t - frames[k, 11]) ** 2
        if t < frames[k, 11] + tolerance and offset > (0.3 * size) ** 2 and size < 1e10:
            return size
    return math.sqrt(frames[depth, _SIZE])


@helper
def _record_trail(trail: Array, places: Array, depth: int, first_root: int) -> None:
    length = 0
    for k in range(depth):
        edge = places[k, _EDGE]
        if edge >= first_root:
            trail[R.ROOT] = edge - first_root
        elif edge >= 0:
            trail[R.LAST] = edge
            if R.EDGES + length < R.PIECE_PATH_FIELDS:
                trail[R.EDGES + length] = edge
                length += 1
    trail[R.LENGTH] = length
