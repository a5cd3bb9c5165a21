"""Virtual magnification: a reference piece and those around it, kept at a standard size.

Where the data allow it, pieces are held as integer neighbor maps, relative to the reference piece,
and floats are derived from those anew at every step, so that no error builds up. The view keeps
the directions of the whole set, and has the reference piece's control point at its origin.
"""

from __future__ import annotations

import math
from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np

from .. import limits
from ..model import affine, bounds, contraction, exact, sampling
from ..model.graph import Graph
from ..model.numbers import Array
from . import orientation
from .pieces import Pieces
from .screen import Screen
from .thinning import thinned
from .view import View

Word = tuple[int, ...]

_FLATTENED = 1e-6  # a piece whose map into the view has no greater norm has shrunk to a point
_SINGULAR_VOLUME = 1e-14  # a map that keeps less of a volume than this is singular
_TINY = 1e-300  # in place of 0, under a logarithm
_EQUAL_SIZES = 1e-6  # sizes that differ by less than this share are equal
_STRETCHING_STEPS = 8  # how many maps in a row may stretch before their product contracts
_CENTER_WEIGHT = 0.1  # of the distance to a box's center, beside that to the box: it breaks ties

# With singular maps, a step takes the size of the view by a ratio between these.
_LEAST_SINGULAR_RATIO = 0.02
_LARGEST_SINGULAR_RATIO = 0.98

# Without an exact form, pieces coincide if their maps round to the same multiples of 1e-7.
_KEY_SCALE = 1e7
_KEY_OFFSET = 0.123  # keeps simple fractions away from where the rounding jumps

# A trunk that has grown larger than this many views is dropped: its surface has no digits left.
_LARGEST_TRUNK = 1e5
_TRUNK_REACH = 2  # in half sides of the view's cube
_MOST_CROWDED_TRUNKS = 20_000  # in a view that is thinned

_CROWDED = "The deeper it lies, the more the pieces crowd."


class FlowRule:
    """What every step of one flow needs to know.

    Pieces are kept if they reach into the cube with `half_side`, which is the screen's unless it is
    given. The cube's center is the reference piece's `anchor`, a point in its own coordinates, or
    else its control point. With `counting`, each step also finds the neighbors that the published
    method counts. With `thinning`, crowded places lose pieces. A piece is split once it is
    more than `slack` times as large as the reference piece.
    """

    def __init__(
        self,
        graph: Graph,
        half_side: float | None = None,
        counting: bool = False,
        *,
        anchor: Array | None = None,
        thinning: bool = False,
        slack: float = 1.0,
    ) -> None:
        self.graph = graph
        self.form = graph.exact_form()
        self.screen = Screen.of(graph) if counting else None
        self.half_side = Screen.of(graph).half_side if half_side is None else half_side
        self.anchor = np.zeros(graph.space) if anchor is None else anchor
        self.thinning = thinning
        self.slack = slack

        # Each step undoes the change of volume, as in the paper. If some map leaves no volume, or
        # does not lessen it, each step undoes the change of length.
        volumes = affine.volumes(graph.maps)
        flattens = graph.grid is None and volumes.min() < _SINGULAR_VOLUME
        self.by_length = bool(flattens or volumes.max() >= 1)
        self.log_ratios = np.log(np.maximum(volumes, _TINY)) / graph.space
        self.log_chances = np.log(graph.chances + _TINY)
        self.largest_ratio = (
            _LARGEST_SINGULAR_RATIO if self.by_length else math.exp(self.log_ratios.max())
        )

        # A box, in any piece's own coordinates, that holds the centers of all later cubes.
        boxes = bounds.state_boxes(graph)
        low = boxes[:, 0].min(axis=0)
        high = boxes[:, 1].max(axis=0)
        self.box_center = (low + high) / 2
        self.box_half_sides = (high - low) / 2 + self._anchor_margin()

    def _anchor_margin(self) -> float:
        """How far the anchor of a piece can be from that piece."""
        graph = self.graph
        if graph.grid is not None:
            return 0.0
        distance = np.linalg.norm(contraction.inner_points(graph) - self.anchor, axis=1).max()
        stretch = max(1.0, graph.ratios.max() ** _STRETCHING_STEPS)
        return float(distance * (self.largest_ratio * stretch))


class Children(NamedTuple):
    """The pieces of some pieces."""

    parents: Array  # (n,): the number of the piece that each lies in
    edges: Array  # (n,)
    maps: Array  # (n, d, d + 1): view_from_child


class Trunks(NamedTuple):
    states: Array  # (n,): each a trunk alone
    maps: Array  # (n, d, d + 1): view_from_piece


@dataclass(frozen=True, eq=False)
class Neighborhood:
    """Piece 0 is the reference piece."""

    rule: FlowRule
    pieces: Pieces
    orientation: Array | None  # see orientation.py; None if the maps have no exact form
    origin: Array  # this view's origin in the one before
    ratio: float = 1.0  # the size of this view in the one before
    trunks: Trunks | None = None  # of the larger pieces that these lie in, or lie near

    @classmethod
    def start(cls, rule: FlowRule, *, with_words: bool = False) -> Neighborhood:
        """The whole set as the reference piece."""
        form = rule.form
        whole = Pieces(
            states=np.zeros(1, int),
            maps=affine.identity(rule.graph.space)[None],
            integers=None if form is None else np.eye(form.maps.shape[1], dtype=np.int64)[None],
            log_multiplicities=np.zeros(1),
            log_masses=np.zeros(1),
            log_sizes=np.zeros(1),
            counted=np.ones(1, bool),
            words=np.fromiter([()], object) if with_words else None,
        )
        unturned = None if form is None else orientation.unturned(form)
        return cls(rule, whole, unturned, origin=np.zeros(rule.graph.space))

    @property
    def states(self) -> Array:
        return self.pieces.states

    @property
    def maps(self) -> Array:
        return self.pieces.maps

    @property
    def integers(self) -> Array | None:
        return self.pieces.integers

    @property
    def counted(self) -> Array:
        return self.pieces.counted

    @property
    def log_multiplicities(self) -> Array:
        return self.pieces.log_multiplicities

    @property
    def center(self) -> Array:
        """Of the cube within which no piece is left out."""
        return np.asarray(self.maps[0, :, :-1] @ self.rule.anchor)

    @property
    def neighbor_count(self) -> int:
        return int(np.count_nonzero(self.counted[1:]))

    @property
    def choices(self) -> Array:
        """The reference piece's pieces, from 1, that can be magnified for ever."""
        graph = self.rule.graph
        states = graph.targets[graph.edges(self.states[0])]
        return np.flatnonzero(graph.endless[states]) + 1

    @property
    def first_edge(self) -> int:
        """The edge that leads to piece 1 of the reference piece. The others follow it in turn."""
        return int(self.rule.graph.first[self.states[0]])

    @cached_property
    def children(self) -> Children:
        """Every piece's pieces. The reference piece's come first."""
        return _children_of(self.pieces, self.rule.graph)

    def forget_children(self) -> None:
        """Free their memory, in a neighborhood that is kept but will not be magnified again."""
        vars(self).pop("children", None)

    def nearest_child(self, point: Array) -> int:
        """The number in `children` of the one nearest to a point, of those that can be entered."""
        graph = self.rule.graph
        _, edges, maps = self.children
        states = graph.targets[edges]
        boxes = sampling.boxes(graph, states, maps)
        to_box = np.linalg.norm(np.clip(point, boxes[:, 0], boxes[:, 1]) - point, axis=1)
        to_center = np.linalg.norm(boxes.mean(axis=1) - point, axis=1)
        has_size = np.linalg.norm(maps[:, :, :-1], axis=(1, 2)) > _FLATTENED
        distances = to_box + _CENTER_WEIGHT * to_center
        return int(np.where(graph.endless[states] & has_size, distances, np.inf).argmin())

    def word_of(self, piece: int) -> Word:
        """From the whole set. The flow must have been started `with_words`."""
        assert self.pieces.words is not None
        word: Word = self.pieces.words[piece]
        return word

    def child_word(self, child: int) -> Word:
        """The word of one of `children`, from the whole set."""
        parent = self.children.parents[child]
        first_edge = self.rule.graph.first[self.states[parent]]
        return (*self.word_of(parent), int(self.children.edges[child] - first_edge + 1))

    def view(self, order: int | None = None) -> View:
        log_masses = self.pieces.log_masses
        masses = np.exp(log_masses - log_masses.max())
        whole = View(self.rule.graph, self.states, self.maps, order, masses=masses)
        if self.trunks is None:
            return whole
        return replace(
            whole,
            states=np.concatenate([self.states, self.trunks.states]),
            world_from_piece=np.concatenate([self.maps, self.trunks.maps]),
            masses=np.append(masses, np.zeros(len(self.trunks.states))),
            reach=self.center + _TRUNK_REACH * self.rule.half_side * np.array([[-1], [1]]),
        )

    def magnified(self, piece: int) -> Neighborhood:
        """One step of the flow: a piece of the reference piece, from 1, takes its place."""
        edge = self.first_edge + piece - 1
        view_from_chosen = affine.chain(self.maps[0], self.rule.graph.maps[edge])
        origin = view_from_chosen[:, -1]
        ratio = self._ratio(edge, view_from_chosen)
        window = origin + ratio * self._needed_box(view_from_chosen, ratio)
        pieces, split = self._refined(piece, ratio, window)
        inner = self._rescaled(pieces, edge, origin, ratio)
        if self.rule.graph.trunks is None:
            return inner
        states, maps = self._trunks_within(window, Pieces.joined(split))
        maps = affine.assemble(maps[:, :, :-1], maps[:, :, -1] - origin) / ratio
        return replace(inner, trunks=Trunks(states, maps))

    def _trunks_within(self, window: Array, split: Pieces) -> Trunks:
        """Those that this view has, and those of the pieces that are split, where they may show."""
        graph = self.rule.graph
        states = graph.trunk_states[split.states]
        maps = split.maps[states >= 0]
        states = states[states >= 0]
        if self.trunks is not None:
            states = np.concatenate([self.trunks.states, states])
            maps = np.concatenate([self.trunks.maps, maps])
        is_kept = sampling.sizes(graph, states, maps) < _LARGEST_TRUNK * self.rule.half_side
        is_kept &= _meet(graph, states, maps, window)
        kept = np.flatnonzero(is_kept)
        if self.rule.thinning:
            kept = kept[:: 1 + len(kept) // _MOST_CROWDED_TRUNKS]
        limits.NEIGHBORS.check(len(kept), "the view", _CROWDED)
        return Trunks(states[kept], maps[kept])

    def _ratio(self, edge: int, view_from_chosen: Array) -> float:
        rule = self.rule
        if not rule.by_length:
            return math.exp(rule.log_ratios[edge])
        longest = affine.stretches(view_from_chosen)[0]
        return float(np.clip(longest, _LEAST_SINGULAR_RATIO, rule.largest_ratio))

    def _needed_box(self, view_from_chosen: Array, ratio: float) -> Array:
        """(2, d), in the next view: a box that holds its own cube and those of all later views."""
        rule = self.rule
        linear = view_from_chosen[:, :-1]
        center = linear @ rule.box_center / ratio
        later_half_side = rule.largest_ratio * rule.half_side
        half_sides = np.abs(linear) @ rule.box_half_sides / ratio + later_half_side
        anchor = linear @ rule.anchor / ratio
        low = np.minimum(center - half_sides, anchor - rule.half_side)
        high = np.maximum(center + half_sides, anchor + rule.half_side)
        return np.array([low, high])

    def _refined(self, piece: int, ratio: float, window: Array) -> tuple[Pieces, list[Pieces]]:
        """The chosen piece, then all in the window, split until none is larger than it.

        Also returns the pieces that were split.
        """
        graph = self.rule.graph
        is_large = self._are_larger(self.pieces, ratio)
        is_large[0] = True
        large = self.pieces.where(is_large)
        if is_large.all():
            children = self.children
            unsplit = []
        else:
            children = _children_of(large, graph)
            small = self.pieces.where(~is_large)
            unsplit = [small.where(_meet(graph, small.states, small.maps, window))]
        pieces = self._split(large, children, window, in_front=piece - 1)
        split = [large]
        while True:
            is_large = self._are_larger(pieces, ratio)
            is_large[0] = False
            if not is_large.any():
                return Pieces.joined([pieces, *unsplit]), split
            large = pieces.where(is_large)
            split.append(large)
            finer = self._split(large, _children_of(large, graph), window)
            pieces = Pieces.joined([pieces.where(~is_large), finer])

    def _are_larger(self, pieces: Pieces, ratio: float) -> Array:
        ratio *= self.rule.slack
        if self.rule.by_length:
            return np.asarray(affine.stretches(pieces.maps)[:, 0] > ratio * (1 + _EQUAL_SIZES))
        return np.asarray(pieces.log_sizes > math.log(ratio) + _EQUAL_SIZES)

    def _split(
        self, pieces: Pieces, children: Children, window: Array, in_front: int | None = None
    ) -> Pieces:
        """The children that meet the window, after the child with the number `in_front`."""
        rule = self.rule
        graph = rule.graph
        states = graph.targets[children.edges]
        kept = np.flatnonzero(_meet(graph, states, children.maps, window))
        if in_front is not None:
            kept = np.concatenate([[in_front], kept[kept != in_front]])
        parents = children.parents[kept]
        edges = children.edges[kept]
        integers = None
        if rule.form is not None and pieces.integers is not None:
            integers = exact.product(pieces.integers[parents], rule.form.maps[edges])
        words = None
        if pieces.words is not None:
            numbers = (edges - graph.first[pieces.states[parents]] + 1).tolist()
            extended = ((*word, number) for word, number in zip(pieces.words[parents], numbers))
            words = np.fromiter(extended, object)
        return Pieces(
            states=states[kept],
            maps=children.maps[kept],
            integers=integers,
            log_multiplicities=pieces.log_multiplicities[parents],
            log_masses=pieces.log_masses[parents] + rule.log_chances[edges],
            log_sizes=pieces.log_sizes[parents] + rule.log_ratios[edges],
            counted=pieces.counted[parents],
            words=words,
        )

    def _rescaled(self, pieces: Pieces, edge: int, origin: Array, ratio: float) -> Neighborhood:
        """The next neighborhood, from its pieces as they lie in this one."""
        rule = self.rule
        if rule.form is None or self.orientation is None:
            turned = None
            pieces = _magnified_in_floats(pieces, origin, ratio, rule.half_side)
        else:
            turned = orientation.of_child(self.orientation, rule.form, edge)
            pieces = _magnified_exactly(pieces, rule.form, edge, turned)
        if rule.thinning:
            pieces = thinned(pieces, rule.graph)
        limits.NEIGHBORS.check(len(pieces.states), "the view", _CROWDED)
        # Merging has copied every column, so these change no other neighborhood.
        pieces.log_masses[:] -= pieces.log_masses[0]
        pieces.log_sizes[:] -= pieces.log_sizes[0]
        if rule.screen is not None:
            held = np.flatnonzero(pieces.counted)[1:]
            pieces.counted[held] = rule.screen.shows(pieces.states[held], pieces.maps[held])
        return Neighborhood(rule, pieces, turned, origin, ratio)


def _magnified_in_floats(pieces: Pieces, origin: Array, ratio: float, half_side: float) -> Pieces:
    """In the next view, with those that coincide merged."""
    maps = affine.assemble(pieces.maps[:, :, :-1], pieces.maps[:, :, -1] - origin) / ratio
    column_units = np.append(np.ones(len(origin)), half_side)
    keys = np.round(maps / column_units * _KEY_SCALE + _KEY_OFFSET)
    return pieces._replace(maps=maps).merged(keys)


def _magnified_exactly(pieces: Pieces, form: exact.Exact, edge: int, turned: Array) -> Pieces:
    """In the next view, whose orientation is `turned`, with those that coincide merged."""
    assert pieces.integers is not None
    integers = exact.reduced(exact.product(form.inverses[edge], pieces.integers))
    maps = orientation.view_from_reference(turned, form) @ form.floats(integers)
    return pieces._replace(maps=maps, integers=integers).merged(integers)


def _children_of(pieces: Pieces, graph: Graph) -> Children:
    count = (graph.first[pieces.states + 1] - graph.first[pieces.states]).sum()
    limits.PIECES.check(count, "the view", _CROWDED)
    parents, edges = graph.children(pieces.states)
    return Children(parents, edges, affine.chain(pieces.maps[parents], graph.maps[edges]))


def _meet(graph: Graph, states: Array, maps: Array, window: Array) -> Array:
    return sampling.meets(sampling.boxes(graph, states, maps), window)
