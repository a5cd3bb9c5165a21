"""Tensors in any dimension, held as an array or as the cores of a tensor train.

The constructions are those of Gelß and Schütte, "Tensor-generated fractals" (2018).
"""

from __future__ import annotations

import math
from collections.abc import Sequence
from functools import cached_property
from typing import Any

import numpy as np

from .. import limits
from ..errors import FractalError, quoted
from .grouping import distinct_rows
from .numbers import Array, is_list, numeric, whole

_ROUNDING = 1e-10  # what floating-point cores may leave on a zero or a whole number
_NEGLIGIBLE = 1e-12  # of the largest singular value: a smaller one adds no rank


class Tensor:
    """A generator in any dimension. One built from cores is expanded only on request."""

    def __init__(self, array: Any) -> None:
        dense = numeric(array, "the generator")
        if dense.ndim == 0:
            raise FractalError("a generator is a list or an array of cells, not a single number.")
        limits.GENERATOR_CELLS.check(dense.size, "the generator")
        self._dense: Array | None = dense.astype(np.uint8 if dense.dtype == bool else dense.dtype)
        self.shape: tuple[int, ...] = dense.shape

    @classmethod
    def from_cores(cls, cores: Any) -> Tensor:
        """A tensor train. Core k has the shape (rank before, cells along axis k, rank after).

        scikit_tt's trains and their cores (rank, rows, columns, rank) are taken too. If any core
        has several columns, the train is an operator and gives its matrix, as `matricize` does.
        """
        with_columns = _checked_cores(getattr(cores, "cores", cores))
        if any(core.shape[2] > 1 for core in with_columns):
            return cls(_matrix_of(with_columns))
        arrays = [core[:, :, 0] for core in with_columns]
        tensor = cls.__new__(cls)
        tensor._dense = None
        tensor.shape = tuple(core.shape[1] for core in arrays)
        tensor.cores = [_widened(core) for core in arrays]
        return tensor

    @classmethod
    def from_canonical(cls, factors: Sequence[Any]) -> Tensor:
        """A sum of r tensor products of vectors. Factor k has the shape (r, cells along axis k)."""
        arrays = [numeric(factor, f"factor {k}") for k, factor in enumerate(factors, 1)]
        if not arrays or any(array.ndim != 2 or len(array) != len(arrays[0]) for array in arrays):
            raise FractalError("canonical factors are matrices, all with the same number of rows.")
        rank = len(arrays[0])
        limits.GENERATOR_CELLS.check(rank * sum(one.size for one in arrays), "the canonical form")
        diagonal = np.eye(rank, dtype=int)[:, None]
        cores = [array[:, :, None] * diagonal for array in arrays]
        cores[0] = cores[0].sum(axis=0, keepdims=True)
        cores[-1] = cores[-1].sum(axis=2, keepdims=True)
        return cls.from_cores(cores)

    @cached_property
    def cores(self) -> list[Array]:
        """The tensor train. An array is decomposed with the least ranks, by TT-SVD."""
        rest = self.to_array().astype(float).reshape(1, -1)
        cores = []
        for side in self.shape[:-1]:
            unfolded = rest.reshape(len(rest) * side, -1)
            left, values, right = np.linalg.svd(unfolded, full_matrices=False)
            rank = max(1, int(np.sum(values > _NEGLIGIBLE * values[0])))
            cores.append(left[:, :rank].reshape(-1, side, rank))
            rest = values[:rank, None] * right[:rank]
        return [*cores, rest[:, :, None]]

    @property
    def ranks(self) -> tuple[int, ...]:
        return (1, *(core.shape[2] for core in self.cores))

    def to_array(self) -> Array:
        if self._dense is not None:
            return self._dense
        limits.GENERATOR_CELLS.check(math.prod(self.shape), "the generator", "Slice it first.")
        rows = np.ones((1, 1), int)
        for core in self.cores:
            rows = np.tensordot(rows, core, 1).reshape(-1, core.shape[2])
        return _cleaned(rows.reshape(self.shape))

    def __getitem__(self, index: Sequence[int]) -> Any:
        if len(index) != len(self.shape) or not all(0 <= i < n for i, n in zip(index, self.shape)):
            raise FractalError(f"the index {tuple(index)} is outside the shape {self.shape}.")
        if self._dense is not None:
            return self._dense[tuple(index)].item()
        row = np.ones(1, int)
        for core, position in zip(self.cores, index):
            row = row @ core[:, position]
        return _cleaned(row).item()

    def count(self) -> int:
        """How many entries are not zero. From cores, equal partial products are counted once."""
        if self._dense is not None:
            return int(np.count_nonzero(self._dense))
        cancels = any((core < 0).any() for core in self.cores)
        rows = np.ones((1, 1))  # the distinct products of the cores so far
        counts = np.ones(1, object)  # how many indices lead to each, in integers of any size
        for core in self.cores:
            limits.GENERATOR_CELLS.check(rows.size * core[0].size, "counting the cells")
            scale = np.abs(core).max() or 1
            rows = np.tensordot(rows, core / scale, 1).reshape(-1, core.shape[2])
            sizes = np.abs(rows).max(axis=1)
            alive = sizes > (_ROUNDING if cancels else 0)
            if not alive.any():
                return 0
            # Where nothing cancels only the pattern of zeros matters, and else the direction.
            rows = rows[alive] / sizes[alive, None] if cancels else (rows[alive] > 0).astype(float)
            first, kind = distinct_rows(np.round(rows, 10))
            merged = np.zeros(len(first), object)
            np.add.at(merged, kind, np.repeat(counts, core.shape[1])[alive])
            rows = rows[first]
            counts = merged
        return int(counts.sum())

    def outer(self, other: Tensor) -> Tensor:
        """The tensor product: the axes of this tensor, then those of the other."""
        if self._dense is not None and other._dense is not None:
            limits.GENERATOR_CELLS.check(self._dense.size * other._dense.size, "the product")
            return Tensor(np.multiply.outer(_widened(self._dense), other._dense))
        return Tensor.from_cores(self.cores + other.cores)

    def kron(self, other: Tensor) -> Tensor:
        """The generalized Kronecker product: a copy of the other in each cell of this tensor."""
        if len(self.shape) != len(other.shape):
            raise FractalError("a Kronecker product needs two tensors with equally many axes.")
        if self._dense is not None and other._dense is not None:
            limits.GENERATOR_CELLS.check(self._dense.size * other._dense.size, "the product")
            return Tensor(np.kron(_widened(self._dense), other._dense))
        pairs = list(zip(self.cores, other.cores))
        entries = sum(coarse.size * fine.size for coarse, fine in pairs)
        limits.GENERATOR_CELLS.check(entries, "the product's cores")
        return Tensor.from_cores([np.kron(coarse, fine) for coarse, fine in pairs])

    def _index_ranges(self) -> Array:
        """(2, axes): the least and the greatest index of a nonzero entry along each axis."""
        if not self._has_plain_cores():
            indices = np.argwhere(self.to_array())
            return np.array([indices.min(axis=0), indices.max(axis=0)])
        ranges = []
        before = np.ones(1)
        for core, after in zip(self.cores, self._sums_after()):
            ranges.append(np.flatnonzero(before @ (core @ after))[[0, -1]])
            before = np.sign(before @ core.sum(axis=1))
        return np.transpose(ranges)

    def _random_indices(self, count: int, random: np.random.Generator) -> Array:
        """(count, axes): entries are drawn by their size. From cores, that is done axis by axis."""
        if not self._has_plain_cores():
            array = self.to_array()
            sizes = np.abs(array[array != 0].astype(float))
            return np.asarray(random.choice(np.argwhere(array), count, p=sizes / sizes.sum()))
        indices = []
        rows = np.ones((count, 1))
        for core, after in zip(self.cores, self._sums_after()):
            reach = np.cumsum(rows @ (core @ after), axis=1)
            indices.append((reach <= random.random((count, 1)) * reach[:, -1:]).sum(axis=1))
            rows = np.einsum("nr,rns->ns", rows, core[:, indices[-1]])
            rows /= rows.max(axis=1, keepdims=True)
        return np.column_stack(indices)

    def _has_plain_cores(self) -> bool:
        """Whether it was built from cores in which nothing cancels."""
        return self._dense is None and all(core.min() >= 0 for core in self.cores)

    def _sums_after(self) -> list[Array]:
        """For each core, the sum over all later indices of the later cores, up to a factor."""
        sums = [np.ones(1)]
        for core in self.cores[:0:-1]:
            summed = core.sum(axis=1) @ sums[-1]
            sums.append(summed / summed.max())
        return sums[::-1]

    def _fixed(self, positions: dict[int, int]) -> Tensor:
        """The tensor that is left when the given axes are held at the given indices."""
        if self._dense is not None:
            index = tuple(positions.get(axis, slice(None)) for axis in range(len(self.shape)))
            return Tensor(self._dense[index])
        cores = []
        carried = np.ones((1, 1), int)  # the product of the fixed cores since the last free one
        for axis, core in enumerate(self.cores):
            if axis in positions:
                carried = carried @ core[:, positions[axis]]
            else:
                cores.append(np.tensordot(carried, core, 1))
                carried = np.eye(core.shape[2], dtype=int)
        cores[-1] = cores[-1] @ carried
        return Tensor.from_cores(cores)

    def __repr__(self) -> str:
        return f"<Tensor {'x'.join(map(str, self.shape))}>"


def _checked_cores(cores: Any) -> list[Array]:
    """Each with the shape (rank before, rows, columns, rank after)."""
    if not is_list(cores):
        raise FractalError(f"a tensor train is a list of cores, unlike {quoted(cores)}.")
    limits.SPACE.check(len(cores), "the tensor train")
    checked = []
    rank = 1
    for k, given in enumerate(cores, 1):
        core = numeric(given, f"core {k}")
        if core.ndim not in (3, 4) or len(core) != rank:
            raise FractalError(
                f"core {k} has the shape {core.shape}, "
                f"not ({rank}, n, rank) or ({rank}, n, m, rank)."
            )
        checked.append(core if core.ndim == 4 else core[:, :, None])
        rank = core.shape[-1]
    if rank != 1 or not checked:
        raise FractalError("a tensor train ends with a core of the shape (rank, n, 1).")
    return checked


def _matrix_of(operator: list[Array]) -> Array:
    """A sum of Kronecker products of the cores' matrices, with the first core as the coarsest."""
    product = np.ones((1, 1, 1), int)  # (rows, columns, rank)
    for core in operator:
        _, rows, columns, rank = core.shape
        shape = (len(product) * rows, product.shape[1] * columns, rank)
        limits.GENERATOR_CELLS.check(math.prod(shape), "the operator's matrix", "Give fewer cores.")
        product = np.einsum("ijr,rkls->ikjls", product, _widened(core)).reshape(shape)
    return _cleaned(product[:, :, 0])


def _widened(array: Array) -> Array:
    """The same entries in 64 bits, so that products of small integers do not wrap."""
    return array.astype(np.result_type(array, np.int64))


def _cleaned(values: Array) -> Array:
    """Remove the rounding that floating-point cores leave on zeros and whole numbers."""
    if values.dtype.kind != "f":
        return values
    nearest = np.round(values)
    exact = np.abs(values - nearest) < _ROUNDING
    if exact.all() and np.abs(values).max() < 2**53:
        return nearest.astype(np.int64)
    return np.where(exact, nearest, values)


def at_most_one(space: int, usual: Sequence[int], rare: Sequence[int]) -> Tensor:
    """The cells with at most one index in `rare` and all others in `usual`: a train of rank 2."""
    limits.SPACE.check(whole(space, "the dimension", 1), "the family")
    # The rank index says whether a rare index may still come.
    core = np.array([[usual, [0, 0, 0]], [rare, usual]]).transpose(0, 2, 1)
    cores = [core] * space
    cores[0] = cores[0].sum(axis=0, keepdims=True)
    cores[-1] = cores[-1][:, :, :1]
    return Tensor.from_cores(cores)


def only(space: int, kept: Sequence[int]) -> Tensor:
    """The cells with every index in `kept`: a train of rank 1."""
    limits.SPACE.check(whole(space, "the dimension", 1), "the family")
    return Tensor.from_cores([np.reshape(kept, (1, -1, 1))] * space)
