"""Slices of a lattice. Positions run from 0 to 1 along each axis of its box."""

from __future__ import annotations

import itertools
import math
import re
from collections.abc import Sequence
from fractions import Fraction
from typing import Any

import numpy as np

from ... import limits
from ...errors import EmptySliceError, FractalError, quoted
from .. import affine
from ..exact import from_fractions
from ..fractal import Fractal
from ..graph import Graph, explore, offsets
from ..numbers import Array, fraction, numeric, snapped
from ..tensor import Tensor
from .lattice import Generator, Lattice

_TERM = re.compile(r"([-+]?)(\d{0,3})\*?([xyzw])")
_FORMS = "Write it as w=1/2, z=0,w=1/3, diagonal, diagonal=1 or x+y+2z=3/2."


def cut(lattice: Lattice, where: str | None, normal: Sequence[int] | None, offset: Any) -> Fractal:
    if (where is None) == (normal is None):
        raise FractalError(f"a slice needs either a text or a normal. {_FORMS}")
    if where is None:
        vector = numeric(normal, "the normal")
        if vector.shape != (lattice.space,) or vector.dtype.kind not in "iu":
            raise FractalError(f"the normal must be {lattice.space} whole numbers.")
        planes = [(vector.tolist(), offset)]
        where = f"{vector.tolist()}"
    else:
        text = re.sub(r"\s+", "", str(where).lower())
        planes = [_parse(part, lattice.space) for part in re.split(r"[,;](?=[^,;]*[=a-z])", text)]
    positions: dict[int, Fraction] = {}
    slanted = []
    for vector_, value in planes:
        level = Fraction(sum(vector_), 2) if value is None else _position(value)
        axes = [axis for axis, entry in enumerate(vector_) if entry]
        if len(axes) != 1:
            slanted.append((vector_, level, value is None))
        elif axes[0] in positions:
            raise FractalError(f"the slice {quoted(where)} fixes one axis twice.")
        else:
            positions[axes[0]] = level / vector_[axes[0]]
    if len(slanted) > 1 or len(positions) + len(slanted) >= lattice.space:
        raise FractalError(
            f"the slice {quoted(where)} cuts {lattice.name} too often: at least one dimension "
            "must remain, and only one plane may be slanted."
        )
    name = f"{lattice.name} at {where}"
    rest = _axis_slice(lattice, positions, name) if positions else lattice
    if not slanted:
        return rest.named(name)
    full, level, central = slanted[0]
    free = [entry for axis, entry in enumerate(full) if axis not in positions]
    level -= sum(full[axis] * position for axis, position in positions.items())
    return _plane_slice(rest, free, Fraction(sum(free), 2) if central else level, name).named(name)


def _position(value: Any) -> Fraction:
    exact = fraction(value)
    if abs(exact) <= 1e6 and (near := snapped(np.array([float(exact)]))) is not None:
        return exact if "/" in str(value) else Fraction(near[0]).limit_denominator(100)
    return exact.limit_denominator(10**9) if isinstance(value, float) else exact


def _parse(text: str, space: int) -> tuple[list[int], str | None]:
    left, equals, right = text.partition("=")
    value = right.replace(",", ".") if equals else None
    if left == "diagonal":
        return [1] * space, value
    if left.isdecimal() and len(left) < 5:
        terms = [(int(left), 1)]
    elif left and not _TERM.sub("", left):
        terms = [("xyzw".index(a), int(s + (n or "1"))) for s, n, a in _TERM.findall(left)]
    else:
        terms = []
    if not terms or not equals:
        raise FractalError(f"cannot read the slice {quoted(text)}. {_FORMS}")
    normal = [0] * space
    for axis, entry in terms:
        if axis >= space:
            names = ", ".join([*"xyzw"[:space], *map(str, range(4, min(space, 9)))])
            raise FractalError(f"the slice {quoted(text)} names a missing axis; there are {names}.")
        normal[axis] += entry
    return normal, value


def _axis_slice(lattice: Lattice, positions: dict[int, Fraction], name: str) -> Lattice:
    """The digits of the fixed coordinates choose each level's generator."""
    if not all(0 <= position <= 1 for position in positions.values()):
        raise EmptySliceError(f"the slice {name} is empty: positions run from 0 to 1.")
    State = tuple[int, tuple[Fraction, ...]]
    chosen: list[Generator] = []
    known: dict[tuple[Generator, tuple[int, ...]], Generator] = {}

    def descend(state: State) -> list[State]:
        level, places = state
        whole = lattice._generators[level]
        sides = [whole.sides[axis] for axis in positions]
        digits = tuple(min(int(place * side), side - 1) for place, side in zip(places, sides))
        if (whole, digits) not in known:
            known[whole, digits] = _layer(whole, dict(zip(positions, digits)))
        chosen.append(known[whole, digits])
        if chosen[-1].count == 0:
            raise EmptySliceError(
                f"the slice {name} is empty from order {len(chosen)} on. Try another position."
            )
        return [(lattice._next(level), tuple(p * n - i for p, n, i in zip(places, sides, digits)))]

    _, targets = explore((0, tuple(positions.values())), descend, f"the slice {name}")
    return Lattice(chosen, targets[-1][0])


def _layer(generator: Generator, digits: dict[int, int]) -> Generator:
    """One layer of a generator. A matrix has its own indexing: rows run down, columns along x."""
    from_matrix = len(generator.sides) == 2
    if from_matrix:
        digits = {1 - a: i if a == 0 else generator.sides[1] - 1 - i for a, i in digits.items()}
    tensor, colors = generator.tensor._fixed(digits), generator.colors
    if colors is not None:
        colors = colors[tuple(digits.get(axis, slice(None)) for axis in range(colors.ndim))]
    if len(tensor.shape) == 2:
        tensor, colors = (
            Tensor(np.rot90(tensor.to_array())),
            None if colors is None else np.rot90(colors),
        )
    elif from_matrix and 1 in digits:
        tensor, colors = Tensor(tensor.to_array()[::-1]), None if colors is None else colors[::-1]
    return Generator(tensor, colors, generator.palette)


def _plane_slice(lattice: Lattice, normal: list[int], level: Fraction, name: str) -> Fractal:
    """A state for each offset that the plane can have in a cell; its leaf is that cut of
    the cell.
    """
    if not 0 < max(map(abs, normal)) <= 20:
        raise FractalError("a slice's normal is whole numbers from -20 to 20, not all 0.")
    if sum(entry != 0 for entry in normal) == 1:
        return lattice.slice(normal=normal, offset=level)
    if lattice.space > 4:
        raise FractalError(
            f"a slanted slice of {lattice.name} still has {lattice.space - 1} dimensions. "
            "Fix the higher axes too, as in 4=0,diagonal."
        )
    if any(len(set(generator.sides)) > 1 for generator in lattice._generators):
        raise FractalError("a slanted slice needs generators with equally many cells on each axis.")
    low, high = sum(min(n, 0) for n in normal), sum(max(n, 0) for n in normal)
    empty = EmptySliceError(f"the slice {name} is empty. Try another offset, from {low} to {high}.")
    if not low < level < high:
        raise empty
    axes = _plane_axes(normal)
    squares = (axes**2).sum(axis=1)
    crossed: list[tuple[Generator, Array]] = []

    def descend(state: tuple[int, Fraction]) -> list[tuple[int, Fraction]]:
        generator = lattice._generators[state[0]]
        heights = generator.kept[0] @ normal
        scaled = state[1] * generator.sides[0]
        hit = (heights > math.floor(scaled - high)) & (heights < math.ceil(scaled - low))
        crossed.append((generator, np.flatnonzero(hit)))
        limits.STATES.check(len(crossed) * 20, f"the slice {name}", "Use a simpler offset.")
        return [(lattice._next(state[0]), scaled - h) for h in heights[hit].tolist()]

    keys, targets = explore((0, level), descend, f"the slice {name}")
    counts = np.array([len(row) for row in targets])
    if not counts.sum():
        raise empty
    cells = np.concatenate([generator.kept[0][hit] for generator, hit in crossed])
    shrink = np.repeat([Fraction(1, generator.sides[0]) for generator, _ in crossed], counts)
    shifts = (cells @ axes.T).astype(object) * [Fraction(1, int(n)) for n in squares]
    rational = affine.assemble(np.eye(len(axes), dtype=int), shifts) * shrink[:, None, None]
    exact = from_fractions(rational, np.diag(np.sqrt(squares)))
    colors = [None if g.kept[2] is None else g.kept[2][hit] for g, hit in crossed]
    graph = Graph(
        offsets(counts),
        exact.floats(exact.maps),
        np.array(list(itertools.chain(*targets))),
        1 / np.repeat(counts, counts),
        leaves=[_cut_of_cube(normal, at) @ axes.T / np.sqrt(squares) for _, at in keys],
        colors=None if any(c is None for c in colors) else np.concatenate(colors),  # type: ignore[arg-type]
        palette=any(generator.palette for generator, _ in crossed),
        exact=exact,
    )
    if not graph.endless[0]:
        raise empty
    return Fractal(graph)._with(_separated=True)


def _plane_axes(normal: list[int]) -> Array:
    """Integer rows, perpendicular to each other and to the normal."""
    if len(normal) == 4:
        a, b, c, d = normal  # multiplying by the unit quaternions keeps all three equally long
        return np.array([[-b, a, -d, c], [-c, d, a, -b], [-d, -c, b, a]])
    if len(normal) == 2:
        return np.array([[normal[1], -normal[0]]])
    across = np.array([-normal[1], normal[0], 0])
    return np.array([across, np.cross(normal, across)])


def _cut_of_cube(normal: list[int], level: Fraction) -> Array:
    """The points where the plane meets the edges of the unit cube."""
    points: set[tuple[Fraction | int, ...]] = set()
    for corner in itertools.product((0, 1), repeat=len(normal)):
        rest = level - sum(n * x for n, x in zip(normal, corner))
        for axis, entry in enumerate(normal):
            if entry and corner[axis] == 0 and 0 <= rest / entry <= 1:
                points.add((*corner[:axis], rest / entry, *corner[axis + 1 :]))
    return np.array(sorted(points), float)
