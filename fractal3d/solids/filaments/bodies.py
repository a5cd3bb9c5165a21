"""Divides a solid into one closed body for each filament, by the colors of its faces."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ...errors import warn
from ...model import affine
from ...model.numbers import Array
from .. import boolean
from ..precision import in_single_precision
from ..triangles import Filaments, TriangleMesh
from .cells import cell_bodies, is_made_of_cells
from .palette import hex_color, nearest
from .slabs import find_slabs, slab_bodies
from .specks import without_specks
from .votes import voted_bodies

# Each body is moved this share of the size further along x than the last, which single precision
# just holds. A reader that merges equal vertices then finds the bodies still closed.
_SHIFT = 2.5e-7


class Body(NamedTuple):
    filament: int  # from 1
    color: Array
    mesh: TriangleMesh


def bodies_of(mesh: TriangleMesh, filaments: Filaments) -> list[Body]:
    """The bodies do not overlap, and together they are the solid."""
    assert mesh.colors is not None
    labels = nearest(mesh.colors, filaments.colors)
    present = np.unique(labels).tolist()
    if len(present) == 1:
        return [Body(present[0] + 1, filaments.colors[present[0]], mesh)]
    boolean.check_triangles(len(mesh.faces))

    placed_from_meshed = filaments.placed_from_meshed
    if placed_from_meshed is None:
        placed_from_meshed = affine.identity(3)
    meshed = affine.apply(affine.invert(placed_from_meshed), mesh.vertices.astype(float))
    manifolds = _divided(mesh.with_vertices(meshed), labels, filaments.cell)
    surfaces = without_specks(
        {label: body.transform(placed_from_meshed) for label, body in sorted(manifolds.items())}
    )
    for label in sorted(set(present) - set(surfaces)):
        color = hex_color(filaments.colors[label])
        warn(f"filament {label + 1}, {color}, has no patch that is large enough to print.")
    step = _SHIFT * float(np.ptp(mesh.vertices, axis=0).max())
    return [
        Body(label + 1, filaments.colors[label], _for_a_file(surface, number * step))
        for number, (label, surface) in enumerate(surfaces.items())
    ]


def _divided(mesh: TriangleMesh, labels: Array, cell: Array | None) -> dict[int, boolean.Manifold]:
    slabs = find_slabs(mesh, labels)
    if slabs is not None:
        return slab_bodies(mesh, slabs)
    if cell is not None and is_made_of_cells(mesh, cell):
        return cell_bodies(mesh, labels, cell)
    return voted_bodies(mesh, labels)


def _for_a_file(surface: TriangleMesh, shift: float) -> TriangleMesh:
    corner = surface.vertices.min(axis=0) + np.array([shift, 0, 0])
    at_origin = in_single_precision(surface)
    return at_origin.with_vertices((at_origin.vertices + corner).astype(np.float32))
