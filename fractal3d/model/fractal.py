"""The class that users hold: a piece graph with a name and what is known about it."""

from __future__ import annotations

import copy
from collections.abc import Sequence
from fractions import Fraction
from typing import Any, Self

import numpy as np

from .. import limits
from ..errors import FractalError
from . import bounds
from .graph import Graph
from .numbers import Array, whole
from .polytope import content
from .systems import plain

WEIGHTED_ORDER = 5  # the default for a set whose colors multiply


class Named:
    """What every kind of fractal says about itself."""

    name: str = "fractal"
    description: str = ""
    credit: str = ""
    notes: tuple[str, ...] = ()
    """What was done to the input: lines set aside, coefficients snapped, isometries folded in."""

    def named(self, name: str) -> Self:
        return self._with(name=name)

    def _noted(self, *notes: str) -> Self:
        """A copy with these notes before its own."""
        return self._with(notes=tuple(dict.fromkeys((*notes, *self.notes))))

    def _with(self, **attributes: Any) -> Self:
        """A shallow copy with other attributes, so a graph and what it remembers are shared."""
        twin = copy.copy(self)
        twin.__dict__.update(attributes)
        return twin


class Fractal(Named):
    """A set given by a rule. Make one with `load`, `kronecker`, `ifs` and their like."""

    _period: tuple[Fractal, ...] = ()  # the components of a composition, in turn
    _up: str = "z"  # the axis that pictures show upright
    _separated: bool = False  # known by construction to satisfy the open set condition

    def __init__(self, graph: Graph) -> None:
        self.__dict__["_graph"] = graph

    @property
    def _graph(self) -> Graph:
        """A property, so that a lattice can build its graph when that is first needed."""
        graph: Graph = self.__dict__["_graph"]
        return graph

    @property
    def space(self) -> int:
        """The dimension of the space that the set lies in."""
        return self._graph.space

    @property
    def maps(self) -> Array:
        """The maps [linear | translation] of the first order's pieces, shape (m, d, d + 1)."""
        return self._graph.maps[self._graph.edges(0)].copy()

    def pieces(self, *, order: int = 1) -> int:
        """How many pieces there are at `order`."""
        return sum(self._graph.census(whole(order, "the order")).values())

    def volume(self, *, order: int = 1) -> float:
        """The summed length, area or volume of the pieces at `order`, in the set's coordinates."""
        graph = self._graph
        limits.ORDER.check(whole(order, "the order"), "the order")
        volumes = np.array([content(leaf) for leaf in bounds.leaves(graph)])
        determinants = np.abs(np.linalg.det(graph.maps[:, :, :-1]))
        for _ in range(order):
            of_children = determinants * volumes[graph.targets]
            volumes = np.bincount(graph.sources, of_children, graph.states)
        return float(volumes[0])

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
        normal: Sequence[int] | None = None,
        offset: Fraction | float | str | None = None,
    ) -> Fractal:
        """Cut a lattice: "w=1/2", "z=0,w=1/3", "diagonal", "x+y+2z=1", or a normal and offset."""
        raise self._no_lattice("cannot be sliced; a picture can have a cutting plane (--cut)")

    def to_ifs(self) -> Fractal:
        """The same set as a plain list of maps, with one period of a composition multiplied out."""
        found = plain.from_period(self._graph)
        if found is None:
            raise FractalError(
                f"{self.name} is made of several kinds of piece, so it is no plain IFS."
            )
        result = Fractal(found.graph)._with(
            name=self.name, description=self.description, credit=self.credit, _up=self._up
        )
        return result._noted(*self.notes, *found.notes)

    def _no_lattice(self, problem: str) -> FractalError:
        return FractalError(f"{self.name} is not a lattice, so it {problem}.")

    def _default_order(self) -> int | None:
        """Weights fade to nothing as they multiply, so weighted sets have no limit picture."""
        return WEIGHTED_ORDER if self._graph.has_weights else None

    def __repr__(self) -> str:
        return f"<Fractal {self.name!r} in {self.space}D>"
