"""The dimension of a slice that is no piece graph."""

from __future__ import annotations

import numpy as np

from ..errors import FractalError
from ..model import affine
from ..model.fractal import PlaneSlice
from ..model.sections.section import LEAST_EXTENT, Section
from .estimates import sets
from .estimates.descent import Halvings
from .estimates.fitting import Range, SampledCounts
from .result import Dimension

_SAMPLE = 1500  # boxes of each size
_FINEST = 100  # times the thickness that rounding gives the plane

# Shares of the slice's size. No simple fractions, so that boxes do not line up with pieces
_FIRST_SIDE = 1.337
_OFF_CENTER = 0.0713
_COARSEST = 0.03  # of the boxes that are fitted

_NEGLIGIBLE = 1e-12  # of the set's own area or length


def of_slice(fractal: PlaneSlice) -> Dimension:
    """That of the plane if it passes through a trunk, and else by counting boxes."""
    section = fractal._section
    space = section.space
    if section.trunks.polygons.contents().sum() > _NEGLIGIBLE * section.whole_size**space:
        return Dimension(float(space), "exact", "the plane passes through a trunk", q=1.0)
    fractal._outline(None)  # refuses an empty limit set
    if not section.has_tips:  # all that is left are the lines and points of trunks
        lengths = np.ptp(section.trunks.polygons.boxes(), axis=1)
        value = float(lengths.max() > LEAST_EXTENT * section.whole_size)
        return Dimension(value, "exact", "what the plane has of the trunks", q=value / space)
    if np.ptp(section.tip_box, axis=0).max() < LEAST_EXTENT * section.whole_size:
        method = "the slice is no larger than a point"
        return Dimension(0.0, "estimate", method, q=0.0, error=float(space))
    return by_boxes(fractal)


def by_boxes(fractal: PlaneSlice, stated: Range | None = None) -> Dimension:
    """Of what the plane has of the set that the maps alone make.

    A slice thins and thickens from size to size, as the plane's place in the pieces changes. So all
    the finer sizes are fitted, and not only a range that happens to be straight.
    """
    section = fractal._section
    extent = float(np.ptp(section.tip_box, axis=0).max()) if section.has_tips else 0.0
    if extent < LEAST_EXTENT * section.whole_size:
        raise FractalError(f"there are no boxes to count: the maps leave {fractal.name} no extent.")
    counted = _sampled_counts(section, extent)
    return sets.of_deep_counts(counted, extent, section.space, stated or (0, _COARSEST * extent))


def _sampled_counts(section: Section, extent: float) -> SampledCounts:
    """A sample of the boxes is halved again and again, as `estimates/descent.py` does it."""
    from ..fields.slices import filled_cells  # loads numba

    random = np.random.default_rng(0)
    halves = affine.corners(np.zeros(section.space), np.ones(section.space))
    side = _FIRST_SIDE * extent
    corners = section.tip_box.mean(axis=0)[None] - side / 2 + _OFF_CENTER * extent
    halvings = Halvings()
    while side > _FINEST * section.tolerance:
        side /= 2
        children = (corners[:, None] + side * halves).reshape(-1, section.space)
        is_filled = filled_cells(section, children, side)
        if not is_filled.any():
            break
        halvings.add(side, is_filled.reshape(len(corners), -1).sum(axis=1))
        corners = random.permutation(children[is_filled])[:_SAMPLE]
    return halvings.counts()
