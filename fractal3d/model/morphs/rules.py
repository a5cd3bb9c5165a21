"""A graph in the form that a morph needs: states around their centroids, maps that contract."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cached_property, partial
from typing import NamedTuple

import numpy as np

from ...errors import FractalError
from .. import affine, bounds
from ..contraction import inner_points
from ..graph import Graph, offsets
from ..numbers import Array
from ..shapes.assembly import Assembly
from .shapes import in_space

_CONTRACTING = 1 - 1e-4  # a map must keep less than this of any length
_MOST_RESHAPED_STATES = 8  # each adds up to six unknowns to the search for a norm
_SOFT_MAXIMUM_POWERS = (8, 64, 512)
_FIRST_RESHAPING = 0.05
_RESHAPING_COST = 1e-3  # of two norms that serve equally, the rounder one is taken
_LEAST_MASS = 1e-6  # of a piece, so that a state of single points has a centroid too
_DEEPEST_SAMPLE = 40  # levels


class Sample(NamedTuple):
    """Pieces that together make up a state."""

    states: Array
    maps: Array
    first_edges: Array  # the piece of order 1 that each lies in

    def points(self, by_state: Array) -> Array:
        """Where each piece has the point (states, d) of its state."""
        return np.asarray(affine.apply(self.maps, by_state[self.states, None])[:, 0])


@dataclass(frozen=True, eq=False)
class Rule:
    """Every state has its centroid at the origin, and every map shortens all lengths."""

    graph: Graph
    stage_from_root: Array  # (d, d + 1), with a symmetric linear part
    edges: Array  # for each of its edges, that of the graph which it was made from
    has_shapes: bool  # or trunks
    find_last_shapes: Callable[[], list[Assembly]]  # a convex leaf's is found only if needed
    trunks: list[Assembly]

    @cached_property
    def last_shapes(self) -> list[Assembly]:
        return self.find_last_shapes()

    @cached_property
    def leaves(self) -> list[Array]:
        return bounds.leaves(self.graph)

    def middle(self, state: int) -> Array:
        """The center of a state's box. Two lattices agree in that, and not in their centroids."""
        leaf = self.leaves[state] if self.graph.leaves else bounds.hulls(self.graph)[state]
        return np.asarray((leaf.min(axis=0) + leaf.max(axis=0)) / 2)

    def sample(self, state: int, most: int) -> Sample:
        """The largest pieces are split while that gives no more than `most`, and once anyway."""
        graph = self.graph
        edges = np.arange(len(graph.maps))[graph.edges(state)]
        sample = Sample(graph.targets[edges], graph.maps[edges], edges)
        for _ in range(_DEEPEST_SAMPLE):
            sizes = np.linalg.norm(sample.maps[:, :, :-1], axis=(1, 2))
            is_large = sizes >= sizes.max() / 2
            parents, edges = graph.children(sample.states[is_large])
            if len(edges) + np.sum(~is_large) > most:
                break
            parents = np.flatnonzero(is_large)[parents]
            children = Sample(
                states=graph.targets[edges],
                maps=affine.chain(sample.maps[parents], graph.maps[edges]),
                first_edges=sample.first_edges[parents],
            )
            sample = Sample(
                *(np.concatenate([old[~is_large], new]) for old, new in zip(sample, children))
            )
        return sample

    def points(self, state: int, most: int) -> tuple[Array, Array]:
        """Points of a state's limit set, and for each the edge of the piece that holds it."""
        sample = self.sample(state, most)
        return sample.points(inner_points(self.graph)), sample.first_edges


def rule_of(graph: Graph, stage_from_set: Array, name: str) -> Rule:
    """The stage is the space that two sets share. It may have more axes than the set."""
    staged, edges = _without_dead_ends(_widened(graph.bare, len(stage_from_set)))
    staged = _conjugated(staged, np.tile(stage_from_set, (staged.states, 1, 1)))
    shapes = _contracting_shapes(staged, name)
    if graph.trunks is None and len(bounds.hulls(graph)[0]) == 1:
        raise FractalError(f"{name} is a single point, which has no shape to morph. Add a piece.")
    centroids = _centroids(staged)
    stage_from_states = affine.assemble(shapes, centroids)
    states_from_stage = affine.invert(stage_from_states)
    states_from_set = affine.chain(states_from_stage, stage_from_set)
    return Rule(
        graph=_conjugated(staged, states_from_stage),
        stage_from_root=stage_from_states[0],
        edges=edges,
        has_shapes=graph.has_shapes,
        find_last_shapes=partial(_carried, bounds.last_shapes, graph, states_from_set),
        trunks=_carried(bounds.own_trunks, graph, states_from_set),
    )


def _carried(
    assemblies_of: Callable[[Graph], list[Assembly]], graph: Graph, states_from_set: Array
) -> list[Assembly]:
    """Those of the endless states, in a rule's coordinates."""
    if graph.space == 1:
        return [Assembly()] * len(states_from_set)
    assemblies = [one for one, kept in zip(assemblies_of(graph), graph.endless) if kept]
    if graph.space < states_from_set.shape[1]:
        assemblies = in_space(assemblies)
    return [one.mapped(new_from_old) for one, new_from_old in zip(assemblies, states_from_set)]


def _widened(graph: Graph, space: int) -> Graph:
    """Along a new axis a map shrinks by its least stretch, so a similarity stays one."""
    if graph.space == space:
        return graph
    maps = affine.widened(graph.maps, space, affine.stretches(graph.maps)[:, -1])
    added = ((0, 0), (0, space - graph.space))
    leaves = None if graph.leaves is None else [np.pad(leaf, added) for leaf in graph.leaves]
    return replace(graph, maps=maps, leaves=leaves, grid=None, exact=None)


def _without_dead_ends(graph: Graph) -> tuple[Graph, Array]:
    """Only the states that have pieces of every order. Also returns the edges that are left."""
    endless = graph.endless
    edges = np.flatnonzero(endless[graph.targets])
    numbers = np.cumsum(endless) - 1
    leaves = graph.leaves and [leaf for leaf, kept in zip(graph.leaves, endless) if kept]
    pruned = Graph(
        first=offsets(np.bincount(numbers[graph.sources[edges]])),
        maps=graph.maps[edges],
        targets=numbers[graph.targets[edges]],
        chances=graph.chances[edges],
        leaves=leaves,
        colors=None if graph.colors is None else graph.colors[edges],
        palette=graph.palette,
    )
    return pruned, edges


def _conjugated(graph: Graph, new_from_old: Array) -> Graph:
    """The same sets, each state in the coordinates that its map (states, d, d + 1) gives."""
    from_child = affine.chain(graph.maps, affine.invert(new_from_old)[graph.targets])
    leaves = graph.leaves and list(map(affine.apply, new_from_old, graph.leaves))
    return replace(graph, maps=affine.chain(new_from_old[graph.sources], from_child), leaves=leaves)


def _centroids(graph: Graph) -> Array:
    """(states, d): of a measure that goes by size alone, so that every symmetry keeps it."""
    space = graph.space
    masses = np.prod(affine.stretches(graph.maps)[:, :2], axis=1) + _LEAST_MASS
    shares = masses / np.bincount(graph.sources, masses)[graph.sources]
    means = np.zeros((graph.states, graph.states, space, space + 1))
    np.add.at(means, (graph.sources, graph.targets), shares[:, None, None] * graph.maps)
    unknowns = graph.states * space
    linear = means[..., :-1].transpose(0, 2, 1, 3).reshape(unknowns, unknowns)
    translations = means[..., -1].sum(axis=1).ravel()
    return np.linalg.solve(np.eye(unknowns) - linear, translations).reshape(-1, space)


def _contracting_shapes(graph: Graph, name: str) -> Array:
    """For each state an ellipsoid (states, d, d), as the unit ball of a norm that maps shorten.

    Balls do for most rules. A twindragon in space stretches some lengths, and needs a search.
    """
    balls = np.tile(np.eye(graph.space), (graph.states, 1, 1))
    if _norms(graph, balls).max() < _CONTRACTING:
        return balls
    if graph.states <= _MOST_RESHAPED_STATES:
        shapes = _best_shapes(graph)
        if _norms(graph, shapes).max() < _CONTRACTING:
            return shapes
    raise FractalError(
        f"some map of {name} does not shorten every length, in any coordinates that were tried, "
        "so the rules on the way might have no attractor. Scale that map down; in a generator, "
        "give every axis two cells or more."
    )


def _norms(graph: Graph, shapes: Array) -> Array:
    linear = np.linalg.inv(shapes)[graph.sources] @ graph.maps[:, :, :-1] @ shapes[graph.targets]
    return np.asarray(affine.stretches(linear)[:, 0])


def _best_shapes(graph: Graph) -> Array:
    """Minimizes the greatest norm, over the exponentials of symmetric matrices."""
    from scipy.optimize import minimize
    from scipy.special import logsumexp

    rows, columns = np.tril_indices(graph.space)

    def shapes_of(unknowns: Array) -> Array:
        logarithms = np.zeros((graph.states, graph.space, graph.space))
        logarithms[:, rows, columns] = unknowns.reshape(graph.states, -1)
        values, axes = np.linalg.eigh(logarithms)
        values -= values[0].mean()  # the root keeps its volume
        return np.asarray((axes * np.exp(values)[:, None]) @ axes.mT)

    def cost(unknowns: Array, power: float) -> float:
        norms = _norms(graph, shapes_of(unknowns))
        soft_maximum = logsumexp(power * norms) / power
        return float(soft_maximum + _RESHAPING_COST * unknowns @ unknowns)

    # At the balls themselves stretches often tie, and the cost has no gradient.
    unknowns = np.random.default_rng(0).normal(0, _FIRST_RESHAPING, graph.states * len(rows))
    for power in _SOFT_MAXIMUM_POWERS:
        unknowns = minimize(cost, unknowns, args=(power,), method="BFGS").x
    return shapes_of(unknowns)
