"""The breadth-first search for neighbor maps, after Bandt.

A node is a pair of pieces of about one size, given by their states and the map between them. It
leads to every pair of their children whose boxes meet. The first nodes are the identities of the
states, so their links are the contacts of the first level.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ...model import affine, bounds, exact, sampling
from ...model.graph import Graph
from ...model.numbers import Array

UNSPLIT = -1  # in place of an edge, for the smaller piece of a pair, which stays whole

_PAIRS_PER_NODE = 150  # the work allowed, in pairs of children for each node of the limit
_MOST_CHILD_PAIRS = 1_000_000  # of one node
_BATCH = 200_000  # pairs of children
_BOX_MARGIN = 1e-7  # of the set's size, so that pieces that only touch are found
_SAME_VOLUME = 1e-6  # in logarithms
_KEY_STEPS = 1e6  # per unit: maps in floats that round to the same steps are one node
_KEY_SHIFT = 0.123  # of a step, which keeps simple fractions away from where rounding flips


class Links(NamedTuple):
    """The edges of the neighbor graph, so called to tell them from those of the piece graph."""

    sources: Array  # nodes
    targets: Array
    near_edges: Array  # which child of the near piece, as an edge of the piece graph, or UNSPLIT
    far_edges: Array

    @classmethod
    def none(cls) -> Links:
        return cls(*np.zeros((len(cls._fields), 0), int))

    def where(self, kept: Array) -> Links:
        return Links(*(column[kept] for column in self))

    def join_two_pieces(self, graph: Graph) -> Array:
        """For each, False if it only pairs a piece of the first level with itself."""
        return np.asarray((self.sources >= graph.states) | (self.near_edges != self.far_edges))


class Candidates(NamedTuple):
    """What the search found. Among the nodes are dead ends, whose pieces do not really touch."""

    maps: Array  # (nodes, d, d + 1): near_from_far
    links: Links
    finished: bool
    exact: bool
    near_states: Array  # (nodes,)
    far_states: Array


def find_candidates(graph: Graph, most_nodes: float) -> Candidates:
    search = _Search(graph)
    try:
        with np.errstate(divide="raise", invalid="raise", over="raise"):
            finished = search.run(most_nodes)
    except (np.linalg.LinAlgError, FloatingPointError):
        finished = False  # thin pieces distort the maps more and more, until floats lose them
    return Candidates(
        maps=np.concatenate([batch.maps for batch in search.batches]),
        links=Links(*map(np.concatenate, zip(Links.none(), *search.links))),
        finished=finished,
        exact=search.exact_form is not None,
        near_states=np.concatenate([batch.near_states for batch in search.batches]),
        far_states=np.concatenate([batch.far_states for batch in search.batches]),
    )


class _Pairs(NamedTuple):
    """Pairs of pieces: a near one, and a far one that is mapped into the near one's frame."""

    near_states: Array
    far_states: Array
    maps: Array  # near_from_far
    integers: Array | None  # the same maps in the exact form, if there is one

    def where(self, kept: Array | slice) -> _Pairs:
        integers = None if self.integers is None else self.integers[kept]
        return _Pairs(self.near_states[kept], self.far_states[kept], self.maps[kept], integers)


class _Steps(NamedTuple):
    """How each of some pairs of children came about."""

    parents: Array  # positions among the pairs that were split
    near_edges: Array
    far_edges: Array


class _Search:
    def __init__(self, graph: Graph) -> None:
        self.graph = graph
        self.exact_form = graph.exact_form()
        self.child_from_parent = affine.invert(graph.maps)
        boxes = bounds.state_boxes(graph)
        self.size = float(np.ptp(boxes, axis=1).max()) or 1.0
        self.windows = boxes + _BOX_MARGIN * self.size * np.array([[-1], [1]])

        identities = self._identities()
        self.batches = [identities]  # all nodes, in the order of their numbers
        self.numbers = {key: number for number, key in enumerate(self._keys(identities))}
        self.links: list[Links] = []

    def _identities(self) -> _Pairs:
        states = np.arange(self.graph.states)
        copies = (len(states), 1, 1)
        integers = None
        if self.exact_form is not None:
            integers = np.tile(_identity_in(self.exact_form), copies)
        return _Pairs(states, states, np.tile(affine.identity(self.graph.space), copies), integers)

    def _keys(self, pairs: _Pairs) -> list[bytes]:
        values = pairs.integers
        if values is None:
            column_units = np.append(np.ones(self.graph.space), self.size)
            values = np.round(pairs.maps / column_units * _KEY_STEPS + _KEY_SHIFT).astype(np.int64)
        entries = values.reshape(len(values), -1)
        rows = np.ascontiguousarray(np.column_stack([pairs.near_states, pairs.far_states, entries]))
        return list(rows.view(f"V{rows.itemsize * rows.shape[1]}").ravel().tolist())

    def run(self, most_nodes: float) -> bool:
        """Whether the search came to an end within its limits."""
        child_pairs = int(np.diff(self.graph.first).max()) ** 2
        if child_pairs > _MOST_CHILD_PAIRS:
            return False
        chunk = max(1, _BATCH // child_pairs)
        expanded = 0
        for batch in self.batches:  # which grows meanwhile
            count = len(batch.maps)
            if child_pairs * (expanded + count) > _PAIRS_PER_NODE * most_nodes:
                return False
            for start in range(0, count, chunk):
                children, steps = self._expand(batch.where(slice(start, start + chunk)))
                if not len(children.maps):
                    continue
                if children.integers is not None and children.integers.dtype == object:
                    return False  # the integers grow, so the maps will not come to an end
                sources = expanded + start + steps.parents
                targets = self._numbered(children)
                self.links.append(Links(sources, targets, steps.near_edges, steps.far_edges))
                if len(self.numbers) > most_nodes:
                    return False
            expanded += count
        return True

    def _numbered(self, pairs: _Pairs) -> Array:
        """The node of each pair. Those that are new are queued."""
        known = len(self.numbers)
        keys = self._keys(pairs)
        nodes = np.array([self.numbers.setdefault(key, len(self.numbers)) for key in keys])
        if len(self.numbers) > known:
            distinct, first = np.unique(nodes, return_index=True)
            self.batches.append(pairs.where(first[distinct >= known]))
        return nodes

    def _expand(self, pairs: _Pairs) -> tuple[_Pairs, _Steps]:
        """Split the larger piece of each pair, or both if they are equal, and keep what meets."""
        log_far_volume = np.log(affine.volumes(pairs.maps))
        split_far = log_far_volume > -_SAME_VOLUME
        split_near = log_far_volume < _SAME_VOLUME

        parents, far_edges = self._children(pairs.far_states, split_far)
        halfway = self._into_far(pairs._replace(integers=None).where(parents), far_edges)
        meeting = self._far_meets_near(halfway)
        halfway = halfway.where(meeting)
        parents = parents[meeting]
        far_edges = far_edges[meeting]

        rows, near_edges = self._children(halfway.near_states, split_near[parents])
        children = self._into_near(halfway.where(rows), near_edges)
        meeting = self._far_meets_near(children)
        # Boxes are loose around turned pieces, so the test is repeated in the other frame.
        meeting[meeting] = self._far_meets_near(_swapped(children.where(meeting)))
        rows = rows[meeting]
        steps = _Steps(parents[rows], near_edges[meeting], far_edges[rows])
        return self._made_exact(children.where(meeting), pairs.integers, steps), steps

    def _children(self, states: Array, split: Array) -> tuple[Array, Array]:
        """As `Graph.children`, but a piece that is not to be `split` is its own only child."""
        parents, edges = self.graph.children(states[split])
        whole = np.flatnonzero(~split)
        all_parents = np.append(np.flatnonzero(split)[parents], whole)
        return all_parents, np.append(edges, np.full(len(whole), UNSPLIT))

    def _into_far(self, pairs: _Pairs, edges: Array) -> _Pairs:
        split = edges != UNSPLIT
        near_from_child = affine.chain(pairs.maps, self.graph.maps[edges])
        return pairs._replace(
            far_states=np.where(split, self.graph.targets[edges], pairs.far_states),
            maps=np.where(split[:, None, None], near_from_child, pairs.maps),
        )

    def _into_near(self, pairs: _Pairs, edges: Array) -> _Pairs:
        split = edges != UNSPLIT
        child_from_far = affine.chain(self.child_from_parent[edges], pairs.maps)
        return pairs._replace(
            near_states=np.where(split, self.graph.targets[edges], pairs.near_states),
            maps=np.where(split[:, None, None], child_from_far, pairs.maps),
        )

    def _far_meets_near(self, pairs: _Pairs) -> Array:
        windows = self.windows[pairs.near_states].transpose(1, 0, 2)
        return sampling.meets(sampling.boxes(self.graph, pairs.far_states, pairs.maps), windows)

    def _made_exact(self, children: _Pairs, of_parents: Array | None, steps: _Steps) -> _Pairs:
        """The same steps in integers, from which the floats are renewed so that no error grows."""
        form = self.exact_form
        if form is None or of_parents is None:
            return children
        identity = _identity_in(form)  # comes last, where the index UNSPLIT finds it
        far_from_child = np.concatenate([form.maps, identity])[steps.far_edges]
        child_from_near = np.concatenate([form.inverses, identity])[steps.near_edges]
        near_from_child = exact.product(of_parents[steps.parents], far_from_child)
        integers = exact.reduced(exact.product(child_from_near, near_from_child))
        return children._replace(maps=form.floats(integers), integers=integers)


def _identity_in(form: exact.Exact) -> Array:
    return np.eye(form.maps.shape[1], dtype=np.int64)[None]


def _swapped(pairs: _Pairs) -> _Pairs:
    return _Pairs(pairs.far_states, pairs.near_states, affine.invert(pairs.maps), None)
