"""Runs of the magnification flow."""

from __future__ import annotations

import math
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from .. import limits, progress
from ..errors import FractalError, warn
from ..model.graph import Graph
from .neighborhood import FlowRule, Neighborhood, Word
from .strategies import densest_word, random_piece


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
