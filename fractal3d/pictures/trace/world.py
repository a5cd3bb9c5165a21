"""What the integrator traces: a scenery with its colors, its light and its surroundings."""

from __future__ import annotations

from dataclasses import dataclass

from ...geometry.interface import Scenery
from ...model.numbers import Array
from ..lens import Lens, unit
from ..looks import Look
from ..shot import Shot


@dataclass(frozen=True, eq=False, kw_only=True)
class World(Shot):
    """The fields of a SolidShot. They stand apart, so that the integrator need not import it."""

    scenery: Scenery
    look: Look
    lens: Lens
    radius: float  # of what is shown, around the center
    up: Array
    floor: float | None  # the height of the ground
    clips: Array  # (k, 4): planes [n, c], such that only the points with n . x <= c show
    horizon: float | None = None  # nothing farther from the camera shows or casts a shadow

    @property
    def sun(self) -> Array:
        """The direction to it: high and to the camera's left, wherever the camera is."""
        right, upward, forward = self.lens.axes
        return unit(-0.66 * right + 0.4 * upward - 0.42 * forward + 0.46 * self.up)

    @property
    def lamp(self) -> Array:
        """The direction to the fill light: behind the camera, to its right and above it."""
        return unit((0.5, 0.35, -0.8) @ self.lens.axes)
