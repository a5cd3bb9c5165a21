"""What the page's view shows: the description that the browser draws, or the server's frames."""

from __future__ import annotations

import math
from dataclasses import replace
from typing import Any

import numpy as np

from .. import limits
from ..jobs.shots import canvas_for, plan_closeups
from ..jobs.show import describe_live
from ..model.fractal import PlaneSlice
from ..options import LookOptions, RenderOptions
from ..pictures.closeup import CameraPose, Closeups
from ..pictures.picture import encoded
from ..pictures.shot import Shot
from ..pictures.trace.shot import SolidShot
from . import requests
from .controls import CAMERA, controls_for, cutting_plane, removing_near_side
from .designs import fractal_of

_LEAST_UNIT = 1e-200  # of a view, in the whole set, by which a length is still divided
_FAR_OFFSET = 1e6  # of a plane, in a view: it cuts all in sight, or nothing


def live_description(design: requests.Design) -> dict[str, Any]:
    """What the page needs in order to steer its camera, and to draw the set by itself."""
    options = LookOptions(order=design.order, look=design.look)
    return describe_live(fractal_of(design.fractal), options, fov=CAMERA.fov)


def frame(request: requests.Frame) -> tuple[bytes, dict[str, Any]]:
    """A JPEG, and where the camera now stands."""
    limits.Limit(requests.MOST_PIXELS, "pixels").check(request.width * request.height, "a frame")
    canvas = canvas_for(LookOptions(quality=request.quality), (request.width, request.height))
    controls = controls_for(request, canvas.aspect)
    pose = controls.panned(controls.pose(request), np.array(request.pan))
    *pointer, log_zoom = request.zoom
    pose = controls.zoomed(pose, np.array(pointer), log_zoom)
    closeups = _section_closeups(request, pose, canvas.aspect) or controls.closeups
    shot = closeups.shot(pose, CAMERA, canvas.aspect)
    if request.cut is not None:
        shot = _cut_open(shot, request, pose, controls.closeups)
    log_magnification = math.log(
        controls.home(request).distance / pose.distance
    ) - controls.closeups.log_unit(pose)
    return encoded(shot.draw(canvas).image, "JPEG"), {
        "stand": {"word": pose.word, "target": pose.target.tolist(), "distance": pose.distance},
        "zoom": log_magnification / math.log(10),
        "flat": not shot.has_depth,
    }


def _section_closeups(request: requests.Frame, pose: CameraPose, aspect: float) -> Closeups | None:
    """A section is drawn from a bitmap, which must be made anew for what is in sight."""
    fractal = fractal_of(request.fractal)
    if not isinstance(fractal, PlaneSlice):
        return None
    options = RenderOptions(
        order=request.order,
        look=request.look,
        camera=replace(CAMERA, position=tuple(pose.position), target=tuple(pose.target)),
        closeup=True,
        resolution=(request.width, request.height),
    )
    return plan_closeups(fractal, options, aspect)


def _cut_open(shot: Shot, request: requests.Frame, pose: CameraPose, closeups: Closeups) -> Shot:
    """Without the near side of the request's plane. A flat set stays whole."""
    if not isinstance(shot, SolidShot):
        return shot
    plane = cutting_plane(fractal_of(request.fractal), request.order, request.cut)
    normal = plane[:3]
    offset = plane[3]
    if closeups.navigator is not None:
        location = closeups.navigator.at(pose.word)
        unit = max(math.exp(location.log_unit), _LEAST_UNIT)
        offset = np.clip((offset - normal @ location.origin) / unit, -_FAR_OFFSET, _FAR_OFFSET)
    cut = removing_near_side(np.append(normal, offset), pose)
    return replace(shot, clips=np.vstack([cut, shot.clips]))
