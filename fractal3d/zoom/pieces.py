"""A table of pieces, one to a row, with all that the magnification flow keeps for each."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ..model.grouping import distinct_rows
from ..model.numbers import Array


class Pieces(NamedTuple):
    states: Array  # (n,)
    maps: Array  # (n, d, d + 1): view_from_piece
    integers: Array | None  # reference_from_piece, exactly, if the maps have an exact form
    log_multiplicities: Array  # (n,): of how many pieces coincide in this one
    log_masses: Array  # (n,): of its measure, beside the reference piece's
    log_sizes: Array  # (n,): of its size, beside the reference piece's
    counted: Array  # (n,) bool: whether the published program would still hold the piece
    words: Array | None  # (n,) tuples, if the pieces' own words are followed

    @staticmethod
    def joined(tables: list[Pieces]) -> Pieces:
        if len(tables) == 1:
            return tables[0]
        return Pieces._make(
            None if parts[0] is None else np.concatenate(parts) for parts in zip(*tables)
        )

    def rows(self, index: Array) -> Pieces:
        return Pieces._make(None if column is None else column[index] for column in self)

    def where(self, kept: Array) -> Pieces:
        """The rows of a mask. Nothing is copied if that is all of them."""
        return self if kept.all() else self.rows(kept)

    def merged(self, keys: Array) -> Pieces:
        """With one row for all that agree in their state and in `keys` (n, ...).

        Multiplicities and masses add up. Row 0 stays in front.
        """
        first, group = distinct_rows(np.column_stack([self.states, keys.reshape(len(keys), -1)]))
        groups = len(first)
        order = np.concatenate([group[:1], np.delete(np.arange(groups), group[0])])
        distinct = self.rows(first[order])
        if groups == len(group):
            return distinct
        counted = np.zeros(groups, bool)
        counted[group[self.counted]] = True
        return distinct._replace(
            log_multiplicities=_log_sums(self.log_multiplicities, group, groups)[order],
            log_masses=_log_sums(self.log_masses, group, groups)[order],
            counted=counted[order],
        )


def _log_sums(logs: Array, group: Array, groups: int) -> Array:
    sums = np.full(groups, -np.inf)
    np.logaddexp.at(sums, group, logs)
    return sums
