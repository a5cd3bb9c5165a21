"""Keeping the pieces of sheets together, and counting the parts that they make when glued."""

from __future__ import annotations

import itertools

import numpy as np

from ...model.grouping import components
from ...model.numbers import Array
from ..bridges import in_one_piece, shortest_bridges
from ..plan import Hold
from ..sections import (
    Section,
    box_around,
    box_of,
    contains,
    count_pieces,
    inset,
    mitered,
    rectangle,
    section_of,
    signed_area,
)
from .plan import CutPlan, Layering
from .slicing import without_slivers

_HAIR = 0.002  # in mm: what meets by less than twice this only touches


def held_together(sections: list[Section], plan: CutPlan) -> list[Section]:
    """The sections after the plan's way of holding. Glued, they then make one part."""
    if plan.holding is None:
        return sections
    if plan.holding is Hold.PLATE:
        sections = [rectangle(box_around(sections)), *sections]
        if plan.layering is not Layering.STACK:
            return sections
    if plan.holding is Hold.NEGATIVE:
        blank = rectangle(box_around(sections, plan.border))
        sections = [without_slivers(blank - section) for section in sections]
    return [in_one_piece(section, plan.bridge) for section in _with_posts(sections, plan.bridge)]


def count_loose_pieces(section: Section) -> int:
    """Pieces that only touch count as several."""
    return count_pieces(mitered(section, -_HAIR))


def count_parts(sections: list[Section]) -> int:
    """The separate solids that the sheets make, if pieces are glued wherever they overlap."""
    if len(sections) == 1:
        return count_loose_pieces(sections[0])
    sheets = [mitered(section, -_HAIR) for section in sections]
    pieces: list[list[Section]] = [
        [] if sheet.is_empty() else sheet.decompose() for sheet in sheets
    ]
    first_numbers = np.cumsum([0, *map(len, pieces)])
    glued = [np.zeros((0, 2), int)]
    for lower, upper in itertools.pairwise(range(len(sheets))):
        overlaps = mitered(sheets[lower] ^ sheets[upper], -_HAIR).to_polygons()
        points = np.reshape([path[0] for path in overlaps if signed_area(path) > 0], (-1, 2))
        numbers = [first_numbers[i] + _piece_numbers(pieces[i], points) for i in (lower, upper)]
        glued.append(np.column_stack(numbers))
    return len(np.unique(components(first_numbers[-1], np.concatenate(glued))))


def _piece_numbers(pieces: list[Section], points: Array) -> Array:
    """For each point, the piece that it lies in."""
    numbers = np.zeros(len(points), int)
    for number, piece in enumerate(pieces):
        low, high = box_of(piece)
        near = np.flatnonzero(((low <= points) & (points <= high)).all(axis=1))
        if len(near):
            numbers[near[contains(piece, points[near])]] = number
    return numbers


def _with_posts(sections: list[Section], width: float) -> list[Section]:
    """Where a sheet would not rest on the last with material, a post runs through both."""
    sections = list(sections)
    filled = [number for number, section in enumerate(sections) if not section.is_empty()]
    for lower, upper in itertools.pairwise(filled):
        overlap = mitered(sections[lower] ^ sections[upper], -width / 4)
        if upper == lower + 1 and not overlap.is_empty():
            continue
        cores = [inset(sections[number], width) for number in (lower, upper)]
        if any(core.is_empty() for core in cores):
            cores = [sections[lower], sections[upper]]
        post = section_of(shortest_bridges(cores, 2 * width))
        post ^= rectangle(box_around(sections))
        for number in range(lower, upper + 1):
            sections[number] += post
    return sections
