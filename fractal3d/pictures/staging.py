"""A look and a user's changes to it, resolved: all that lights and develops a solid's picture."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property
from typing import TYPE_CHECKING

from ..appearance.light import Light
from ..appearance.material import Finish
from ..model.numbers import Array
from .framebuffer.backdrop import Backdrop

if TYPE_CHECKING:
    from .lighting.environment import Panorama


@dataclass(frozen=True, eq=False)
class Sky:
    image: Array  # (height, width, 3): the radiance from all around
    power: float
    azimuth: float  # degrees by which it is turned

    @cached_property
    def panorama(self) -> Panorama:
        from .lighting.environment import panorama_of  # loads numba

        return panorama_of(self.image)

    @property
    def brightness(self) -> float:
        """Its mean radiance, in the strongest channel."""
        return float(self.power * self.panorama.ambient[0].max())

    @property
    def is_peaked(self) -> bool:
        return self.panorama.is_peaked


@dataclass(frozen=True, eq=False, kw_only=True)
class Staging:
    materials: tuple[Finish, ...]  # the first lies everywhere
    floor: Finish | None  # None shows only the floor's shadow, on the backdrop
    lights: tuple[Light, ...]
    sky: Sky
    inside_sky: float  # a factor on its power, for a camera that is inside
    shows_sky: bool  # in front of the backdrop
    backdrop: Backdrop | None  # None is transparent
    closeup_backdrop: Backdrop | None  # what the distance fades into instead, if anything
    calms_colors: bool  # for a camera that is inside
    haze: float  # the optical depth over the camera's distance, from outside the set
    inside_haze: float
    haze_light: Array  # the radiance of haze so deep that nothing shows through it
    haze_tint: Array  # of the sunlight that it scatters
    bloom: float
    exposure: float  # in stops
    auto_exposure: bool
    # Where these are None, the quality decides.
    samples: int | None
    bounces: int | None
    denoise: bool | None

    @property
    def has_free_lamp(self) -> bool:
        """Whether some light finds its own place for a camera outside the set."""
        return any(
            light.kind != "sun"
            and light.position is None
            and not light.rides
            and light.where != "inside"
            for light in self.lights
        )

    @property
    def has_glass(self) -> bool:
        return any(material.is_glass for material in self.materials)

    @property
    def is_all_glass(self) -> bool:
        return all(material.is_glass for material in self.materials)
