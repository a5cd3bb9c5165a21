"""What to show where a set's walls are blank, as those of a solid tile are."""

from __future__ import annotations

from dataclasses import replace

from ...coloring.scheme import Mode
from ...pictures.trace.shot import SolidShot

_MOSTLY_BLANK = 0.4  # of the frames


def with_patterned_walls(shot: SolidShot, blank_share: float, finer: float) -> SolidShot:
    """Only the pieces' colors are left to see. So they are not calmed, and are `finer`."""
    if blank_share < _MOSTLY_BLANK:
        return shot
    coloring = shot.coloring
    is_stated = not shot.staging.calms_colors
    if coloring.mode is Mode.LEVEL and not is_stated:
        coloring = replace(coloring, mode=Mode.PIECE)
    staging = replace(shot.staging, calms_colors=False)
    return replace(shot, coloring=coloring, staging=staging, scale=finer * shot.scale)
