"""Necks where convex leaves meet so narrowly that a ball of a neck's thickness would stick.

A neck is the hull of leaves that are shrunk toward a contact until each just holds that ball. So
the ball passes, and the neck lies flush with their faces and never leaves the set's own hull. A
**bar** joins two leaves along a contact. A **hub** joins all the leaves at a point, such as a bar's
end, where the bars alone would taper to nothing.
"""

from __future__ import annotations

import numpy as np

from ....model.numbers import Array
from ... import boolean
from .contacts import Contacts, Touches
from .layers import without_level_contacts

_HUB_DECIMALS = 3  # of a leaf's size: ends that agree so far are one


def necks_at(contacts: Contacts, *, is_layered: bool) -> list[boolean.Manifold]:
    """The necks between leaves of different groups. See `layers.py` for a layered set."""
    touches = without_level_contacts(contacts) if is_layered else contacts.across
    narrow = touches.where(~touches.is_wide)
    if not len(narrow.pairs):
        return []
    narrow = narrow.where(~contacts.are_bypassed(narrow))
    if not len(narrow.pairs):
        return []
    bars = [_neck(contacts, pair, ends) for pair, ends in zip(narrow.pairs.tolist(), narrow.ends)]
    return bars + _hubs(contacts, narrow)


def _hubs(contacts: Contacts, narrow: Touches) -> list[boolean.Manifold]:
    """At each end where more than two leaves meet. The same leaves need only one at a place."""
    ends = narrow.ends.reshape(-1, 1, 3)
    around = contacts.leaves_at(ends, narrow.pairs[:, 0].repeat(2))
    hubs = {}
    for end, leaves in zip(ends, around.tolil().rows):
        key = (*leaves, *np.round(end[0] / contacts.leaf(leaves[0]).ball, _HUB_DECIMALS))
        if len(leaves) > narrow.pairs.shape[1] and key not in hubs:
            hubs[key] = _neck(contacts, leaves, end)
    return list(hubs.values())


def _neck(contacts: Contacts, numbers: list[int], ends: Array) -> boolean.Manifold:
    leaves = [contacts.leaf(number) for number in numbers]
    thickness = contacts.gauge.between(leaves)
    shrunk_leaves = [
        end + thickness / leaf.ball * (leaf.vertices - end) for end in ends for leaf in leaves
    ]
    return boolean.hull(np.concatenate(shrunk_leaves))
