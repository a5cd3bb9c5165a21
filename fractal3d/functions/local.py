"""Local IFS: each map applies only on its own domain."""

from __future__ import annotations

import itertools
from collections.abc import Sequence
from typing import Any

import numpy as np

from .. import limits
from ..errors import FractalError, quoted
from ..model import affine, bounds
from ..model.constructors.ifs import coefficients
from ..model.constructors.lattice import kronecker
from ..model.fractal import Fractal
from ..model.graph import Graph, explore, offsets
from ..model.numbers import Array, numeric, whole
from .sampled import Sampled

_USUAL_RESOLUTION = {1: 4096, 2: 729, 3: 81}


class LocalAttractor(Sampled):
    """A local attractor on a grid: the cells that the decreasing iteration never removes."""

    name = "local attractor"

    def __init__(self, cells: Array, box: Array) -> None:
        self._kept, self.box, self.space = cells, box, cells.ndim

    def to_array(self) -> Array:
        """The cells, indexed as a generator is."""
        return (np.rot90(self._kept) if self.space == 2 else self._kept).astype(np.uint8)

    def to_fractal(self) -> Fractal:
        raise FractalError(
            f"the domains of {self.name} are not unions of pieces, so it is known only on a grid."
        )

    def _lattice(self) -> Fractal:
        """Its first order is the grid."""
        return kronecker(self.to_array()).named(self.name)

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
    array = coefficients(maps)[0]
    count, space = array.shape[:2]
    if not isinstance(domains, list | tuple | np.ndarray) or len(domains) != count:
        raise FractalError(f"there are {count} maps, so give {count} domains.")
    given = [numeric(domain, f"domain {k}") for k, domain in enumerate(domains, 1)]
    if all(domain.ndim == 1 for domain in given):
        for k, domain in enumerate(given, 1):
            if domain.dtype.kind == "f" or domain.min() < 1 or domain.max() > count:
                raise FractalError(
                    f"domain {k} is {quoted(domain.tolist())}. List pieces from 1 to {count}, "
                    "or give a box as [[low], [high]]."
                )
        return from_pieces(array, [frozenset((domain - 1).tolist()) for domain in given])
    for k, box in enumerate(given, 1):
        if box.shape != (2, space) or np.any(box[0] >= box[1]):
            raise FractalError(
                f"domain {k} is not a box: a low and a high corner, each of {space} numbers."
            )
    boxes = np.array(given, float)
    if (norms := affine.stretches(array)[:, 0]).max() >= 1:
        raise FractalError(
            f"map {norms.argmax() + 1} does not contract: it stretches by {norms.max():.4g}."
        )
    images = _image_boxes(array[:, None], boxes[:, None])[:, 0]
    slack = 1e-9 * np.ptp(boxes, axis=(0, 1)).max()
    inside = np.all(
        (images[:, 0] >= boxes[:, None, 0] - slack) & (images[:, 1] <= boxes[:, None, 1] + slack),
        axis=2,
    )
    apart = np.any(
        (images[:, 1] <= boxes[:, None, 0] + slack) | (images[:, 0] >= boxes[:, None, 1] - slack),
        axis=2,
    )
    if resolution is None and np.all(inside | apart):
        return from_pieces(array, [frozenset(np.flatnonzero(row).tolist()) for row in inside])
    whole_box = np.array(
        [np.minimum(boxes, images)[:, 0].min(axis=0), np.maximum(boxes, images)[:, 1].max(axis=0)]
    )
    across = (
        _USUAL_RESOLUTION[space] if resolution is None else whole(resolution, "the resolution", 2)
    )
    return LocalAttractor(*_on_grid(array, boxes, whole_box, across))


def from_pieces(maps: Array, domains: list[frozenset[int]]) -> Fractal:
    """A state for each domain. A piece whose domain holds nothing is dropped."""
    alive = frozenset(range(len(maps)))
    while alive != (still := frozenset(k for k in alive if domains[k] & alive)):
        if not still:
            raise _empty(min(alive) + 1)
        alive = still
    keys, targets = explore(
        alive, lambda state: [domains[k] & alive for k in sorted(state)], "the local IFS"
    )
    counts = [len(key) for key in keys]
    limits.PIECES.check(sum(counts), "the local IFS")
    edges = [k for key in keys for k in sorted(key)]
    graph = Graph(
        offsets(counts), maps[edges], np.concatenate(targets), 1 / np.repeat(counts, counts)
    )
    bounds.ball(graph)
    return Fractal(graph).named("local attractor")


def _empty(number: int) -> FractalError:
    return FractalError(
        "the local attractor is empty: in the end nothing is mapped into the domain of map "
        f"{number}, "
        "or of any other. Some chain of maps must lead back into its first domain."
    )


def _image_boxes(maps: Array, boxes: Array) -> Array:
    middle = affine.apply(maps, boxes.mean(axis=-2, keepdims=True))
    reach = np.diff(boxes, axis=-2) / 2 @ np.abs(maps[..., :-1]).mT
    return np.concatenate([middle - reach, middle + reach], axis=-2)


def _on_grid(maps: Array, domains: Array, box: Array, across: int) -> tuple[Array, Array]:
    """K becomes the cells that the images of K meet, until nothing changes. So K holds the
    attractor.
    """
    side = np.ptp(box, axis=0).max() / min(across, 2**40)
    shape = np.maximum(np.ceil(np.ptp(box, axis=0) / side - 1e-9), 1).astype(int)
    limits.PIECES.check(np.prod(shape, dtype=float), "the grid", "Choose a lower resolution.")
    kept, last = np.ones(shape, bool), 1
    while kept.any():
        low = box[0] + side * np.argwhere(kept)
        reached = np.zeros_like(kept)
        for number, (one, domain) in enumerate(zip(maps, domains), 1):
            parts = np.stack(
                [np.maximum(low, domain[0]), np.minimum(low + side, domain[1])], axis=1
            )
            parts = parts[np.all(parts[:, 0] < parts[:, 1] - 1e-9 * side, axis=1)]
            if len(parts):
                ends = (_image_boxes(one, parts) - box[0]) / side + [[1e-10], [-1e-10]]
                ends = np.clip(np.sort(np.floor(ends), axis=1).astype(int), 0, shape - 1)
                for step in itertools.product(*map(range, np.ptp(ends, axis=1).max(axis=0) + 1)):
                    reached[*np.minimum(ends[:, 0] + step, ends[:, 1]).T] = True
                last = number
        if np.array_equal(kept, kept & reached):
            return kept, np.array([box[0], box[0] + side * shape])
        kept &= reached
    raise _empty(last)
