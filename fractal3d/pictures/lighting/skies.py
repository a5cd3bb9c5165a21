"""The named skies and studios, painted as panoramas."""

from __future__ import annotations

from functools import lru_cache
from typing import NamedTuple

import numpy as np

from ...coloring.srgb import linear_color
from ...model.numbers import Array

_ROWS = 128


class Glow(NamedTuple):
    """A bright patch. Angles are in degrees."""

    azimuth: float
    elevation: float
    width: float  # from its middle to where it has faded
    height: float
    color: str
    power: float
    edge: float = 2  # 2 fades as a Gaussian; higher is more like a box


class PaintedSky(NamedTuple):
    colors: dict[float, str]  # by elevation
    glows: tuple[Glow, ...] = ()


SKIES = {
    "studio": PaintedSky(
        {-90: "#7c7873", -10: "#8d8a87", 10: "#969ba4", 90: "#a9b4c6"},
        (
            Glow(-30, 50, 32, 24, "#fff4e6", 0.7, edge=4),
            Glow(-125, 18, 24, 30, "#dfe9ff", 0.22, edge=4),
            Glow(110, 28, 30, 22, "#e8efff", 0.65, edge=4),
        ),
    ),
    "softbox": PaintedSky(
        {-90: "#34302c", -20: "#3c3834", 0: "#2a2928", 90: "#34353a"},
        (
            Glow(-20, 52, 30, 20, "#fff3e0", 2.6, edge=5),
            Glow(-122, 5, 13, 42, "#e6eeff", 2.0, edge=5),
            Glow(68, 0, 15, 42, "#fff0dc", 2.2, edge=5),
            Glow(150, 30, 30, 14, "#ffffff", 1.1, edge=3),
        ),
    ),
    "overcast": PaintedSky({-90: "#77746f", -4: "#85837f", 4: "#bfc3c8", 90: "#f4f6f8"}),
    "day": PaintedSky(
        {-90: "#6b665e", -12: "#8b8c8a", 0: "#cdd9e4", 10: "#a3c2e6", 35: "#6e9fdc", 90: "#4f7fc6"},
        (Glow(-15, 48, 25, 25, "#fff1d8", 0.45),),
    ),
    "dusk": PaintedSky(
        {
            -90: "#161828",
            -25: "#1e2238",
            -7: "#343856",
            0: "#7c6478",
            7: "#5c5c88",
            25: "#3c4c88",
            90: "#24346c",
        },
        (Glow(20, 2, 60, 9, "#ff8c3c", 0.6), Glow(20, 9, 9, 7, "#ffd49a", 1.2)),
    ),
    "night": PaintedSky(
        {-90: "#1b1426", 0: "#272c4c", 90: "#2b3868"},
        (Glow(130, 35, 30, 25, "#8fa8ff", 0.5),),
    ),
}


def cell_directions(rows: int, columns: int) -> Array:
    """(rows, columns, 3): through the middle of each."""
    polar = (np.arange(rows)[:, None] + 0.5) * np.pi / rows
    azimuth = np.pi - (np.arange(columns) + 0.5) * 2 * np.pi / columns
    level = np.sin(polar) * np.exp(1j * azimuth)
    return np.dstack(np.broadcast_arrays(level.real, level.imag, np.cos(polar)))


@lru_cache(len(SKIES))
def sky_image(name: str) -> Array:
    sky = SKIES[name]
    x, y, z = np.moveaxis(cell_directions(_ROWS, 2 * _ROWS), 2, 0)
    elevations = np.degrees(np.arcsin(z))
    stops = np.array([linear_color(color) for color in sky.colors.values()])
    image = np.dstack([np.interp(elevations, list(sky.colors), channel) for channel in stops.T])
    for glow in sky.glows:
        # In axes that put the glow's middle along x
        level = (x + 1j * y) * np.exp(-1j * np.radians(glow.azimuth))
        upright = (level.real + 1j * z) * np.exp(-1j * np.radians(glow.elevation))
        across = np.degrees(np.arctan2(level.imag, upright.real)) / glow.width
        along = np.degrees(np.arcsin(np.clip(upright.imag, -1, 1))) / glow.height
        strength = np.exp(-(np.abs(across) ** glow.edge) - np.abs(along) ** glow.edge)
        image += glow.power * strength[..., None] * linear_color(glow.color)
    return image
