"""Tracks of lights, materials, the sky and the air. Each key holds the staging of its own still."""

from __future__ import annotations

import copy
from abc import abstractmethod
from dataclasses import replace
from typing import Any

from ....appearance.light import Light
from ....appearance.material import Finish
from ....pictures.shot import Shot
from ....pictures.staging import Sky, Staging
from ....pictures.trace.shot import SolidShot
from ..curves import between
from ..motion import WeightedShot, dissolve
from .animated import Change
from .lights import color_between, lights_between
from .track import Track

# Any metal makes a picture follow more bounces. With this much in every frame, none jumps.
_TRACE_OF_METAL = 1e-9

Fields = dict[str, Any]
"""Of a Staging."""


class StagingChange(Change):
    def __init__(self, track: Track[Staging]) -> None:
        self.track = track

    def applied(self, shot: Shot, moment: float) -> list[WeightedShot]:
        if not isinstance(shot, SolidShot):
            return [WeightedShot(1.0, shot)]
        _, before, after, share = self.track.span(moment)
        if self._has_values_between(before, after):
            return [WeightedShot(1.0, self._staged(shot, before, after, share))]
        first, second = (self._staged(shot, end, end, 0.0) for end in (before, after))
        return dissolve(first, second, share)

    def _staged(self, shot: SolidShot, before: Staging, after: Staging, share: float) -> Shot:
        fields = self._fields(shot.staging, before, after, share)
        return replace(shot, staging=replace(shot.staging, **fields))

    def _has_values_between(self, before: Staging, after: Staging) -> bool:
        return True

    @abstractmethod
    def _fields(self, own: Staging, before: Staging, after: Staging, share: float) -> Fields:
        """What changes in the shot's `own` staging."""


class QuantitiesChange(StagingChange):
    def __init__(self, track: Track[Staging], names: tuple[str, ...]) -> None:
        super().__init__(track)
        self.names = names

    def _fields(self, own: Staging, before: Staging, after: Staging, share: float) -> Fields:
        return _quantities(self.names, before, after, share)


class LightsChange(StagingChange):
    """It takes the place of the `planned` lights, and leaves those that a motion has added."""

    def __init__(self, track: Track[Staging], planned: tuple[Light, ...]) -> None:
        super().__init__(track)
        self.planned = planned

    def _fields(self, own: Staging, before: Staging, after: Staging, share: float) -> Fields:
        added = [light for light in own.lights if light not in self.planned]
        return {"lights": (*lights_between(before.lights, after.lights, share), *added)}


class MaterialsChange(StagingChange):
    def _has_values_between(self, before: Staging, after: Staging) -> bool:
        return list(map(_kind, before.materials)) == list(map(_kind, after.materials))

    def _fields(self, own: Staging, before: Staging, after: Staging, share: float) -> Fields:
        pairs = zip(before.materials, after.materials)
        return {"materials": tuple(_finish_between(*pair, share) for pair in pairs)}


class EnvironmentChange(StagingChange):
    """One sky turns and dims; two dissolve. What shows behind and under the set goes with it."""

    def _has_values_between(self, before: Staging, after: Staging) -> bool:
        return (
            before.sky.image is after.sky.image
            and before.shows_sky == after.shows_sky
            and (before.closeup_backdrop is None) == (after.closeup_backdrop is None)
        )

    def _fields(self, own: Staging, before: Staging, after: Staging, share: float) -> Fields:
        return {
            "sky": _sky_between(before.sky, after.sky, share),
            "shows_sky": before.shows_sky,
            "backdrop": before.backdrop,
            "closeup_backdrop": before.closeup_backdrop,
            "floor": before.floor,
            **_quantities(("haze_light", "haze_tint"), before, after, share),
        }


def _quantities(names: tuple[str, ...], before: Staging, after: Staging, share: float) -> Fields:
    return {name: between(getattr(before, name), getattr(after, name), share) for name in names}


def _kind(finish: Finish) -> tuple[object, ...]:
    """What two materials must share for one to become the other."""
    return finish.is_glass, finish.color is None, finish.levels, finish.pieces


def _finish_between(before: Finish, after: Finish, share: float) -> Finish:
    return before._replace(
        roughness=between(before.roughness, after.roughness, share),
        metallic=max(between(before.metallic, after.metallic, share), _TRACE_OF_METAL),
        emission=between(before.emission, after.emission, share),
        gloss=between(before.gloss, after.gloss, share),
        color=before.color and after.color and color_between(before.color, after.color, share),
    )


def _sky_between(before: Sky, after: Sky, share: float) -> Sky:
    """A copy, since that shares the tables of the panorama, which take long to make."""
    sky = copy.copy(before)
    vars(sky).update(
        panorama=before.panorama,
        power=between(before.power, after.power, share),
        azimuth=between(before.azimuth, after.azimuth, share),
    )
    return sky
