"""What the integrator traces: a scenery with its colors, its light and its surroundings."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from ...geometry.interface import Scenery
from ...model.numbers import Array
from ..framebuffer.backdrop import Backdrop
from ..lens import Lens
from ..shot import Shot
from ..staging import Staging

# A camera passes from outside to inside between these distances from the center, in radii.
_OUTSIDE = 1.8
_INSIDE = 1.0


class Extent(NamedTuple):
    center: Array
    radius: float
    size: float  # the longest side


class LampPlace(NamedTuple):
    position: Array
    length: float  # the unit of its size and strength
    share: float = 1.0  # of the light's power


@dataclass(frozen=True, eq=False, kw_only=True)
class World(Shot):
    """The fields of a SolidShot. They stand apart, so that the integrator need not import it."""

    scenery: Scenery
    staging: Staging
    lens: Lens
    radius: float  # of what is shown, around the center
    compass: Array  # rows: the azimuth 0, the azimuth 90 and up. The sun and the sky keep to it
    floor: float | None  # the height of the ground
    clips: Array  # (k, 4): planes [n, c], such that only the points with n . x <= c show
    horizon: float | None = None  # nothing farther from the camera shows or casts a shadow
    whole: Extent  # of the whole set, in its own coordinates
    stays_inside: bool = False  # as in a loop, whose light must be the same at both ends
    metered: float | None = None  # the automatic exposure, where a film has found it beforehand
    lamp: LampPlace | None = None  # for a lamp that travels, where the motion knows a place
    lamp_places: Sequence[tuple[Array, float]] = ()
    """Where a lamp with no position stands, each with its share of the power; or it finds room."""

    # Deep in a zoom the scenery has coordinates of its own. These place them in the whole set's.
    origin: Array = field(default_factory=lambda: np.zeros(3))
    log_unit: float = 0.0

    @property
    def up(self) -> Array:
        return np.asarray(self.compass[2])

    @property
    def backdrop(self) -> Backdrop | None:
        """A close-up's horizon fades into it, which on white would blind."""
        outer = self.staging.backdrop
        inner = self.staging.closeup_backdrop
        if outer is None or inner is None or self.horizon is None:
            return outer
        ramp = outer.ramp + self.insideness * (inner.ramp - outer.ramp)
        return Backdrop(ramp, inner.is_radial if outer.is_plain else outer.is_radial)

    @property
    def insideness(self) -> float:
        """From 0 for a camera that sees the whole set to 1 for one that is among its pieces."""
        if self.stays_inside:
            return 1.0
        position = self.origin + math.exp(self.log_unit) * self.lens.position
        radii = float(np.linalg.norm(position - self.whole.center)) / self.whole.radius
        share = min(max((_OUTSIDE - radii) / (_OUTSIDE - _INSIDE), 0.0), 1.0)
        return share * share * (3 - 2 * share)
