"""A film's poster: the frame that the director likes best."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from ..coloring.srgb import LUMINANCE
from ..pictures.trace.shot import SolidShot
from .director.judgement import judge
from .director.pictures import PROBE_SIZE, share_with_detail
from .director.probes import Frustum
from .renderer import FilmRenderer
from .segments import evenly_spaced

_TRIED_FRAMES = 40


def poster_frame(renderer: FilmRenderer, frames: range) -> int:
    """No dissolve, if there is any other frame; and one from inside the set before any other."""
    tried = evenly_spaced(frames, _TRIED_FRAMES)
    return max(tried, key=lambda index: _merits(renderer, index))


def _merits(renderer: FilmRenderer, index: int) -> tuple[bool, bool, float]:
    (_, shot), *others = renderer.motion.at(renderer.moment(index))
    if isinstance(shot, SolidShot) and shot.horizon is not None and shot.insideness == 1:
        width, height = renderer.size
        lens = shot.lens
        probes = Frustum(lens.fov, width / height).probe(
            shot.scenery.tracer(), lens.position[None], lens.axes[None], lens.distance
        )
        return not others, True, float(judge(probes.depths).merits[0])
    small = replace(renderer, size=PROBE_SIZE, quality="draft", blur=1, passes=False)
    brightness = small.frame(index).image[..., :3] @ np.array(LUMINANCE) / 255
    return not others, False, share_with_detail(brightness)
