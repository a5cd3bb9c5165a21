"""The Kronecker product of a lattice's first generators: as an array, or one entry of it."""

from __future__ import annotations

import math
from collections.abc import Sequence
from typing import Any

import numpy as np

from ... import limits
from ...errors import FractalError, quoted
from ..numbers import Array, whole
from .generators import Generator, GeneratorSequence


def to_array(sequence: GeneratorSequence, order: int, name: str, no_limits: bool) -> Array:
    """The product at `order`, with a last axis of three channels if any generator is RGB."""
    is_rgb = any(generator.is_rgb for generator in sequence.generators)
    channels = (3,) if is_rgb else ()
    subject = check_size(sequence, order, channels, name, no_limits)
    factors = sequence.factors(order)
    arrays = [in_rgb(factor) if is_rgb else factor.tensor.to_array() for factor in factors]
    dtype = product_type(arrays)
    bytes_per_entry = 2 * dtype.itemsize  # the result, and the order before it
    check_memory(sequence, order, channels, bytes_per_entry, subject)
    result = np.ones((1,) * sequence.space + channels, dtype)
    for array in reversed(arrays):
        result = _kron(array.astype(dtype), result, sequence.space)
    return result


def check_size(
    sequence: GeneratorSequence, order: int, channels: tuple[int, ...], name: str, no_limits: bool
) -> str:
    """Refuse an array of too many cells. Returns what messages call it."""

    def entries(order: int) -> int:
        return math.prod(sequence.shape(order) + channels)

    subject = f"the array of {name} at order {order}"
    # An order beyond the limit is refused for its size first, since that message gives advice.
    size = entries(min(whole(order, "the order"), limits.ORDER.most))
    with limits.lifted(no_limits):
        if not limits.ARRAY_CELLS.allows(size):
            advice = limits.order_advice(lambda k: limits.ARRAY_CELLS.allows(entries(k)))
            limits.ARRAY_CELLS.check(size, subject, advice)
    limits.ORDER.check(order, "the order")
    return subject


def check_memory(
    sequence: GeneratorSequence,
    order: int,
    channels: tuple[int, ...],
    bytes_per_entry: int,
    subject: str,
) -> None:
    def size(order: int) -> int:
        return math.prod(sequence.shape(order) + channels) * bytes_per_entry

    def advise(free: int) -> str:
        return limits.order_advice(lambda k: size(k) <= free)

    limits.check_memory(size(order), subject, advise)


def entry(sequence: GeneratorSequence, index: Sequence[int], order: int) -> Any:
    """One entry of the product: each digit of the index picks an entry of one factor."""
    cells = digits_of(sequence, index, order)
    value: Any = 1
    for factor, digits in zip(reversed(sequence.factors(order)), reversed(cells)):
        value = value * (in_rgb(factor)[digits] if factor.is_rgb else factor.tensor[digits])
    return value


def digits_of(
    sequence: GeneratorSequence, index: Sequence[int], order: int
) -> list[tuple[int, ...]]:
    """The cell that an index picks in each factor, from the coarsest."""
    if not np.iterable(index):
        raise FractalError(f"an index is a list with a number for each axis, not {quoted(index)}.")
    rest = [whole(place, "an index") for place in index]
    shape = sequence.shape(order)
    if len(rest) != sequence.space or any(place >= side for place, side in zip(rest, shape)):
        raise FractalError(f"the index {tuple(rest)} is outside the shape {shape}.")
    cells = []
    for factor in reversed(sequence.factors(order)):
        cells.append(tuple(place % side for place, side in zip(rest, factor.tensor.shape)))
        rest = [place // side for place, side in zip(rest, factor.tensor.shape)]
    return cells[::-1]


def _kron(coarse: Array, fine: Array, space: int) -> Array:
    """The Kronecker product over the first `space` axes. Channels multiply one by one."""
    sides = np.multiply(coarse.shape, fine.shape)[:space]
    channels = fine.shape[space:]
    coarse = np.expand_dims(coarse, tuple(range(1, 2 * space, 2)))
    fine = np.expand_dims(fine, tuple(range(0, 2 * space, 2)))
    return np.asarray((coarse * fine).reshape(*sides, *channels))


def in_rgb(generator: Generator) -> Array:
    if generator.colors is not None and generator.is_rgb:
        return generator.colors
    return np.repeat(generator.tensor.to_array()[..., None], 3, axis=-1)


def product_type(arrays: list[Array]) -> np.dtype[Any]:
    """The smallest type in which the product cannot wrap."""
    if any(array.dtype.kind == "f" for array in arrays):
        return np.dtype(float)
    largest = math.prod(max(int(array.max()), -int(array.min())) for array in arrays)
    if largest >= 2**63:
        return np.dtype(float)
    fits_a_byte = largest < 256 and all(array.min() >= 0 for array in arrays)
    return np.dtype(np.uint8 if fits_a_byte else np.int64)
