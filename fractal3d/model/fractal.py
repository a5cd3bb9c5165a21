"""The class that users hold: a piece graph with a name and what is known about it."""

from __future__ import annotations

import copy
from collections.abc import Sequence
from dataclasses import replace
from fractions import Fraction
from importlib import import_module
from typing import Any, NamedTuple, Self

import numpy as np

from .. import limits
from ..errors import EmptySliceError, FractalError, quoted
from . import affine, sampling
from .bounds import last_shapes, leaves, limit_box, own_trunks
from .graph import Graph
from .lattices.planes import Equation, Side, read_equations, read_side, snapping_notes
from .numbers import Array, whole
from .polytope import content
from .sections.choice import slice_of
from .sections.section import LEAST_EXTENT, Section
from .systems import plain
from .systems.shaping import Shaping
from .tensor import Tensor

WEIGHTED_ORDER = 5  # the default for a set whose colors multiply

_BYTES_PER_ENTRY = 32  # of a map, with the copies that composing it takes


class Named:
    """What every kind of fractal says about itself."""

    name: str = "fractal"
    description: str = ""
    credit: str = ""
    notes: tuple[str, ...] = ()
    """What was done to the input: lines set aside, coefficients snapped, isometries folded in."""

    def named(self, name: str) -> Self:
        return self._with(name=name)

    def _repr_html_(self) -> str:
        """A thumbnail and its facts, for a notebook. Only then is the drawing code loaded."""
        cards = import_module("fractal3d.jobs.figures.notebook")
        return str(cards.card(self))

    def _noted(self, *notes: str) -> Self:
        """A copy with these notes before its own."""
        return self._with(notes=tuple(dict.fromkeys((*notes, *self.notes))))

    def _with(self, **attributes: Any) -> Self:
        """A shallow copy with other attributes, so a graph and what it remembers are shared."""
        twin = copy.copy(self)
        twin.__dict__.update(attributes)
        return twin


class Recipe(NamedTuple):
    """The call that drew a random set, from which it can be drawn again."""

    constructor: str
    rules: tuple[Fractal, ...]
    options: dict[str, Any]


class Fractal(Named):
    """A set given by a rule. Make one with `load`, `kronecker`, `ifs` and their like."""

    _period: tuple[Fractal, ...] = ()  # the components of a composition, in turn
    _up: str = "z"  # the axis that pictures show upright
    _separated: bool = False  # known by construction to satisfy the open set condition
    _state_names: tuple[str, ...] = ()  # where the user gave any
    _superset: Fractal | None = None  # a set that has all the pieces of this one
    _recipe: Recipe | None = None
    _symmetries: Array | None = None  # the isometries that were folded into its maps, as a group
    _shaping: Shaping | None = None  # its shapes and trunks as stated, for slices and other maps

    def __init__(self, graph: Graph) -> None:
        self.__dict__["_graph"] = graph

    @property
    def _graph(self) -> Graph:
        """A property, so that a lattice can build its graph when that is first needed."""
        graph: Graph = self.__dict__["_graph"]
        return graph

    @property
    def _graph_in_any_space(self) -> Graph:
        """For what needs only the maps. Bounds and pictures take no more than three dimensions."""
        return self._graph

    @property
    def space(self) -> int:
        """The dimension of the space that the set lies in."""
        return self._graph.space

    @property
    def maps(self) -> Array:
        """The maps [linear | translation] of the first order's pieces, shape (m, d, d + 1)."""
        graph = self._graph_in_any_space
        return graph.maps[graph.edges(0)].copy()

    def pieces(self, *, order: int = 1) -> int:
        """How many pieces there are at `order`."""
        return sum(self._graph.census(whole(order, "the order")).values())

    @property
    def bounds(self) -> Array:
        """The low and high corners, shape (2, d), of the box of the limit set with its trunks."""
        graph = self._graph
        box = graph.memo("limit box", lambda: limit_box(graph.with_shapes(None, graph.trunks)))
        return box.copy()

    def transforms(self, *, order: int = 1) -> Array:
        """The maps [linear | translation] of all pieces at `order`, shape (pieces, d, d + 1)."""
        count = self.pieces(order=order)
        limits.PIECES.check(count, f"order {order}", "Choose a lower order.")
        limits.check_memory(
            count * self.space * (self.space + 1) * _BYTES_PER_ENTRY, f"order {order}"
        )
        graph = self._graph_in_any_space
        states = np.zeros(1, int)
        maps = affine.identity(graph.space)[None]
        for _ in range(order):
            parents, edges = graph.children(states)
            states = graph.targets[edges]
            maps = affine.chain(maps[parents], graph.maps[edges])
        return maps

    def points(self, count: int, seed: int = 0) -> Array:
        """Random points of the limit set, shape (count, d). Half of them lie on trunks, if any."""
        limits.SAMPLES.check(whole(count, "the count") * self.space, "the points")
        return self._points(count, np.random.default_rng(whole(seed, "the seed")))

    def _points(self, count: int, random: np.random.Generator) -> Array:
        return sampling.random_points(self._graph_in_any_space, count, random)

    def volume(self, *, order: int = 1) -> float:
        """The summed length, area or volume of the pieces at `order`, in the set's coordinates.

        The trunks of lower orders count too. What overlaps counts more than once.
        """
        graph = self._graph
        limits.ORDER.check(whole(order, "the order"), "the order")
        if graph.has_shapes:
            volumes = np.array([shape.content for shape in last_shapes(graph)])
        else:
            volumes = np.array([content(leaf) for leaf in leaves(graph)])
        of_trunks = np.array([trunk.content for trunk in own_trunks(graph)])
        determinants = affine.volumes(graph.maps)
        for _ in range(order):
            of_children = determinants * volumes[graph.targets]
            volumes = of_trunks + np.bincount(graph.sources, of_children, graph.states)
        return float(volumes[0])

    @property
    def tensor(self) -> Tensor:
        """A lattice's generator. Where several take turns, the Kronecker product of one period."""
        raise self._no_lattice("has no tensor")

    @property
    def cores(self) -> list[Array]:
        """The tensor train of `tensor`. Core k has the shape (rank, cells along axis k, rank)."""
        return self.tensor.cores

    def to_array(self, *, order: int = 1, no_limits: bool = False) -> Array:
        """The repeated Kronecker product of a lattice's generators."""
        raise self._no_lattice("has no array of cells")

    def cell(self, index: Sequence[int], *, order: int = 1) -> Any:
        """One entry of `to_array(order=order)`, without building the array."""
        raise self._no_lattice("has no cells")

    def slice(
        self,
        where: str | None = None,
        *,
        normal: Sequence[float | str] | None = None,
        offset: Fraction | float | str | None = None,
        side: str | None = None,
    ) -> Fractal:
        """What a plane has of the set: "z=1/2", "diagonal", "x+y+2z=1", or a normal and offset.

        A lattice's positions run from 0 to 1, and several axes may be fixed: "z=0,w=1/3". Any other
        set keeps its own coordinates. On a wall between pieces, `side` takes the "upper" ones, the
        "lower" or "both". By default a lattice takes the upper, unless those are as good as empty,
        and any other set both.
        """
        text, equations = read_equations(where, normal, offset, self.space)
        if len(equations) > 1 or self.space == 1:
            raise FractalError(
                f"the slice {quoted(text)} cuts {self.name} too often: at least one dimension must "
                "remain, and a set that is not a lattice takes one plane."
            )
        found = self._cut_by(equations[0], read_side(side), f"{self.name} at {text}")
        return found._noted(*snapping_notes(where, offset))

    def _cut_by(self, equation: Equation, side: Side | None, name: str) -> Fractal:
        up = "xyz".index(self._up)
        found = slice_of(self._graph, equation, side or Side.BOTH, up, name)
        if isinstance(found, Section):
            return PlaneSlice(found, self).named(name)
        return Fractal(found)._with(name=name, _superset=self)

    def to_ifs(self) -> Fractal:
        """The same set as a plain list of maps, with one period of a composition multiplied out."""
        graph = self._graph
        found = plain.from_period(graph.bare)
        if found is None or (graph.trunks is not None and graph.piece_states > 1):
            raise FractalError(
                f"{self.name} is made of several kinds of piece, so it is no plain IFS."
            )
        shapes = graph.shapes and graph.shapes[:1]
        result = Fractal(found.graph.with_shapes(shapes, graph.trunks))._with(
            name=self.name, description=self.description, credit=self.credit, _up=self._up
        )
        return result._noted(*self.notes, *found.notes)

    def _no_lattice(self, problem: str) -> FractalError:
        return FractalError(f"{self.name} is not a lattice, so it {problem}.")

    def _shaped(self, shaping: Shaping) -> Fractal:
        """With these shapes and trunks. They replace those of a composition's components."""
        graph = shaping.applied(self._graph)
        return self._with(_graph=graph, _shaping=shaping.after(self._shaping), _period=())

    def _colored(self, color: str) -> Fractal:
        """With a `color` for the pictures and solids that state none."""
        return self._with(_graph=replace(self._graph, color=color))

    def _bare(self) -> Fractal:
        """Without shapes and trunks."""
        return self._with(_graph=self._graph.bare, _shaping=None)

    def _default_order(self) -> int | None:
        """Shapes vanish in the limit, thickets clot, and weights fade as they multiply."""
        graph = self._graph
        if graph.shapes is not None or sampling.is_thicket(graph):
            return sampling.order_for_shapes(graph)
        return WEIGHTED_ORDER if graph.has_weights else None

    def __repr__(self) -> str:
        return f"<Fractal {self.name!r} in {self.space}D>"


class PlaneSlice(Fractal):
    """A slice whose pieces come in too many shapes for a graph. They are found order by order."""

    def __init__(self, section: Section, whole: Fractal) -> None:
        self._section = section
        self._whole = whole

    @property
    def _graph(self) -> Graph:
        raise FractalError(
            f"{self.name} is not made of copies of a few pieces, since the plane lies differently "
            "in each. It can be drawn, meshed and measured. For more, try a simpler plane."
        )

    @property
    def space(self) -> int:
        return self._section.space

    @property
    def maps(self) -> Array:
        return self.transforms()

    def pieces(self, *, order: int = 1) -> int:
        return len(self._section.cut_pieces(order))

    def transforms(self, *, order: int = 1) -> Array:
        return self._section.transforms(order)

    def volume(self, *, order: int = 1) -> float:
        return float(self._section.stage(order).polygons.contents().sum())

    @property
    def bounds(self) -> Array:
        outline = self._outline(None)
        return np.array([outline.min(axis=0), outline.max(axis=0)])

    def _points(self, count: int, random: np.random.Generator) -> Array:
        self._outline(None)  # refuses an empty limit set
        return self._section.random_points(count, random)

    def _outline(self, order: int | None) -> Array:
        outline = self._section.outline(order)
        if not len(outline):
            when = "in the limit" if order is None else f"at order {order}"
            raise EmptySliceError(f"the slice {self.name} is empty {when}. Try another order.")
        return outline

    def _size(self, order: int | None) -> float:
        """The longest side at an order. For a point it is that of the whole set."""
        side = float(np.ptp(self._outline(order), axis=0).max())
        whole_size = self._section.whole_size
        return side if side > LEAST_EXTENT * whole_size else whole_size

    def _shaped(self, shaping: Shaping) -> Fractal:
        graph = self._whole._shaped(shaping)._graph
        return self._with(_section=Section(graph, self._section.slice_from_world))

    def _bare(self) -> Fractal:
        return self._with(
            _section=Section(self._section.graph.bare, self._section.slice_from_world)
        )

    def _colored(self, color: str) -> Fractal:
        graph = replace(self._section.graph, color=color)
        return self._with(_section=Section(graph, self._section.slice_from_world))

    def _default_order(self) -> int | None:
        return Fractal(self._section.graph)._default_order()
