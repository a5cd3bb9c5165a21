"""V-variable fractals, after Barnsley, Hutchinson and Stenflo.

Each level has V states. A state takes one rule at random, and for each of that rule's pieces one
state of the next level. After some levels the first comes again.
"""

from __future__ import annotations

import math
from collections.abc import Sequence

import numpy as np

from ... import limits
from ..numbers import Array
from .selection import Borrowed, reachable

_USUAL_STATES = 120  # on all levels together
_FEWEST_LEVELS = 3


def draw(
    counts: Sequence[int], chances: Array, variants: int, random: np.random.Generator
) -> list[Borrowed]:
    """`counts` are the rules' numbers of pieces, and `chances` their shares of the states."""
    levels = max(_FEWEST_LEVELS, math.ceil(_USUAL_STATES / variants))
    limits.STATES.check(levels * variants, "the random set", "Choose a lower v.")
    rules = _in_proportion(chances, levels * variants, random)
    limits.PIECES.check(int(np.take(counts, rules).sum()), "the random set", "Choose a lower v.")
    states = []
    for state, rule in enumerate(rules.tolist()):
        count = counts[rule]
        are_distinct = state == 0 and count <= variants  # where a repetition would show most
        chosen = random.choice(variants, count, replace=not are_distinct)
        next_level = (state // variants + 1) % levels
        states.append(Borrowed(rule, np.arange(count), next_level * variants + chosen))
    return reachable(states)


def _in_proportion(chances: Array, count: int, random: np.random.Generator) -> Array:
    """Systematic sampling: each rule comes as often as its share says, up to rounding."""
    quantiles = (np.arange(count) + random.random()) / count
    return random.permutation(np.searchsorted(np.cumsum(chances)[:-1], quantiles, side="right"))
