"""Lights between two keys. Those of one kind are paired in their order, and the rest fade."""

from __future__ import annotations

from collections.abc import Hashable, Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from ....appearance.light import Light, PassingLight, angles_of, size_of
from ....coloring.srgb import linear_color, to_bytes, to_srgb
from ..curves import between


def lights_between(
    before: Sequence[Light], after: Sequence[Light], share: float
) -> tuple[Light, ...]:
    if share in (0, 1):
        return tuple(after if share else before)
    unpaired = list(after)
    lights = []
    for light in before:
        partner = next((other for other in unpaired if _kind(other) == _kind(light)), None)
        if partner is None:
            lights.append(_dimmed(light, 1 - share))
        else:
            unpaired.remove(partner)
            lights.append(_light_between(light, partner, share))
    return (*lights, *(_dimmed(light, share) for light in unpaired))


def color_between(before: str, after: str, share: float) -> str:
    """In linear light."""
    light = between(linear_color(before), linear_color(after), share)
    return f"#{to_bytes(to_srgb(light)).tobytes().hex()}"


def _kind(light: Light) -> Hashable:
    """What two lights must share for one to become the other."""
    return light.kind, light.rides, light.where, light.position is None, light.target is None


def _dimmed(light: Light, factor: float) -> Light:
    return replace(light, power=factor * light.power)


def _light_between(before: Light, after: Light, share: float) -> Light:
    """The stronger of the two has more of the color, as if both shone from one place."""
    power = between(before.power, after.power, share)
    color_share = share * after.power / power if power else share
    values: dict[str, Any] = {
        "power": power,
        "color": color_between(before.color, after.color, color_share),
        "size": between(size_of(before), size_of(after), share),
        "glow": between(before.glow, after.glow, share),
    }
    if before.kind == "sun":
        angles = between(np.array(angles_of(before)), np.array(angles_of(after)), share)
        values["azimuth"], values["elevation"] = angles
    for name in ("position", "target"):
        if getattr(before, name) is not None:
            start, end = (np.array(getattr(light, name)) for light in (before, after))
            values[name] = between(start, end, share)
    if before.target is not None and np.array_equal(values["position"], values["target"]):
        values["target"] = None  # the two pass through each other
    return PassingLight(**(vars(before) | values))
