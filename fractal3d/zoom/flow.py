"""Runs of the magnification flow."""

from __future__ import annotations

import math
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from .. import limits, progress
from ..errors import FractalError, warn
from ..model import bounds
from ..model.graph import Graph
from .neighborhood import FlowRule, Neighborhood, Word
from .strategies import densest_word, random_piece

_FARTHEST = 2.5  # from the origin, in diagonals of a set's box: beyond that it is a speck


class FlowPlan(NamedTuple):
    word: Word  # the first pieces
    steps: int
    seed: int
    power: float  # a piece's chance grows with its count of neighbors to this power
    seeks_densest: bool  # a search picks the pieces, and not chance
    most_neighbors: float = math.inf  # it ends early at the step that has more on the screen


def walk(graph: Graph, plan: FlowPlan) -> Iterator[tuple[int, Neighborhood]]:
    """Each chosen piece, and the neighborhood that it leads to."""
    check_word(graph, plan.word)
    warn_of_far_set(graph)
    if len(plan.word) > plan.steps:
        warn(
            f"the flow ends at step {plan.steps}, before its word does. "
            f"Give --steps {len(plan.word)} to follow all of it."
        )
    neighborhood = Neighborhood.start(FlowRule(graph, counting=True))
    advance = progress.task("magnifying", plan.steps)
    planned = list(plan.word)
    # One draw for every step, so that a longer run extends a shorter one.
    draws = np.random.default_rng(plan.seed).random(plan.steps)
    for step, draw in enumerate(draws):
        if step == len(planned) and plan.seeks_densest:
            planned += densest_word(neighborhood, plan.steps - step)
        is_planned = step < len(planned)
        piece = planned[step] if is_planned else random_piece(neighborhood, plan.power, draw)
        neighborhood = neighborhood.magnified(piece)
        yield piece, neighborhood
        advance(1)
        if neighborhood.neighbor_count > plan.most_neighbors and step + 1 < plan.steps:
            warn(
                f"the pieces crowd, so the flow ends at step {step + 1}, with "
                f"{neighborhood.neighbor_count:,} neighbors. Give --steps to choose the end."
            )
            return


def warn_of_far_set(graph: Graph) -> None:
    """The screen is centered on the origin and reaches around the set, however far away that is."""
    corners = np.concatenate(bounds.leaves(graph.bare))
    sides = np.ptp(corners, axis=0)
    if not 0 < _FARTHEST * np.linalg.norm(sides) < np.linalg.norm(corners, axis=1).max():
        return
    # A round shift keeps the maps exact.
    decimals = -math.floor(math.log10(sides.max()))
    middle = np.round(corners.min(axis=0) + sides / 2, decimals)
    there, back = (" ".join(f"{x + 0.0:.15g}" for x in shift) for shift in (middle, -middle))
    warn(
        "the set lies far from the origin, on which the screen is centered, so it looks small and "
        f'distant pieces count as neighbors. To bring it there, start each map with "move {there}" '
        f'and end it with "move {back}".'
    )


def check_word(graph: Graph, word: Word) -> None:
    limits.STEPS.check(len(word), "the word")
    state = 0
    for position, piece in enumerate(word, 1):
        targets = graph.targets[graph.edges(state)]
        if piece > len(targets):
            raise FractalError(
                f"the word has {piece} at position {position}, but there is no such piece. "
                f"Choose from 1 to {len(targets)}."
            )
        state = int(targets[piece - 1])
        if not graph.endless[state]:
            raise FractalError(f"the word leads to an empty piece at position {position}.")


def neighborhood_at(graph: Graph, word: Word) -> Neighborhood:
    check_word(graph, word)
    neighborhood = Neighborhood.start(FlowRule(graph))
    advance = progress.task("magnifying", len(word))
    for piece in word:
        neighborhood = neighborhood.magnified(piece)
        advance(1)
    return neighborhood
