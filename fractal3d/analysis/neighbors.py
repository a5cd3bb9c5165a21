"""The neighbor graph: all the ways in which two pieces of about one size can touch.

A neighbor map takes the set to where a touching piece lies, as seen from the other piece. The
search follows every map whose bounds meet. Those from which it can go on for ever are proper.
"""

from __future__ import annotations

import json
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from .. import files, limits
from ..model import affine, bounds, exact, sampling
from ..model.graph import Graph
from ..model.numbers import Array, components
from . import moran
from .clusters import has_bounded_clusters

_PAIRS_PER_CANDIDATE = 150  # the work allowed, in pairs of pieces for each candidate of the limit
_BATCH = 200_000


@dataclass(frozen=True, eq=False)
class Neighbors:
    """What the search could not settle within its limit is None."""

    count: int | None = None
    """Proper neighbor maps, the identity left out."""
    boundary_dimension: float | None = None
    open_set_condition: bool | None = None
    connected: bool | None = None
    exact: bool = False
    """Whether the search ran in integers."""
    maps: Array | None = field(default=None, repr=False)
    """(count, d, d + 1)."""
    edges: Array | None = field(default=None, repr=False)
    """Rows (map, next map, i, j): piece i touches the neighbor's piece j; 0 is the whole."""
    _touching: Any = field(default=None, repr=False)

    @property
    def adjacency(self) -> Any:
        """A scipy sparse array: how many edges lead from each map to each."""
        if self.edges is None:
            return None
        from scipy.sparse import coo_array

        entries = np.ones(len(self.edges), int), tuple(self.edges[:, :2].T)
        return coo_array(entries, (self.count, self.count)).tocsr()

    @cached_property
    def cantor_set(self) -> bool | None:
        """True if the set is shown to be totally disconnected, False if it is connected."""
        if self.connected:
            return False
        if self._touching is not None and has_bounded_clusters(*self._touching):
            return True
        return None

    def to_dict(self) -> dict[str, Any]:
        names = (
            "count",
            "boundary_dimension",
            "open_set_condition",
            "connected",
            "cantor_set",
            "exact",
        )
        return {name: getattr(self, name) for name in names}

    def save(self, path: files.PathLike) -> list[str]:
        """Write the graph as .json or as .dot for Graphviz."""
        target = files.output_path(path, (".json", ".dot"), "a neighbor graph")
        maps = [] if self.maps is None else (np.round(self.maps, 12) + 0.0).tolist()
        edges = [] if self.edges is None else self.edges.tolist()
        if target.suffix.lower() == ".json":
            text = json.dumps({**self.to_dict(), "maps": maps, "edges": edges})
        else:
            labels = ["\\n".join(" ".join(f"{x:.4g}" for x in row) for row in one) for one in maps]
            lines = [f'  n{k} [label="{label}"];' for k, label in enumerate(labels)]
            lines += [f'  n{a} -> n{b} [label="{i},{j}"];' for a, b, i, j in edges]
            text = "\n".join(["digraph neighbors {", "  node [shape=box];", *lines, "}"])
        files.write_text(target, text + "\n")
        return [str(target)]


class _Pairs(NamedTuple):
    """Pairs of pieces: a near one, and a far one mapped into the near one's frame."""

    near: Array
    far: Array
    maps: Array  # floats
    integers: Array | None
    origin: Array  # the node that the pair comes from
    near_edge: Array  # -1 where that piece was not split
    far_edge: Array

    def where(self, kept: Array | slice) -> _Pairs:
        return _Pairs(*(None if part is None else part[kept] for part in self))  # type: ignore[arg-type]


class _Search:
    """The first nodes are the identities of the states; their edges are the first-level
    contacts.
    """

    def __init__(self, graph: Graph, most: float) -> None:
        self.graph, self.most, self.form = graph, most, exact.exact_form(graph)
        self.inverses = affine.invert(graph.maps)
        own = bounds.state_boxes(graph)
        self.scale = float(np.ptp(own, axis=1).max()) or 1.0
        self.windows = own + 1e-7 * self.scale * np.array([[-1], [1]])
        states, unit = np.arange(graph.states), None
        if self.form is not None:
            unit = np.tile(np.eye(self.form.maps.shape[1], dtype=np.int64), (graph.states, 1, 1))
        same = np.tile(affine.identity(graph.space), (graph.states, 1, 1))
        self.nodes = [_Pairs(states, states, same, unit, states, states, states)]
        self.numbers = {key: number for number, key in enumerate(self._keys(self.nodes[0]))}
        self.edges: list[Array] = []
        self.finished = self._run()

    def _keys(self, pairs: _Pairs) -> list[bytes]:
        values = pairs.integers
        if values is None:
            unit = np.append(np.ones(self.graph.space), self.scale)
            values = np.round(pairs.maps / unit * 1e6 + 0.123).astype(np.int64)
        rows = np.column_stack([pairs.near, pairs.far, values.reshape(len(values), -1)])
        return list(np.ascontiguousarray(rows).view(f"V{8 * rows.shape[1]}").ravel().tolist())

    def _run(self) -> bool:
        widest, work = int(np.diff(self.graph.first).max()) ** 2, 0
        for frontier in self.nodes:
            work += widest * len(frontier.near)
            if widest > 1_000_000 or work > _PAIRS_PER_CANDIDATE * self.most:
                return False
            step = max(1, _BATCH // widest)
            for start in range(0, len(frontier.near), step):
                pairs = self._expand(frontier.where(slice(start, start + step)))
                if not len(pairs.near):
                    continue
                if pairs.integers is not None and pairs.integers.dtype == object:
                    return False  # the integers grow, so the maps will not come to an end
                known = len(self.numbers)
                reached = np.array(
                    [self.numbers.setdefault(k, len(self.numbers)) for k in self._keys(pairs)]
                )
                self.edges.append(
                    np.column_stack([pairs.origin, reached, pairs.near_edge, pairs.far_edge])
                )
                numbers, first = np.unique(reached, return_index=True)
                if len(self.numbers) > known:
                    self.nodes.append(
                        pairs.where(first[numbers >= known])._replace(
                            origin=numbers[numbers >= known]
                        )
                    )
                if len(self.numbers) > self.most:
                    return False
        return True

    def _expand(self, pairs: _Pairs) -> _Pairs:
        """Split the larger piece of each pair, or both if they are equal."""
        volume = np.log(np.abs(np.linalg.det(pairs.maps[:, :, :-1])))
        far_split, near_split = volume > -1e-6, volume < 1e-6
        parents, far_edge = self._children(pairs.far, far_split)
        maps, far = pairs.maps[parents], pairs.far[parents]
        far, maps = self._descend(
            far, far_edge, maps, affine.chain(maps, self.graph.maps[far_edge])
        )
        kept = self._meet(pairs.near[parents], far, maps)
        parents, far_edge, far, maps = parents[kept], far_edge[kept], far[kept], maps[kept]

        again, near_edge = self._children(pairs.near[parents], near_split[parents])
        parents, far_edge, far, maps = parents[again], far_edge[again], far[again], maps[again]
        pulled = affine.chain(self.inverses[near_edge], maps)
        near, maps = self._descend(pairs.near[parents], near_edge, maps, pulled)
        result = _Pairs(near, far, maps, None, pairs.origin[parents], near_edge, far_edge)
        kept = self._meet(near, far, maps)
        kept[kept] = self._meet(far[kept], near[kept], affine.invert(maps[kept]))
        result = result.where(kept)
        if self.form is None or pairs.integers is None:
            return result
        unit = np.eye(self.form.maps.shape[1], dtype=np.int64)[None]  # what edge -1 stands for
        inner = exact.product(
            pairs.integers[parents[kept]], np.concatenate([self.form.maps, unit])[result.far_edge]
        )
        integers = exact.reduced(
            exact.product(np.concatenate([self.form.inverses, unit])[result.near_edge], inner)
        )
        return result._replace(maps=self.form.floats(integers), integers=integers)

    def _children(self, states: Array, split: Array) -> tuple[Array, Array]:
        parents, edges = self.graph.children(states[split])
        whole = np.flatnonzero(~split)
        return np.append(np.flatnonzero(split)[parents], whole), np.append(
            edges, np.full(len(whole), -1)
        )

    def _descend(
        self, states: Array, edges: Array, maps: Array, mapped: Array
    ) -> tuple[Array, Array]:
        split = edges >= 0
        return np.where(split, self.graph.targets[edges], states), np.where(
            split[:, None, None], mapped, maps
        )

    def _meet(self, near: Array, far: Array, maps: Array) -> Array:
        window = self.windows[near].transpose(1, 0, 2)
        return sampling.meets(sampling.boxes(self.graph, far, maps), window)


def explore_neighbors(graph: Graph, most: float | None = None) -> Neighbors:
    if most is None:
        most = limits.NEIGHBOR_CANDIDATES.most * (
            50 if limits.NEIGHBOR_CANDIDATES.allows(np.inf) else 1
        )
    if np.abs(np.linalg.det(graph.maps[:, :, :-1])).min() < 1e-14:
        return Neighbors()
    search = _Search(graph, most)
    is_exact, states = search.form is not None, graph.states
    edges = np.concatenate([np.zeros((0, 4), int), *search.edges])
    own = (edges[:, 0] < states) & (edges[:, 2] == edges[:, 3])  # a piece with itself
    overlaps = bool(np.any(~own & (edges[:, 1] < states)))
    if not search.finished:
        return Neighbors(
            open_set_condition=False if overlaps and is_exact else None, exact=is_exact
        )

    alive = np.ones(len(search.numbers), bool)
    while not np.array_equal(
        alive, still := np.bincount(edges[:, 0], alive[edges[:, 1]], len(alive)) > 0
    ):
        alive = still
    own, edges = own[alive[edges[:, 1]]], edges[alive[edges[:, 1]]]
    proper = np.flatnonzero(alive[states:]) + states
    inner = edges[(edges[:, :2] >= states).all(axis=1)]
    numbered = np.searchsorted(proper, inner[:, :2])
    pieces = np.where(
        inner[:, 2:] < 0, 0, inner[:, 2:] - graph.first[graph.sources[inner[:, 2:]]] + 1
    )
    boundary = None
    if not overlaps and affine.are_similarities(graph.maps, 1e-5):
        ratios = np.where(inner[:, 2] < 0, 1.0, graph.ratios[inner[:, 2]])
        boundary = moran.similarity_dimension(numbered[:, 0], numbered[:, 1], ratios, len(proper))
    return Neighbors(
        len(proper),
        boundary,
        not overlaps,
        _is_connected(graph, edges[edges[:, 0] < states]),
        is_exact,
        np.concatenate([part.maps for part in search.nodes])[proper],
        np.column_stack([numbered, pieces]),
        (graph, edges[~own]) if edges[:, 2:].min(initial=0) >= 0 else None,
    )


def _is_connected(graph: Graph, contacts: Array) -> bool | None:
    """Hata's criterion: every state's pieces must hang together."""
    labels = components(len(graph.maps), contacts[:, 2:])
    alive = graph.endless[graph.targets]
    groups = np.bincount(graph.sources[alive][np.unique(labels[alive], return_index=True)[1]])
    return True if groups.max() == 1 else False if groups[0] > 1 else None
