"""A part on its way through finishing: what will be one file."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ...model import affine
from ...model.grouping import distinct_rows
from ...model.numbers import Array
from .. import boolean
from ..filaments.slabs import in_layers_like
from ..triangles import TriangleMesh

_NEAR = 0.1  # of its height


class Part(NamedTuple):
    mesh: TriangleMesh
    placed_from_meshed: Array  # (3, 4): how it has been moved since the mesher made it
    loose_items: int = 1
    """How many separate solids it is meant to hold, as a file of pegs holds several."""
    foot_color: Array | None = None  # for a stand or a base; None takes that of its underside

    @property
    def sides(self) -> Array:
        return np.asarray(np.ptp(self.mesh.vertices, axis=0), float)

    def turned(self, linear: Array) -> Part:
        """After a rotation or a scaling, and with its box at the origin again."""
        vertices = self.mesh.vertices @ linear.T
        low = vertices.min(axis=0)
        return self._replace(
            mesh=self.mesh.with_vertices(vertices - low),
            placed_from_meshed=affine.chain(affine.assemble(linear, -low), self.placed_from_meshed),
        )

    def reshaped(self, mesh: TriangleMesh) -> Part:
        """With another surface in the same coordinates, which is then moved to the origin."""
        return self._replace(mesh=mesh).turned(np.eye(3))

    def carved(self, manifold: boolean.Manifold, new_color: Array | None = None) -> Part:
        """As what was made from it. New faces take `new_color`, or else the colors next to them.

        Colors that lie in layers stay so, since a second one in a layer costs a change of filament.
        """
        mesh = boolean.from_manifold_like(manifold, self.mesh, new_color)
        layered = in_layers_like(mesh, self.mesh)
        return self.reshaped(mesh if layered is None else layered)

    def fitted(
        self,
        additions: list[boolean.Manifold],
        height: float = 0,
        less: boolean.Manifold | None = None,
    ) -> Part:
        """United with shapes, which take its commonest color at the height where they meet it.

        The shape `less` is taken out of it first.
        """
        own = boolean.to_manifold(self.mesh)
        united = boolean.union([own if less is None else own - less, *additions])
        return self.carved(united, self._color_at(height))

    def on_foot(self, foot: boolean.Manifold) -> Part:
        united = boolean.to_manifold(self.mesh) + foot
        return self.reshaped(boolean.from_manifold_like(united, self.mesh, self._color_of_foot()))

    def with_rim(self, rim: boolean.Manifold) -> Part:
        return self.carved(boolean.to_manifold(self.mesh) + rim, self._color_of_foot())

    def accessory(self, manifold: boolean.Manifold, loose_items: int = 1) -> Part:
        """A part of its own that belongs with this one."""
        mesh = boolean.from_manifold(manifold, np.inf)
        color = self._color_of_foot()
        if color is not None:
            mesh = mesh.with_colors(np.tile(color, (len(mesh.faces), 1)))
        return self._replace(loose_items=loose_items).reshaped(mesh)

    def _color_of_foot(self) -> Array | None:
        return self._color_at(0) if self.foot_color is None else self.foot_color

    def _color_at(self, height: float) -> Array | None:
        if self.mesh.colors is None:
            return None
        distances = np.abs(self.mesh.face_centers()[:, 2] - height)
        is_near = distances <= distances.min() + _NEAR * self.sides[2]
        colors = self.mesh.colors[is_near]
        first_faces, kinds = distinct_rows(colors)
        areas = np.bincount(kinds, self.mesh.areas()[is_near])
        return np.asarray(colors[first_faces[areas.argmax()]])
