"""Runs of the magnification flow, and the ways to choose the next piece."""

from __future__ import annotations

from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np

from .. import limits, progress
from ..errors import FractalError
from ..model import bounds
from ..model.graph import Graph
from ..model.numbers import Array
from .neighborhood import FlowRule, Neighborhood
from .screen import Screen

_BEAM_WORK = 12_000  # about this many magnifications go into a search for the densest place


class FlowPlan(NamedTuple):
    word: tuple[int, ...]  # the first pieces
    steps: int
    seed: int
    power: float  # a piece's chance grows with its count of neighbors to this power
    seeks_densest: bool  # a search picks the pieces, and not chance


def walk(graph: Graph, plan: FlowPlan) -> Iterator[tuple[int, Neighborhood]]:
    """Each chosen piece, and the neighborhood that it leads to."""
    steps = plan.steps
    check_word(graph, plan.word)
    place = Neighborhood.start(FlowRule(graph, counting=True))
    advance = progress.task("magnifying", steps)
    planned = list(plan.word)
    # One draw for every step, so that a longer run extends a shorter one.
    for step, draw in enumerate(np.random.default_rng(plan.seed).random(steps)):
        if step == len(planned) and plan.seeks_densest:
            planned += _densest(place, steps - step)
        piece = planned[step] if step < len(planned) else choose(place, plan.power, draw)
        place = place.magnified(piece)
        yield piece, place
        advance(1)


def check_word(graph: Graph, word: tuple[int, ...]) -> None:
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


def neighborhood_at(graph: Graph, word: tuple[int, ...]) -> Neighborhood:
    check_word(graph, word)
    place, advance = Neighborhood.start(FlowRule(graph)), progress.task("magnifying", len(word))
    for piece in word:
        place = place.magnified(piece)
        advance(1)
    return place


def choose(place: Neighborhood, power: float, draw: float) -> int:
    """A piece at random, weighted by its count of neighbors to the given power."""
    choices = place.choices
    weights = np.ones(len(choices))
    if power:
        graph = place.rule.graph
        # Inside a flattened piece everything piles up, which is crowded but shows nothing.
        solid = place.rule.logs[graph.first[place.states[0]] + choices - 1] > -20
        counts = crowding(place)[choices - 1] * solid
        weights = (counts / counts.max()) ** power if counts.max() else weights
    return int(choices[np.searchsorted(np.cumsum(weights), draw * weights.sum(), "right")])


def crowding(place: Neighborhood) -> Array:
    """For each piece of the reference piece, how many others are within twice its own size."""
    graph = place.rule.graph
    parents, edges, maps = place.children
    boxes = bounds.state_boxes(graph)
    centers = (maps[:, :, :-1] @ boxes.mean(axis=1)[graph.targets[edges], :, None])[..., 0] + maps[
        :, :, -1
    ]
    own = parents == 0
    reach = 1.5 * np.ptp(boxes, axis=1).max() * np.minimum(graph.ratios[edges[own]], 1)
    near = centers[
        np.all(
            (centers >= centers[own].min(0) - reach.max())
            & (centers <= centers[own].max(0) + reach.max()),
            axis=1,
        )
    ]
    if own.sum() * len(near) > 1e6:
        from scipy.spatial import KDTree

        return np.asarray(
            KDTree(near).query_ball_point(centers[own], reach, np.inf, return_length=True) - 1
        )
    return np.asarray(
        (np.abs(near - centers[own, None]).max(axis=2) <= reach[:, None]).sum(axis=1) - 1
    )


def _densest(start: Neighborhood, steps: int) -> list[int]:
    """A beam search. It keeps the places that are crowded at the middle, and those that are in all.

    What is crowded at the middle fills the screen a few steps later.
    """
    screen = Screen.of(start.rule.graph)
    tried = min(len(start.choices), 6)
    width = int(
        np.clip(_BEAM_WORK / (steps * tried * (1 + 9 * (start.rule.graph.space == 3))), 2, 150)
    )
    beam: list[tuple[Neighborhood, Any]] = [(start, None)]
    advance = progress.task("searching", steps)

    def central(place: Neighborhood) -> float:
        middles = place.maps[:, :, :-1] @ start.rule.middle + place.maps[:, :, -1]
        return float(np.exp(-(((middles - middles[0]) / screen.radius) ** 2).sum(axis=1)).sum())

    for _ in range(steps):
        found: dict[bytes, tuple[Neighborhood, Any]] = {}
        for place, trail in beam:
            ranked = place.choices[np.argsort(-crowding(place)[place.choices - 1], kind="stable")]
            for piece in ranked[:tried].tolist():
                after = place.magnified(piece)
                found.setdefault(np.round(after.maps, 6).tobytes(), (after, (piece, trail)))
        by_count = sorted(found.values(), key=lambda item: -item[0].neighbor_count)
        by_middle = sorted(by_count[(width + 2) // 3 :], key=lambda item: -central(item[0]))
        beam = [*by_count[: (width + 2) // 3], *by_middle][:width]
        advance(1)
    word, link = [], beam[0][1]
    while link is not None:
        word.append(link[0])
        link = link[1]
    return word[::-1]
