"""Random sets: the percolation of a rule, and V-variable fractals of several rules."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from ...errors import FractalError, quoted
from .. import bounds, contraction
from ..fractal import Fractal, Recipe
from ..graph import Graph, offsets, stacked_colors
from ..lattices.generators import Generator, GeneratorSequence
from ..numbers import Array, coefficient, is_list, numeric, whole
from ..randomness import percolation as percolating
from ..randomness import selection, variability
from ..separation import hulls_are_apart, is_polyhedral
from ..systems.shaping import lifted, with_borrowed_shapes
from ..tensor import Tensor
from .lattice import BranchingLattice, Lattice

USUAL_V = 12

# Percolation's variants of a state, unless the rule is so large that they would pass these totals.
_USUAL_VARIANTS = 64
_VARIANTS_IF_CROWDED = 32  # in space, so that the search for neighbors ends within its limit
_MOST_UNCROWDED_PIECES = 8
_FEWEST_VARIANTS = 4
_USUAL_STATES = 256
_USUAL_PIECES = 500_000

_SAME_CORNER = 1e-6  # of a leaf's size


def percolation(rule: Fractal, chance: Any, *, seed: int = 0, v: int | None = None) -> Fractal:
    """Keep each piece of `rule`, at every order, with the probability `chance`."""
    probability = float(coefficient(chance))
    if not 0 < probability <= 1:
        raise FractalError(f"a chance lies above 0 and is at most 1, unlike {quoted(chance)}.")
    targets = _targets_by_state(rule)
    alive = percolating.survival(targets, probability)
    if not alive[0]:
        raise FractalError(
            f"with a chance of {probability:g}, {rule.name} dies out. "
            f"Choose a chance above {np.exp(-percolating.log_growth(targets)):.3g}."
        )
    variants = _usual_variants(targets, rule.space) if v is None else whole(v, "v", 1)
    states = percolating.draw(targets, probability, alive, variants, _random(seed))

    result: Fractal
    if isinstance(rule, Lattice):
        result = BranchingLattice(selection.of_generators(states, rule._generators, rule._sequence))
        result = rule._shaped_alike(result)
    else:
        graph = selection.of_graph(states, _with_own_leaves(rule._graph.bare))
        result = Fractal(with_borrowed_shapes(graph, [(rule._graph, one.origin) for one in states]))
    options = {"chance": probability, "seed": int(seed), "v": variants}
    return result._with(
        name=f"{rule.name} percolated",
        _recipe=Recipe("percolation", (rule,), options),
        _superset=rule._bare(),
        _up=rule._up,
    )._noted(*rule.notes)


def v_variable(
    rules: Sequence[Fractal], *, v: int = USUAL_V, seed: int = 0, chances: Any = None
) -> Fractal:
    """Each piece follows one of the `rules` at random, with at most `v` shapes at one order."""
    _check_rules(rules)
    shares = _shares(chances, len(rules))
    variants = whole(v, "v", 1)
    counts = [rule.pieces() for rule in rules]
    states = variability.draw(counts, shares / shares.sum(), variants, _random(seed))

    result: Fractal
    lattices = [rule for rule in rules if isinstance(rule, Lattice)]
    generators = [rule._generators[0] for rule in lattices if rule._shaping is None]
    if len(generators) == len(rules) and len({one.sides for one in generators}) == 1:
        result = BranchingLattice(selection.of_generators(states, generators, _union(generators)))
        result = result._with(_color=lattices[0]._color)
    else:
        space = max(rule.space for rule in rules)
        graphs = [_with_own_leaves(lifted(rule._graph.bare, space)) for rule in rules]
        given = _side_by_side(graphs)
        graph = selection.of_graph(states, given)
        contraction.check_contracts(graph)
        lenders = [(rules[state.origin]._graph, 0) for state in states]
        result = Fractal(with_borrowed_shapes(graph, lenders))
        result = result._with(_separated=given.leaves is not None and all(map(_tiles_leaf, graphs)))
    options = {"v": variants, "seed": int(seed), "chances": shares.tolist()}
    names = "+".join(dict.fromkeys(rule.name for rule in rules))
    return result._with(
        name=f"{names}, {variants}-variable",
        _recipe=Recipe("v_variable", tuple(rules), options),
        _up=rules[0]._up,
    )._noted(*(note for rule in rules for note in rule.notes))


def rules_of(composition: Fractal) -> list[Fractal]:
    """The rules that take turns in a composition, each as often as it comes in a period."""
    if composition._period:
        return list(composition._period)
    if type(composition) is Lattice and len(composition._generators) > 1:
        parts = [Lattice(GeneratorSequence([one])) for one in composition._generators]
        return [part.named(composition.name) for part in parts]
    raise FractalError(
        f"{composition.name} is one rule, and a V-variable set chooses among several. "
        "Join them with +, as in menger+vicsek."
    )


def _random(seed: int) -> np.random.Generator:
    return np.random.default_rng(whole(seed, "the seed"))


def _targets_by_state(rule: Fractal) -> list[Array]:
    if isinstance(rule, Lattice):  # which has no graph above three dimensions
        return [rule._rule.targets_of(state) for state in range(len(rule._generators))]
    return np.split(rule._graph.targets, rule._graph.bare.first[1:-1])


def _usual_variants(targets: list[Array], space: int) -> int:
    pieces = sum(len(row) for row in targets)
    affordable = min(_USUAL_STATES // len(targets), _USUAL_PIECES // pieces)
    is_crowded = space >= 3 and pieces > _MOST_UNCROWDED_PIECES * len(targets)
    wanted = _VARIANTS_IF_CROWDED if is_crowded else _USUAL_VARIANTS
    return max(_FEWEST_VARIANTS, min(affordable, wanted))


def _with_own_leaves(graph: Graph) -> Graph:
    """A solid rule keeps its leaves, so that a random set's pieces are those of the rule."""
    if graph.leaves is not None or not is_polyhedral(graph):
        return graph
    return replace(graph, leaves=bounds.leaves(graph))


def _check_rules(rules: Sequence[Fractal]) -> None:
    if not rules:
        raise FractalError("a V-variable set needs one or more rules.")
    for rule in rules:
        if len(_targets_by_state(rule)) > 1:
            raise FractalError(
                f"{rule.name} has several kinds of piece, and a V-variable set takes rules with "
                "one: generators, curves or plain IFS."
            )
    if len({rule.space for rule in rules} - {1}) > 1:
        listed = ", ".join(f"{rule.name} is {rule.space}D" for rule in rules)
        raise FractalError(f"cannot mix sets of different spaces: {listed}. Slice the higher.")


def _shares(chances: Any, count: int) -> Array:
    if chances is None:
        return np.ones(count)
    if not is_list(chances) or np.shape(given := numeric(chances, "chances")) != (count,):
        raise FractalError(f"there are {count} rules, so give {count} chances.")
    if given.min() < 0 or given.max() == 0:
        raise FractalError("chances are not negative, and not all 0.")
    return given.astype(float)


def _union(generators: list[Generator]) -> GeneratorSequence:
    is_kept = np.any([generator.tensor.to_array() for generator in generators], axis=0)
    return GeneratorSequence([Generator(Tensor(is_kept.astype(np.uint8)))])


def _side_by_side(graphs: list[Graph]) -> Graph:
    """The rules as the states of one graph. They have leaves only if they have the same."""
    counts = [len(graph.maps) for graph in graphs]
    leaves = [graph.leaves[0] for graph in graphs if graph.leaves]
    are_alike = len(leaves) == len(graphs) and all(_coincide(one, leaves[0]) for one in leaves)
    return Graph(
        first=offsets(counts),
        maps=np.concatenate([graph.maps for graph in graphs]),
        targets=np.repeat(np.arange(len(graphs)), counts),
        chances=np.concatenate([graph.chances for graph in graphs]),
        leaves=leaves if are_alike else None,
        colors=stacked_colors([graph.colors for graph in graphs], counts),
        palette=any(graph.palette for graph in graphs),
        color=graphs[0].color,
    )


def _coincide(one: Array, other: Array) -> bool:
    """Whether two lists of vertices are the same, in any order."""
    distances = np.abs(one[:, None] - other).max(axis=2)
    farthest = max(distances.min(axis=0).max(), distances.min(axis=1).max())
    return bool(farthest <= _SAME_CORNER * np.ptp(one, axis=0).max())


def _tiles_leaf(graph: Graph) -> bool:
    """Whether a rule's pieces lie apart inside its leaf, whose interior is then an open set."""
    if graph.grid is not None:
        return True
    assert graph.leaves is not None
    return _coincide(graph.leaves[0], bounds.hulls(graph)[0]) and hulls_are_apart(graph)
