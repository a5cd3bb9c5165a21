"""Mandelbrot's fractal percolation, conditioned on survival, in a finite number of states.

The pieces that have descendants at every order are a branching process of their own (Harris's
decomposition): each is kept with the chance times its own chance of survival, and at least one is.
Only those are drawn, so the set cannot die out, and pieces keep as many children on average.
"""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from ... import limits
from ..numbers import Array
from .selection import Borrowed, reachable

_LEAST_SURVIVAL = 1e-3  # a set with less of a chance counts as dying out
_MOST_ITERATIONS = 20_000
_SETTLED = 1e-9
_DRAWS_PER_VARIANT = 64
_MOST_DRAWN_PIECES = 2_000_000  # for all given states together
_GROWTH_ORDERS = 240  # that are averaged, after as many in which the counts settle
_CLOSE_GROWTH = 0.006  # in logarithms
_MOST_ATTEMPTS = 32
_MOST_REDRAWN_PIECES = 2000


def survival(targets: Sequence[Array], chance: float) -> Array:
    """For each given state, the chance that some piece of it is kept at every order."""
    sources = np.repeat(np.arange(len(targets)), [len(row) for row in targets])
    children = np.concatenate(targets)
    alive = np.ones(len(targets))
    for _ in range(_MOST_ITERATIONS):
        with np.errstate(divide="ignore"):
            log_all_lost = np.bincount(sources, np.log1p(-chance * alive[children]), len(targets))
        before = alive
        alive = -np.expm1(log_all_lost)
        if np.abs(alive - before).max() < _SETTLED or alive.max() < _LEAST_SURVIVAL:
            break
    return alive if alive.max() >= _LEAST_SURVIVAL else np.zeros(len(targets))


def log_growth(targets: Sequence[Array]) -> float:
    """The logarithm of the factor by which the number of pieces grows from order to order."""
    sources = np.repeat(np.arange(len(targets)), [len(row) for row in targets])
    children = np.concatenate(targets)
    counts: Array = np.ones(len(targets))
    logarithms = []
    for _ in range(2 * _GROWTH_ORDERS):
        grown = np.bincount(sources, counts[children], len(targets))
        logarithms.append(np.log(grown.max()))
        counts = grown / grown.max()
    return float(np.mean(logarithms[_GROWTH_ORDERS:]))


def draw(
    targets: Sequence[Array],
    chance: float,
    alive: Array,
    variants: int,
    random: np.random.Generator,
) -> list[Borrowed]:
    """`variants` states for each given one. `alive` is what `survival` gives.

    A graph of few pieces may grow much faster or slower than the process, and is then drawn again.
    """
    states = _draw_once(targets, chance * alive, variants, random)
    if variants * sum(len(row) for row in targets) > _MOST_REDRAWN_PIECES:
        return states
    expected = np.log(chance) + log_growth(targets)
    candidates = []
    for _ in range(_MOST_ATTEMPTS):
        error = abs(log_growth([state.targets for state in states]) - expected)
        if error < _CLOSE_GROWTH:
            return states
        candidates.append((error, states))
        states = _draw_once(targets, chance * alive, variants, random)
    return min(candidates, key=lambda candidate: candidate[0])[1]


def _draw_once(
    targets: Sequence[Array], chances: Array, variants: int, random: np.random.Generator
) -> list[Borrowed]:
    """`chances` are those of a piece, by its given state."""
    pieces = variants * sum(len(row) for row in targets)
    limits.STATES.check(variants * len(targets), "the random set", "Choose a lower v.")
    limits.PIECES.check(pieces, "the random set", "Choose a lower v.")
    draws_per_variant = int(np.clip(_MOST_DRAWN_PIECES // pieces, 1, _DRAWS_PER_VARIANT))
    decks = [_Deck(variants, random) for _ in targets]
    states = []
    for origin, children in enumerate(targets):
        subsets = _typical_subsets(chances[children], variants, draws_per_variant, random)
        for variant, kept in enumerate(subsets):
            dealt = _variants_of(children[kept], variant, decks, random)
            states.append(Borrowed(origin, kept, children[kept] * variants + dealt))
    return reachable(states)


class _Deck:
    """Deals the variants of a state in shuffled rounds, so that all occur equally often."""

    def __init__(self, variants: int, random: np.random.Generator) -> None:
        self.variants = variants
        self._random = random
        # The root is variant 0, and holds variant 1. Its other pieces should differ from both.
        self._cards = [0, 1][:variants] + random.permutation(np.arange(2, variants)).tolist()

    def deal(self) -> int:
        if not self._cards:
            self._cards = self._random.permutation(self.variants).tolist()
        return int(self._cards.pop())


def _variants_of(
    children: Array, variant: int, decks: list[_Deck], random: np.random.Generator
) -> Array:
    """One child takes the next variant, so that every variant leads to all the others."""
    heir = random.integers(max(len(children), 1))
    dealt = [
        (variant + 1) % decks[child].variants if place == heir else decks[child].deal()
        for place, child in enumerate(children.tolist())
    ]
    return np.array(dealt, int)


def _typical_subsets(
    chances: Array, count: int, draws_for_each: int, random: np.random.Generator
) -> list[Array]:
    """A stratified sample: of many subsets, those at even steps of their sizes, shuffled.

    The median comes first, so that the root, whose pieces are the largest, is no outlier.
    """
    if not chances.any():
        return [np.zeros(0, int)] * count
    subsets = _nonempty_subsets(chances, count * draws_for_each, random)
    by_size = np.argsort(subsets.sum(axis=1), kind="stable")
    chosen = np.roll(by_size[draws_for_each // 2 :: draws_for_each], -(count // 2))
    random.shuffle(chosen[1:])
    return [np.flatnonzero(subsets[row]) for row in chosen]


def _nonempty_subsets(chances: Array, count: int, random: np.random.Generator) -> Array:
    """(count, pieces) bools. The first kept piece is drawn first, so that no draw is rejected."""
    none_before = np.cumprod(np.append(1, 1 - chances[:-1]))
    is_first = chances * none_before
    firsts = random.choice(len(chances), count, p=is_first / is_first.sum())[:, None]
    places = np.arange(len(chances))
    are_lucky = random.random((count, len(chances))) < chances
    return np.asarray((places == firsts) | (are_lucky & (places > firsts)))
