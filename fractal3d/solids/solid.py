"""What every route to a solid gives back, and how the order is chosen when the user leaves
it open.
"""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from typing import Any

import numpy as np

from .. import limits
from ..errors import LimitError, warn
from ..model.numbers import Array
from ..options import MeshOptions
from . import boolean
from .printing.printers import Printer
from .triangles import InstancedMesh, TriangleMesh, shell_volumes

LEAST_FEATURE = 2e-6  # of the size: single precision has some twenty steps across it
_HIGHEST_OPEN_ORDER = 24


class Count:
    """A number that takes time to find, and so is found only when it is needed, and once."""

    def __init__(self, find: Callable[[], int]) -> None:
        self._find = find
        self._found: int | None = None

    def __call__(self) -> int:
        if self._found is None:
            self._found = self._find()
        return self._found


@dataclass(frozen=True, eq=False)
class Solid:
    surface: InstancedMesh  # in millimeters, from the origin
    order: int
    sides: Array
    volume: float
    parts: Callable[[], int]
    cavities: Callable[[], int]
    wall: float | None = None  # the thinnest wall and the smallest hole, where they are known
    hole: float | None = None
    rectilinear: bool = False
    triangles_at: Callable[[int], float] | None = None  # at any order

    @classmethod
    def of(cls, patch: TriangleMesh, order: int, **known: Any) -> Solid:
        volumes = shell_volumes(patch)
        solids, hollows = int(np.sum(volumes > 0)), int(np.sum(volumes < 0))
        sides = np.ptp(patch.vertices, axis=0).astype(float)
        return cls(
            InstancedMesh.of(patch),
            order,
            sides,
            float(volumes.sum()),
            partial(int, solids),
            partial(int, hollows),
            **known,
        )

    @classmethod
    def fitted(
        cls, patch: TriangleMesh, order: int, options: MeshOptions, wall: float | None = None
    ) -> Solid:
        """From a patch, and a wall, in the set's own units."""
        low, factor = (
            patch.vertices.min(axis=0),
            options.size / float(np.ptp(patch.vertices, axis=0).max()),
        )
        patch = TriangleMesh((patch.vertices - low) * factor, patch.faces, patch.colors)
        if options.contacts == "join":
            patch = boolean.settled(patch)
        return cls.of(patch, order, wall=wall and wall * factor)


def choose_order(
    name: str,
    options: MeshOptions,
    printer: Printer | None,
    triangles: Callable[[int], float],
    margin: Callable[[int], float],
    limit: limits.Limit,
) -> int:
    """The order asked for, if it fits, or else the highest that does.

    `margin` is how many times larger than the printer needs an order's finest feature is.
    """
    budget = options.max_triangles or limits.DEFAULT_TRIANGLES

    def prints(order: int) -> bool:
        return printer is None or margin(order) >= 1 - 1e-9

    if options.order is None:
        order = limits.highest_order(
            lambda k: triangles(k) <= budget and prints(k), _HIGHEST_OPEN_ORDER
        )
        if order > 0 or (options.max_triangles and triangles(1) > budget):
            return order
        if budget < triangles(1) < np.inf:
            warn(f"even order 1 has {triangles(1):,.0f} triangles. --merge-faces may give fewer.")
    order = 1 if options.order is None else options.order
    if options.max_triangles is not None:
        limit = limits.Limit(options.max_triangles, "triangles")
    highest = limits.highest_order(
        lambda k: limit.allows(triangles(k)), min(order, limits.ORDER.most)
    )
    if highest < order:
        asked = order if order - highest <= 6 and order <= limits.ORDER.most else highest + 1
        amount = triangles(min(asked, limits.ORDER.most))
        size = f"{limits.figure(amount)} triangles ({limits.in_bytes(50 * amount)} as STL)"
        problem = f"has {'' if asked == order else 'more than '}{size}; the limit is {limit.most:,}"
        flag = f" {'--no-limits lifts' if limit.liftable else '--max-triangles sets'} the limit."
        if amount == np.inf or limit.allows(amount):
            problem = "has pieces too small for the coordinates of a mesh file"
            flag = ""
        raise LimitError(
            f"{name} at order {order} {problem}. The highest order that fits is {highest}.{flag}"
        )
    if not prints(order):
        warn(
            f"order {order} is too fine for this printer at {options.size:g} mm. It would print at "
            f"order {limits.highest_order(prints, order)}, or at a size of "
            f"{np.ceil(options.size / margin(order)):g} mm."
        )
    return order
