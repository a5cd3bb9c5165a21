"""The named looks: for each a background, colors and light."""

from __future__ import annotations

from dataclasses import dataclass

from ..coloring.scheme import Ramps

Light = tuple[float, float, float]  # linear RGB


@dataclass(frozen=True)
class Look:
    background: str
    ramps: Ramps
    sun: Light = (1.02, 0.95, 0.84)
    sky: Light = (0.46, 0.52, 0.63)  # from above
    ground: Light = (0.22, 0.20, 0.18)  # from below
    fill: float = 0.13  # a light at the camera, so that no side is black
    shadow: float = 0.5  # how dark the floor can get


def _ramps(*, pieces: str, levels: str, ink: str) -> Ramps:
    return Ramps(pieces=pieces, levels=levels, ink=ink, terrain=pieces)


LANDSCAPE = "#24557a,#3f8f7c,#7fae5e,#c9b77a,#a9825f,#f4f1ec"
"""From water to snow: a terrain's ramp when no look is named."""

LOOKS = {
    "studio": Look(
        background="#eef0f3",
        ramps=_ramps(
            pieces="#1d4e89,#1b98a6,#8fc7a2,#f2c14e,#ee7b30,#c8323c",
            levels="#f3e3c3,#f2a03d,#e2603a,#b8504a,#a8705c",
            ink="#16263f",
        ),
    ),
    "clay": Look(
        background="#efe8de",
        ramps=_ramps(
            pieces="#d68a5c,#ecb58a,#dd9566",
            levels="#cd8257,#c06f45,#a85a38",
            ink="#8f4525",
        ),
    ),
    "night": Look(
        background="#0a0d16",
        ramps=_ramps(
            pieces="#3a5bd9,#8a4fe0,#e0489f,#ff8a4c,#ffd66b",
            levels="#5468a8,#29c4d8,#7be8c9,#f3e98a",
            ink="#8fd8ff",
        ),
        sun=(1.1, 1.0, 0.95),
        sky=(0.22, 0.28, 0.48),
        ground=(0.14, 0.08, 0.16),
    ),
    "ice": Look(
        background="#12283a",
        ramps=_ramps(
            pieces="#2f7fc1,#69c3e8,#e9f7fb,#9ad9d0",
            levels="#e6f3f8,#7cc4e8,#2f7fc1,#1c4a86",
            ink="#d8f0fa",
        ),
        sun=(0.95, 0.97, 1.0),
        sky=(0.34, 0.44, 0.58),
    ),
    "ember": Look(
        background="#140b0a",
        ramps=_ramps(
            pieces="#8c1c2b,#d9432b,#f58a2e,#fcd05c",
            levels="#55504f,#d9432b,#f58a2e,#fcd05c",
            ink="#f7a23b",
        ),
        sky=(0.36, 0.32, 0.36),
        ground=(0.3, 0.14, 0.08),
    ),
    "paper": Look(
        background="#ffffff",
        ramps=_ramps(
            pieces="#17365d,#146c7a,#3f7f3a,#b06f0c,#b8341f,#6d1f4f",
            levels="#f2f2f2,#c9c9c9,#8a8a8a",
            ink="#111111",
        ),
        sun=(0.9, 0.9, 0.9),
        sky=(0.5, 0.5, 0.5),
        ground=(0.3, 0.3, 0.3),
    ),
}
