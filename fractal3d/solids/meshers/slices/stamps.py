"""The triangles that one kept cell adds to a slice's surface, with necks where cells only touch.

Necks are handles of the tiling's handle decomposition. A vertex's handle is the barycentric
subdivision around it, shrunk toward it. An edge's handle is the prism between those of its ends. A
vertex or an edge at which the surface would pinch gets its handle, in those empty cells that lie
between the kept ones. In a grid of cubes these are the cubes and bars of `lattice/necks.py`.

Points are whole numbers of steps, so that copies of a stamp agree to the bit where they meet.
"""

from __future__ import annotations

import math
from collections.abc import Iterator
from fractions import Fraction
from functools import cache
from typing import NamedTuple

import numpy as np

from ....model.numbers import Array
from ..lattice.necks import clip_ears
from .clearance import thickness_per_reach
from .tiling import BITS, CELL, EDGE, OWN_CELL, POLYGON, VERTEX, Face, Tiling

STEPS_PER_UNIT = 1 << 28


class _Point(NamedTuple):
    """A corner of a vertex's handle, on the way to the center of a face around the vertex."""

    vertex: Face
    toward: Face  # the vertex again, for the vertex itself


class _Flag(NamedTuple):
    """Each lies in the next. Their centers span one tetrahedron of the barycentric subdivision."""

    vertex: Face
    edge: Face
    polygon: Face
    cell: Face


_Triangle = tuple[_Point, ...]


class Stamps:
    """For the cell of one tiling. Necks reach that share of the way to a center; 0 is none."""

    def __init__(self, tiling: Tiling, reach: Fraction) -> None:
        self._tiling = tiling
        self._reach = reach
        self._polygons = tiling.faces_of(OWN_CELL, POLYGON)
        self._joints: list[Face] = []  # where a neck may be
        if reach:
            self._joints = [*tiling.faces_of(OWN_CELL, VERTEX), *tiling.faces_of(OWN_CELL, EDGE)]
        self._filled_cells = cache(self._find_filled_cells)
        self._thickness = cache(self._find_thickness)
        self._handle = cache(self._make_handle)
        self._fill = cache(self._triangulate)
        self._ring = cache(self._find_ring)
        self._is_right_handed = cache(self._find_handedness)
        self._position = cache(self._find_position)
        self._steps = cache(self._find_steps)

    def triangles(self, kept: int) -> list[Array]:
        """Some arrays (n, 3, 3), in steps, given the pattern of kept cells."""
        tiling = self._tiling
        patches = []
        necks: dict[Face, int] = {}  # the pattern of the cells in which a joint's handle is solid
        for joint in self._joints:
            kept_around = kept & tiling.star(joint)
            if filled := self._filled_cells(joint, kept_around):
                necks[joint] = filled
                if kept_around % BITS[OWN_CELL] == 0:  # it belongs to its first kept cell
                    patches.append(self._handle(joint, kept_around))
        for polygon in self._polygons:
            if tiling.star(polygon) & ~kept:
                patches.append(self._fill(polygon, self._outline(polygon, necks)))
        return patches

    def thinnest_neck(self, kept: int) -> float:
        """At a reach of 1, among the necks that belong to this cell. Infinite if there is none."""
        thickness = math.inf
        for joint in self._joints:
            kept_around = kept & self._tiling.star(joint)
            if kept_around % BITS[OWN_CELL] == 0:
                thickness = min(thickness, self._thickness(joint, kept_around))
        return thickness

    def _find_thickness(self, joint: Face, kept: int) -> float:
        """Cells that share an edge have its neck, and need none at its ends."""
        tiling = self._tiling
        filled = self._filled_cells(joint, kept)
        if not filled:
            return math.inf
        cells = [cell for cell in tiling.faces_around(joint, CELL) if kept & BITS[cell]]
        groups = self._groups(joint, cells, EDGE if tiling.dimension(joint) == VERTEX else POLYGON)
        return thickness_per_reach(tiling, joint, groups, filled) if len(groups) > 1 else math.inf

    def _find_filled_cells(self, joint: Face, kept: int) -> int:
        """None unless the surface pinches, and then the cells within the kept ones' 4D box.

        That box is convex and holds those of the vertex's edges, so no new pinch can arise.
        """
        cells = self._tiling.faces_around(joint, CELL)
        kept_cells = [cell for cell in cells if kept & BITS[cell]]
        empty_cells = [cell for cell in cells if not kept & BITS[cell]]
        if all(len(self._groups(joint, some, POLYGON)) <= 1 for some in (kept_cells, empty_cells)):
            return 0
        kept_places = [set(places) for places in zip(*kept_cells)]
        return sum(
            BITS[cell]
            for cell in cells
            if all(place in places for place, places in zip(cell, kept_places))
        )

    def _groups(self, joint: Face, cells: list[Face], dimension: int) -> list[list[Face]]:
        """The cells that the joint's faces of that dimension connect, by flood fills."""
        tiling = self._tiling
        links = [tiling.faces_around(face, CELL) for face in tiling.faces_around(joint, dimension)]
        groups = []
        unreached = list(cells)
        while unreached:
            reached = [unreached.pop()]
            for cell in reached:  # which grows meanwhile
                beside = {other for link in links if cell in link for other in link}
                reached += [other for other in unreached if other in beside]
                unreached = [other for other in unreached if other not in beside]
            groups.append(reached)
        return groups

    def _make_handle(self, joint: Face, kept: int) -> Array:
        """The exposed sides of a joint's handle."""
        is_vertex = self._tiling.dimension(joint) == VERTEX
        exposed_sides = self._sides_at_vertex if is_vertex else self._sides_along_edge
        filled = self._filled_cells(joint, kept)
        triangles: list[_Triangle] = []
        for flag in self._flags(joint, filled & ~kept):
            is_open = not filled & BITS[self._tiling.across(flag.polygon, flag.cell)]
            turn = 1 if self._is_right_handed(flag) else -1
            triangles += [side[::turn] for side in exposed_sides(flag, kept, is_open)]
        return self._in_steps(triangles)

    def _flags(self, joint: Face, cells: int) -> Iterator[_Flag]:
        """Those through a joint in a pattern of cells. An edge has them from one of its ends."""
        tiling = self._tiling
        vertex = tiling.faces_of(joint, VERTEX)[0]
        for edge in tiling.faces_around(joint, EDGE):
            for polygon in tiling.faces_around(edge, POLYGON):
                for cell in tiling.faces_around(polygon, CELL):
                    if cells & BITS[cell]:
                        yield _Flag(vertex, edge, polygon, cell)

    def _sides_at_vertex(self, flag: _Flag, kept: int, is_open: bool) -> Iterator[_Triangle]:
        """Of a right-handed flag's tetrahedron. It is open if nothing lies across its polygon."""
        tip, on_edge, on_polygon, in_cell = (_Point(flag.vertex, face) for face in flag)
        filled_along_edge = self._filled_cells(flag.edge, kept & self._tiling.star(flag.edge))
        if not filled_along_edge & BITS[flag.cell]:
            yield on_edge, on_polygon, in_cell
        if is_open:
            yield tip, on_polygon, on_edge

    def _sides_along_edge(self, flag: _Flag, kept: int, is_open: bool) -> Iterator[_Triangle]:
        """Of the prism that runs from that tetrahedron to the edge's other end."""
        near = flag.vertex
        far = self._tiling.other_end(flag.edge, near)
        sides = [(flag.polygon, flag.cell)]
        if is_open:
            sides.append((flag.edge, flag.polygon))
        for first, second in sides:
            yield _Point(near, first), _Point(near, second), _Point(far, second)
            yield _Point(near, first), _Point(far, second), _Point(far, first)

    def _find_handedness(self, flag: _Flag) -> bool:
        tip, *others = map(self._tiling.center, flag)
        return bool(np.linalg.det((others - tip).astype(float)) > 0)

    def _find_ring(self, polygon: Face) -> list[tuple[Face, Face, Face]]:
        """Each vertex between its two edges, counterclockwise as seen from outside our cell."""
        tiling = self._tiling
        vertices = tiling.faces_of(polygon, VERTEX)
        vertex = vertices[0]
        ring = []
        for _ in vertices:
            back, ahead = tiling.edges_at(vertex, polygon)
            if self._is_right_handed(_Flag(vertex, ahead, polygon, OWN_CELL)):
                back, ahead = ahead, back
            ring.append((back, vertex, ahead))
            vertex = tiling.other_end(ahead, vertex)
        return ring

    def _outline(self, polygon: Face, necks: dict[Face, int]) -> tuple[_Point, ...]:
        """Of what necks leave of a polygon. A neck beside it still puts points on its edges."""
        outside = self._tiling.star(polygon) & ~BITS[OWN_CELL]
        outline = []
        for back, vertex, ahead in self._ring(polygon):
            if vertex in necks and not necks.get(back, 0) & outside:
                outline.append(_Point(vertex, back))
            is_covered = necks.get(vertex, 0) & outside
            outline.append(_Point(vertex, polygon if is_covered else vertex))
            if vertex in necks and not necks.get(ahead, 0) & outside:
                outline.append(_Point(vertex, ahead))
        return tuple(outline)

    def _triangulate(self, polygon: Face, outline: tuple[_Point, ...]) -> Array:
        """Ears are clipped in integers, in which points in a row are exactly so."""
        a, b, c = (self._tiling.center(vertex) for _, vertex, _ in self._ring(polygon)[:3])
        normal = np.cross((b - a).astype(float), (c - a).astype(float))
        axis = int(np.abs(normal).argmax())
        plane_axes = [(axis + 1) % 3, (axis + 2) % 3]
        if normal[axis] < 0:
            plane_axes.reverse()  # so that the outline runs counterclockwise
        flat_points = np.array([self._position(point)[plane_axes] for point in outline])
        denominator = math.lcm(*(value.denominator for value in flat_points.flat))
        ears = clip_ears([[int(value * denominator) for value in row] for row in flat_points])
        return self._in_steps([tuple(outline[corner] for corner in ear) for ear in ears])

    def _find_position(self, point: _Point) -> Array:
        vertex, center = map(self._tiling.center, point)
        return np.asarray(vertex + self._reach * (center - vertex))

    def _find_steps(self, point: _Point) -> list[int]:
        return [round(value * STEPS_PER_UNIT) for value in self._position(point)]

    def _in_steps(self, triangles: list[_Triangle]) -> Array:
        corners = [self._steps(point) for triangle in triangles for point in triangle]
        return np.array(corners, np.int64).reshape(-1, 3, 3)
