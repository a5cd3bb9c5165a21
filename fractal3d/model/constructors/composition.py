"""Compositions: several rules that take turns, level by level."""

from __future__ import annotations

import itertools
import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ... import limits
from ...errors import FractalError
from .. import contraction
from ..fractal import Fractal
from ..graph import Graph, explore, offsets, stacked_colors
from ..lattices.generators import GeneratorSequence
from ..numbers import Array, whole
from ..systems.shaping import lifted, with_borrowed_shapes
from .lattice import Lattice

_RANDOM_PERIOD = 240  # the fewest turns before a random sequence starts again


class _State(NamedTuple):
    """A state of a composition. `turns` lists, for one period, the component of each level."""

    place: int  # in the period
    own_states: tuple[int, ...]  # where each component has got to in its own graph

    def current(self, turns: list[int]) -> tuple[int, int]:
        """The component whose turn it is, and its own state."""
        component = turns[self.place]
        return component, self.own_states[component]

    def advanced(self, turns: list[int], target: int) -> _State:
        """The next state, once the component whose turn it is has gone to `target`."""
        own_states = list(self.own_states)
        own_states[turns[self.place]] = target
        return _State((self.place + 1) % len(turns), tuple(own_states))


def compose(
    *fractals: Fractal, repeats: Sequence[int] | None = None, seed: int | None = None
) -> Fractal:
    """Apply the fractals' rules in turn, the first as the coarsest.

    `repeats` says how often each is applied in a period. With a `seed` the turns come in a random
    sequence of at least 240 levels, in those proportions, which then starts again.
    """
    if not fractals or not all(isinstance(fractal, Fractal) for fractal in fractals):
        raise FractalError("compose takes one or more lattices, curves or IFS.")
    period = _period(fractals, repeats, seed)
    components = list(dict.fromkeys(period))
    spaces = {component.space for component in components}
    if len(spaces - {1}) > 1:
        listed = ", ".join(f"{one.name} is {one.space}D" for one in components)
        raise FractalError(f"cannot compose sets of different spaces: {listed}. Slice the higher.")

    turns = [components.index(component) for component in period]
    lattices = [one for one in components if type(one) is Lattice]
    sequences = [one._sequence for one in lattices if one._shaping is None]
    result: Fractal
    if len(spaces) == 1 and len(sequences) == len(components):
        result = Lattice(_of_lattices(sequences, turns))._with(_color=lattices[0]._color)
    else:
        graphs = [lifted(component._graph, max(spaces)) for component in components]
        result = Fractal(_of_graphs(graphs, turns))
    name = "+".join(fractal.name for fractal in fractals)
    notes = [note for component in components for note in component.notes]
    return result._with(name=name, _period=period)._noted(*notes)


def _period(
    fractals: Sequence[Fractal], repeats: Sequence[int] | None, seed: int | None
) -> tuple[Fractal, ...]:
    """The component of each level. A fractal that is a composition takes its whole period."""
    if repeats is None:
        repeats = [1] * len(fractals)
    counts = [whole(count, "a repeat", 1) for count in repeats] if np.iterable(repeats) else []
    if len(counts) != len(fractals):
        raise FractalError(f"there are {len(fractals)} fractals, so give as many repeats.")
    own_periods = [fractal._period or (fractal,) for fractal in fractals]
    levels = sum(count * len(own) for count, own in zip(counts, own_periods))
    limits.STATES.check(levels, "the composition")
    blocks = [own for own, count in zip(own_periods, counts) for _ in range(count)]
    if seed is not None:
        blocks *= math.ceil(_RANDOM_PERIOD / len(blocks))
        shuffled = np.random.default_rng(whole(seed, "the seed")).permutation(len(blocks))
        blocks = [blocks[index] for index in shuffled]
    return tuple(itertools.chain(*blocks))


def _of_lattices(components: list[GeneratorSequence], turns: list[int]) -> GeneratorSequence:
    generators = []

    def descend(state: _State) -> list[_State]:
        component, own_state = state.current(turns)
        generators.append(components[component].generators[own_state])
        return [state.advanced(turns, components[component].after(own_state))]

    _, targets = explore(_State(0, (0,) * len(components)), descend, "the composition")
    return GeneratorSequence(generators, restart=targets[-1][0])


def _of_graphs(components: list[Graph], turns: list[int]) -> Graph:
    """The product of the graphs, in which each state borrows the edges of one component."""
    borrowed: list[tuple[Graph, slice]] = []
    lenders: list[tuple[Graph, int]] = []

    def descend(state: _State) -> list[_State]:
        component, own_state = state.current(turns)
        graph = components[component]
        edges = graph.edges(own_state)
        borrowed.append((graph, edges))
        lenders.append((graph, own_state))
        return [state.advanced(turns, target) for target in graph.targets[edges].tolist()]

    states, targets = explore(_State(0, (0,) * len(components)), descend, "the composition")
    counts = [len(row) for row in targets]
    limits.PIECES.check(sum(counts), "the composition")
    leaf = _shared_leaf(components)
    colors = [None if graph.colors is None else graph.colors[edges] for graph, edges in borrowed]
    result = Graph(
        first=offsets(counts),
        maps=np.concatenate([graph.maps[edges] for graph, edges in borrowed]),
        targets=np.array(list(itertools.chain(*targets))),
        chances=np.concatenate([graph.chances[edges] for graph, edges in borrowed]),
        leaves=None if leaf is None else [leaf] * len(states),
        colors=stacked_colors(colors, counts),
        palette=any(component.palette for component in components),
        color=components[0].color,
    )
    contraction.check_contracts(result)
    return with_borrowed_shapes(result, lenders)


def _shared_leaf(components: list[Graph]) -> Array | None:
    """The leaf that every state of every component states, if there is one."""
    leaves: list[Array] = []
    for component in components:
        if not component.leaves:
            return None
        leaves.extend(component.leaves)
    return leaves[0] if all(np.array_equal(leaf, leaves[0]) for leaf in leaves) else None
