"""Kronecker fractals: a sequence of generators, each put into the kept cells of the one before."""

from __future__ import annotations

import copy
import math
from collections.abc import Collection, Sequence
from dataclasses import replace
from fractions import Fraction
from functools import cached_property, reduce
from typing import Any, Self

import numpy as np

from ...errors import FractalError, LimitError, located
from ..colors import cell_colors
from ..fractal import Fractal
from ..graph import Graph
from ..lattices import places, powers
from ..lattices.branching import GeneratorGraph
from ..lattices.generators import Generator, GeneratorSequence
from ..lattices.planes import Cut, Equation, Plane, Side, read_cut, read_side, snapping_notes
from ..lattices.sides import Sliced, sliced
from ..numbers import Array, numeric
from ..systems.shaping import Shaping
from ..tensor import Tensor, at_most_one, only

# Which of the three cells along an axis are meant.
_ENDS = (1, 0, 1)
_MIDDLE = (0, 1, 0)

_LARGEST_NORMAL = 20  # for an entry of a slanted plane's normal


class Lattice(Fractal):
    """A fractal that is given by generators. In more than three dimensions it has no graph."""

    _side: Side | None = None  # for its later slices, such as those that a film moves through it
    _color: str | None = None  # that of its graph, which is built anew for other shapes

    def __init__(self, sequence: GeneratorSequence) -> None:
        self._sequence = sequence

    @property
    def space(self) -> int:
        return self._sequence.space

    @property
    def _rule(self) -> GeneratorSequence | GeneratorGraph:
        return self._sequence

    @property
    def _generators(self) -> Sequence[Generator]:
        return self._rule.generators

    @property
    def _restart(self) -> int:
        return self._sequence.restart

    def _shape(self, order: int) -> tuple[int, ...]:
        return self._sequence.shape(order)

    @cached_property
    def _graph(self) -> Graph:
        if self.space > 3:
            raise FractalError(
                f"{self.name} lies in {self.space} dimensions. Slice it down to 3 or fewer first: "
                f"{_slice_advice(self.space)}."
            )
        graph = replace(self._rule.to_graph(), color=self._color)
        return graph if self._shaping is None else self._shaping.applied(graph)

    @property
    def _graph_in_any_space(self) -> Graph:
        return self._graph if self.space <= 3 else self._rule.to_graph()

    @property
    def bounds(self) -> Array:
        if self.space <= 3 and self._graph.trunks is not None:
            return super().bounds
        if self.space > 3 and isinstance(self._rule, GeneratorSequence):
            return places.box_of_sequence(self._rule)
        return places.box_of_graph(self._graph_in_any_space)

    def _points(self, count: int, random: np.random.Generator) -> Array:
        if self.space > 3 and isinstance(self._rule, GeneratorSequence):
            points = places.random_points(self._rule, count, random)
        else:
            points = super()._points(count, random)
        sides = np.array([generator.sides for generator in self._generators])
        is_uncut = (sides == 1).all(axis=0)  # along such an axis the set fills its one cell
        points[:, is_uncut] = random.random((count, is_uncut.sum())) / sides[0].max()
        return points

    def _shaped(self, shaping: Shaping) -> Fractal:
        if self.space == 1:  # shapes need a plane, in which it is no lattice
            lifted = Fractal(shaping.applied(self._graph))
            return lifted._with(name=self.name, notes=self.notes, _separated=True)
        shaped = self._with_shaping(shaping.after(self._shaping))
        if self.space <= 3:
            _ = shaped._graph  # a shape that does not fit is refused now
        return shaped

    def _bare(self) -> Fractal:
        return self if self._shaping is None else self._with_shaping(None)

    def _colored(self, color: str) -> Fractal:
        return self._rebuilt(_color=color)

    def _with_shaping(self, shaping: Shaping | None) -> Self:
        return self._rebuilt(_shaping=shaping, _period=())

    def _rebuilt(self, **attributes: Any) -> Self:
        """A copy with other attributes, and without the graph that was built from its own."""
        twin = self._with(**attributes)
        vars(twin).pop("_graph", None)
        return twin

    def _shaped_alike(self, other: Fractal) -> Fractal:
        """A slice or an edit of this lattice, with its color, shapes and trunks."""
        if self._color is not None:
            other = other._colored(self._color)
        return other if self._shaping is None else other._shaped(self._shaping)

    @property
    def tensor(self) -> Tensor:
        if self._restart or self._rule is not self._sequence:
            raise FractalError(
                f"{self.name} is no Kronecker power, so it has no one tensor. "
                "to_array(order=k) gives its cells."
            )
        with located(f"one period of {self.name}"):
            return copy.deepcopy(reduce(Tensor.kron, (one.tensor for one in self._generators)))

    def pieces(self, *, order: int = 1) -> int:
        return math.prod(factor.count for factor in self._sequence.factors(order))

    def volume(self, *, order: int = 1) -> float:
        if self._shaping is not None:
            return super().volume(order=order)
        return float(Fraction(self.pieces(order=order), max(self._shape(order)) ** self.space))

    def to_array(self, *, order: int = 1, no_limits: bool = False) -> Array:
        return powers.to_array(self._sequence, order, self.name, no_limits)

    def cell(self, index: Sequence[int], *, order: int = 1) -> Any:
        return powers.entry(self._sequence, index, order)

    def slice(
        self,
        where: str | None = None,
        *,
        normal: Sequence[float | str] | None = None,
        offset: Fraction | float | str | None = None,
        side: str | None = None,
    ) -> Fractal:
        cut = read_cut(where, normal, offset, space=self.space, name=self.name)
        found = self._sliced(cut, read_side(side) or self._side)
        return found._noted(*snapping_notes(where, offset))

    def _sliced(self, cut: Cut, stated: Side | None) -> Fractal:
        name = f"{self.name} at {cut.text}"
        space = self.space - len(cut.positions)
        if cut.slanted is None or self._has_a_rule_for(cut.slanted, cut.positions):
            try:
                return self._from_sliced(sliced(self._rule, cut, stated, name), cut, name)
            except LimitError:  # the plane has too many offsets in the cells
                if cut.slanted is None and len(cut.positions) == 1 and self.space <= 3:
                    ((axis, position),) = cut.positions.items()
                    normal = [int(other == axis) for other in range(self.space)]
                    cut = Cut(cut.text, {}, Plane(normal, position))
                if cut.slanted is None or space > 3:
                    raise
        rest: Fractal = self
        if cut.positions:
            axes = cut._replace(slanted=None)
            rest = self._from_sliced(sliced(self._rule, axes, stated, name), axes, name)
        assert rest._graph.grid is not None and cut.slanted is not None
        lengths = map(Fraction, rest._graph.grid.box.tolist())
        true_normal = [entry / length for entry, length in zip(cut.slanted.normal, lengths)]
        return rest._cut_by(Equation(true_normal, cut.slanted.offset), stated, name)

    def _has_a_rule_for(self, plane: Plane, fixed_axes: Collection[int]) -> bool:
        """Whether a slanted plane lies in all cells at one simple tilt, as 4D needs it to."""
        space = len(plane.normal)
        if space > 4:
            raise FractalError(
                f"a slanted slice of {self.name} still has {space - 1} dimensions. "
                "Fix the higher axes too, as in 4=0,diagonal."
            )
        free_sides = (np.delete(one.sides, list(fixed_axes)) for one in set(self._generators))
        are_cubes = not any(map(np.ptp, free_sides))
        if are_cubes and max(map(abs, plane.normal)) <= _LARGEST_NORMAL:
            return True
        if space == 4:
            raise FractalError(
                "a slanted slice in four dimensions needs generators with equally many cells on "
                f"each axis, and a normal of whole numbers from -{_LARGEST_NORMAL} to "
                f"{_LARGEST_NORMAL}."
            )
        return False

    def _from_sliced(self, found: Sliced, cut: Cut, name: str) -> Fractal:
        result: Fractal
        if found.graph is None and isinstance(found.rule, GeneratorSequence):
            result = Lattice(found.rule)
        elif found.graph is None and isinstance(found.rule, GeneratorGraph):
            result = BranchingLattice(found.rule)._with(_united=tuple(map(Lattice, found.united)))
        else:
            assert found.graph is not None and cut.slanted is not None
            if found.has_area and isinstance(found.rule, GeneratorSequence):
                result = SlantedSlice(found.graph, found.rule, cut.slanted)
            else:
                result = Fractal(found.graph)._with(_separated=True)
        return self._shaped_alike(result).named(name)._noted(*found.notes)

    def _edited(self, *, trim: bool = False, swap: bool = False, turns: int = 0) -> Fractal:
        """Swap kept and empty cells, turn by quarters about z, and drop empty margins."""
        edited = {
            generator: generator.edited(trim=trim, swap=swap, turns=turns)
            for generator in set(self._generators)
        }
        generators = [edited[generator] for generator in self._generators]
        result = Lattice(GeneratorSequence(generators, self._restart))
        return self._shaped_alike(result)._with(name=self.name, credit=self.credit)


class BranchingLattice(Lattice):
    """A lattice whose cells at one level follow different generators, as in a random set.

    Its `_sequence` is only its envelope, which gives the shapes of its levels.
    """

    _united: tuple[Lattice, ...] = ()  # for a slice on a wall, the sides whose union it is

    def __init__(self, rule: GeneratorGraph) -> None:
        super().__init__(rule.envelope)
        self._branches = rule

    @property
    def _rule(self) -> GeneratorGraph:
        return self._branches

    def pieces(self, *, order: int = 1) -> int:
        return self._rule.count(order)

    def to_array(self, *, order: int = 1, no_limits: bool = False) -> Array:
        return self._rule.to_array(order, self.name, no_limits)

    def cell(self, index: Sequence[int], *, order: int = 1) -> Any:
        return self._rule.entry(index, order)

    def _edited(self, *, trim: bool = False, swap: bool = False, turns: int = 0) -> Lattice:
        raise FractalError(
            f"{self.name} is random, or two-sided. Trim, swap or turn the rules that it comes from."
        )


class SlantedSlice(Fractal):
    """What a slanted plane has of a lattice. It keeps both, since its pieces lie on that grid."""

    _separated = True

    def __init__(self, graph: Graph, sequence: GeneratorSequence, plane: Plane) -> None:
        super().__init__(graph)
        self._sequence = sequence
        self._plane = plane


def _slice_advice(space: int) -> str:
    if space == 4:
        return "--slice w=0 or --slice diagonal"
    fixed = ["w=0", *(f"{axis}=0" for axis in range(4, space))]
    if len(fixed) > 4:
        fixed[4:] = ["..."]
    return f"--slice {','.join(fixed)}"


def kronecker(generator: Any, *, colors: Any = None) -> Fractal:
    """The fractal whose order k is the k-th Kronecker power of `generator`.

    The generator is an array, nested lists or a Tensor. Entries that are not whole numbers are
    weights. `colors` are names, "#rrggbb" or RGB (0 to 1, or 0 to 255): one for each cell in the
    generator's shape, or a list with one for each kept cell or for each different value.
    """
    tensor = generator if isinstance(generator, Tensor) else Tensor(generator)
    if colors is not None:
        colors = cell_colors(colors, tensor.to_array())
    checked = Generator(tensor, colors, palette=colors is not None)
    if checked.count == 0:
        raise FractalError("the generator is empty: every cell is 0. Keep at least one.")
    return Lattice(GeneratorSequence([checked])).named("kronecker")


def rgb(red: Any, green: Any, blue: Any) -> Fractal:
    """Three Kronecker powers as the channels of one picture. Weights run from 0 to 1."""
    channels = [numeric(red, "red"), numeric(green, "green"), numeric(blue, "blue")]
    if len({channel.shape for channel in channels}) > 1:
        raise FractalError("the red, green and blue generators must have one shape.")
    colors = np.stack(channels, axis=-1).astype(float)
    if colors.min() < 0 or not 0 < colors.max() <= 1:
        raise FractalError("RGB weights run from 0 to 1, and are not all 0.")
    generator = Generator(Tensor(colors.mean(axis=-1)), colors)
    return Lattice(GeneratorSequence([generator])).named("rgb")


def multisponge(space: int) -> Fractal:
    """The cells of a 3^d grid with at most one middle index: the carpet, the sponge and beyond."""
    return kronecker(at_most_one(space, _ENDS, _MIDDLE)).named(f"multisponge-{space}")


def vicsek(space: int) -> Fractal:
    """The cells of a 3^d grid with at most one index that is not the middle one."""
    return kronecker(at_most_one(space, _MIDDLE, _ENDS)).named(f"vicsek-{space}d")


def cantor_dust(space: int) -> Fractal:
    """The cells of a 3^d grid with no middle index."""
    return kronecker(only(space, _ENDS)).named(f"cantor-dust-{space}d")
