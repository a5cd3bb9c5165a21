"""The class that users hold: a piece graph with a name and what is known about it."""

from __future__ import annotations

import copy
from collections.abc import Sequence
from dataclasses import replace
from fractions import Fraction
from typing import Any, Self

import numpy as np

from ..errors import FractalError
from . import affine, bounds
from .graph import Graph
from .numbers import Array, whole
from .polytope import content

WEIGHTED_ORDER = 5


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
        """With these notes before its own."""
        return self._with(notes=tuple(dict.fromkeys((*notes, *self.notes))))

    def _with(self, **attributes: Any) -> Self:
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
        volumes = np.array([content(leaf) for leaf in bounds.leaves(graph)])
        shrink = np.abs(np.linalg.det(graph.maps[:, :, :-1]))
        self.pieces(order=order)
        for _ in range(order):
            volumes = np.bincount(graph.sources, shrink * volumes[graph.targets], graph.states)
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
        from .constructors.ifs import ifs, multiply_out

        graph = self._graph
        painted = np.ones((len(graph.maps), 3)) if graph.colors is None else graph.colors
        maps = affine.identity(self.space)[None]
        weights = np.ones(1)
        colors = np.ones((1, 3))
        state = 0
        for _ in range(graph.states):
            edges = graph.edges(state)
            targets = set(graph.targets[edges].tolist())
            if len(targets) != 1:
                break
            maps = multiply_out(maps, graph.maps[edges])
            weights = np.outer(weights, graph.chances[edges]).ravel()
            above = np.ones_like(colors) if graph.palette else colors
            colors = (above[:, None] * painted[edges]).reshape(-1, 3)
            state = targets.pop()
            if state == 0:
                plain = ifs(maps, weights=weights, leaf=graph.leaves[0] if graph.leaves else None)
                if graph.colors is not None and len(plain.maps) == len(maps):
                    plain = plain._with(
                        _graph=replace(plain._graph, colors=colors, palette=graph.palette)
                    )
                labels = {key: getattr(self, key) for key in ("description", "credit", "_up")}
                return plain._with(name=self.name, **labels)._noted(*self.notes)
        raise FractalError(f"{self.name} is made of several kinds of piece, so it is no plain IFS.")

    def _no_lattice(self, problem: str) -> FractalError:
        return FractalError(f"{self.name} is not a lattice, so it {problem}.")

    def _default_order(self) -> int | None:
        """Weights fade to nothing as they multiply, so weighted sets have no limit picture."""
        graph = self._graph
        return WEIGHTED_ORDER if graph.colors is not None and not graph.palette else None

    def __repr__(self) -> str:
        return f"<Fractal {self.name!r} in {self.space}D>"
