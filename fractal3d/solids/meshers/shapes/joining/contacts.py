"""The narrow phase: whether two copies touch or overlap, how broadly, and where."""

from __future__ import annotations

from collections.abc import Callable
from weakref import WeakKeyDictionary

import numpy as np

from .....model.numbers import Array
from .....model.shapes.body import Body
from .... import boolean
from ..bodies import grown, manifold_of, placed_surface, size_of
from ..copies import Copies, is_sphere
from ..tessellation import faceted, is_round, radii
from .pairs import Neighbors, similar_pairs

_GROWTH = 1e-6  # of a body's size, so that rounding leaves no crack between faces that meet
_LEAST_OVERLAP = 1e-6  # of a copy's size: a thinner overlap is rounding

# A round body is tested as facets, and may be farther out than those by its sagitta.
_TESTED_SEGMENTS = 48
_SAGITTA = 1 - np.cos(np.pi / _TESTED_SEGMENTS)  # in radii

_grown_bodies: WeakKeyDictionary[Body, Body] = WeakKeyDictionary()


def with_growth(body: Body) -> Body:
    if body not in _grown_bodies:
        _grown_bodies[body] = grown(body, _GROWTH * size_of(body))
    return _grown_bodies[body]


def placed(copies: Copies, copy: int) -> boolean.Manifold:
    return manifold_of(copies.body(copy)).transform(copies.world_from_body[copy])


def any_touch(copies: Copies) -> bool:
    """In their true shapes."""
    return _any_pair(copies, lambda pair, tolerance: touch(copies, pair, tolerance))


def any_overlap(facets: Copies) -> bool:
    def overlap(pair: Array, _tolerance: float) -> bool:
        common = placed(facets, pair[0]) ^ placed(facets, pair[1])
        size = np.ptp(facets.boxes[pair], axis=1).max(axis=1).min()
        return bool(common.volume() > _LEAST_OVERLAP * size * common.surface_area())

    return _any_pair(facets, overlap)


def _any_pair(copies: Copies, test: Callable[[Array, float], bool]) -> bool:
    """One of each kind of pair is tested."""
    neighbors = Neighbors(copies)
    tested: set[int] = set()
    for pairs in neighbors.all_pairs():
        keys, groups = similar_pairs(copies, pairs)
        for key, group in zip(keys.tolist(), groups):
            if key in tested or not neighbors.may_touch(group[0]):
                continue
            tested.add(key)
            if test(group[0], float(neighbors.tolerances(group[:1])[0])):
                return True
    return False


def touch(copies: Copies, pair: Array, tolerance: float) -> bool:
    reach = tolerance + sum(_sagitta(copies, copy) for copy in pair)
    one, other = (
        manifold_of(_tested(copies, copy)).transform(copies.world_from_body[copy]) for copy in pair
    )
    return bool(one.min_gap(other, 2 * reach) <= reach)


def _tested(copies: Copies, copy: int) -> Body:
    return faceted(copies.body(copy), _TESTED_SEGMENTS)


def _sagitta(copies: Copies, copy: int) -> float:
    body = copies.body(copy)
    if not is_round(body):
        return 0.0
    curved_ways = 1 if body.primitive and body.primitive.kind == "frustum" else 2
    return float(curved_ways * _SAGITTA * radii(body, copies.world_from_body[[copy], :, :3])[0])


def patches(copies: Copies, pair: Array, tolerance: float) -> list[Array]:
    """The points (k, 3) of each place where two copies touch in their true shapes."""
    if (point := _between_balls(copies, pair)) is not None:
        return [point[None]]
    if not touch(copies, pair, tolerance):
        return []
    enlarged = []
    for copy in pair:
        mesh = placed_surface(_tested(copies, copy), copies.world_from_body[[copy]])
        body = Body(mesh.vertices, mesh.faces, copies.body(copy).name)
        enlarged.append(manifold_of(grown(body, tolerance + _sagitta(copies, copy))))
    common = enlarged[0] ^ enlarged[1]
    return [] if common.is_empty() else [_points_of(patch) for patch in common.decompose()]


def _between_balls(copies: Copies, pair: Array) -> Array | None:
    """The middle of their contact, if both are true balls. The broad phase is exact for those."""
    maps = copies.world_from_body[pair]
    squares = maps[:, :, :3].mT @ maps[:, :, :3]
    are_even = np.allclose(squares / squares[:, :1, :1], np.eye(3))
    if not (are_even and all(is_sphere(copies.body(copy)) for copy in pair)):
        return None
    own_radii = np.sqrt(squares[:, 0, 0])
    return np.asarray(own_radii[::-1] @ maps[:, :, 3] / own_radii.sum())


def breadth(facets: Copies, pair: Array) -> float:
    """About the diameter of the broadest passage from one copy into the other; 0 if none."""
    common = placed(facets, pair[0]) ^ placed(facets, pair[1])
    if common.is_empty():
        return 0.0
    breadths = []
    for patch in common.decompose():
        points = _points_of(patch)
        length, across, _ = np.sort(np.ptp(points @ principal_axes(points).T, axis=0))[::-1]
        breadths.append(min(across, patch.surface_area() / (2 * length + 1e-300)))
    return float(max(breadths))


def principal_axes(points: Array) -> Array:
    """(3, 3): unit rows, with the direction of the greatest spread first."""
    centered = points - points.mean(axis=0)
    return np.asarray(np.linalg.eigh(centered.T @ centered)[1].T[::-1])


def _points_of(manifold: boolean.Manifold) -> Array:
    return boolean.surface_of(manifold).vertices
