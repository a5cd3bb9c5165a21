"""Filling sealed cavities, or draining them through channels."""

from __future__ import annotations

import numpy as np

from ... import limits
from ...model.numbers import Array
from .. import boolean
from ..links import shortest_links
from ..triangles import TriangleMesh
from .part import Part

_MOST_ROUNDS = 4  # a channel may end on a part that lies loose in another cavity
_CRUMB = 3  # in diameters: a smaller piece that the channels cut off is dropped


def filled(part: Part) -> Part:
    """With what lies loose in a cavity, too."""
    mesh = part.mesh
    volumes = mesh.shell_volumes
    if (volumes > 0).all():
        return part
    outer = mesh.shells_where(volumes > 0)
    if np.count_nonzero(volumes > 0) == 1:
        return part.reshaped(outer)
    inner = mesh.shells_where(volumes < 0)
    return part.reshaped(outer.shells_where(~_lie_within(outer, inner)))


def _lie_within(solids: TriangleMesh, cavities: TriangleMesh) -> Array:
    """For each shell of the solids, whether it lies in a cavity."""
    _, first_faces = np.unique(solids.shell_labels, return_index=True)
    plugs = boolean.to_manifold(TriangleMesh(cavities.vertices, cavities.faces[:, ::-1]))
    windings = plugs.winding_number(solids.face_centers()[first_faces].astype(float))
    return np.array(windings, bool)


def drained(part: Part, diameter: float) -> Part:
    """Each cavity gets two channels, one for the air, that lead out directly or through others."""
    ball = boolean.ball_points(diameter)
    for _ in range(_MOST_ROUNDS):
        volumes = part.mesh.shell_volumes
        count = int(np.count_nonzero(volumes < 0))
        if not count:
            break
        limits.CHANNELS.check(count, "the solid", "Use --cavities fill.")
        channels = boolean.union([boolean.swept(ball, ends) for ends in _channels(part.mesh)])
        solid = boolean.to_manifold(part.mesh) - channels
        mesh = boolean.from_manifold_like(solid, part.mesh) if not solid.is_empty() else part.mesh
        crumb = min((_CRUMB * diameter) ** 3, volumes[volumes > 0].min() / 2)
        left = mesh.shell_volumes
        is_crumb = (left > 0) & (left < min(crumb, left.max()))
        part = part.reshaped(mesh.shells_where(~is_crumb))
    return part


def _channels(mesh: TriangleMesh) -> Array:
    """(channels, 2, 3): their ends. A cavity's upper and lower halves are linked separately."""
    shells = mesh.shell_labels
    centers = mesh.face_centers().astype(float)
    families = np.where((mesh.shell_volumes < 0)[shells], shells + 1, 0)  # 0 is the outside
    middles = np.bincount(shells, centers[:, 2]) / np.bincount(shells)
    is_upper = (families > 0) & (centers[:, 2] > middles[shells])
    return np.asarray(centers[shortest_links(centers, 2 * families + is_upper, families)])
