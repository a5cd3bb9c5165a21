"""A cut of a state is a list of pieces, of any orders, that make up the state exactly once."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ..model import affine
from ..model.graph import offsets
from ..model.numbers import Array
from .frames import Boxed

NO_EDGE = -1

LONGEST_WORD = 200
_ROUNDING = 1e-6  # a piece of just the size that is asked for is small enough


class Cut(NamedTuple):
    states: Array  # (pieces,)
    maps: Array  # (pieces, d, d + 1): from each piece's box
    words: Array  # (pieces, length): the edges down to each piece, and then NO_EDGE

    @classmethod
    def of_roots(cls, states: Array, maps: Array) -> Cut:
        return cls(states, maps, np.zeros((len(states), 0), np.int32))

    @classmethod
    def whole(cls, state: int, space: int = 3) -> Cut:
        return cls.of_roots(np.array([state]), affine.identity(space)[None])

    @classmethod
    def children_of(cls, boxed: Boxed, state: int) -> Cut:
        return cls.whole(state, boxed.graph.space).split(boxed, np.ones(1, bool))

    @classmethod
    def joined(cls, cuts: list[Cut]) -> Cut:
        length = max(cut.words.shape[1] for cut in cuts)
        words = [
            np.pad(cut.words, ((0, 0), (0, length - cut.words.shape[1])), constant_values=NO_EDGE)
            for cut in cuts
        ]
        return cls(
            np.concatenate([cut.states for cut in cuts]),
            np.concatenate([cut.maps for cut in cuts]),
            np.concatenate(words),
        )

    def where(self, kept: Array) -> Cut:
        return Cut(*(column[kept] for column in self))

    def sizes(self, axis_lengths: Array | float = 1.0) -> Array:
        """The longest side of each piece's box, as a share of 2, if the axes have these lengths."""
        linear = self.maps[:, :, :-1] * np.reshape(axis_lengths, (-1, 1))
        return np.asarray(np.linalg.norm(linear, axis=1).max(axis=1))

    def split(self, boxed: Boxed, which: Array) -> Cut:
        """With the children of the pieces of a mask in their place."""
        large = self.where(which)
        small = self.where(~which)
        parents, edges = boxed.graph.children(large.states)
        words = np.concatenate([small.words, large.words[parents]])
        words = np.pad(words, ((0, 0), (0, 1)), constant_values=NO_EDGE)
        new_words = words[len(small.states) :]
        new_words[np.arange(len(edges)), (new_words != NO_EDGE).sum(axis=1)] = edges
        return Cut(
            np.concatenate([small.states, boxed.graph.targets[edges]]),
            np.concatenate([small.maps, affine.chain(large.maps[parents], boxed.maps[edges])]),
            words[:, (words != NO_EDGE).any(axis=0)],
        )


def refined(
    boxed: Boxed, cut: Cut, size: float, most_pieces: int, axis_lengths: Array | float = 1.0
) -> Cut:
    """Split what is larger than `size`, for as long as that gives no more than `most_pieces`."""
    child_counts = np.diff(boxed.graph.first)
    while cut.words.shape[1] < LONGEST_WORD:
        is_large = cut.sizes(axis_lengths) > size * (1 + _ROUNDING)
        count = np.where(is_large, child_counts[cut.states], 1).sum()
        if not is_large.any() or count > most_pieces:
            break
        cut = cut.split(boxed, is_large)
    return cut


def joined_words(cuts: list[Cut]) -> tuple[Array, Array]:
    """Where the word of each piece of the cuts starts and the last one ends; and all the edges."""
    lengths = np.concatenate([(cut.words != NO_EDGE).sum(axis=1) for cut in cuts])
    edges = np.concatenate([cut.words[cut.words != NO_EDGE] for cut in cuts])
    return offsets(lengths).astype(np.int32), edges.astype(np.int32)
