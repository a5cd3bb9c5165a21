"""Rids bodies of the shells that are too small to print in a filament of their own."""

from __future__ import annotations

import numpy as np

from ...model.numbers import Array
from .. import boolean
from ..triangles import TriangleMesh, joined

_SPECK_VOLUME = 0.8**3  # in mm3: two lines each way
_MOST_SPECK_SHARE = 0.02  # of the volume; more than that are a small solid's own detail
_CRACK_VOLUME = 1e-9  # of the whole: a smaller shell is an artifact of rounding
_CONTACT = 1e-4  # in mm, between the vertices of shells that touch
_ROUNDING = 0.999  # a cell of just two lines is no speck


def without_specks(bodies: dict[int, boolean.Manifold]) -> dict[int, TriangleMesh]:
    """The bodies' surfaces, after each speck has joined a body that it touches. None is empty."""
    surfaces = _surfaces(bodies)
    volumes = np.concatenate([surface.shell_volumes for surface in surfaces.values()])
    rising = np.sort(np.abs(volumes))
    is_detail = np.cumsum(rising) > _MOST_SPECK_SHARE * rising.sum()
    least = _ROUNDING * min(_SPECK_VOLUME, rising[is_detail][0])
    if rising[0] >= least:
        return surfaces

    whole = joined(list(surfaces.values()))
    shells = whole.shell_labels
    owners = np.empty(shells.max() + 1, int)
    owners[shells] = np.repeat(list(surfaces), [len(one.faces) for one in surfaces.values()])
    is_speck = (whole.shell_volumes > 0) & (whole.shell_volumes < least)
    new_owners = _new_owners(whole, owners, is_speck)
    united = {}
    for label in surfaces:
        groups = [(new_owners == label) & (owners == old) for old in surfaces]
        parts = [boolean.to_manifold(whole.shells_where(group)) for group in groups if group.any()]
        united[label] = boolean.union(parts)
    return _surfaces(united)


def _surfaces(bodies: dict[int, boolean.Manifold]) -> dict[int, TriangleMesh]:
    crack = _CRACK_VOLUME * sum(body.volume() for body in bodies.values())
    surfaces = {}
    for label, body in bodies.items():
        if body.volume() > crack:
            surface = boolean.surface_of(boolean.simplified(body, np.inf))
            surfaces[label] = surface.shells_where(np.abs(surface.shell_volumes) > crack)
    return surfaces


def _new_owners(whole: TriangleMesh, owners: Array, is_speck: Array) -> Array:
    """For each shell, its own body; but for a speck, that of a larger shell which it touches."""
    from scipy.spatial import KDTree

    shell_of_vertex = whole.vertex_shells()
    on_speck = is_speck[shell_of_vertex]
    tree = KDTree(whole.vertices[~on_speck], balanced_tree=False)
    distances, nearest = tree.query(whole.vertices[on_speck], distance_upper_bound=_CONTACT)
    touches = np.isfinite(distances)
    specks = shell_of_vertex[on_speck][touches]
    hosts = shell_of_vertex[~on_speck][nearest[touches]]
    is_foreign = owners[specks] != owners[hosts]
    new_owners = owners.copy()
    new_owners[specks[is_foreign]] = owners[hosts[is_foreign]]
    return new_owners
