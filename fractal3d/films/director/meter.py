"""A steady exposure for a camera that travels through a set.

Metered frame by frame, the whole picture would brighten as a lit wall slips out of it. So the light
is metered beforehand along the way, and the exposure follows it gradually.
"""

from __future__ import annotations

import math
from collections.abc import Callable
from dataclasses import replace

import numpy as np

from ... import progress
from ...pictures.plan import Canvas
from ...pictures.trace.shot import SolidShot

_READINGS_PER_SECOND = 3
_BLUR = 1.5  # readings: a standard deviation
_ROWS = 18  # of the picture that is metered
_WIDEST = 4  # in heights
_FRAMES = 10_000  # so that the tracer is that of a long film


class Meter:
    def __init__(
        self, shot_at: Callable[[float], SolidShot], seconds: float, aspect: float, *, closed: bool
    ) -> None:
        from scipy.ndimage import gaussian_filter1d

        from ...pictures.trace.drawing import metered  # loads numba

        count = math.ceil(_READINGS_PER_SECOND * seconds)
        self.moments = np.linspace(0, 1, count + 1)
        columns = math.ceil(_ROWS * min(aspect, _WIDEST))
        canvas = Canvas(columns, _ROWS, "good", 1, _FRAMES)
        advance = progress.task("metering the light", count + (not closed))
        logs = []
        for moment in self.moments[: -1 if closed else None]:
            with progress.remarks_only():
                logs.append(math.log(metered(shot_at(moment), canvas)))
            advance(1)
        blurred = gaussian_filter1d(logs, _BLUR, mode="wrap" if closed else "nearest")
        self.logs = np.resize(blurred, count + 1)  # a closed one ends as it starts

    def exposed(self, shot: SolidShot, moment: float) -> SolidShot:
        return replace(shot, metered=math.exp(np.interp(moment, self.moments, self.logs)))
