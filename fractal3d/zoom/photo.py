"""A photo: what the flow's screen shows of a reference piece and its neighbors."""

from __future__ import annotations

import zlib
from dataclasses import replace

import numpy as np

from ..model import affine, bounds, sampling
from ..model.fractal import Fractal
from ..model.graph import Graph
from ..model.numbers import Array
from .flow import neighborhood_at, warn_of_far_set
from .neighborhood import Neighborhood
from .screen import Screen
from .view import Roles, View

_MOST_ROOTS = 100_000
_LABEL_DECIMALS = 5  # of a neighbor's map, in half sides of the screen

# The cone that is cut away. It widens so that a camera nearby, and some light, reach the bottom.
_CONE_SLOPE = 0.25
_CONE_SIDES = 12
_BODY_POINTS = 12
_BODY_SHARE = 0.6

# A cloud starts coarse, and is made finer until it has enough points.
_FIRST_SPACING = 1 / 8  # of the view's size
_REFINEMENT = 1.5
_MOST_REFINEMENTS = 40


def view_of(fractal: Fractal, word: tuple[int, ...] | None, order: int | None) -> View:
    """The whole set, or with a word the photo there."""
    if word:
        warn_of_far_set(fractal._graph)
        return photo(neighborhood_at(fractal._graph, word), order)
    return View.whole(fractal._graph, order)


def photo(neighborhood: Neighborhood, order: int | None = None) -> View:
    """The view on the screen. Its roles tell the reference piece's own pieces from neighbors."""
    graph = neighborhood.rule.graph
    half_side = Screen.of(graph).half_side
    window = half_side * np.array([[-1.0], [1.0]]) * np.ones(graph.space)
    view = neighborhood.view(order)
    roles = _roles(view.world_from_piece / half_side)
    view = replace(view, roles=roles, window=window).within(window)
    if order == 0 or view.count(1) > _MOST_ROOTS:
        return view
    view = view.expanded()
    assert view.roles is not None
    own_pieces = int(np.diff(graph.first)[neighborhood.states[0]])
    view.roles.in_reference[:own_pieces] = True
    view.roles.labels[:own_pieces] = np.arange(own_pieces)
    return view


def _roles(maps: Array) -> Roles:
    labels = neighbor_labels(maps)
    labels[0] = 0
    return Roles(in_reference=np.arange(len(maps)) == 0, labels=labels)


def neighbor_labels(maps: Array) -> Array:
    """A hash of each map, so that a neighbor has the same label wherever it comes back."""
    rounded = np.round(maps, _LABEL_DECIMALS) + 0.0  # adding 0 turns -0 into 0
    return np.array([zlib.crc32(one.tobytes()) for one in rounded], int)


def opened(view: View, toward: Array) -> View:
    """A 3D photo without the pieces that hide the reference piece from that direction."""
    assert view.roles is not None
    return view.where(~in_the_way(view, view.roles.in_reference, toward, _CONE_SLOPE))


def in_the_way(view: View, subject: Array, toward: Array, slope: float) -> Array:
    """(roots,) bool: which hide the roots of the mask `subject` from a viewer in that direction.

    Those are the ones in a cone that starts from the subject's silhouette, and widens by `slope`.
    """
    reference = view.where(subject).vertices(bounds.envelopes(view.graph))
    toward = toward / np.linalg.norm(toward)
    sideways = affine.sphere_directions(2, _CONE_SIDES) @ np.linalg.svd(toward[None])[2][1:]
    silhouette = (reference @ sideways.T).max(axis=0)
    middle = (reference @ toward).mean()
    hides = np.zeros(len(view.states), bool)
    for state in np.unique(view.states):
        own = view.states == state
        points = affine.apply(view.world_from_piece[own], _body(view.graph, state))
        ahead = points @ toward - middle
        outside = (points @ sideways.T - silhouette).max(axis=2)
        hides[own] = np.any((ahead > 0) & (outside < slope * ahead), axis=1)
    return np.asarray(hides & ~subject)


def _body(graph: Graph, state: int) -> Array:
    """A few points that stand for a state, well inside it, since touching is not hiding."""
    leaf = bounds.envelopes(graph)[state]
    extremes = leaf[np.unique((leaf @ affine.sphere_directions(3, _BODY_POINTS).T).argmax(axis=0))]
    center = extremes.mean(axis=0)
    return np.vstack([center, center + _BODY_SHARE * (extremes - center)])


def framed(view: View) -> View:
    """A photo whose outline is that of its pieces on the screen, and not the whole screen."""
    assert view.window is not None
    on_screen = view.within(view.window)
    return view.framed_by(np.clip(on_screen.vertices(bounds.envelopes(view.graph)), *view.window))


def cloud(view: View, root_values: Array, count: int) -> tuple[Array, Array]:
    """About `count` points of the view's limit set, and for each its root's row of values."""
    values, groups = np.unique(root_values, axis=0, return_inverse=True)
    parts = [view.where(groups.ravel() == group) for group in range(len(values))]
    spacing = view.size * _FIRST_SPACING
    for _ in range(_MOST_REFINEMENTS):
        clouds = [_points(part, spacing) for part in parts]
        if sum(map(len, clouds)) >= count:
            break
        spacing /= _REFINEMENT
    points = np.concatenate(clouds)
    point_values = np.repeat(values, [len(points) for points in clouds], axis=0)
    kept = np.sort(np.random.default_rng(0).permutation(len(points))[:count])
    return points[kept], point_values[kept]


def _points(view: View, spacing: float) -> Array:
    batches = sampling.spread(view.graph, view.states, view.world_from_piece, spacing, view.window)
    return np.concatenate([np.zeros((0, view.space)), *batches])
