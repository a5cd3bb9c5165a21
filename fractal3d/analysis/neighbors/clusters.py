"""A proof that a set is totally disconnected.

A cluster is a connected union of pieces of one level. Its pieces' pieces fall into clusters again.
If only finitely many kinds of cluster ever arise, their diameters shrink to nothing, and so every
component of the set is a point.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator

from ...model.graph import Graph
from .candidates import Links

_LARGEST_CLUSTER = 3_000  # pieces
_MOST_WORK = 600_000  # pieces, in all the clusters that are looked at

# Plain tuples, since millions are made and hashed.
_Contact = tuple[int, int]  # the node of the neighbor map, and the other piece's place
_Piece = tuple[int, tuple[_Contact, ...]]  # its state, and its contacts
_Cluster = tuple[_Piece, ...]
_Child = tuple[int, int]  # the parent's place in its cluster, and the edge
_Contacts = dict[_Child, list[tuple[int, _Child]]]  # for each child: (node, other child)
_Successors = dict[int, list[tuple[int, int, int]]]  # for each node: (node, near edge, far edge)


def has_bounded_clusters(graph: Graph, links: Links) -> bool:
    """Whether the kinds of cluster come to an end. Each link must split both of its pieces."""
    successors: _Successors = defaultdict(list)
    for source, target, near_edge, far_edge in zip(*(column.tolist() for column in links)):
        successors[source].append((target, near_edge, far_edge))
    whole_set: _Cluster = ((0, ()),)
    seen = {whole_set}
    waiting = [whole_set]
    work = 0
    while waiting:
        contacts = _contacts_of_children(graph, successors, waiting.pop())
        for cluster in _clusters(graph, contacts):
            work += len(cluster)
            if len(cluster) > _LARGEST_CLUSTER or work > _MOST_WORK:
                return False
            if cluster not in seen:
                seen.add(cluster)
                waiting.append(cluster)
    return True


def _contacts_of_children(graph: Graph, successors: _Successors, cluster: _Cluster) -> _Contacts:
    contacts: _Contacts = {}
    for place, (state, touching) in enumerate(cluster):
        for edge in range(graph.first[state], graph.first[state + 1]):
            contacts[place, edge] = []
        with_itself = (state, place)  # the first nodes are the identities of the states
        for node, other_place in (with_itself, *touching):
            for next_node, near_edge, far_edge in successors[node]:
                contacts[place, near_edge].append((next_node, (other_place, far_edge)))
    return contacts


def _clusters(graph: Graph, contacts: _Contacts) -> Iterator[_Cluster]:
    """Connected components by breadth-first search.

    The search also gives the pieces their places, in the order of the neighbor maps, so that a kind
    of cluster is written in few ways. Labels from a library would not do that.
    """
    done: set[_Child] = set()
    for first in contacts:
        if first in done:
            continue
        members = [first]
        places = {first: 0}
        pieces = []
        for child in members:  # which grows meanwhile
            touching = []
            for node, other in sorted(contacts[child]):
                if other not in places:
                    places[other] = len(members)
                    members.append(other)
                touching.append((node, places[other]))
            _, edge = child
            pieces.append((int(graph.targets[edge]), tuple(touching)))
        done.update(members)
        yield tuple(pieces)
