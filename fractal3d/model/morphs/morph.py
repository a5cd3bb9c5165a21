"""A path of graphs from one rule to another. Its states are pairs of the two rules' states."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from ...limits import Limit
from .. import affine
from ..fractal import Fractal
from ..graph import Graph, explore, offsets
from ..numbers import Array
from ..shapes.assembly import Assembly
from .blending import LinearBlend, paired_vertices
from .matching import Links, Matchable, match
from .rules import Rule
from .shapes import blended

# Every step is a new graph, whose bounds are found anew.
STATES = Limit(64, "states", liftable=True)
MAPS = Limit(3000, "maps", liftable=True)
_SIMPLER = "Choose rules with fewer pieces, or with fewer kinds of piece."

_SMALLEST_BUD = 2e-3  # of its full size: far under a pixel, but its map still has an inverse


class _State(NamedTuple):
    first: int
    last: int
    is_mirrored: bool  # it starts as the mirror image of the first rule's state


@dataclass(frozen=True, eq=False)
class Morph:
    """A share runs from 0 at the first rule to 1 at the last."""

    rules: tuple[Rule, Rule]
    first: Array  # as in a Graph, like the targets
    targets: Array
    links: Links
    linear: LinearBlend
    end_leaves: list[tuple[Array, Array]]  # of each state
    end_shapes: list[tuple[Assembly, Assembly]] | None  # the same, if either rule has shapes
    end_trunks: list[tuple[Assembly, Assembly]] | None

    def graph(self, share: float) -> Graph:
        """It states no leaves, and so has its convex hulls."""
        at_first, at_last = self.links.is_present
        sizes = np.ones(len(self.targets))
        shares = np.full(len(self.targets), share)
        sizes[~at_first] = shares[~at_first] = _bud_size(share)
        sizes[~at_last] = _bud_size(1 - share)
        shares[~at_last] = 1 - sizes[~at_last]
        linear = self.linear.at(share) * np.maximum(sizes, _SMALLEST_BUD)[:, None, None]
        first_centers, last_centers = self.links.maps[..., -1]
        centers = first_centers + shares[:, None] * (last_centers - first_centers)
        first_chances = at_first * self._own(0, self.rules[0].graph.chances)
        last_chances = at_last * self._own(1, self.rules[1].graph.chances)
        return Graph(
            first=self.first,
            maps=affine.assemble(linear, centers),
            targets=self.targets,
            chances=_between(first_chances, last_chances, share),
        )

    def shapes(self, share: float) -> list[Assembly] | None:
        return [blended(*pair, share) for pair in self.end_shapes or ()] or None

    def trunks(self, share: float) -> list[Assembly] | None:
        return [blended(*pair, share) for pair in self.end_trunks or ()] or None

    def leaves(self, share: float) -> list[Array]:
        """For each state, the Minkowski mean of its leaves at the two ends."""
        if share in (0, 1):
            return [pair[int(share)] for pair in self.end_leaves]
        return [_between(first, last, share) for first, last in self._paired_leaves]

    @cached_property
    def travel(self) -> float:
        """The mean way of the pieces' centers, for sets of size 1."""
        first_centers, last_centers = self.links.maps[..., -1]
        return float(np.linalg.norm(last_centers - first_centers, axis=1).mean())

    def stage_from_root(self, share: float) -> Array:
        return _between(self.rules[0].stage_from_root, self.rules[1].stage_from_root, share)

    def of_end(self, end: int, values: Array) -> Array:
        """A value for each edge, from one for each edge of the graph that a rule was made from.

        Where a bud has no size, it has the value of the piece that holds it.
        """
        return self._own(end, values[self.rules[end].edges])

    def _own(self, end: int, values: Array) -> Array:
        return np.asarray(values[self.links.edges[end]])

    @cached_property
    def _paired_leaves(self) -> list[Array]:
        return [paired_vertices(*leaves) for leaves in self.end_leaves]


def _bud_size(share: float) -> float:
    """It grows early and shrinks late, so the middle of a morph has most of both sets' mass."""
    return 1 - (1 - share) ** 2


def _between(first: Array, last: Array, share: float) -> Array:
    return np.asarray((1 - share) * first + share * last)


def check_size(fractal: Fractal) -> None:
    """Refuse at once a set that is too large for a morph by itself."""
    subject = f"a morph of {fractal.name}"
    MAPS.check(fractal.pieces(), subject, _SIMPLER)  # before a lattice builds its graph
    MAPS.check(len(fractal._graph.maps), subject, _SIMPLER)
    STATES.check(fractal._graph.piece_states, subject, _SIMPLER)


def morph_between(first: Rule, last: Rule) -> Morph:
    rules = Matchable(first), Matchable(last)
    matched: list[Links] = []

    def successors(state: _State) -> list[_State]:
        STATES.check(len(matched) + 1, "the morph", _SIMPLER)
        first_side = rules[0].side(state.first, mirrored=state.is_mirrored)
        links = match(rules, first_side, rules[1].side(state.last))
        matched.append(links)
        MAPS.check(sum(len(one.mirrors_child) for one in matched), "the morph", _SIMPLER)
        first_targets = first.graph.targets[links.edges[0]].tolist()
        last_targets = last.graph.targets[links.edges[1]].tolist()
        return list(map(_State, first_targets, last_targets, links.mirrors_child.tolist()))

    def leaves(state: _State) -> tuple[Array, Array]:
        leaf = first.leaves[state.first]
        seen = leaf @ rules[0].mirror(state.first) if state.is_mirrored else leaf
        return seen, last.leaves[state.last]

    states, targets = explore(_State(0, 0, False), successors, "the morph")

    def paired(
        of_first: list[Assembly], of_last: list[Assembly]
    ) -> list[tuple[Assembly, Assembly]]:
        pairs = []
        for state in states:
            own = of_first[state.first]
            if state.is_mirrored:
                mirror = rules[0].mirror(state.first).T
                own = own.mapped(affine.assemble(mirror, np.zeros(len(mirror))))
            pairs.append((own, of_last[state.last]))
        return pairs

    has_shapes = first.has_shapes or last.has_shapes
    has_trunks = any(first.trunks) or any(last.trunks)
    links = Links.joined(matched)
    return Morph(
        rules=(first, last),
        first=offsets([len(row) for row in targets]),
        targets=np.concatenate(targets),
        links=links,
        linear=LinearBlend.between(*links.maps[..., :-1]),
        end_leaves=[leaves(state) for state in states],
        end_shapes=paired(first.last_shapes, last.last_shapes) if has_shapes else None,
        end_trunks=paired(first.trunks, last.trunks) if has_trunks else None,
    )
