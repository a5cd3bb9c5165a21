"""The boxes and fields of a cloud, which are made once and kept with its graph."""

from __future__ import annotations

import math

import numpy as np

from ..model import affine
from ..model.graph import Graph
from .baking import Fields, bake
from .frames import Boxed, boxed

USUAL_LEVEL = 6
"""A field of 64 voxels a side stays in the processor's cache, and is baked in a moment."""

_MOST_STATES = 12  # each takes up to 20 MB
_CROWDED = 2.5  # how many times over the pieces of half the size fill space
_SLOWEST_SHRINKAGE = math.log(0.97)
_LEAST_SIDE = 1 / 8  # of a box, as a share of its longest, so that a flat set keeps some body
_MARGIN = 1.2 * 2.0**-USUAL_LEVEL  # a little over half a voxel


def suits_fields(graph: Graph) -> bool:
    """Whether its states are few enough to have a field each."""
    return graph.states <= _MOST_STATES


def is_crowded(graph: Graph) -> bool:
    """Whether pieces overlap so heavily that few of their levels can be told apart."""
    volume = np.abs(np.linalg.det(graph.maps[:, :, :3])).sum()
    shrinkage = float(np.log(affine.stretches(graph.maps)[:, 0]).mean())
    halving_levels = math.log(0.5) / min(shrinkage, _SLOWEST_SHRINKAGE)
    return graph.states == 1 and halving_levels * math.log(volume) > math.log(_CROWDED)


def cloud_boxes(graph: Graph) -> Boxed:
    return graph.memo("cloud boxes", lambda: boxed(graph, _LEAST_SIDE, _MARGIN))


def cloud_fields(graph: Graph, finest: int) -> Fields:
    return graph.memo(("fields", finest), lambda: bake(cloud_boxes(graph), finest))
