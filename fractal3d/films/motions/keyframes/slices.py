"""A slice that slides through a lattice, by dissolving from each stop to the next.

Between two keys it stops on the walls of the cells of some order, where a slice has few states.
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
_STOPS_PER_SECOND = 5  # more would flicker
_STOPS_BETWEEN_KEYS = (12, 120)  # that many are allowed however short the time, and however long

Offsets = tuple[Fraction, ...]
"""Of a slice's planes: those across the axes, and then any slanted one."""


class Stop(NamedTuple):
    share: float  # of the way from one key to the next
    where: str  # as `Fractal.slice` takes it


class SliceStops:
    """The slices along a track. Its keys differ only in their offsets."""

    def __init__(self, lattice: Lattice, track: Track[Cut], seconds: float) -> None:
        self.track = track
        first = track.values[0]
        self.planes = _planes(first, lattice.space)
        for cut in track.values:
            if _planes(cut, lattice.space) != self.planes:
                raise FractalError(
                    f"a slice slides and does not turn, so {quoted(first.text)} cannot become "
                    f"{quoted(cut.text)}. Give each a shot of its own."
                )
        side = max(*lattice._generators[0].sides, 2)
        fewest, most = _STOPS_BETWEEN_KEYS
        self.ways = []
        for before, after in zip(track.keys, track.keys[1:]):
            wanted = _STOPS_PER_SECOND * seconds * (after.moment - before.moment)
            allowed = min(max(wanted, fewest), most)
            self.ways.append(
                self._way(_offsets(before.value), _offsets(after.value), side, allowed)
            )
        places = dict.fromkeys(stop.where for way in self.ways for stop in way)
        limits.SLICES.check(len(places), "the keyframes", "Give fewer.")
        self.fractals = {where: slice_or_none(lattice, where) for where in places}
        found = [fractal for fractal in self.fractals.values() if fractal is not None]
        if not found:
            raise FractalError(
                f"every slice of {lattice.name} from {quoted(first.text)} on is empty. "
                "Positions run from 0 to 1 along each axis."
            )
        self.fullest: Fractal = max(found, key=lambda fractal: fractal.pieces())

    def _way(self, start: Offsets, end: Offsets, side: int, allowed: float) -> list[Stop]:
        """The offset that changes most sets the pace."""
        origin, goal = max(zip(start, end), key=lambda pair: abs(pair[1] - pair[0]))
        shares = []
        if origin != goal:
            length = abs(goal - origin)
            log_length = math.log(length.numerator) - math.log(length.denominator)
            order = math.floor((math.log(allowed) - log_length) / math.log(side))
            cell = Fraction(side) ** -order
            low, high = sorted((origin / cell, goal / cell))
            walls = range(math.floor(low) + 1, math.ceil(high))
            shares = sorted((wall * cell - origin) / (goal - origin) for wall in walls)
        stops = [Stop(0.0, self._where(start))]
        for share in shares:
            offsets = tuple(
                one if one == other else cell * round((one + share * (other - one)) / cell)
                for one, other in zip(start, end)
            )
            stops.append(Stop(float(share), self._where(offsets)))
        return [*stops, Stop(1.0, self._where(end))]

    def _where(self, offsets: Offsets) -> str:
        if self.planes[-1] == _DIAGONAL:  # its equation also counts the axes that are fixed
            offsets = (*offsets[:-1], sum(offsets, Fraction(0)))
        return ",".join(f"{plane}={offset}" for plane, offset in zip(self.planes, offsets))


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


class SliceChange(SubjectChange):
    def __init__(self, stops: SliceStops, order: int | None, slab: float) -> None:
        super().__init__(slab)
        self.track = stops.track
        self.ways = stops.ways
        self.slices = dict(zip(stops.fractals, views_of(list(stops.fractals.values()), order)))
        has_colors = stops.fullest._graph.colors is not None
        usual_mode = Mode.OWN if has_colors else Mode.POSITION  # which suits every slice
        self.geometry = FramedGeometry(stops.fullest, frame_of(self.slices.values()), usual_mode)

    def views(self, moment: float) -> list[tuple[float, View]]:
        number, _, _, share = self.track.span(moment)
        way = self.ways[number]
        at = min(bisect_right(way, share, key=lambda stop: stop.share), len(way) - 1)
        last, coming = way[at - 1 : at + 1]
        if last.where == coming.where or share >= coming.share:
            return [(1.0, self.slices[coming.where])]
        part = (share - last.share) / (coming.share - last.share)
        return [(1 - part, self.slices[last.where]), (part, self.slices[coming.where])]
