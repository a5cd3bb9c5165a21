"""The list of a set's copies, and of the pieces that hold them."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np

from .... import limits
from ....model import affine, bounds, sampling
from ....model.graph import Graph
from ....model.numbers import Array
from ....model.shapes.body import Body
from ....zoom.view import View
from .hashing import kinds_of, members, scale_and_form
from .widths import Widths, is_cone


class Pruning(NamedTuple):
    """Ends each branch of a set with trunks where it gets too thin or too small."""

    widths: Widths
    least_width: float  # these two are in the set's units
    least_size: float = 0.0
    widens: bool = False  # round trunks that are thinner than the wall are made as thick


class Pieces(NamedTuple):
    """Those of all levels, from the roots down. A piece comes after its parent."""

    parents: Array  # (n,): -1 for a root
    edges: Array  # (n,): by which each lies in its parent
    world_from_piece: Array  # (n, d, d + 1)
    level_starts: Array  # (levels + 1,)

    @property
    def order(self) -> int:
        return len(self.level_starts) - 2

    def level(self, number: int) -> slice:
        return slice(*self.level_starts[number : number + 2].tolist())


@dataclass(frozen=True, eq=False)
class Copies:
    bodies: list[Body]
    numbers: Array  # (n,): of each copy's body
    world_from_body: Array  # (n, d, d + 1)
    holders: Array  # (n,): the piece whose trunk or shape each is a part of

    def __len__(self) -> int:
        return len(self.numbers)

    def body(self, copy: int) -> Body:
        return self.bodies[int(self.numbers[copy])]

    def where(self, chosen: Array) -> Copies:
        rows = (self.numbers[chosen], self.world_from_body[chosen], self.holders[chosen])
        return Copies(self.bodies, *rows)

    @property
    def faces(self) -> Array:
        """(n,): how many each has."""
        return np.asarray(np.array([len(body.faces) for body in self.bodies])[self.numbers])

    @cached_property
    def translates(self) -> tuple[Array, Array]:
        """Copies that differ only in place are of one kind: the first of each, and each's kind."""
        return kinds_of(self.numbers, *scale_and_form(self.world_from_body[:, :, :-1]))

    def measured(self, measure: Callable[[Body, Array], Array]) -> Array:
        """(n, ...): what `measure` says of a body under the linear parts (k, d, d) of its maps."""
        firsts, kinds = self.translates
        groups = members(self.numbers[firsts], len(self.bodies))
        values = [
            measure(body, self.world_from_body[firsts[own], :, :-1])
            for body, own in zip(self.bodies, groups)
            if len(own)
        ]
        return np.asarray(np.concatenate(values)[np.argsort(np.concatenate(groups))[kinds]])

    @property
    def contents(self) -> Array:
        """(n,): the area or the volume of each."""
        return self.measured(lambda body, linear: body.content * np.abs(np.linalg.det(linear)))

    @cached_property
    def boxes(self) -> Array:
        """(n, 2, d): the low and high corners of each."""
        return np.asarray(self.measured(_boxes) + self.world_from_body[:, None, :, -1])

    @cached_property
    def box(self) -> Array:
        return np.array([self.boxes[:, 0].min(axis=0), self.boxes[:, 1].max(axis=0)])

    @property
    def size(self) -> float:
        return float(np.ptp(self.box, axis=0).max())


def _boxes(body: Body, linear: Array) -> Array:
    directions = np.stack([-linear, linear], axis=1)
    reaches = body.support(directions.reshape(-1, body.space))
    return np.asarray(reaches.reshape(-1, 2, body.space) * [[-1], [1]])


def kept_children(
    graph: Graph, states: Array, linear: Array, pruning: Pruning | None
) -> tuple[Array, Array]:
    """As `Graph.children`, without those that are too thin. `linear` places the parents."""
    parents, edges = graph.children(states)
    if pruning is None or not len(edges):
        return parents, edges
    widths, least_width, least_size, _ = pruning
    shapes = bounds.last_shapes(graph)
    own_linear = linear[parents] @ graph.maps[edges, :, :-1]
    targets = graph.targets[edges]
    boxes = [shape.box if shape else box for shape, box in zip(shapes, bounds.state_boxes(graph))]
    sides = np.ptp(boxes, axis=1)
    sizes = (sides[targets] * np.linalg.norm(own_linear, axis=1)).max(axis=1)
    is_kept = (sizes >= least_size) & (widths.of_pieces(shapes, targets, own_linear) >= least_width)
    if graph.shapes is not None:  # every branch ends in a shape, so a piece keeps all or none
        is_split = widths.of_pieces(bounds.own_trunks(graph), states, linear) >= least_width
        is_split[parents[~is_kept]] = False
        is_kept = is_split[parents]
    return parents[is_kept], edges[is_kept]


def are_last(graph: Graph, states: Array, parents: Array) -> Array:
    """(n,) bool: which pieces have lost all their children, of which these are the `parents`."""
    has_children = np.bincount(parents, minlength=len(states)) > 0
    return np.asarray(~has_children & (np.diff(graph.first)[states] > 0))


def listed(view: View, order: int, pruning: Pruning | None = None) -> tuple[Copies, Pieces]:
    """The trunks of all pieces above `order`, and the shapes of the last."""
    graph = view.graph
    states = [view.states]
    maps = [view.world_from_piece]
    parents = [np.full(len(view.states), -1)]
    edges = [np.full(len(view.states), -1)]
    is_last = []
    starts = [0, len(view.states)]
    for _ in range(order):
        if pruning is None:
            count = starts[-1] + int(np.diff(graph.first)[states[-1]].sum())
            limits.PIECES.check(count, f"order {order}", "Choose a lower order.")
        own_parents, own_edges = kept_children(graph, states[-1], maps[-1][:, :, :-1], pruning)
        if not len(own_edges):
            break
        is_last.append(are_last(graph, states[-1], own_parents))
        states.append(graph.targets[own_edges])
        maps.append(affine.chain(maps[-1][own_parents], graph.maps[own_edges]))
        parents.append(own_parents + starts[-2])
        edges.append(own_edges)
        starts.append(starts[-1] + len(own_edges))
    is_last.append(np.ones(len(states[-1]), bool))
    pieces = Pieces(
        np.concatenate(parents), np.concatenate(edges), np.concatenate(maps), np.array(starts)
    )
    return _copies_in(graph, pieces, np.concatenate(states), np.concatenate(is_last)), pieces


def _copies_in(graph: Graph, pieces: Pieces, states: Array, is_last: Array) -> Copies:
    assemblies = [*bounds.own_trunks(graph), *bounds.last_shapes(graph)]
    groups = members(states + graph.states * is_last, len(assemblies))
    bodies: dict[Body, int] = {}
    numbers = [np.zeros(0, int)]
    maps = [pieces.world_from_piece[:0]]
    holders = [np.zeros(0, int)]
    for assembly, own in zip(assemblies, groups):
        for body, state_from_body in assembly.parts if len(own) else ():
            numbers.append(np.full(len(own), bodies.setdefault(body, len(bodies))))
            maps.append(affine.chain(pieces.world_from_piece[own], state_from_body))
            holders.append(own)
    copies = Copies(list(bodies), *map(np.concatenate, (numbers, maps, holders)))
    return copies.where(np.argsort(copies.holders, kind="stable"))


def shape_size(graph: Graph, pieces: Pieces) -> float:
    """A size between those of the last pieces and those of their parents, if there is one."""
    is_last = np.bincount(pieces.parents + 1, minlength=len(pieces.parents) + 1)[1:] == 0
    states = np.where(pieces.parents < 0, 0, graph.targets[pieces.edges])
    sizes = sampling.sizes(graph, states, pieces.world_from_piece)
    return float(sizes[is_last].max() + sizes[~is_last].min()) / 2


def without_twin_balls(copies: Copies) -> Copies:
    """A branch starts with the ball that its parent ends with, only turned. One is enough."""
    is_ball = np.array([is_sphere(body) for body in copies.bodies])[copies.numbers]
    maps = copies.world_from_body[is_ball]
    linear = maps[:, :, :-1]
    firsts, _ = kinds_of(maps[:, :, -1] / copies.size, *scale_and_form(linear @ linear.mT))
    if len(firsts) == len(maps):
        return copies
    is_kept = ~is_ball
    is_kept[np.flatnonzero(is_ball)[firsts]] = True
    return copies.where(is_kept)


def is_sphere(body: Body) -> bool:
    return body.primitive is not None and body.primitive.kind == "sphere"


def is_rod(body: Body) -> bool:
    """A cylinder, which may taper, but not to a tip."""
    return body.primitive is not None and body.primitive.kind == "frustum" and not is_cone(body)


def with_lines_of(share: float, copies: Copies) -> Copies:
    """Rods that stand for segments are made round, and at least this share of the size thick."""
    is_line = np.array([body.is_line for body in copies.bodies])[copies.numbers]
    if not is_line.any():
        return copies
    maps = copies.world_from_body.copy()
    radii = np.linalg.norm(maps[is_line, :, :2], axis=1).min(axis=1)
    maps[is_line] = _round_rods(maps[is_line], np.maximum(radii, share * copies.size / 2))
    return replace(copies, world_from_body=maps)


def widened(share: float, copies: Copies) -> Copies:
    """Rods and balls that are thinner than this share of the size are made round, and as thick."""
    maps = copies.world_from_body.copy()
    radius = share * copies.size / 2
    for body, own in zip(copies.bodies, members(copies.numbers, len(copies.bodies))):
        if is_sphere(body):
            thin = own[affine.stretches(maps[own])[:, -1] < radius]
            maps[thin, :, :3] = radius * np.eye(3)
        elif body.primitive is not None and is_rod(body):
            start_radius = radius / min(body.primitive.ratio, 1)  # for the thinner end's sake
            thin = own[np.linalg.svd(maps[own, :, :2], compute_uv=False)[:, -1] < start_radius]
            maps[thin] = _round_rods(maps[thin], np.full(len(thin), start_radius))
    return replace(copies, world_from_body=maps)


def _round_rods(maps: Array, radii: Array) -> Array:
    """The maps (n, 3, 4) of rods with the same ends."""
    frames, _ = np.linalg.qr(maps[:, :, [2, 0, 1]])
    return np.concatenate([radii[:, None, None] * frames[:, :, 1:], maps[:, :, 2:]], axis=2)
