"""The morph as a motion."""

from __future__ import annotations

from ...films.motions.motion import Motion
from ...geometry.interface import Geometry
from ...options import FilmOptions
from .format import Format


def morph_motion(geometry: Geometry, options: FilmOptions, form: Format) -> Motion:
    raise NotImplementedError
