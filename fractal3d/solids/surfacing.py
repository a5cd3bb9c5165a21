"""Tells finished solids their filaments and materials, for the formats that carry them."""

from __future__ import annotations

from dataclasses import replace

from ..appearance.material import Finish
from ..errors import warn
from .solid import Solid
from .triangles import Filaments


def surfaced(
    solids: list[Solid], filaments: Filaments | None, finishes: tuple[Finish, ...]
) -> list[Solid]:
    if len(finishes) > 1 and solids[0].surface.block_of(0).materials is None:
        warn(
            "materials go by levels and pieces only on a set in space that is not cut, turned or "
            "merged, and by levels on no cloud. This solid has one material."
        )
    return [_surfaced(solid, filaments, finishes) for solid in solids]


def _surfaced(solid: Solid, filaments: Filaments | None, finishes: tuple[Finish, ...]) -> Solid:
    if filaments is not None and solid.surface.colored:
        placed = filaments._replace(placed_from_meshed=solid.placed_from_meshed)
        solid = replace(solid, surface=replace(solid.surface, filaments=placed))
    elif filaments is not None:
        warn("finishing has left this solid no colors, so it takes one filament.")
    return replace(solid, surface=replace(solid.surface, finishes=finishes))
