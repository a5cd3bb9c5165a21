"""From a loaded source to its Geometry."""

from __future__ import annotations

from ..functions.local import LocalAttractor
from ..functions.sampled import Function, Sampled
from ..functions.surface import FractalSurface
from ..model.fractal import Fractal
from .graphs import GraphGeometry
from .heights import HeightField, Profile
from .interface import Geometry
from .voxels import VoxelGrid


def geometry_of(source: Fractal | Sampled) -> Geometry:
    match source:
        case Fractal():
            return GraphGeometry(source)
        case FractalSurface():
            return HeightField(source)
        case Function():
            return Profile(source)
        case LocalAttractor():
            return VoxelGrid(source)
    raise TypeError(f"{type(source).__name__} has no geometry")
