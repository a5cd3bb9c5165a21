"""Where a dive from the page's view ends: at the part of the set that is nearest to its middle."""

from __future__ import annotations

import math
from dataclasses import replace

import numpy as np

from ...model import affine, sampling
from ...model.numbers import Array
from ...pictures.closeup import CameraPose, FlatCloseups, SolidCloseups
from ...tracers.probing import cast
from ..frames import CAMERA
from .views import Vantage

FOOTPRINT = 1 / 200  # of the camera's distance: a smaller piece is solid to a probe

_LOG_STEP = 0.5  # of the zoom, after which the aim is taken again
_LEAST_LOG_ZOOM = math.log(2)
_LAST_PIECES_ACROSS = 8  # in the picture's height: a stated order has no more to show from here

_SEARCH_RAYS = 300
_SEARCH_SLOPE = 0.35
_SEARCH_REACH = 3  # in the camera's distances
_SEARCH_SPACING = 1 / 40  # in picture heights, between the points of a flat set
_MOST_SEARCHED_PIECES = 1e5


def end_of_dive(vantage: Vantage, log_zoom: float) -> CameraPose:
    """In the vantage's own view. The camera never passes what it aims at, so it stays outside."""
    pose = vantage.pose
    if finest := vantage.closeups.whole.finest():
        room = math.log(pose.picture_height(CAMERA.fov) / (_LAST_PIECES_ACROSS * finest))
        log_zoom = min(log_zoom, max(room, _LEAST_LOG_ZOOM))
    nearest = _nearest_in_plane if isinstance(vantage.closeups, FlatCloseups) else _nearest_in_space
    steps = math.ceil(log_zoom / _LOG_STEP)
    closer = math.exp(-log_zoom / steps)
    aim = pose.target
    for _ in range(steps):
        aim = nearest(vantage, pose, aim)
        position = aim + closer * (pose.position - aim)
        distance = float((position - aim) @ pose.back)
        pose = replace(pose, target=position - distance * pose.back, distance=distance)
    return pose


def _nearest_in_plane(vantage: Vantage, pose: CameraPose, aim: Array) -> Array:
    """The point of a flat set in the picture that is nearest to the aim; the aim if none is."""
    closeups = vantage.closeups
    assert isinstance(closeups, FlatCloseups)
    view = closeups.shot(pose, CAMERA, vantage.aspect).view
    height = pose.picture_height(CAMERA.fov)
    window = pose.target[:2] + np.outer([-1, 1], [vantage.aspect, 1]) * height / 2
    spacing = _SEARCH_SPACING * height
    batches = sampling.spread(
        view.graph, view.states, view.world_from_piece, spacing, window, _MOST_SEARCHED_PIECES
    )
    points = np.concatenate([np.zeros((0, 2)), *batches])
    if not len(points):
        return aim
    x, y = points[np.linalg.norm(points - aim[:2], axis=1).argmin()]
    is_on_a_line = closeups.whole.space == 1
    return np.array([x, aim[1] if is_on_a_line else y, aim[2]])


def _nearest_in_space(vantage: Vantage, pose: CameraPose, aim: Array) -> Array:
    """The first hit of rays that fan out from the aim, beyond any cut; the aim if all miss."""
    closeups = vantage.closeups
    assert isinstance(closeups, SolidCloseups)
    ahead = (aim - pose.position) / np.linalg.norm(aim - pose.position)
    slopes = np.linspace(0, _SEARCH_SLOPE, _SEARCH_RAYS)[:, None]
    rays = ahead + slopes * _scattered_directions()
    rays /= np.linalg.norm(rays, axis=1, keepdims=True)
    starts = np.tile(pose.position, (len(rays), 1))
    if vantage.cut is not None and (height := vantage.height_over_cut(pose.position)) > 0:
        descents = -rays @ vantage.cut[:3]
        rays = rays[descents > 0]
        starts = pose.position + height / descents[descents > 0, None] * rays
    tracer = closeups.shot(pose, CAMERA, vantage.aspect).scenery.tracer()
    distances, _ = cast(
        tracer, starts, rays, _SEARCH_REACH * pose.distance, FOOTPRINT * pose.distance
    )
    points = (starts + distances[:, None] * rays)[np.isfinite(distances)]
    points = points[(pose.position - points) @ pose.back > 0]
    return np.asarray(points[0]) if len(points) else aim


def _scattered_directions() -> Array:
    return np.random.default_rng(0).permutation(affine.sphere_directions(3, _SEARCH_RAYS))
