"""Pegs that align the two sides of a cut.

A part lies on its cut face, so nothing may stick out of that. Both sides get sockets, and the pegs
are parts of their own. Where the solid is too airy for a socket, a boss is filled in around it.
"""

from __future__ import annotations

import itertools
import math

import numpy as np

from ....errors import warn
from ....model import affine
from ....model.numbers import Array
from ... import boolean
from ...measures.footing import LEAST_FOOTING
from ...plan import Pegs
from ...sections import Section, box_of, signed_area
from ..part import Part
from ..pose import rotation_down

_DIAMETERS = (6, 5, 4, 3, 2)  # in mm, to choose from
_CUT_PER_DIAMETER = 16  # a cut is at least so many usual pegs wide
_DEPTH = 1.25  # of a peg in each side, in diameters
_END_GAP = 0.3  # in mm, at the bottom of each socket
_SOCKET_SIDES = 32
_PEG_SIDES = 8  # it lies on a flat side
_FOOTPRINT = 0.8  # a little less than the area of that side, in squares of the diameter
_ALIGNING = 2  # so many pegs keep a part from turning
_MOST_SPARES = 30
_PEG_SPACING = 2  # in diameters, on the bed

_PIXELS = 200  # across a cut
_SECTIONS = 6  # through the depth of a socket
_LEAST_FILL = 0.3  # of a boss that is solid already, on each side
_NEARLY_BEST = 0.85  # places as full as this, for the fullest, are chosen by their spread
_EDGE_DISTANCES = (2, 1)  # in radii of a boss: from a socket in solid material to the nearest face


class Joints:
    """Makes the sockets of every cut, and remembers the pegs that they take."""

    def __init__(self, pegs: Pegs | None) -> None:
        self._pegs = pegs
        self._diameters: list[float] = []
        self._bare_cuts = 0

    def socketed(self, solid: boolean.Manifold, normal: Array, offset: float) -> boolean.Manifold:
        """Before it is cut at the plane normal . x = offset."""
        pegs = self._pegs
        if pegs is None:
            return solid
        level_from_solid = affine.assemble(rotation_down(-normal), np.array([0, 0, -offset]))
        diameter, places = _chosen_places(solid.transform(level_from_solid), pegs)
        self._diameters += [diameter] * len(places)
        if not len(places):
            self._bare_cuts += 1
            return solid
        radius, depth = _socket(diameter, pegs)
        solid_from_level = affine.invert(level_from_solid)
        bosses = _cylinders(places, radius + pegs.wall, depth + pegs.wall)
        sockets = _cylinders(places, radius, depth)
        return solid + bosses.transform(solid_from_level) - sockets.transform(solid_from_level)

    def loose_pegs(self, owner: Part) -> list[Part]:
        """All pegs side by side as one part, or nothing."""
        if self._bare_cuts:
            warn(
                f"{self._bare_cuts} of the cuts had no room for a peg: the solid is too thin or "
                "airy there. Glue them as they are, or choose a larger --size or --thickness."
            )
        if self._pegs is not None and not (self._diameters or self._bare_cuts):
            warn("the solid is not cut, so it gets no pegs. Use --split, or a --bed to cut it to.")
        if not self._diameters:
            return []
        lacking = LEAST_FOOTING / _FOOTPRINT - np.sum(np.square(self._diameters))
        spares = min(math.ceil(lacking / self._diameters[-1] ** 2), _MOST_SPARES)
        self._diameters += self._diameters[-1:] * spares  # so that their first layer holds
        count = len(self._diameters)
        pitch = _PEG_SPACING * max(self._diameters) * np.array([2 * _DEPTH, 1, 0])
        cells = itertools.product(range(count), range(int(np.ceil(np.sqrt(2 * _DEPTH * count)))))
        pegs = [
            _lying_peg(diameter).translate((pitch * [*cell, 0]).tolist())
            for diameter, cell in zip(self._diameters, cells)
        ]
        return [owner.accessory(boolean.union(pegs), loose_items=count)]


def _socket(diameter: float, pegs: Pegs) -> tuple[float, float]:
    """Its radius, and its depth in each side."""
    radius = (diameter / 2 + pegs.clearance) / np.cos(np.pi / _SOCKET_SIDES)
    return float(radius), _DEPTH * diameter + _END_GAP


def _cylinders(places: Array, radius: float, depth: float) -> boolean.Manifold:
    from manifold3d import Manifold

    cylinder = Manifold.cylinder(2 * depth, radius, quality=_SOCKET_SIDES, center=True)
    return boolean.union([cylinder.translate([x, y, 0]) for x, y in places.tolist()])


def _lying_peg(diameter: float) -> boolean.Manifold:
    """Its corners lie on a circle of that diameter."""
    angles = 2 * np.pi * (np.arange(_PEG_SIDES) + 0.5) / _PEG_SIDES
    y, z = diameter / 2 * np.array([np.cos(angles), np.sin(angles)])
    end = np.column_stack([np.zeros(_PEG_SIDES), y, z - z.min()])
    return boolean.swept(end, np.array([[0, 0, 0], [2 * _DEPTH * diameter, 0, 0]]))


def _chosen_places(solid: boolean.Manifold, pegs: Pegs) -> tuple[float, Array]:
    """A diameter and places (n, 2) in the plane z = 0. Smaller pegs are tried until two fit."""
    cut = solid.slice(0)
    if cut.is_empty():
        return 0, np.zeros((0, 2))
    box = box_of(cut)
    widest = max(np.ptp(box, axis=0).max() / _CUT_PER_DIAMETER, min(_DIAMETERS))
    diameters = [pegs.diameter] if pegs.diameter else [d for d in _DIAMETERS if d <= widest]
    trials = []
    for diameter in diameters:
        trials.append((diameter, _places(solid, box, diameter, pegs)))
        if len(trials[-1][1]) >= min(pegs.most, _ALIGNING):
            break
    return max(trials, key=lambda trial: len(trial[1]))


def _places(solid: boolean.Manifold, box: Array, diameter: float, pegs: Pegs) -> Array:
    """Far apart, and in solid material if there is room.

    Else where a boss adds little and stays within the convex hull of every section.
    """
    from scipy import signal

    radius, depth = np.add(_socket(diameter, pegs), pegs.wall)
    pixel = float(np.ptp(box, axis=0).max()) / _PIXELS
    sections = [solid.slice(height) for height in np.linspace(-depth, depth, _SECTIONS)]
    within = np.all([_raster(section.hull(), box[0], pixel) for section in sections], axis=0)
    has_room = _depths(within) * pixel >= radius
    if not has_room.any():
        return np.zeros((0, 2))

    def spread(is_good: Array) -> Array:
        return _spread(box[0] + (np.argwhere(is_good) + 0.5) * pixel, pegs.most, 2 * radius)

    layers = np.array([_raster(section, box[0], pixel) for section in sections])
    solid_radii = _depths(layers.min(axis=0)) * pixel
    for distance in _EDGE_DISTANCES:
        places = spread(solid_radii >= distance * radius)
        if len(places) == pegs.most:
            return places
    if len(places) >= _ALIGNING:
        return places

    steps = np.arange(-int(radius / pixel), int(radius / pixel) + 1)
    disk = np.hypot(steps[:, None], steps) * pixel <= radius
    sides = layers.reshape(2, -1, _PIXELS, _PIXELS).mean(axis=1)
    fills = np.min([signal.fftconvolve(side, disk / disk.sum(), "same") for side in sides], axis=0)
    fills[~has_room] = 0
    return spread(fills >= max(_LEAST_FILL, _NEARLY_BEST * fills.max()))


def _depths(is_inside: Array) -> Array:
    """How far each pixel is from the outside at least, in pixels."""
    from scipy.ndimage import distance_transform_edt

    return np.asarray(distance_transform_edt(np.pad(is_inside, 1))[1:-1, 1:-1] - 1)


def _raster(section: Section, corner: Array, pixel: float) -> Array:
    """[x, y]: which pixels a cross-section covers. Outer outlines are drawn before inner ones."""
    from PIL import Image, ImageDraw

    image = Image.new("1", (_PIXELS, _PIXELS))
    outlines = [(outline - corner) / pixel - 0.5 for outline in section.to_polygons()]
    areas = [signed_area(outline) for outline in outlines]
    for number in np.argsort(-np.abs(areas)):
        points = np.rint(outlines[number]).ravel().tolist()
        ImageDraw.Draw(image).polygon(points, fill=int(areas[number] > 0))
    return np.asarray(image).T


def _spread(candidates: Array, most: int, least_gap: float) -> Array:
    """By farthest point sampling."""
    if not len(candidates):
        return candidates
    chosen = [np.linalg.norm(candidates - candidates.mean(axis=0), axis=1).argmax()]
    while len(chosen) < most:
        gaps = np.linalg.norm(candidates[:, None] - candidates[chosen], axis=2).min(axis=1)
        if gaps.max() < least_gap:
            break
        chosen.append(gaps.argmax())
    return np.asarray(candidates[chosen])
