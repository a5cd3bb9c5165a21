"""A flat set with shapes or trunks as a region of the plane, in the set's own units."""

from __future__ import annotations

import math
from dataclasses import replace

import numpy as np

from .... import limits
from ....model import affine
from ....model.numbers import Array
from ....model.shapes.body import Body
from ....zoom.view import View
from ...plan import Sizing
from ...precision import LEAST_FEATURE
from ...sections import Section, circle, mitered, section_of, union_of
from ..outliner import HAIRLINE_GROWTH, PEN_CORNERS, TRIANGLES_PER_CORNER
from .census import Census
from .copies import Copies, Pruning, listed
from .tessellation import is_round, tessellated
from .widths import Widths, is_segment

# In widths of a line
_TOLERANCE = 1 / 32  # between a circle and its chords
_JOINING_GROWTH = 1 / 16  # so that copies which touch overlap
_GROWTH_STEPS = 8  # copies that are too thin grow by whole steps, so that many grow at once

_SPARE_TRIANGLES = 24  # for each copy, for the corners that growing or stroking it adds


class Regions:
    """Where the order is open, each branch ends before it gets thinner than a line."""

    def __init__(self, view: View, line: float, sizing: Sizing, *, is_open: bool) -> None:
        self._view = view
        self._line = line
        self._sizing = sizing
        self._widths = Widths(measures_models=False)
        self._pruning: Pruning | None = None
        tolerances = np.array([_TOLERANCE * line])
        self._census = Census(view, self._widths, tolerances)
        if is_open and view.graph.trunks is not None:
            pruning = Pruning(self._widths, line)
            pruned = Census(view, self._widths, tolerances, pruning)
            if pruned.last_at(1).copies:  # order 1 is shown, however thin
                self._pruning = pruning
                self._census = pruned

    def triangles(self, order: int) -> float:
        """Of the plate, roughly. Infinite if a file could not hold its finest copies."""
        tally = self._census.at(order)
        if not self._sizing.joined and tally.thinnest < LEAST_FEATURE * self._view.size:
            return math.inf
        return float(TRIANGLES_PER_CORNER * tally.faces[0] + _SPARE_TRIANGLES * tally.copies)

    def margin(self, order: int) -> float:
        """How many lines wide the thinnest of the last copies is."""
        last = self._census.last_at(order)
        # A copy that its map has flattened is no wider at any size, so there the largest decides.
        width = last.largest if affine.any_singular(self._view.graph.maps) else last.thinnest
        return width / self._line if last.copies else 0.0

    def section(self, order: int) -> Section:
        limits.ORDER.check(order, "the order")
        copies, _ = listed(self._roots(order), order, self._pruning)
        if not len(copies):
            return section_of([])
        growths = self._growths(copies)
        facets = tessellated(copies, _TOLERANCE * self._line, keeps_content=self._sizing.joined)
        sections = []
        for growth in np.unique(growths).tolist():
            section = union_of(self._outlines(facets.where(growths == growth)))
            sections.append(mitered(section, growth) if growth else section)
        return sum(sections[1:], sections[0])

    def _roots(self, order: int) -> View:
        """A whole lattice has square cells, as in its picture."""
        view = self._view
        if view.graph.grid is None or view.window is not None:
            return view
        stretch = View.whole(view.graph, order).world_from_piece
        return replace(view, world_from_piece=affine.chain(view.world_from_piece, stretch))

    def _growths(self, copies: Copies) -> Array:
        """(n,): enough to overlap what each touches and, with a neck, to be a line wide."""
        sizing = self._sizing
        if not sizing.joined:
            return np.zeros(len(copies))
        needs_overlap = not sizing.neck or any(map(is_round, copies.bodies))
        least = _JOINING_GROWTH * self._line if needs_overlap else HAIRLINE_GROWTH * self._view.size
        lacks = np.zeros(len(copies))
        if sizing.neck:
            shares = 1 - copies.measured(self._widths.of_copies) / self._line
            lacks = np.ceil(_GROWTH_STEPS * shares) / _GROWTH_STEPS * self._line
        are_stroked = np.array([is_segment(body) for body in copies.bodies])[copies.numbers]
        return np.where(are_stroked, 0.0, np.maximum(lacks / 2, least))

    def _outlines(self, facets: Copies) -> list[list[Array]]:
        """For each copy, its contours."""
        outlines = []
        for number in np.unique(facets.numbers).tolist():
            body = facets.bodies[number]
            maps = facets.world_from_body[facets.numbers == number]
            outlines += (
                _stroked(body, maps, self._line) if is_segment(body) else _placed(body, maps)
            )
        return outlines


def _placed(body: Body, maps: Array) -> list[list[Array]]:
    """A mirror's contours are reversed, so that their insides stay on their left."""
    is_mirror = np.linalg.det(maps[:, :, :2])[:, None, None] < 0
    by_contour = [affine.apply(maps, contour) for contour in body.contours]
    return list(map(list, zip(*(np.where(is_mirror, own[:, ::-1], own) for own in by_contour))))


def _stroked(body: Body, maps: Array, line: float) -> list[list[Array]]:
    from manifold3d import CrossSection

    pen = circle(line / 2, PEN_CORNERS)
    segments = affine.apply(maps, body.vertices)[:, np.unique(np.sort(body.faces, axis=1), axis=0)]
    strokes = (segments[..., None, :] + pen).reshape(-1, 2 * len(pen), 2)
    return [CrossSection.hull_points(stroke).to_polygons() for stroke in strokes]
