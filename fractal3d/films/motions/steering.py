"""Where a 3D zoom goes, and from which side: toward what the camera can see."""

from __future__ import annotations

import math
from collections.abc import Callable

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from ... import progress
from ...errors import FractalError
from ...model import affine
from ...model.numbers import Array
from ...pictures.lens import Lens, camera_axes, unit
from ...tracers import rays as R
from ...tracers.choice import tracer_for
from ...tracers.probing import cast
from .dive import Dive

REACH = 12.0  # everything that shows or casts a shadow is within this many camera distances
NODE = math.log(2) / 2  # the depth between two choices of direction
_GRID = 15


def extend_visibly(
    dive: Dive, lens: Lens, is_done: Callable[[], bool], random: np.random.Generator
) -> None:
    """Add letters until `is_done`, keeping the goal in sight from the lens's side.

    At each halving of the distance the aim moves a little, to a place that nothing nearer hides.
    """
    graph, view = dive.graph, dive.place.view()
    right, upward, forward = lens.axes
    aim, distance = view.boxes[0].mean(axis=0), lens.distance
    across = np.linspace(-1, 1, _GRID)
    grid = across[:, None, None] * right + across[:, None] * upward
    tracer, spread, trail = tracer_for(view), 0.2, None
    while not is_done():
        origins = aim + distance * (spread * grid - forward)
        depths, trails = cast(tracer, origins, forward, 2 * distance, spread * distance / 12)
        own = (
            np.isfinite(depths)
            & (trails[..., R.ROOT] == 0)
            & (trails[..., R.LENGTH] > 0)
            & (depths > 0)
        )
        if own.any():
            reached = np.minimum(depths / distance, 3)
            around = sliding_window_view(np.pad(reached, 1, mode="edge"), (3, 3)).reshape(
                _GRID, _GRID, -1
            )
            hidden = reached - around.min(axis=2)
            sunken = np.clip((reached - np.median(reached[own])) / spread, 0, 1)  # walls give depth
            score = 0.5 * sunken + 0.3 * random.random(reached.shape) - hidden / spread
            score -= (around == 3).mean(axis=2) + 0.1 * np.linalg.norm(grid, axis=2) ** 2
            score -= 2 * np.abs(reached - 1) * (spread < 0.2)
            best = np.unravel_index(np.where(own, score, -np.inf).argmax(), own.shape)
            aim, trail = (
                origins[best] + depths[best] * forward,
                trails[best][R.EDGES :][: trails[best][R.LENGTH]].tolist(),
            )
        distance, spread = distance / 2, 0.14
        while not is_done():
            place = dive.place
            edges = graph.first[place.states[0]] + place.choices - 1
            if trail and trail[0] in edges:
                edge = trail[0]
            else:  # nothing of the reference piece is in sight: take the piece nearest to the aim
                centers = affine.apply(
                    affine.chain(place.maps[0], graph.maps[edges]), place.rule.box_center[None]
                )
                edge, trail = edges[np.linalg.norm(centers[:, 0] - aim, axis=1).argmin()], None
            if 3 * distance > dive.size * max(graph.ratios[edge], 0.02):
                break
            dive.extend(int(edge - graph.first[place.states[0]] + 1))
            aim, distance = (
                (aim - dive.place.origin) / dive.place.ratio,
                distance / dive.place.ratio,
            )
            tracer, trail = tracer_for(dive.place.view()), trail and trail[1:]


def candidate_sides(back: Array, up: Array) -> Array:
    """Directions from the goal to a camera: the given one first, and none near the poles."""
    sides = affine.sphere_directions(3, 260)
    return np.vstack([back, sides[np.abs(sides @ up) < 0.93]])


def blockage(dive: Dive, depth: float, sides: Array) -> Array:
    """For each side, from 0 to about 5: how badly the way from the camera to the goal is
    blocked.
    """
    spot, goal, radius = dive.locate(depth + math.log(REACH))
    distance = radius / REACH
    axes = np.array([camera_axes(-side, np.array([0.0, 0, 1])) for side in sides])
    offsets = (
        np.array([[0, 0], [1, 0], [-1, 0], [0, 1], [0, -1], [2, 2], [-2, 2], [2, -2], [-2, -2]])
        * 0.08
    )
    ways = sides[:, None] + offsets @ axes[:, :2]
    ways /= np.linalg.norm(ways, axis=2, keepdims=True)
    tracer = tracer_for(spot.around(goal, 2 * distance))
    free = (
        cast(tracer, goal + 1.25 * distance * ways, -ways, 1.1 * distance, 0.012 * distance)[0]
        / distance
    )
    return np.asarray(
        np.clip(1 - free / 1.1, 0, 1) ** 0.5 @ [2, 0.55, 0.55, 0.55, 0.55, 0.2, 0.2, 0.2, 0.2]
    )


def choose_sides(dive: Dive, depths: Array, back: Array, up: Array) -> Array:
    """A side for each depth: the least blocked sequence that turns slowly, by dynamic
    programming.
    """
    sides = candidate_sides(back, up)
    angles = np.arccos(np.clip(sides @ sides.T, -1, 1))
    turning = np.where(angles < 0.4, 6 * angles**2 + angles, np.inf)
    total, origins = angles[0] ** 2, []
    advance = progress.task("looking ahead", len(depths))
    for depth in depths:
        origins.append((total + turning).argmin(axis=1))
        total = (total + turning).min(axis=1) + blockage(dive, depth, sides) + 0.05 * angles[0]
        advance(1)
    if total.min() > 4.5 * len(depths):
        raise FractalError(
            "the word leads into the solid, where no camera can follow. Try another."
        )
    chosen = [int(total.argmin())]
    for origin in origins[:0:-1]:
        chosen.append(int(origin[chosen[-1]]))
    path = np.pad(sides[chosen[::-1]], ((1, 1), (0, 0)), "edge")
    return np.array([unit(side) for side in path[:-2] + 2 * path[1:-1] + path[2:]])
