"""Bridges in the plane, which join loose pieces and widen the places that are too thin to hold.

A piece's cores are what is left of it by an inset of half a bridge's width. Bridges run from core
to core, so their full width reaches into both pieces.
"""

from __future__ import annotations

import numpy as np

from ..model.numbers import Array
from .links import shortest_links
from .sections import (
    Section,
    box_of,
    circle,
    count_pieces,
    edge_lengths,
    inset,
    rectangle,
    section_of,
)

CORE_INSET = 0.495
"""In widths: a little under half, so that a strip of just that width has a core."""

_END_CORNERS = 8
_POINTS_PER_WIDTH = 2  # along an outline, where a bridge may start
_MOST_POINTS = 50_000  # besides the corners
_FACING_COSINE = 0.5
_MOST_ROUNDS = 4  # a new bridge may graze another piece, and so make a new thin place


def in_one_piece(section: Section, width: float) -> Section:
    """The section with the shortest bridges that join all its pieces, inside its own box."""
    if section.is_empty():
        return section
    cores = [core for piece in section.decompose() for core in _cores(piece, width) or [piece]]
    return _with_bridges(section, shortest_bridges(cores, width))


def without_thin_places(section: Section, width: float) -> Section:
    """The section with a bridge wherever a piece hangs together by less than that width."""
    for _ in range(_MOST_ROUNDS):
        bridges = []
        for piece in section.decompose():
            bridges += shortest_bridges(_cores(piece, width), width)
        if not bridges:
            break
        section = _with_bridges(section, bridges)
    return section


def without_grazes(section: Section, width: float) -> Section:
    """With a disk wherever two notches face each other across less than that width.

    Such a joint carries nothing that others do not, but it would print as a hair.
    """
    from scipy.spatial import KDTree

    disk = circle(width / 2, _END_CORNERS)
    for _ in range(_MOST_ROUNDS):
        points, inward = _notches(section)
        pairs = KDTree(points).query_pairs(2 * CORE_INSET * width, output_type="ndarray")
        chords = points[pairs[:, 1]] - points[pairs[:, 0]]
        ahead = np.einsum("nek,nk->ne", inward[pairs], chords) * [1, -1]
        do_face = ahead.min(axis=1) > _FACING_COSINE * np.linalg.norm(chords, axis=1)
        if not do_face.any():
            break
        section = _with_bridges(section, list(points[pairs[do_face]].mean(axis=1)[:, None] + disk))
    return section


def _notches(section: Section) -> tuple[Array, Array]:
    """The concave corners, and the unit vectors in which they point into the material."""
    points = [np.zeros((0, 2))]
    directions = [np.zeros((0, 2))]
    for outline in section.to_polygons():
        leaving = np.roll(outline, -1, axis=0) - outline
        leaving /= np.maximum(np.linalg.norm(leaving, axis=1, keepdims=True), 1e-300)
        arriving = np.roll(leaving, 1, axis=0)
        is_concave = arriving[:, 0] * leaving[:, 1] < arriving[:, 1] * leaving[:, 0]
        bisectors = (arriving - leaving)[is_concave]
        points.append(outline[is_concave])
        directions.append(bisectors / np.linalg.norm(bisectors, axis=1, keepdims=True))
    return np.concatenate(points), np.concatenate(directions)


def is_as_wide_as(section: Section, width: float) -> bool:
    """Whether an inset by half the width keeps the numbers of pieces and of holes."""
    cores = inset(section, CORE_INSET * width)
    keeps_pieces = count_pieces(cores) == count_pieces(section)
    return keeps_pieces and cores.num_contour() == section.num_contour()


def shortest_bridges(cores: list[Section], width: float) -> list[Array]:
    """The outlines of the bridges along a Euclidean minimum spanning tree of the cores."""
    from manifold3d import CrossSection

    if len(cores) < 2:
        return []
    end = circle(width / 2, _END_CORNERS)
    points, labels = _points_along(cores, width / _POINTS_PER_WIDTH)
    links = points[shortest_links(points, labels)]
    hulls = (CrossSection.hull_points((link[:, None] + end).reshape(-1, 2)) for link in links)
    return [outline for hull in hulls for outline in hull.to_polygons()]


def _cores(piece: Section, width: float) -> list[Section]:
    cores = inset(piece, CORE_INSET * width)
    return [] if cores.is_empty() else list(cores.decompose())


def _with_bridges(section: Section, bridges: list[Array]) -> Section:
    if not bridges:
        return section
    return section + (section_of(bridges) ^ rectangle(box_of(section)))


def _points_along(cores: list[Section], spacing: float) -> tuple[Array, Array]:
    """Points on the outlines, the corners among them, and the number of the core of each."""
    outlines = [(number, path) for number, core in enumerate(cores) for path in core.to_polygons()]
    starts = np.concatenate([path for _, path in outlines])
    ends = np.concatenate([np.roll(path, -1, axis=0) for _, path in outlines])
    labels = np.concatenate([np.full(len(path), number) for number, path in outlines])
    lengths = np.concatenate([edge_lengths(path) for _, path in outlines])
    spacing = max(spacing, lengths.sum() / _MOST_POINTS)
    counts = np.maximum(np.ceil(lengths / spacing), 1).astype(int)
    edges = np.repeat(np.arange(len(counts)), counts)
    steps = np.arange(len(edges)) - (np.cumsum(counts) - counts)[edges]
    shares = (steps / counts[edges])[:, None]
    return starts[edges] + shares * (ends - starts)[edges], labels[edges]
