"""Choosing the next piece of a flow: by chance, by direction, or by a search for crowds."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from .. import progress
from ..model import affine, bounds
from ..model.numbers import Array
from .neighborhood import Neighborhood
from .screen import Screen

_FLATTENED_LOG_RATIO = -20  # a map with a smaller one leaves no volume
_CROWD_RADIUS = 1.5  # in sizes of a piece, from center to center along each axis
_MOST_PAIRS = 1e6  # of pieces that are compared directly, without a tree

_BEAM_WORK = 12_000  # about this many magnifications in the plane go into a search
_WORK_IN_SPACE = 10  # what a magnification in space counts for
_NARROWEST_BEAM = 2
_WIDEST_BEAM = 150
_MOST_TRIED = 6  # of the reference piece's pieces: the most crowded ones
_SAME_DECIMALS = 6  # two neighborhoods whose maps agree this far are one


def random_piece(neighborhood: Neighborhood, power: float, draw: float) -> int:
    """A piece, weighted by its count of neighbors to the given power. `draw` is from 0 to 1."""
    choices = neighborhood.choices
    weights = np.ones(len(choices))
    if power:
        # Inside a flattened piece everything piles up, which is crowded but shows nothing.
        log_ratios = neighborhood.rule.log_ratios[neighborhood.first_edge + choices - 1]
        counts = np.where(log_ratios > _FLATTENED_LOG_RATIO, crowding(neighborhood)[choices - 1], 0)
        if counts.max():
            weights = (counts / counts.max()) ** power
    return int(choices[np.searchsorted(np.cumsum(weights), draw * weights.sum(), "right")])


def outermost_piece(neighborhood: Neighborhood, direction: Array) -> int:
    """The piece that reaches farthest in a direction. Always taking it leads to the set's edge."""
    graph = neighborhood.rule.graph
    choices = neighborhood.choices
    edges = neighborhood.first_edge + choices - 1
    maps = affine.chain(neighborhood.maps[0], graph.maps[edges])
    hulls = (bounds.hulls(graph)[state] for state in graph.targets[edges])
    heights = [(affine.apply(own, hull) @ direction).max() for own, hull in zip(maps, hulls)]
    return int(choices[np.argmax(heights)])


def crowding(neighborhood: Neighborhood) -> Array:
    """For each piece of the reference piece, how many other pieces of its level are near it."""
    graph = neighborhood.rule.graph
    parents, edges, maps = neighborhood.children
    boxes = bounds.state_boxes(graph)
    box_centers = boxes.mean(axis=1)[graph.targets[edges], :, None]
    centers = (maps[:, :, :-1] @ box_centers)[..., 0] + maps[:, :, -1]
    is_own = parents == 0
    own = centers[is_own]
    radii = _CROWD_RADIUS * np.ptp(boxes, axis=1).max() * np.minimum(graph.ratios[edges[is_own]], 1)
    low = own.min(axis=0) - radii.max()
    high = own.max(axis=0) + radii.max()
    near = centers[np.all((centers >= low) & (centers <= high), axis=1)]
    return _count_within(near, own, radii) - 1  # no piece is its own neighbor


def _count_within(points: Array, centers: Array, half_sides: Array) -> Array:
    """How many of the points lie in each cube."""
    if len(centers) * len(points) > _MOST_PAIRS:
        from scipy.spatial import KDTree

        tree = KDTree(points)
        return np.asarray(tree.query_ball_point(centers, half_sides, np.inf, return_length=True))
    distances = np.abs(points - centers[:, None]).max(axis=2)
    return np.asarray((distances <= half_sides[:, None]).sum(axis=1))


class _Link(NamedTuple):
    """A word as a linked list from its end, so that candidates share their beginnings."""

    piece: int
    before: _Link | None


class _Candidate(NamedTuple):
    neighborhood: Neighborhood
    word: _Link | None


def densest_word(start: Neighborhood, steps: int) -> list[int]:
    """A beam search for the word that ends with the most neighbors on the screen."""
    tried = min(len(start.choices), _MOST_TRIED)
    work = steps * tried * (_WORK_IN_SPACE if start.rule.graph.space == 3 else 1)
    width = int(np.clip(_BEAM_WORK / work, _NARROWEST_BEAM, _WIDEST_BEAM))
    beam = [_Candidate(start, None)]
    advance = progress.task("searching", steps)
    for _ in range(steps):
        beam = _most_promising(_successors(beam, tried), width)
        advance(1)
    backward = []
    link = beam[0].word
    while link is not None:
        backward.append(link.piece)
        link = link.before
    return backward[::-1]


def _successors(beam: list[_Candidate], tried: int) -> list[_Candidate]:
    distinct: dict[bytes, _Candidate] = {}
    for neighborhood, word in beam:
        choices = neighborhood.choices
        ranked = choices[np.argsort(-crowding(neighborhood)[choices - 1], kind="stable")]
        for piece in ranked[:tried].tolist():
            after = neighborhood.magnified(piece)
            key = np.round(after.maps, _SAME_DECIMALS).tobytes()
            distinct.setdefault(key, _Candidate(after, _Link(piece, word)))
    return list(distinct.values())


def _most_promising(candidates: list[_Candidate], width: int) -> list[_Candidate]:
    """A third by their counts of neighbors, and the others by how crowded their middles are.

    What is crowded at the middle fills the screen a few steps later.
    """
    third = (width + 2) // 3
    by_count = sorted(candidates, key=lambda one: -one.neighborhood.neighbor_count)
    by_middle = sorted(by_count[third:], key=lambda one: -_density_at_middle(one.neighborhood))
    return [*by_count[:third], *by_middle][:width]


def _density_at_middle(neighborhood: Neighborhood) -> float:
    """The pieces, each weighted by a Gaussian of its distance from the reference piece."""
    rule = neighborhood.rule
    centers = neighborhood.maps[:, :, :-1] @ rule.box_center + neighborhood.maps[:, :, -1]
    offsets = (centers - centers[0]) / Screen.of(rule.graph).radius
    return float(np.exp(-(offsets**2).sum(axis=1)).sum())
