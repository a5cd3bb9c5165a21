"""A contact sheet: some frames of a film, evenly spaced, in one picture."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from ..model.numbers import Array
from .renderer import FilmRenderer
from .segments import evenly_spaced

_PANELS = 12
_COLUMNS = 4

# In pixels
_PANEL_WIDTH = 400
_GAP = 6


def contact_sheet(renderer: FilmRenderer, frames: range, threads: int) -> Array:
    width, height = renderer.size
    panel_height = max(2, round(_PANEL_WIDTH * height / width))
    small = replace(renderer, size=(_PANEL_WIDTH, panel_height), blur=1, passes=False)
    chosen = evenly_spaced(frames, _PANELS)
    above_and_left = [(_GAP, 0), (_GAP, 0), (0, 0)]
    panels = [np.pad(small.frame(index, threads).image, above_and_left) for index in chosen]
    while len(panels) % _COLUMNS:
        panels.append(np.zeros_like(panels[0]))
    rows = [np.hstack(panels[at : at + _COLUMNS]) for at in range(0, len(panels), _COLUMNS)]
    below_and_right = [(0, _GAP), (0, _GAP), (0, 0)]
    return np.pad(np.vstack(rows), below_and_right)
