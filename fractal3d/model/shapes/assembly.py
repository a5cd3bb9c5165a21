"""Bodies as they are placed in a state."""

from __future__ import annotations

from collections.abc import Callable, Iterable
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from .. import affine
from ..numbers import Array
from .body import Body

_OUTLINE_DIRECTIONS = {2: 48, 3: 96}
_HEIGHTS_AT_ONCE = 200_000


class Part(NamedTuple):
    body: Body
    state_from_body: Array  # (d, d + 1)

    @property
    def content(self) -> float:
        return self.body.content * abs(float(np.linalg.det(self.state_from_body[:, :-1])))

    def support(self, directions: Array) -> Array:
        pulled_back = directions @ self.state_from_body
        return np.asarray(self.body.support(pulled_back[:, :-1]) + pulled_back[:, -1])

    def box(self) -> Array:
        """(2, d): its low and high corners."""
        axes = np.eye(self.body.space)
        return np.array([-self.support(-axes), self.support(axes)])


@dataclass(frozen=True, eq=False)
class Assembly:
    """The union of some parts. States that look alike share one."""

    parts: tuple[Part, ...] = ()

    def __bool__(self) -> bool:
        return bool(self.parts)

    @property
    def content(self) -> float:
        """The sum over its parts, which may overlap."""
        return sum(part.content for part in self.parts)

    def support(self, directions: Array) -> Array:
        """The greatest u . x over it, for each direction u (n, d); -inf if it is empty."""
        heights = np.full(len(directions), -np.inf)
        for body, placings in self.by_body.items():
            batches = min(1 + len(placings) * len(directions) // _HEIGHTS_AT_ONCE, len(placings))
            for some in np.array_split(placings, batches):
                pulled_back = (directions @ some).reshape(-1, body.space + 1)
                of_parts = body.support(pulled_back[:, :-1]) + pulled_back[:, -1]
                np.maximum(heights, of_parts.reshape(len(some), -1).max(axis=0), out=heights)
        return heights

    @cached_property
    def by_body(self) -> dict[Body, Array]:
        """The maps (k, d, d + 1) of each body's parts."""
        placings: dict[Body, list[Array]] = {}
        for body, state_from_body in self.parts:
            placings.setdefault(body, []).append(state_from_body)
        return {body: np.array(own) for body, own in placings.items()}

    @cached_property
    def box(self) -> Array:
        axes = np.eye(self.parts[0].body.space)
        return np.array([-self.support(-axes), self.support(axes)])

    @cached_property
    def outline(self) -> Array:
        """A few of its points, whose convex hull is close to its own."""
        space = self.parts[0].body.space
        axes = np.eye(space)
        directions = np.vstack(
            [axes, -axes, affine.sphere_directions(space, _OUTLINE_DIRECTIONS[space])]
        )
        outermost = np.argmax([part.support(directions) for part in self.parts], axis=0)
        extremes = []
        for number in np.unique(outermost):
            body, state_from_body = self.parts[number]
            own_directions = directions[outermost == number] @ state_from_body[:, :-1]
            farthest = np.unique([(body.vertices @ u).argmax() for u in own_directions])
            extremes.append(affine.apply(state_from_body, body.vertices[farthest]))
        return np.concatenate(extremes)

    def mapped(self, new_from_old: Array) -> Assembly:
        return Assembly(
            tuple(Part(body, affine.chain(new_from_old, placed)) for body, placed in self.parts)
        )


def each_changed(
    assemblies: Iterable[Assembly] | None, change: Callable[[Part], Part]
) -> list[Assembly] | None:
    """With every part changed. What was shared stays shared."""
    if assemblies is None:
        return None
    assemblies = list(assemblies)
    changed = {one: Assembly(tuple(map(change, one.parts))) for one in dict.fromkeys(assemblies)}
    return [changed[assembly] for assembly in assemblies]


def bodies_of(*lists: Iterable[Assembly] | None) -> list[Body]:
    """Each once."""
    assemblies = dict.fromkeys(assembly for one in lists for assembly in one or ())
    return list(dict.fromkeys(part.body for assembly in assemblies for part in assembly.parts))
