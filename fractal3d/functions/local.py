"""Local IFS: each map applies only on its own domain."""

from __future__ import annotations

import itertools
from collections.abc import Sequence
from typing import Any

import numpy as np

from .. import limits
from ..errors import FractalError, quoted
from ..model import affine, contraction
from ..model.constructors.lattice import kronecker
from ..model.fractal import Fractal
from ..model.graph import Graph, even_chances, explore, offsets
from ..model.numbers import Array, numeric, whole
from ..model.systems.coefficients import read_maps
from .sampled import Sampled

_USUAL_RESOLUTION = {1: 4096, 2: 729, 3: 81}  # cells along the longest side, by space
_HIGHEST_RESOLUTION = 2**40  # far beyond the limit on cells, and still safe in int64
_TOUCHING = 1e-9  # of a box's side: an overlap this thin is none
_INWARD = np.array([[1e-10], [-1e-10]])  # in cells: an image that ends on a wall stays inside it


class LocalAttractor(Sampled):
    """A local attractor on a grid: the cells that the decreasing iteration never removes."""

    name = "local attractor"

    def __init__(self, cells: Array, box: Array) -> None:
        self._kept = cells  # indexed [x, y, z]
        self.box = box
        self.space = cells.ndim

    def to_array(self) -> Array:
        """The cells, indexed as a generator is."""
        return (np.rot90(self._kept) if self.space == 2 else self._kept).astype(np.uint8)

    def to_fractal(self) -> Fractal:
        raise FractalError(
            f"the domains of {self.name} are not unions of pieces, so it is known only on a grid."
        )

    def _lattice(self) -> Fractal:
        """The lattice whose first order is the grid."""
        return kronecker(self.to_array()).named(self.name)

    @property
    def bounds(self) -> Array:
        cells = self._cells()
        return self._placed(np.array([cells.min(axis=0), cells.max(axis=0) + 1]))

    def _random_points(self, count: int, random: np.random.Generator) -> Array:
        """Spread evenly over the cells."""
        cells = random.choice(self._cells(), count)
        return self._placed(cells + random.random(cells.shape))

    def _placed(self, in_cells: Array) -> Array:
        return np.asarray(self.box[0] + in_cells * np.ptp(self.box, axis=0) / self._kept.shape)

    def _cells(self) -> Array:
        return np.argwhere(self._kept)


def local_ifs(
    maps: Any, domains: Sequence[Any], *, resolution: int | None = None
) -> Fractal | LocalAttractor:
    """The largest set A that is the union of the f_i(A within X_i).

    A domain X_i is a list of pieces, numbered from 1, or a box [low corner, high corner]. Where
    the domains are unions of pieces the result is a Fractal like any other. Otherwise, or with a
    `resolution`, it is computed on a grid with that many cells along its longest side.
    """
    maps = read_maps(maps).maps
    count, space = maps.shape[:2]
    if not isinstance(domains, list | tuple | np.ndarray) or len(domains) != count:
        raise FractalError(f"there are {count} maps, so give {count} domains.")
    given = [numeric(domain, f"domain {number}") for number, domain in enumerate(domains, 1)]
    if all(domain.ndim == 1 for domain in given):
        return from_pieces(maps, _read_pieces(given))

    boxes = _read_boxes(given, space)
    norms = affine.stretches(maps)[:, 0]
    if norms.max() >= 1:
        raise FractalError(
            f"map {norms.argmax() + 1} does not contract: it stretches by {norms.max():.4g}."
        )
    images = affine.boxes_around(maps, boxes)
    if resolution is None:
        pieces = _pieces_within(boxes, images)
        if pieces is not None:
            return from_pieces(maps, pieces)
        resolution = _USUAL_RESOLUTION[space]
    corners = np.concatenate([boxes, images]).reshape(-1, space)
    around_all = np.array([corners.min(axis=0), corners.max(axis=0)])
    return _on_grid(maps, boxes, around_all, whole(resolution, "the resolution", 2))


def _read_pieces(domains: list[Array]) -> list[frozenset[int]]:
    count = len(domains)
    for number, domain in enumerate(domains, 1):
        if domain.dtype.kind == "f" or domain.min() < 1 or domain.max() > count:
            raise FractalError(
                f"domain {number} is {quoted(domain.tolist())}. List pieces from 1 to {count}, "
                "or give a box as [[low], [high]]."
            )
    return [frozenset((domain - 1).tolist()) for domain in domains]


def _read_boxes(domains: list[Array], space: int) -> Array:
    for number, box in enumerate(domains, 1):
        if box.shape != (2, space) or np.any(box[0] >= box[1]):
            raise FractalError(
                f"domain {number} is not a box: a low and a high corner, each of {space} numbers."
            )
    return np.array(domains, float)


def _pieces_within(domains: Array, images: Array) -> list[frozenset[int]] | None:
    """The images that each domain holds, or None if a domain cuts through one."""
    slack = _TOUCHING * np.ptp(domains, axis=(0, 1)).max()
    low = domains[:, None, 0]
    high = domains[:, None, 1]
    inside = np.all((images[:, 0] >= low - slack) & (images[:, 1] <= high + slack), axis=2)
    apart = np.any((images[:, 1] <= low + slack) | (images[:, 0] >= high - slack), axis=2)
    if not np.all(inside | apart):
        return None
    return [frozenset(np.flatnonzero(row).tolist()) for row in inside]


def from_pieces(maps: Array, domains: list[frozenset[int]]) -> Fractal:
    """The piece graph with a state for each domain, given as the set of the pieces that it holds.

    A piece whose domain holds nothing in the end is dropped.
    """
    alive = _lasting_pieces(domains)

    def children(state: frozenset[int]) -> list[frozenset[int]]:
        return [domains[piece] & alive for piece in sorted(state)]

    states, targets = explore(alive, children, "the local IFS")
    counts = [len(state) for state in states]
    limits.PIECES.check(sum(counts), "the local IFS")
    pieces = [piece for state in states for piece in sorted(state)]
    graph = Graph(offsets(counts), maps[pieces], np.concatenate(targets), even_chances(counts))
    contraction.check_contracts(graph)
    return Fractal(graph).named("local attractor")


def _lasting_pieces(domains: list[frozenset[int]]) -> frozenset[int]:
    alive = frozenset(range(len(domains)))
    while True:
        still_alive = frozenset(piece for piece in alive if domains[piece] & alive)
        if still_alive == alive:
            return alive
        if not still_alive:
            raise _empty(min(alive) + 1)
        alive = still_alive


def _empty(number: int) -> FractalError:
    return FractalError(
        "the local attractor is empty: in the end nothing is mapped into the domain of map "
        f"{number}, or of any other. Some chain of maps must lead back into its first domain."
    )


def _on_grid(maps: Array, domains: Array, box: Array, resolution: int) -> LocalAttractor:
    """The decreasing Hutchinson iteration on a grid, which starts from all the cells of `box`.

    A cell stays while the image of a kept cell meets it, so the kept cells hold the attractor.
    """
    origin = box[0]
    extents = np.ptp(box, axis=0)
    side = extents.max() / min(resolution, _HIGHEST_RESOLUTION)
    shape = np.maximum(np.ceil(extents / side - _TOUCHING), 1).astype(int)
    limits.PIECES.check(np.prod(shape, dtype=float), "the grid", "Choose a lower resolution.")
    kept = np.ones(shape, bool)
    last_used = 1
    while kept.any():
        low_corners = origin + side * np.argwhere(kept)
        reached = np.zeros_like(kept)
        for number, (one_map, domain) in enumerate(zip(maps, domains), 1):
            parts = _parts_within(domain, low_corners, side)
            if len(parts):
                _mark(reached, (affine.boxes_around(one_map, parts) - origin) / side)
                last_used = number
        if np.array_equal(kept, kept & reached):
            return LocalAttractor(kept, np.array([origin, origin + side * shape]))
        kept &= reached
    raise _empty(last_used)


def _parts_within(domain: Array, low_corners: Array, side: float) -> Array:
    """The boxes that some cells have in common with a domain."""
    low = np.maximum(low_corners, domain[0])
    high = np.minimum(low_corners + side, domain[1])
    overlapping = np.all(low < high - _TOUCHING * side, axis=1)
    return np.asarray(np.stack([low, high], axis=1)[overlapping])


def _mark(cells: Array, boxes: Array) -> None:
    """Set every one of `cells` that one of `boxes`, which are measured in cells, meets."""
    ends = np.sort(np.floor(boxes + _INWARD), axis=1).astype(int)
    ends = np.clip(ends, 0, np.array(cells.shape) - 1)
    first = ends[:, 0]
    last = ends[:, 1]
    widest = (last - first).max(axis=0) + 1
    for step in itertools.product(*map(range, widest)):
        cells[*np.minimum(first + step, last).T] = True
