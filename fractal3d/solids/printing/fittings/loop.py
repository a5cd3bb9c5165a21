"""A loop for a chain, straight above the center of mass, so that a pendant hangs upright."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ....model import affine
from ....model.numbers import Array
from ... import boolean
from ...measures.footing import center_of_mass
from ...plan import Loop
from ...triangles import TriangleMesh
from ..part import Part

_RING_SIDES = 48
_WIRE_SIDES = 20
_EYE = 0.998
_FLAT = 1 / 3  # a solid this low for its width and depth lies flat, and hangs by its far edge
_THICKEST_EYE = 2  # of a flat solid's loop, in wires
_FIRM_JOINT = 0.4  # how much ring and solid must share, in cubes of the wire's thickness
_SINKINGS = (0, 0.5, 1, 1.5)  # in wires: how much of a sharp tip may be cut off by the ring's hole

# Legs carry the ring over a gap.
_LEG_RISE = 0.6  # for the distance that they span
_LONGEST_LEG = 2.5  # for the shortest


class _Ring(NamedTuple):
    shape: boolean.Manifold  # with the bottom of its wire centered on the origin
    eye: boolean.Manifold  # its hole, drawn out to both sides
    joint: Array  # points whose hull is the wire's section, for legs
    up: int  # an axis
    across: list[int]  # the axes along which legs may spread


def with_loop(part: Part, loop: Loop) -> Part:
    """The ring is sunk into the solid or, where that has a gap there, stands on legs."""
    width, depth, height = part.sides
    mesh = _largest_piece(part.mesh)
    solid = boolean.to_manifold(mesh)
    foot = center_of_mass(part.mesh)
    if loop.plate or height < _FLAT * min(width, depth):
        thickness = loop.plate or min(height, _THICKEST_EYE * loop.wire)
        ring = _flat_ring(loop, thickness)
        foot[2] = thickness / 2
    else:
        ring = _upright_ring(loop)
    up = np.eye(3)[ring.up]

    rim = _top_around(solid.hull(), foot, ring.up, reach=loop.hole / 2 + loop.wire)
    rim = float(mesh.vertices[:, ring.up].max()) if rim is None else rim
    top = _top_around(solid, foot, ring.up, reach=loop.hole / 2)
    if top is not None and top >= (foot[ring.up] + rim) / 2:  # not at the bottom of a hollow
        for sinking in _SINKINGS:
            foot[ring.up] = top - (0.5 + sinking) * loop.wire
            placed = ring.shape.translate(foot.tolist())
            joint = (placed ^ solid).volume()
            if joint >= _FIRM_JOINT * loop.wire**2 * min(loop.wire, height):
                return part.fitted([placed], foot[2], less=ring.eye.translate(foot.tolist()))

    foot[ring.up] = rim
    anchors = _anchors(mesh, foot, ring, loop.wire)
    foot += up * _LEG_RISE * np.linalg.norm((anchors - foot)[:, ring.across], axis=1).max()
    legs = [boolean.swept(ring.joint, np.array([foot, anchor])) for anchor in anchors]
    return part.fitted([ring.shape.translate(foot.tolist()), *legs], foot[2])


def _upright_ring(loop: Loop) -> _Ring:
    """A torus in the plane of x and z."""
    from manifold3d import CrossSection

    wire_radius = loop.wire / 2 / np.cos(np.pi / _WIRE_SIDES)
    radius = _hole_radius(loop) + wire_radius
    torus = (
        CrossSection.circle(wire_radius, _WIRE_SIDES).translate([radius, 0]).revolve(_RING_SIDES)
    )
    shape = torus.rotate([90, 0, 0]).translate([0, 0, radius])
    eye = _eye(loop, 2 * radius).rotate([90, 0, 0]).translate([0, 0, radius])
    return _Ring(shape, eye, boolean.ball_points(loop.wire), up=2, across=[0, 1])


def _flat_ring(loop: Loop, thickness: float) -> _Ring:
    """A washer in the plane of x and y."""
    from manifold3d import Manifold

    def disk(radius: float) -> boolean.Manifold:
        return Manifold.cylinder(thickness, radius, quality=_RING_SIDES, center=True)

    inner = _hole_radius(loop)
    washer = disk(inner + loop.wire) - disk(inner)
    shape = washer.translate([0, inner + loop.wire / 2, 0])
    eye = _eye(loop, loop.hole + 4 * thickness).translate([0, inner + loop.wire / 2, 0])
    return _Ring(shape, eye, boolean.surface_of(disk(loop.wire / 2)).vertices, up=1, across=[0])


def _eye(loop: Loop, length: float) -> boolean.Manifold:
    """A little narrower than the hole, so that it leaves the ring itself alone."""
    from manifold3d import Manifold

    return Manifold.cylinder(length, _EYE * loop.hole / 2, quality=_RING_SIDES, center=True)


def _hole_radius(loop: Loop) -> float:
    """To the corners of the polygon, whose sides are then the hole's diameter apart."""
    return float(loop.hole / 2 / np.cos(np.pi / _RING_SIDES))


def _largest_piece(mesh: TriangleMesh) -> TriangleMesh:
    return mesh.where(mesh.shell_labels == mesh.shell_volumes.argmax())


def _top_around(solid: boolean.Manifold, point: Array, up: int, reach: float) -> float | None:
    """How high the solid gets, within `reach` of the line through the point along `up`."""
    box = np.array([point - reach, point + reach])
    for axis in {up, 2}:  # a chain passes through all the thickness of a flat solid
        box[:, axis] = boolean.box_of(solid)[:, axis] + [-reach, reach]
    column = solid ^ boolean.hull(affine.corners(*box))
    return None if column.is_empty() else float(boolean.box_of(column)[1, up])


def _anchors(mesh: TriangleMesh, foot: Array, ring: _Ring, wire: float) -> Array:
    """Points just inside the solid: the nearest on each side of the foot, unless it is far."""
    corners = mesh.vertices[mesh.faces].astype(float)
    points = np.concatenate([corners, (corners + corners[:, [1, 2, 0]]) / 2], axis=1)
    points -= wire / 2 * mesh.normals[:, None]
    points = points[mesh.normals[:, ring.up] >= 0].reshape(-1, 3)
    is_in_plane = points[:, 2] <= 2 * foot[2]
    if ring.up != 2 and is_in_plane.any():  # the legs of a flat ring lie on the bed with it
        points = points[is_in_plane]
        points[:, 2] = foot[2]
    offsets = (points - foot)[:, ring.across]
    axes = np.abs(offsets).argmax(axis=1)
    sides = 2 * axes + (offsets[np.arange(len(axes)), axes] > 0)
    distances = np.linalg.norm(points - foot, axis=1)
    ranking = np.lexsort((distances, sides))
    nearest = ranking[np.unique(sides[ranking], return_index=True)[1]]
    is_near = distances[nearest] <= _LONGEST_LEG * max(distances.min(), wire)
    return np.asarray(points[nearest[is_near]])
