"""The page's view as the options of a picture and of a live page."""

from __future__ import annotations

import math
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np

from ... import limits
from ...camera import Camera
from ...errors import FractalError, warn
from ...model import affine
from ...model.fractal import Fractal, PlaneSlice
from ...model.numbers import Array
from ...options import RenderOptions, ShowOptions
from ...pictures.closeup import CameraPose, Closeups, SolidCloseups
from ...pictures.lens import frame_points
from ...zoom.navigator import Navigator
from ..controls import CAMERA, Controls, controls_for, cutting_plane, removing_near_side
from . import settings

_STILL_HEIGHT = 1200
_SVG_SHAPES = 40_000  # at most, when an order must be chosen
_HIGHEST_SVG_ORDER = 16
_SIGHT = 30  # in camera distances: a cut that is farther away does not show
_NEAREST_WITHOUT_A_WORD = 1e-11  # in sizes of the set; any nearer, and its digits run out


@dataclass(frozen=True)
class Vantage:
    """From where a set is seen, in the terms that a close-up takes."""

    fractal: Fractal
    controls: Controls
    pose: CameraPose
    home: CameraPose  # which frames the whole set from the same side
    side: Camera  # which leaves the framing to the job
    style: dict[str, Any]  # the options that pictures, films and live pages share

    @property
    def closeups(self) -> Closeups:
        """Of the uncut set."""
        return self.controls.closeups

    @property
    def camera(self) -> Camera:
        return replace(CAMERA, position=tuple(self.pose.position), target=tuple(self.pose.target))

    @cached_property
    def cut(self) -> Array | None:
        """[normal, offset], toward the side that the page removes. The pose must have no word."""
        if self.style["cut"] is None:
            return None
        plane = cutting_plane(self.fractal, self.style["order"], self.style["cut"])
        return removing_near_side(plane, self.pose)

    def height_over_cut(self, point: Array) -> float:
        """Positive where the set is cut away."""
        return -math.inf if self.cut is None else float(self.cut[:3] @ point - self.cut[3])

    @property
    def log_magnification(self) -> float:
        return math.log(self.home.distance / self.pose.distance) - self.closeups.log_unit(self.pose)


def vantage_of(request: settings.Download, fractal: Fractal, aspect: float) -> Vantage:
    """With a word only where a close-up takes one: in a limit set that is not cut."""
    stated = _stated_vantage(request, fractal, aspect)
    if stated.closeups.navigator is not None and stated.style["cut"] is None:
        return stated
    wordless = _in_whole_set(stated)
    if wordless.pose.distance < _NEAREST_WITHOUT_A_WORD * stated.closeups.whole.size:
        raise FractalError(
            "this view is too deep for a file of an order, a cut or such a slice. Zoom out, or "
            "show the whole limit set."
        )
    return wordless


def _stated_vantage(request: settings.Download, fractal: Fractal, aspect: float) -> Vantage:
    controls = controls_for(request, aspect)
    closeups = controls.closeups
    home = controls.home(request)
    if isinstance(closeups, SolidCloseups) and (request.picture or request.film):
        lens = frame_points(_side(request), closeups.whole.outline, aspect, closeups.base.up)
        home = replace(home, target=lens.target, distance=lens.distance)  # as the page frames it
    pose = home
    if (stand := request.stand) is not None:
        pose = CameraPose(tuple(stand.word), np.array(stand.target), home.back, stand.distance)
    stated = Vantage(fractal, controls, pose, home, _side(request), _style(request, fractal))
    return stated if stated.style["cut"] is None else _with_a_possible_cut(stated)


def still_options(request: settings.Download, fractal: Fractal) -> RenderOptions:
    picture = request.picture or settings.Picture()
    width, height = picture.resolution or (round(_STILL_HEIGHT * request.aspect), _STILL_HEIGHT)
    vantage = vantage_of(request, fractal, width / height)
    return RenderOptions(
        **vantage.style,
        word=vantage.pose.word or None,
        camera=vantage.camera,
        closeup=True,
        resolution=(width, height),
        quality=picture.quality,
        background="transparent" if picture.transparent else None,
    )


def drawing_options(request: settings.Download, fractal: Fractal) -> RenderOptions:
    """For an SVG."""
    if request.picture is not None or request.stand is not None:
        return still_options(request, fractal)
    order = request.order
    if order is None:
        order = limits.highest_order(
            lambda order: fractal.pieces(order=order) <= _SVG_SHAPES, _HIGHEST_SVG_ORDER
        )
    return RenderOptions(order=order, look=request.look)


def page_options(request: settings.Download, fractal: Fractal) -> ShowOptions:
    """A live page takes a word with any order and cut, and frames the whole set by itself."""
    if request.stand is None:
        style = _stated_vantage(request, fractal, request.aspect).style
        return ShowOptions(**style, camera=_side(request))
    find = vantage_of if isinstance(fractal, PlaneSlice) else _stated_vantage
    vantage = find(request, fractal, request.aspect)
    return ShowOptions(**vantage.style, word=vantage.pose.word or None, camera=vantage.camera)


def _side(request: settings.Download) -> Camera:
    return replace(CAMERA, azimuth=request.azimuth, elevation=request.elevation)


def _style(request: settings.Download, fractal: Fractal) -> dict[str, Any]:
    is_solid = fractal.space == 3
    return {
        "order": request.order,
        "look": request.look,
        "material": request.material if is_solid else None,
        "cut": request.cut if is_solid else None,
    }


def _with_a_possible_cut(vantage: Vantage) -> Vantage:
    """A job's cut removes the camera's side. Where that is the side that stays, it is dropped."""
    wordless = _in_whole_set(vantage)
    depth = -wordless.height_over_cut(wordless.pose.position)
    if depth <= _NEAREST_WITHOUT_A_WORD * vantage.closeups.whole.size:
        return vantage
    if depth < _SIGHT * wordless.pose.distance:
        warn("the camera is on the side that the cut keeps, so this file shows the set uncut.")
    return replace(vantage, style=vantage.style | {"cut": None})


def _in_whole_set(vantage: Vantage) -> Vantage:
    """The same view, with no word. A word's view has the stretch or the tilt of the root."""
    pose = vantage.pose
    if not pose.word:
        return vantage
    whole = vantage.closeups.whole
    graph = whole.graph
    world_from_root = whole.world_from_piece[0]
    if isinstance(vantage.fractal, PlaneSlice):  # its words name pieces of the set that was sliced
        graph = vantage.fractal._section.graph
        world_from_root = vantage.fractal._section.slice_from_world
    location = Navigator(graph).at(pose.word)
    unit = math.exp(location.log_unit)
    (origin,) = affine.apply(world_from_root, location.origin[None])
    space = whole.space
    target = np.pad(origin[:space] + unit * pose.target[:space], (0, 3 - space))
    return replace(vantage, pose=CameraPose((), target, pose.back, unit * pose.distance))
