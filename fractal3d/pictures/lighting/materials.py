"""Materials as the table that kernels read."""

from __future__ import annotations

from collections.abc import Sequence
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from ...appearance.material import PRESETS, Finish, spans_of
from ...coloring.srgb import linear_color
from ...model.numbers import Array

_LEAST_ALPHA = 2e-3  # a mirror: any sharper, and highlights would overflow single precision
ANGLES = 16  # cosines from 0 to 1 at which the albedo of the gloss is tabulated
_COAT_REFLECTANCE = 0.04  # seen straight on, at an index of refraction of 1.5
_LEVELS = 32  # deeper ones count as the last
_QUADRATURE_SIDE = 32

MATERIAL = np.dtype(
    [
        ("color", float, 3),
        ("has_color", np.bool_),  # otherwise the coloring decides
        ("is_glass", np.bool_),
        ("alpha", float),  # of GGX: the square of the roughness
        ("metallic", float),
        ("emission", float),
        ("coat", float),  # what the part that is not metal reflects when it is seen straight on
        ("grazing", float),  # what the gloss reflects at a grazing angle; 0 if there is no gloss
        # The gloss's albedo sums these, times what it reflects straight on and when grazed.
        ("straight_albedo", float, ANGLES + 1),
        ("grazing_albedo", float, ANGLES + 1),
    ],
    align=True,
)


class Materials(NamedTuple):
    records: Array  # of MATERIAL; the last is the floor's
    choices: Array  # [level, piece]: the record's number. The last row and column serve the rest


def material_tables(materials: Sequence[Finish], floor: Finish | None) -> Materials:
    """Each material covers those before it. The first lies everywhere."""
    finishes = [*materials, floor or PRESETS["matte"]]
    levels = _count_to_tell_apart([material.levels for material in materials], first=0)
    pieces = _count_to_tell_apart([material.pieces for material in materials], first=1)
    choices = np.zeros((min(levels, _LEVELS), pieces), np.uint8)
    for number, material in enumerate(materials):
        rows = _is_among(np.arange(len(choices)), material.levels)
        columns = _is_among(1 + np.arange(pieces), material.pieces)
        choices[np.ix_(rows, columns)] = number
    return Materials(
        np.concatenate([_record(finish) for finish in finishes], dtype=MATERIAL), choices
    )


def _count_to_tell_apart(lists: list[str | None], first: int) -> int:
    """How many numbers it takes, from the first, until all further ones are alike."""
    spans = [span for text in lists if text is not None for span in spans_of(text)]
    first_of_the_rest = [low if high == np.inf else int(high) + 1 for low, high in spans]
    return max(first_of_the_rest, default=first) - first + 1


def _is_among(numbers: Array, text: str | None) -> Array:
    spans = [(0, np.inf)] if text is None else spans_of(text)
    is_in_spans = [(low <= numbers) & (numbers <= high) for low, high in spans]
    return np.asarray(np.any(is_in_spans, axis=0))


def _record(finish: Finish) -> Array:
    alpha = max(finish.roughness**2, _LEAST_ALPHA)
    record = np.zeros(1, MATERIAL)
    record["color"] = linear_color(finish.color or "gray")
    record["has_color"] = finish.color is not None
    record["is_glass"] = finish.is_glass
    record["alpha"] = alpha
    record["metallic"] = finish.metallic
    record["emission"] = finish.emission
    record["coat"] = _COAT_REFLECTANCE * finish.gloss
    record["grazing"] = finish.metallic + (1 - finish.metallic) * min(finish.gloss, 1)
    record["straight_albedo"], record["grazing_albedo"] = _gloss_albedos(alpha)
    return record


@lru_cache(64)
def _gloss_albedos(alpha: float) -> tuple[Array, Array]:
    """The two terms of Karis's split sum (2013), by quadrature over the visible normals."""
    cosines = np.maximum(np.linspace(0, 1, ANGLES + 1), 0.01)[:, None, None]
    sines = np.sqrt(1 - cosines**2)
    steps = (np.arange(_QUADRATURE_SIDE) + 0.5) / _QUADRATURE_SIDE
    stretch = np.hypot(alpha * sines, cosines)
    height = (1 - steps[:, None]) * (1 + cosines / stretch) - cosines / stretch
    ring = np.sqrt(1 - height**2) * np.exp(2j * np.pi * steps)
    across = alpha * (ring + alpha * sines / stretch)
    upward = height + cosines / stretch
    length = np.hypot(np.abs(across), upward)
    facing = (across.real * sines + upward * cosines) / length
    leaving = np.maximum(2 * facing * upward / length - cosines, 0)
    unmasked = 2 * leaving / (leaving + np.sqrt(alpha**2 + (1 - alpha**2) * leaving**2))
    grazing = (1 - facing) ** 5
    return (unmasked * (1 - grazing)).mean(axis=(1, 2)), (unmasked * grazing).mean(axis=(1, 2))
