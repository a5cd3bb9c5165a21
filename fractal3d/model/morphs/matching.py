"""Which piece of one state becomes which piece of another.

It is an assignment problem, whose cost is the mean squared way that a piece's points travel. A
piece that gets no partner is a bud: it grows from a point of the other set, or shrinks into one.
"""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from ..grouping import distinct_rows
from ..numbers import Array
from .blending import handedness
from .rules import Rule
from .symmetries import best_mirror, permutation, symmetries

# What a change of a piece's linear part costs beside a move of its center. A set of size 1 has a
# variance of about 1/12 along each axis; a turn counts more, as it is repeated at every level.
_TURNING_COST = 0.25
_BUD_COST = 2.0  # times that of the same change in a piece that has a partner
_MIRRORED_STATE_COST = 1e-3  # a state more is worth this much travel
_PREFERENCE = 1e-9  # of equal costs, the earlier choice is taken
_SYMMETRY_WORTH = 0.4  # a morph with a symmetry of order k may cost k to this power times as much
_SAME_MATRIX = 2e-3
_ANCHOR_POINTS = 4000


class Links(NamedTuple):
    """The pieces of a morph's state. The first axis of each array is the two ends."""

    edges: Array  # (2, n): where a bud has no size, the edge of the piece that holds it
    maps: Array  # (2, n, d, d + 1): a bud has the same linear part at both ends
    is_present: Array  # (2, n): false where a bud has no size
    mirrors_child: Array  # (n,): the piece holds the mirror image of the first rule's state

    @classmethod
    def joined(cls, parts: list[Links]) -> Links:
        return cls(
            edges=np.concatenate([part.edges for part in parts], axis=1),
            maps=np.concatenate([part.maps for part in parts], axis=1),
            is_present=np.concatenate([part.is_present for part in parts], axis=1),
            mirrors_child=np.concatenate([part.mirrors_child for part in parts]),
        )

    def where(self, index: Array) -> Links:
        *of_ends, mirrors_child = self
        edges, maps, is_present = (column[:, index] for column in of_ends)
        return Links(edges, maps, is_present, mirrors_child[index])


@dataclass(frozen=True, eq=False)
class Side:
    """A state of a rule, or its mirror image, with all that matching asks about it."""

    edges: Array
    maps: Array
    targets: Array
    middle: Array
    symmetries: Array
    points: Array  # of the set
    point_edges: Array  # the piece that holds each

    @property
    def centers(self) -> Array:
        return self.maps[:, :, -1]


@dataclass(frozen=True, eq=False)
class Matchable:
    """A rule, with the symmetries of its states."""

    rule: Rule

    @cached_property
    def symmetries(self) -> list[Array]:
        return symmetries(self.rule)

    def mirror(self, state: int) -> Array:
        return self.rule.graph.memo(("best mirror", state), lambda: best_mirror(self.rule, state))

    def has_mirror_symmetry(self, state: int) -> bool:
        return bool(np.any(np.linalg.det(self.symmetries[state]) < 0))

    def side(self, state: int, *, mirrored: bool = False) -> Side:
        graph = self.rule.graph
        edges = np.arange(len(graph.maps))[graph.edges(state)]
        view = self.mirror(state) if mirrored else np.eye(graph.space)
        points, point_edges = graph.memo(
            ("anchors", state), lambda: self.rule.points(state, _ANCHOR_POINTS)
        )
        return Side(
            edges=edges,
            maps=view @ graph.maps[edges],
            targets=graph.targets[edges],
            middle=view @ self.rule.middle(state),
            symmetries=view @ self.symmetries[state] @ view,
            points=points @ view,
            point_edges=point_edges,
        )


class _Poses(NamedTuple):
    """For each pair of kinds of piece, the linear parts that give those pieces and differ least."""

    kinds: tuple[Array, Array]  # of each side's pieces
    linear: Array  # (kinds, kinds, 2, d, d)
    mirrors_child: Array  # (kinds, kinds)
    costs: Array  # (kinds, kinds)


class _Symmetry(NamedTuple):
    """One that both sides have, as the powers of its matrix and of its two permutations."""

    matrices: Array  # (order, d, d)
    images: tuple[Array, Array]  # (order, pieces) for each side


class _Assignment(NamedTuple):
    pairs: Array  # (k, 2): the numbers of two pieces
    symmetry: _Symmetry
    cost: float


def match(rules: tuple[Matchable, Matchable], first: Side, last: Side) -> Links:
    """The first side's pieces come first, in their own order.

    The cheapest assignment between two symmetric sets is lopsided, so one that keeps a symmetry of
    both is preferred.
    """
    poses = _poses(rules, first, last)
    moves = (first.centers - first.middle)[:, None] - (last.centers - last.middle)
    costs = np.sum(moves**2, axis=2) + poses.costs[np.ix_(*poses.kinds)]
    bud_costs = _bud_costs(first, last), _bud_costs(last, first)
    best = min(
        (_assign(costs, bud_costs, symmetry) for symmetry in _common_symmetries(first, last)),
        key=lambda one: one.cost / len(one.symmetry.matrices) ** _SYMMETRY_WORTH,
    )
    of_first, of_last = best.pairs.T
    kinds = poses.kinds[0][of_first], poses.kinds[1][of_last]
    maps = np.array([first.maps[of_first], last.maps[of_last]])
    maps[..., :-1] = poses.linear[kinds].swapaxes(0, 1)
    paired = Links(
        edges=np.array([first.edges[of_first], last.edges[of_last]]),
        maps=maps,
        is_present=np.ones((2, len(of_first)), bool),
        mirrors_child=poses.mirrors_child[kinds],
    )
    links = Links.joined([paired, *(_buds((first, last), end, best) for end in (0, 1))])
    return links.where(np.lexsort((links.edges[0], ~links.is_present[0])))


def _poses(rules: tuple[Matchable, Matchable], first: Side, last: Side) -> _Poses:
    first_models, first_kinds = _kinds(first)
    last_models, last_kinds = _kinds(last)
    shape = len(first_models), len(last_models)
    space = first.maps.shape[1]
    poses = _Poses(
        kinds=(first_kinds, last_kinds),
        linear=np.zeros((*shape, 2, space, space)),
        mirrors_child=np.zeros(shape, bool),
        costs=np.full(shape, np.inf),
    )
    for first_state in np.unique(first.targets).tolist():
        rows = np.flatnonzero(first.targets[first_models] == first_state)
        for last_state in np.unique(last.targets).tolist():
            columns = np.flatnonzero(last.targets[last_models] == last_state)
            linear = first.maps[first_models[rows], :, :-1], last.maps[last_models[columns], :, :-1]
            for choice in _choices(rules, first_state, last_state):
                _take_if_cheaper(poses, rows, columns, linear, choice)
    return poses


def _kinds(side: Side) -> tuple[Array, Array]:
    """Pieces are of one kind if they differ only in their place, as those of a lattice do."""
    linear = side.maps[:, :, :-1].reshape(len(side.maps), -1)
    return distinct_rows(np.column_stack([side.targets, linear]))


class _Choice(NamedTuple):
    """What each of two maps may apply first, and still give the same piece."""

    first: Array
    last: Array
    mirrors_child: bool


def _choices(rules: tuple[Matchable, Matchable], first: int, last: int) -> list[_Choice]:
    """A mirrored piece cannot turn into an unmirrored one without going flat on the way.

    But it is an unmirrored copy of the mirror image. Where no symmetry does the same, that image
    becomes a state of the morph.
    """
    identity, *of_first = rules[0].symmetries[first]
    choices = [_Choice(identity, matrix, False) for matrix in rules[1].symmetries[last]]
    choices += [_Choice(matrix, identity, False) for matrix in of_first]
    if rules[0].has_mirror_symmetry(first) or rules[1].has_mirror_symmetry(last):
        return choices
    mirror = rules[0].mirror(first)
    return choices + [_Choice(choice.first @ mirror, choice.last, True) for choice in choices]


def _take_if_cheaper(
    poses: _Poses, rows: Array, columns: Array, linear: tuple[Array, Array], choice: _Choice
) -> None:
    first = linear[0] @ choice.first
    last = linear[1] @ choice.last
    costs = _TURNING_COST * np.sum((first[:, None] - last) ** 2, axis=(2, 3))
    costs += _MIRRORED_STATE_COST * choice.mirrors_child
    costs[np.outer(handedness(first), handedness(last)) < 0] = np.inf
    row, column = np.nonzero(costs < poses.costs[np.ix_(rows, columns)] - _PREFERENCE)
    cheaper = rows[row], columns[column]
    poses.costs[cheaper] = costs[row, column]
    poses.linear[cheaper] = np.stack([first[row], last[column]], axis=1)
    poses.mirrors_child[cheaper] = choice.mirrors_child


def _nearest_points(side: Side, other: Side) -> tuple[Array, Array]:
    """For each piece, how far the other set is, and the number of its nearest point."""
    from scipy.spatial import KDTree

    gaps, nearest = KDTree(other.points - other.middle).query(side.centers - side.middle)
    return np.asarray(gaps), np.asarray(nearest)


def _bud_costs(side: Side, other: Side) -> Array:
    gaps, _ = _nearest_points(side, other)
    shrinking = _TURNING_COST * np.sum(side.maps[:, :, :-1] ** 2, axis=(1, 2))
    return np.asarray(_BUD_COST * (gaps**2 + shrinking))


def _common_symmetries(first: Side, last: Side) -> list[_Symmetry]:
    """The identity comes first."""
    identity = first.symmetries[0]
    common = [_Symmetry(identity[None], (_unmoved(first), _unmoved(last)))]
    for matrix in first.symmetries[1:]:
        if np.abs(last.symmetries - matrix).max(axis=(1, 2)).min() > _SAME_MATRIX:
            continue
        of_first = permutation(matrix, first.centers)
        of_last = permutation(matrix, last.centers)
        if of_first is None or of_last is None:
            continue
        matrices, (first_images, last_images) = common[0]
        for _ in first.symmetries:  # an element's order is no greater than its group's
            power = matrix @ matrices[-1]
            if np.abs(power - identity).max() < _SAME_MATRIX:
                common.append(_Symmetry(matrices, (first_images, last_images)))
                break
            matrices = np.concatenate([matrices, power[None]])
            first_images = np.vstack([first_images, of_first[first_images[-1]]])
            last_images = np.vstack([last_images, of_last[last_images[-1]]])
    return common


def _unmoved(side: Side) -> Array:
    return np.arange(len(side.edges))[None]


def _orbits(images: Array) -> tuple[Array, Array]:
    """The first piece of each orbit, and how many it has."""
    leaders, sizes = np.unique(images.min(axis=0), return_counts=True)
    return leaders, sizes


def _assign(costs: Array, bud_costs: tuple[Array, Array], symmetry: _Symmetry) -> _Assignment:
    """Whole orbits are assigned, each to one of its own size."""
    from scipy.optimize import linear_sum_assignment

    first_images, last_images = symmetry.images
    first_leaders, first_sizes = _orbits(first_images)
    last_leaders, last_sizes = _orbits(last_images)
    savings = bud_costs[0][:, None] + bud_costs[1] - costs
    pairs = [np.zeros((0, 2), int)]
    for size in np.intersect1d(first_sizes, last_sizes):
        rows = first_leaders[first_sizes == size]
        orbits = last_images[:size, last_leaders[last_sizes == size]]
        by_shift = savings[rows[:, None, None], orbits]  # (rows, size, orbits)
        row, orbit = linear_sum_assignment(by_shift.max(axis=1), maximize=True)
        partners = orbits[by_shift[row, :, orbit].argmax(axis=1), orbit]
        of_first = first_images[:size, rows[row]].ravel()
        pairs.append(np.column_stack([of_first, last_images[:size, partners].ravel()]))
    chosen = np.concatenate(pairs)
    cost = bud_costs[0].sum() + bud_costs[1].sum() - savings[tuple(chosen.T)].sum()
    return _Assignment(chosen, symmetry, max(float(cost), 0.0))


def _buds(sides: tuple[Side, Side], end: int, assignment: _Assignment) -> Links:
    """The pieces of one end that have no partner. Those of an orbit have symmetric anchors."""
    side = sides[end]
    other = sides[1 - end]
    matrices, images = assignment.symmetry
    pieces = np.setdiff1d(np.arange(len(side.edges)), assignment.pairs[:, end])
    leaders = images[end][:, pieces].min(axis=0)
    powers = (images[end][:, leaders] == pieces).argmax(axis=0)
    nearest = _nearest_points(side, other)[1][leaders]
    hosts = images[1 - end][powers, other.point_edges[nearest] - other.edges[0]]
    at_anchors = side.maps[pieces]
    at_anchors[:, :, -1] = np.einsum("nij,nj->ni", matrices[powers], other.points[nearest])
    ends = [end, 1 - end]
    return Links(
        edges=np.array([side.edges[pieces], other.edges[hosts]])[ends],
        maps=np.array([side.maps[pieces], at_anchors])[ends],
        is_present=np.repeat([[True], [False]], len(pieces), axis=1)[ends],
        mirrors_child=np.zeros(len(pieces), bool),
    )
