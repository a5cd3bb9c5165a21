"""Where the nodes of a small graph lie, and how its arrows run. A node is a square of side 1."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from ....model.numbers import Array

_SPACING = 2.3  # between nodes that an arrow joins

_STARTS = 12  # of the stress majorization, of which the best is kept
_ITERATIONS = 120
_WIDEST = 0.9  # in steps for the root of the nodes' number: a longer graph is curled up
_LEAST_DISTANCE = 2.1
_SEPARATIONS = 200
_CROSSING_COST = 0.6  # in units of stress, as is the next
_GRAZING_COST = 1.5  # for an arrow through a node

_SAMPLES = 48  # points of an arrow
_GAP = 0.55  # from a node's center to the ends of its arrows, along the farther axis
_CLEARANCE = 0.68  # the same for arrows that pass
_BULGES = (0, 0.25, -0.25, 0.5, -0.5, 0.8, -0.8, 1.1, -1.1, 1.5, -1.5)
_TOO_NEAR = 0.16  # for two arrows
_LOOP_DIRECTIONS = 8
_LOOP_REACH = 0.75
_LOOP_SPREAD = 0.62  # radians, to either side
_LABEL_PLACES = (0.45, 0.55, 0.35, 0.65, 0.25, 0.75, 0.15)  # along an arrow


def place_nodes(count: int, pairs: Array) -> Array:
    """(count, 2), by stress majorization after Gansner, Koren and North, from seeded starts."""
    from scipy.sparse.csgraph import shortest_path

    if count == 1:
        return np.zeros((1, 2))
    adjacency = np.zeros((count, count))
    adjacency[pairs[:, 0], pairs[:, 1]] = 1
    steps = shortest_path(adjacency, directed=False, unweighted=True)
    is_joined = np.isfinite(steps)
    steps[~is_joined] = max(1.0, 0.6 * np.sqrt(count))
    steps = np.minimum(steps, _WIDEST * np.sqrt(count) + 1)
    weights = np.where(is_joined, 1, 0.1) * (1 - np.eye(count)) / np.maximum(steps, 1) ** 2
    joined = np.argwhere(np.triu(adjacency + adjacency.T, 1))
    random = np.random.default_rng(0)
    tries = [
        _separated(_majorized(random.normal(size=(count, 2)), _SPACING * steps, weights))
        for _ in range(_STARTS)
    ]

    def cost(places: Array) -> float:
        stress = (weights * (_distances(places) / _SPACING - steps) ** 2).sum() / 2
        return float(stress + _tangle(places, joined))

    best = min(tries, key=cost)
    best -= best.mean(axis=0)
    return np.asarray(best @ np.linalg.svd(best)[2].T)  # its longest direction is across


def _distances(places: Array) -> Array:
    return np.asarray(np.linalg.norm(places[:, None] - places, axis=2))


def _majorized(places: Array, wanted: Array, weights: Array) -> Array:
    solver = np.linalg.pinv(np.diag(weights.sum(axis=1)) - weights)
    for _ in range(_ITERATIONS):
        pulls = weights * wanted / np.maximum(_distances(places), 1e-9)
        places = solver @ (np.diag(pulls.sum(axis=1)) - pulls) @ places
    return places


def _separated(places: Array) -> Array:
    for _ in range(_SEPARATIONS):
        distances = np.maximum(_distances(places), 1e-9)
        lacking = np.maximum(_LEAST_DISTANCE - distances, 0) * (1 - np.eye(len(places)))
        if lacking.max() < 0.01:
            break
        places = places + ((places[:, None] - places) * (lacking / distances)[..., None]).sum(1) / 3
    return places


def _tangle(places: Array, joined: Array) -> float:
    """The cost of straight arrows that cross each other, or pass through nodes."""
    starts = places[joined[:, 0]]
    ways = places[joined[:, 1]] - starts
    offsets = places - starts[:, None]
    lengths = np.linalg.norm(ways, axis=1, keepdims=True)
    across = (ways[:, None, 0] * offsets[..., 1] - ways[:, None, 1] * offsets[..., 0]) / lengths
    along = (offsets * ways[:, None]).sum(axis=2) / lengths**2
    grazes = (np.abs(across) < _CLEARANCE) & (np.abs(along - 0.5) < 0.49)
    parts = across[:, joined[:, 0]] * across[:, joined[:, 1]] < -1e-9
    return float(_CROSSING_COST * (parts & parts.T).sum() / 2 + _GRAZING_COST * grazes.sum())


def route_arrows(places: Array, pairs: Array) -> list[Array]:
    """For each pair of nodes a curve (k, 2): the one of a few that keeps clearest of the rest."""
    curves: dict[int, Array] = {}
    lengths = np.linalg.norm(places[pairs[:, 0]] - places[pairs[:, 1]], axis=1)
    joined = set(map(tuple, pairs.tolist()))
    taken = np.full((1, 2), np.inf)
    for arrow in np.argsort(np.where(lengths > 0, lengths, np.inf), kind="stable").tolist():
        source, target = pairs[arrow].tolist()
        if source == target:
            choices = _loops(places[source], places[source] - places.mean(axis=0))
        else:
            has_opposite = (target, source) in joined
            bulges = [bulge for bulge in _BULGES if bulge > 0 or not has_opposite]
            choices = [_bow(places[source], places[target], bulge) for bulge in bulges]
        others = np.delete(places, [source, target], axis=0)
        costs = [
            rank + 4 * _near(curve, others, _CLEARANCE) + _near(curve, taken, _TOO_NEAR) / 3
            for rank, curve in enumerate(choices)
        ]
        curves[arrow] = choices[int(np.argmin(costs))]
        taken = np.concatenate([taken, curves[arrow][::2]])
    return [curves[arrow] for arrow in range(len(pairs))]


def _near(points: Array, others: Array, half_sides: Array | float) -> int:
    """How many of the points lie in a box around one of the others."""
    return int((np.abs(points[:, None] - others) < half_sides).all(axis=2).any(axis=1).sum())


def _bow(start: Array, end: Array, bulge: float) -> Array:
    way = end - start
    aside = np.array([-way[1], way[0]]) / np.linalg.norm(way)
    shares = np.linspace(0, 1, 8 * _SAMPLES)[:, None]
    points = start + shares * way + 4 * shares * (1 - shares) * bulge * aside
    is_outside = np.abs(points[:, None] - [start, end]).max(axis=2).min(axis=1) > _GAP
    points = points[is_outside]
    return np.asarray(points[np.linspace(0, len(points) - 1, _SAMPLES).round().astype(int)])


def _loops(center: Array, outward: Array) -> list[Array]:
    """Cubic Bézier curves on each side and corner of a node, those that point outward first."""
    angles = 2 * np.pi * np.arange(_LOOP_DIRECTIONS) / _LOOP_DIRECTIONS
    t = np.linspace(0, 1, _SAMPLES)[:, None]
    loops = []
    for angle in sorted(angles, key=lambda one: -np.cos(one - np.arctan2(*outward[::-1]))):
        turns = angle + _LOOP_SPREAD * np.array([-0.6, -1, 1, 0.6])
        directions = np.column_stack([np.cos(turns), np.sin(turns)])
        on_frame = _GAP * directions / np.abs(directions).max(axis=1, keepdims=True)
        a, b, c, d = center + on_frame + _LOOP_REACH * directions * [[0], [1], [1], [0]]
        loops.append((1 - t) ** 3 * a + 3 * t * (1 - t) * ((1 - t) * b + t * c) + t**3 * d)
    return loops


def place_labels(places: Array, curves: Sequence[Array], half_sides: Sequence[Array]) -> Array:
    """(arrows, 2): a point on each curve, where its label hides the least."""
    centers = np.full((len(curves), 2), np.inf)
    halves = np.array(half_sides)
    for arrow, (curve, own) in enumerate(zip(curves, halves)):
        others = np.concatenate([places, *curves[:arrow], *curves[arrow + 1 :], curve[-4:]])
        choices = curve[[round(share * (_SAMPLES - 1)) for share in _LABEL_PLACES]]
        costs = [
            rank / 4
            + 30 * _near(center[None], centers, halves + own)
            + 30 * _near(center[None], places, own + 0.5)
            + _near(others, center[None], own + 0.03)
            for rank, center in enumerate(choices)
        ]
        centers[arrow] = choices[np.argmin(costs)]
    return centers
