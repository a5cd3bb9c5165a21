"""Compositions: several rules that take turns, level by level."""

from __future__ import annotations

import itertools
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from ... import limits
from ...errors import FractalError
from .. import affine, bounds
from ..fractal import Fractal
from ..graph import Graph, explore, offsets
from ..numbers import whole
from .lattice import Lattice

RANDOM_PERIOD = 240

State = tuple[int, tuple[int, ...]]  # the place in the period, and each component's own state


def compose(
    *fractals: Fractal, repeats: Sequence[int] | None = None, seed: int | None = None
) -> Fractal:
    """Apply the fractals' rules in turn, the first as the coarsest.

    `repeats` says how often each is applied in a period. With a `seed` the turns come in a random
    sequence of at least 240 levels, in those proportions, which then starts again.
    """
    if not fractals or not all(isinstance(fractal, Fractal) for fractal in fractals):
        raise FractalError("compose takes one or more lattices, curves or IFS.")
    counts = [
        whole(n, "a repeat", 1) for n in ([1] * len(fractals) if repeats is None else repeats)
    ]
    if len(counts) != len(fractals):
        raise FractalError(f"there are {len(fractals)} fractals, so give as many repeats.")
    turns = [fractal._period or (fractal,) for fractal in fractals]
    limits.STATES.check(sum(n * len(t) for n, t in zip(counts, turns)), "the composition")
    blocks = [turn for turn, count in zip(turns, counts) for _ in range(count)]
    if seed is not None:
        blocks *= -(-RANDOM_PERIOD // len(blocks))
        shuffled = np.random.default_rng(whole(seed, "the seed")).permutation(len(blocks))
        blocks = [blocks[index] for index in shuffled]
    period = tuple(itertools.chain(*blocks))
    parts = list(dict.fromkeys(period))
    spaces = sorted({part.space for part in parts})
    if len(spaces) > 2 or (len(spaces) == 2 and spaces[0] != 1):
        listed = ", ".join(f"{part.name} is {part.space}D" for part in parts)
        raise FractalError(f"cannot compose sets of different spaces: {listed}. Slice the higher.")
    sequence = [parts.index(part) for part in period]
    lattices = [part for part in parts if isinstance(part, Lattice)]
    if len(spaces) == 1 and len(lattices) == len(parts):
        result: Fractal = _of_lattices(lattices, sequence)
    else:
        result = Fractal(_of_graphs([_lifted(p._graph, spaces[-1]) for p in parts], sequence))
    notes = tuple(dict.fromkeys(note for part in parts for note in part.notes))
    return result._with(name="+".join(f.name for f in fractals), notes=notes, _period=period)


def _advanced(state: State, sequence: list[int], target: int) -> State:
    place, own = state
    part = sequence[place]
    return (place + 1) % len(sequence), (*own[:part], target, *own[part + 1 :])


def _of_lattices(parts: list[Lattice], sequence: list[int]) -> Lattice:
    def descend(state: State) -> list[State]:
        part = sequence[state[0]]
        return [_advanced(state, sequence, parts[part]._next(state[1][part]))]

    keys, targets = explore((0, (0,) * len(parts)), descend, "the composition")
    generators = [parts[sequence[at]]._generators[own[sequence[at]]] for at, own in keys]
    return Lattice(generators, targets[-1][0])


def _of_graphs(parts: list[Graph], sequence: list[int]) -> Graph:
    chosen: list[tuple[Graph, slice]] = []

    def descend(state: State) -> list[State]:
        part = sequence[state[0]]
        graph, edges = parts[part], parts[part].edges(state[1][part])
        chosen.append((graph, edges))
        return [_advanced(state, sequence, target) for target in graph.targets[edges].tolist()]

    keys, targets = explore((0, (0,) * len(parts)), descend, "the composition")
    limits.PIECES.check(sum(map(len, targets)), "the composition")
    stated = [leaf for part in parts for leaf in part.leaves or [np.empty(0)]]
    shared = stated[0].size > 0 and all(np.array_equal(leaf, stated[0]) for leaf in stated)
    colors = None
    if any(part.colors is not None for part in parts):
        colors = np.concatenate(
            [np.ones((len(g.maps[e]), 3)) if g.colors is None else g.colors[e] for g, e in chosen]
        )
    graph = Graph(
        offsets([len(row) for row in targets]),
        np.concatenate([graph.maps[edges] for graph, edges in chosen]),
        np.array(list(itertools.chain(*targets))),
        np.concatenate([graph.chances[edges] for graph, edges in chosen]),
        leaves=[stated[0]] * len(keys) if shared else None,
        colors=colors,
        palette=any(part.palette for part in parts),
    )
    bounds.ball(graph)
    return graph


def _lifted(graph: Graph, space: int) -> Graph:
    """A 1D rule as similarities along x."""
    if graph.space == space:
        return graph
    maps = affine.widened(graph.maps, space, np.abs(graph.maps[:, 0, 0]))
    leaves = [np.pad(np.sort(leaf, 0), ((0, 0), (0, space - 1))) for leaf in bounds.leaves(graph)]
    return replace(graph, maps=maps, leaves=leaves, grid=None, exact=None)
