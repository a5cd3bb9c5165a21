"""A picture's materials as those of glTF."""

from __future__ import annotations

from typing import Any

import numpy as np

from ...appearance.material import Finish
from ...coloring.srgb import linear_color, to_bytes, to_linear
from ...model.numbers import Array

_USUAL_FINISH = Finish(roughness=0.8)
_PLAIN_COLOR = np.array([0.82, 0.66, 0.45])  # linear
_DECIMALS = 6


class Materials:
    """The materials of one file: each is a finish in a color."""

    def __init__(self, finishes: tuple[Finish, ...]) -> None:
        self._finishes = finishes or (_USUAL_FINISH,)
        self._numbers: dict[tuple[Finish, tuple[float, ...]], int] = {}

    def finish(self, number: int) -> Finish:
        return self._finishes[number]

    def number(self, finish: Finish, color: Array | None) -> int:
        """The color is sRGB. None takes the finish's own."""
        if color is not None:
            linear = to_linear(to_bytes(color) / 255)
        else:
            linear = _PLAIN_COLOR if finish.color is None else linear_color(finish.color)
        key = (finish, tuple(linear.round(_DECIMALS).tolist()))
        return self._numbers.setdefault(key, len(self._numbers))

    def to_json(self) -> dict[str, Any]:
        """The file's entries. No extension is required: a reader without it shows a plain color."""
        materials = [_material(finish, color) for finish, color in self._numbers]
        used = sorted({name for material in materials for name in material.get("extensions", ())})
        return {"materials": materials} | ({"extensionsUsed": used} if used else {})


def _material(finish: Finish, color: tuple[float, ...]) -> dict[str, Any]:
    material: dict[str, Any] = {
        "pbrMetallicRoughness": {
            "baseColorFactor": [*color, 1],
            "metallicFactor": finish.metallic,
            "roughnessFactor": finish.roughness,
        }
    }
    extensions = {}
    if finish.emission:
        material["emissiveFactor"] = [channel * min(finish.emission, 1) for channel in color]
    if finish.emission > 1:
        extensions["KHR_materials_emissive_strength"] = {"emissiveStrength": finish.emission}
    if finish.is_glass:
        extensions["KHR_materials_transmission"] = {"transmissionFactor": 1}
    if finish.gloss < 1:
        extensions["KHR_materials_specular"] = {"specularFactor": finish.gloss}
    return material | ({"extensions": extensions} if extensions else {})
