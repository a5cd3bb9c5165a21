"""How thick a body is in its thinnest part."""

from __future__ import annotations

from dataclasses import dataclass, field

import numpy as np

from ....model import affine
from ....model.numbers import Array
from ....model.shapes.assembly import Assembly
from ....model.shapes.body import Body
from .bodies import size_of, surface_of

_SHARPEST_TAPER = 0.25  # a frustum with less is a cone, whose tip does not count
_CONE_WIDTH = 0.5  # of its base
_SHORTEST_LINE = 2.5  # in widths: a segment is widened to any line that it is so much longer than
_MEASURED_SIZE = 100.0


@dataclass(frozen=True, eq=False)
class Widths:
    measures_models: bool  # or else a model's width is estimated from its volume and its area
    _own: dict[Body, float] = field(default_factory=dict)

    def of_copies(self, body: Body, linear: Array) -> Array:
        """(n,): for the linear parts (n, d, d) of maps that place the body."""
        if is_segment(body):
            return np.asarray(np.linalg.norm(linear @ _span(body), axis=1) / _SHORTEST_LINE)
        if body.primitive is None or body.primitive.kind != "frustum":
            return np.asarray(self._own_width(body) * affine.stretches(linear)[:, -1])
        share = _CONE_WIDTH if is_cone(body) else min(body.primitive.ratio, 1)
        radii = np.linalg.svd(linear[:, :, :-1], compute_uv=False)
        heights = np.abs(np.linalg.det(linear)) / (radii.prod(axis=1) + 1e-300)
        return np.asarray(np.minimum(2 * share * radii[:, -1], heights))

    def of_pieces(self, by_state: list[Assembly], states: Array, linear: Array) -> Array:
        """(n,): the thinnest part of each piece's assembly. Infinite if that is empty."""
        widths = np.full(len(states), np.inf)
        for state in np.unique(states).tolist():
            own = np.flatnonzero(states == state)
            for body, state_from_body in by_state[state].parts:
                placed = linear[own] @ state_from_body[:, :-1]
                widths[own] = np.minimum(widths[own], self.of_copies(body, placed))
        return widths

    def _own_width(self, body: Body) -> float:
        if body.primitive is not None:
            return 2 * (body.primitive.ratio or 1.0)
        if body not in self._own:
            is_measured = self.measures_models and body.space == 3
            self._own[body] = (_measured(body) if is_measured else None) or _estimated(body)
        return self._own[body]


def is_cone(body: Body) -> bool:
    primitive = body.primitive
    if primitive is None:
        return False
    return primitive.kind == "frustum" and primitive.ratio < _SHARPEST_TAPER


def is_segment(body: Body) -> bool:
    return body.is_line or (body.space == 2 and body.content == 0)


def _span(segment: Body) -> Array:
    """From one end to the other."""
    if segment.is_line:
        return np.asarray(np.eye(segment.space)[-1])
    starts, ends = segment.vertices[segment.faces.T]
    return np.asarray((ends - starts)[np.linalg.norm(ends - starts, axis=1).argmax()])


def _estimated(body: Body) -> float:
    """The width of a strip or a rod that has as much inside for its boundary."""
    if body.space == 2:
        starts, ends = body.vertices[body.faces.T]
        return 2 * body.content / float(np.linalg.norm(ends - starts, axis=1).sum())
    return 4 * body.content / float(surface_of(body).areas().sum())


def _measured(body: Body) -> float | None:
    from ...measures.walls import narrowest_places  # it loads numba

    factor = _MEASURED_SIZE / size_of(body)
    wall, _ = narrowest_places(
        surface_of(body).with_vertices((body.vertices - body.box[0]) * factor)
    )
    return None if wall is None else wall / factor
