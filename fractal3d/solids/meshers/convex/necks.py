"""Necks where convex leaves meet so narrowly that a ball of a neck's thickness would stick.

A neck is the hull of leaves that are shrunk toward a contact until each just holds that ball. So the
ball passes, and the neck lies flush with their faces and never leaves the set's own hull. A **bar**
joins two leaves along a contact. A **hub** joins all the leaves at a point, such as a bar's end,
where the bars alone would taper to nothing.
"""

from __future__ import annotations

import numpy as np

from ....model.numbers import Array
from ... import boolean
from .contacts import Contacts, Gauge
from .layers import without_level_contacts
from .polyhedron import Polyhedron


def necks_at(contacts: Contacts, *, is_layered: bool) -> list[boolean.Manifold]:
    """The necks between leaves of different groups. See `layers.py` for a layered set."""
    gauge = contacts.gauge
    needed = without_level_contacts(contacts) if is_layered else contacts.across
    necks = []
    hubs: set[frozenset[int]] = set()
    for contact in needed:
        if contact.is_wide or contacts.is_bypassed(contact):
            continue
        pair = [contacts.leaf(contact.first), contacts.leaf(contact.second)]
        necks.append(_neck(pair, contact.ends, gauge))
        for end in np.unique(contact.ends, axis=0)[:, None]:
            around = frozenset(contacts.leaves_at(end, contact.first))
            if len(around) > len(pair) and around not in hubs:
                hubs.add(around)
                necks.append(
                    _neck([contacts.leaf(number) for number in sorted(around)], end, gauge)
                )
    return necks


def _neck(leaves: list[Polyhedron], ends: Array, gauge: Gauge) -> boolean.Manifold:
    thickness = gauge.between(leaves)
    shrunk_leaves = [
        end + thickness / leaf.ball * (leaf.vertices - end) for end in ends for leaf in leaves
    ]
    return boolean.hull(np.concatenate(shrunk_leaves))
