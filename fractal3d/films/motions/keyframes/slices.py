"""A slice that moves through a lattice. It lies on the walls of cells, where it has few states.

A slanted slice changes gradually with its offset, so it slides in steps too fine to see. A slice
across an axis changes all at once at each wall, and so does a slanted one that keeps running into
nothing. Those dissolve from one stop to the next.
"""

from __future__ import annotations

import math
from bisect import bisect_right
from fractions import Fraction
from typing import NamedTuple

from .... import limits
from ....coloring.scheme import Mode
from ....errors import FractalError, quoted
from ....model.constructors.lattice import Lattice
from ....model.fractal import Fractal
from ....model.lattices.planes import Cut
from ....zoom.view import View
from ..sweep import slice_or_none, views_of
from .subject import FramedGeometry, SubjectChange, frame_of
from .track import Track

_AXES = "xyzw"
_DIAGONAL = "diagonal"
_STOPS_PER_SECOND = 3.5  # more would flicker
_STOPS_BETWEEN_KEYS = (12, 120)  # so many are allowed however short the time, and however long
_SLIDING_STEPS = 5000  # the most between two keys

Offsets = tuple[Fraction, ...]
"""Of a slice's planes: those across the axes, and then any slanted one."""


class _Stop(NamedTuple):
    share: float  # of the way from one key to the next
    where: str  # as `Fractal.slice` takes it


class _Way:
    """From one key to the next. The offset that changes most sets the pace."""

    def __init__(self, lattice: Lattice, before: Cut, after: Cut, seconds: float) -> None:
        self.planes = _planes(before, lattice.space)
        if _planes(after, lattice.space) != self.planes:
            raise FractalError(
                f"a slice slides and does not turn, so {quoted(before.text)} cannot become "
                f"{quoted(after.text)}. Give each a shot of its own."
            )
        self.side = max(*lattice._generators[0].sides, 2)
        self.start = _offsets(before)
        self.end = _offsets(after)
        self.origin, self.goal = max(zip(self.start, self.end), key=lambda ends: _distance(*ends))
        self.is_slanted = before.positions == after.positions and self.origin != self.goal
        fewest, most = _STOPS_BETWEEN_KEYS
        self.stops = [
            _Stop(0.0, self._text(self.start)),
            *self._stops_between(min(max(_STOPS_PER_SECOND * seconds, fewest), most)),
            _Stop(1.0, self._text(self.end)),
        ]

    def where(self, share: float) -> str:
        """To the nearest of its fine steps."""
        return self._on_walls(Fraction(share), self._cell(_SLIDING_STEPS))

    def _stops_between(self, most: float) -> list[_Stop]:
        if self.origin == self.goal:
            return []
        cell = self._cell(most)
        low, high = sorted((self.origin / cell, self.goal / cell))
        walls = range(math.floor(low) + 1, math.ceil(high))
        shares = sorted((wall * cell - self.origin) / (self.goal - self.origin) for wall in walls)
        return [_Stop(float(share), self._on_walls(share, cell)) for share in shares]

    def _cell(self, most: float) -> Fraction:
        """The side of the smallest cells of which the way crosses no more than so many."""
        length = _distance(self.origin, self.goal)
        log_length = math.log(length.numerator) - math.log(length.denominator)
        order = math.floor((math.log(most) - log_length) / math.log(self.side))
        return Fraction(self.side) ** -order

    def _on_walls(self, share: Fraction, cell: Fraction) -> str:
        offsets = [
            start if start == end else cell * round((start + share * (end - start)) / cell)
            for start, end in zip(self.start, self.end)
        ]
        return self._text(tuple(offsets))

    def _text(self, offsets: Offsets) -> str:
        if self.planes[-1] == _DIAGONAL:  # its equation also counts the axes that are fixed
            offsets = (*offsets[:-1], sum(offsets, Fraction(0)))
        return ",".join(f"{plane}={offset}" for plane, offset in zip(self.planes, offsets))


def _distance(start: Fraction, end: Fraction) -> Fraction:
    return abs(end - start)


def _planes(cut: Cut, space: int) -> list[str]:
    """The left sides of its equations."""
    planes = [_AXES[axis] if axis < len(_AXES) else str(axis) for axis in sorted(cut.positions)]
    if cut.slanted is None:
        return planes
    free_axes = [axis for axis in range(space) if axis not in cut.positions]
    if free_axes[-1] >= len(_AXES):  # only the diagonal reaches an axis with no letter
        return [*planes, _DIAGONAL]
    terms = [f"{factor:+d}{_AXES[axis]}" for axis, factor in zip(free_axes, cut.slanted.normal)]
    return [*planes, "".join(terms)]


def _offsets(cut: Cut) -> Offsets:
    positions = [cut.positions[axis] for axis in sorted(cut.positions)]
    return tuple(positions if cut.slanted is None else [*positions, cut.slanted.offset])


class SliceStops:
    """The slices at the stops along a track of a film that lasts `seconds`."""

    def __init__(self, lattice: Lattice, track: Track[Cut], seconds: float) -> None:
        self.lattice = lattice
        self.track = track
        self.ways = [
            _Way(lattice, before.value, after.value, seconds * (after.moment - before.moment))
            for before, after in zip(track.keys, track.keys[1:])
        ]
        places = dict.fromkeys(stop.where for way in self.ways for stop in way.stops)
        limits.SLICES.check(len(places), "the keyframes", "Give fewer.")
        self.fractals = {where: slice_or_none(lattice, where) for where in places}
        found = [fractal for fractal in self.fractals.values() if fractal is not None]
        if not found:
            raise FractalError(
                f"every slice of {lattice.name} from {quoted(track.values[0].text)} on is empty. "
                "Positions run from 0 to 1 along each axis."
            )
        self.fullest: Fractal = max(found, key=lambda fractal: fractal.pieces())

    def can_slide(self, way: _Way) -> bool:
        """Empty places may lie at its ends, where the plane is outside the lattice."""
        found = [self.fractals[stop.where] is not None for stop in way.stops]
        entries = sum(now and not earlier for earlier, now in zip([False, *found], found))
        return way.is_slanted and entries == 1


class SliceChange(SubjectChange):
    def __init__(self, stops: SliceStops, order: int | None, slab: float) -> None:
        super().__init__(slab)
        self.lattice = stops.lattice
        self.track = stops.track
        self.order = order
        self.ways = stops.ways
        self.slides = [stops.can_slide(way) for way in stops.ways]
        self.slices = dict(zip(stops.fractals, views_of(list(stops.fractals.values()), order)))
        has_colors = stops.fullest._graph.colors is not None
        usual_mode = Mode.OWN if has_colors else Mode.POSITION  # which suits every slice
        self.geometry = FramedGeometry(stops.fullest, frame_of(self.slices.values()), usual_mode)

    def views(self, moment: float) -> list[tuple[float, View]]:
        number, _, _, share = self.track.span(moment)
        way = self.ways[number]
        at = min(bisect_right(way.stops, share, key=lambda stop: stop.share), len(way.stops) - 1)
        last, coming = way.stops[at - 1 : at + 1]
        if last.where == coming.where or share >= coming.share:
            return [(1.0, self.slices[coming.where])]
        ends = [self.slices[last.where], self.slices[coming.where]]
        if self.slides[number] and share > 0:
            fractal = slice_or_none(self.lattice, way.where(share))
            if fractal is not None:
                return [(1.0, View.whole(fractal._graph, self.order))]
            if outside := [view for view in ends if not len(view.states)]:
                return [(1.0, outside[0])]
        part = (share - last.share) / (coming.share - last.share)
        return list(zip((1 - part, part), ends))
