"""Layered sets, whose leaves hold together by sloped edges, as in the Sierpinski pyramid.

Their leaves also touch along level edges. A neck there would close rings within a layer, which a
print in vase mode cannot have. So these get none, and for a printer each leaf's **rim**, its
outline as seen from above, is trimmed, which leaves a slit that no slicer closes.
"""

from __future__ import annotations

import math

import numpy as np

from ....model import affine, polytope
from ....model.graph import Graph
from ....model.grouping import components
from ....model.numbers import Array
from ....zoom.view import View
from ... import boolean
from .contacts import TOUCHING, Contacts, Gauge, Touches
from .polyhedron import Polyhedron, leaf_polyhedron

_NECKS_PER_SLIT = 4  # slicers close a slit of 0.1 mm, which is an eighth of the usual neck
_LEAST_TILT = 1e-3  # as a sine
_ANY_GAUGE = Gauge(math.inf, 0.1)


def is_layered(graph: Graph) -> bool:
    """Whether all pieces stand upright, have no upright face, and need no neck at level edges."""
    linear_maps = graph.maps[:, :, :3]
    tilts = np.abs([linear_maps[:, 2, :2], linear_maps[:, :2, 2]])
    if tilts.max() > TOUCHING * affine.stretches(graph.maps).min():
        return False
    for state in range(graph.states):
        if np.abs(leaf_polyhedron(graph, state).planes[:, 2]).min() < _LEAST_TILT:
            return False
    children = View.whole(graph).expanded()
    groups = np.arange(len(children.states))
    contacts = Contacts(children, groups, _ANY_GAUGE)
    return len(without_level_contacts(contacts).pairs) < len(contacts.across.pairs)


def without_level_contacts(contacts: Contacts) -> Touches:
    """Those on a rim are left out, if the others hold the groups together."""
    across = contacts.across
    is_left_out = [
        not is_wide and _is_level_on_rim(contacts, pair, ends)
        for pair, ends, is_wide in zip(across.pairs.tolist(), across.ends, across.is_wide)
    ]
    kept = across.where(~np.array(is_left_out, bool))
    groups = contacts.groups
    holds = components(groups.max() + 1, groups[kept.pairs]).max() == 0
    return kept if holds else across


def trimmed(leaf: Polyhedron, neck: float) -> boolean.Manifold:
    """Without as much of its rim as makes half a slit."""
    whole = boolean.hull(leaf.vertices)
    for *normal, offset in polytope.planes(leaf.vertices[:, :2]):
        inward = [-normal[0], -normal[1], 0]
        whole = whole.trim_by_plane(inward, offset + neck / _NECKS_PER_SLIT / 2)
    return whole


def _is_level_on_rim(contacts: Contacts, pair: list[int], ends: Array) -> bool:
    """On a rim, a leaf has one face that looks up and one that looks down."""
    start, stop = ends
    for number in pair:
        leaf = contacts.leaf(number)
        tolerance = TOUCHING * np.ptp(leaf.vertices, axis=0).max()
        if abs(stop[2] - start[2]) > tolerance:
            return False
        heights = leaf.planes[:, :3] @ ((start + stop) / 2) + leaf.planes[:, 3]
        rises = leaf.planes[heights > -tolerance, 2]
        if len(rises) and rises.min() < 0 < rises.max():
            return True
    return False
