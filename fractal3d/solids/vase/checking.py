"""Whether a finished solid prints in vase mode, at any layer height.

Contours appear, merge and part only at the heights of vertices, so one section between each two of
those tells their number everywhere. Waists change steadily, and are tried every other layer too.
"""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np

from ...errors import FractalError
from ...model.numbers import Array
from .. import boolean
from ..sections import Section, edge_lengths, signed_area
from ..solid import Solid
from ..triangles import TriangleMesh
from .contours import count_contours, grown, whole_surface
from .lines import LAYER_PER_LINE

# In widths of the line
_TIP = 4  # so far below the top, the contour may dwindle away
_WIDEST_LEDGE = 2  # from the wall of one layer to that of the next
_LEAST_FOOTING = 45  # the length of the first contour
_THINNEST_BAND = 0.01  # vertices that are nearer in height count as level
_CLOSED_GAP = 0.22  # a slicer fuses the sides of a narrower slit

_MOST_TIP = 0.25  # of the height
_LEAST_TILT = 1e-5  # of a face that is neither upright nor level, as a sine
_BISECTIONS = 7  # for the width of a waist

# A smooth surface has vertices at all heights, so its sections are evenly spaced.
_CONTOURS_PER_LAYER = 6
_WAISTS_PER_LAYER = 1

_FOR_WAISTS = "Try a larger --size or --neck, or a lower --order."
_FOR_FOOTING = "Try --split z, --orient auto or a larger --size."
_OTHERWISE = "Print it without --vase."


class VaseError(FractalError):
    """A solid of that order would not print in vase mode."""

    def __init__(self, message: str, order: int = 0) -> None:
        super().__init__(message)
        self.order = order


def check_vase(solid: Solid, name: str, line: float) -> None:
    """Refuse it unless each section is one contour, also after an inset by the line's width."""
    mesh = whole_surface(solid)
    if found := next(_Inspection(mesh, line).faults(), None):
        height, fault = found
        raise VaseError(
            f"{name} does not print in vase mode: at order {solid.order} and a height of "
            f"{height:.1f} mm it has {fault}",
            solid.order,
        )


class _Inspection:
    def __init__(self, mesh: TriangleMesh, line: float) -> None:
        self._mesh = mesh
        self._manifold = boolean.to_manifold(mesh)
        self._line = line
        self._layer = LAYER_PER_LINE * line
        self._top = float(mesh.vertices[:, 2].max())
        self._tip = self._top - min(_TIP * line, _MOST_TIP * self._top)  # where it starts

    def faults(self) -> Iterator[tuple[float, str]]:
        """Each height with what is wrong there and its remedy, the gravest kinds first."""
        checks = [
            (self._contour_fault, self._heights(_CONTOURS_PER_LAYER)),
            (self._footing_fault, np.array([min(self._layer, self._top) / 2])),
            (self._ledge_fault, self._ledge_heights()),
            (self._waist_fault, self._heights(_WAISTS_PER_LAYER)),
        ]
        for check, checked_heights in checks:
            for height in _coarse_to_fine(checked_heights):
                if fault := check(float(height)):
                    yield height, fault

    def _heights(self, per_layer: int) -> Array:
        """Just inside both ends of each band between vertices, and every other layer."""
        margin = _THINNEST_BAND * self._line / 2
        levels = np.unique(self._mesh.vertices[:, 2]).astype(float)
        is_band = np.diff(levels) > 2 * margin
        ends = np.concatenate([levels[:-1][is_band] + margin, levels[1:][is_band] - margin])
        if len(levels) > _CONTOURS_PER_LAYER * self._top / self._layer:
            return np.arange(margin, self._top - margin, self._layer / per_layer)
        rises = np.abs(self._mesh.normals[:, 2])
        if not np.any((rises > _LEAST_TILT) & (rises < 1 - _LEAST_TILT**2)):
            return np.asarray((levels[:-1] + levels[1:])[is_band] / 2)  # no band changes within
        return np.union1d(ends, np.arange(margin, self._top - margin, 2 * self._layer))

    def _ledge_heights(self) -> Array:
        """The layers that meet faces so flat that a wall cannot follow them."""
        mesh = self._mesh
        least_cosine = np.cos(np.arctan2(self._layer, _WIDEST_LEDGE * self._line))
        heights = mesh.face_centers()[np.abs(mesh.normals[:, 2]) > least_cosine, 2]
        step = self._layer / 2
        heights = np.unique(np.round(heights / step)) * step
        return np.asarray(heights[(heights > self._layer) & (heights < self._tip)])

    def _section(self, height: float) -> Section:
        return self._manifold.slice(height)

    def _contour_fault(self, height: float) -> str | None:
        contours, holes = count_contours(self._section(height))
        if contours > 1:
            return f"{contours:,} separate contours, and a spiral draws one. {_OTHERWISE}"
        if holes:
            return f"{_holes(holes)}, which a spiral cannot reach. {_OTHERWISE}"
        if not contours and self._layer < height < self._tip:
            return f"a gap between its parts. {_OTHERWISE}"
        return None

    def _footing_fault(self, height: float) -> str | None:
        inset = grown(self._section(height), -self._line)
        length = sum(edge_lengths(contour).sum() for contour in inset.to_polygons())
        if length < _LEAST_FOOTING * self._line and self._waist_fault(height) is None:
            return f"too little footing to stand on. {_FOR_FOOTING}"
        if inset.is_empty() and self._section(height).area() < _LEAST_FOOTING * self._line**2:
            return f"no footing to stand on. {_FOR_FOOTING}"
        return None

    def _ledge_fault(self, height: float) -> str | None:
        below = self._section(height - self._layer / 2)
        above = self._section(height + self._layer / 2)
        ledge = _WIDEST_LEDGE * self._line
        for wide, narrow, kind in ((below, above, "roof or ledge"), (above, below, "overhang")):
            if (wide - grown(narrow, ledge)).area() > self._line**2:
                return f"a flat {kind}, which a single wall cannot span. {_OTHERWISE}"
        return None

    def _waist_fault(self, height: float) -> str | None:
        section = self._section(height)
        contours, _ = count_contours(grown(section, -self._line))
        if contours > 1 or (not contours and height < self._tip):
            return (
                f"a waist of {_waist(section, self._line):.2g} mm, where the wall needs "
                f"{2 * self._line:.2g} mm to pass twice. {_FOR_WAISTS}"
            )
        gap = _CLOSED_GAP * self._line
        fused = grown(section, gap / 2)
        if any(signed_area(contour) < -(self._line**2) for contour in fused.to_polygons()):
            return f"a slit under {gap:.2g} mm, which a slicer closes into a ring. {_FOR_WAISTS}"
        return None


def _coarse_to_fine(heights: Array) -> Array:
    """In the order of a bisection, so that a fault of some height is met early."""
    ranks = np.arange(1, len(heights) + 1)
    lowest_bits = ranks & -ranks
    return np.asarray(heights[np.argsort(-lowest_bits, kind="stable")])


def _waist(section: Section, line: float) -> float:
    """Twice the deepest inset that leaves one contour."""
    low = 0.0
    high = line
    for _ in range(_BISECTIONS):
        middle = (low + high) / 2
        contours, _ = count_contours(grown(section, -middle))
        if contours == 1:
            low = middle
        else:
            high = middle
    return 2 * low


def _holes(count: int) -> str:
    return "a hole" if count == 1 else f"{count:,} holes"
