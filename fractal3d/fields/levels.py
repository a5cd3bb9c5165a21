"""The boxes and fields of a cloud, which are made once and kept with its graph."""

from __future__ import annotations

import numpy as np

from ..model.crowding import is_crowded
from ..model.graph import Graph
from ..model.numbers import Array
from .baking import Fields, bake
from .frames import Boxed, boxed

USUAL_LEVEL = 6
"""A field of 64 voxels a side stays in the processor's cache, and is baked in a moment."""

_FINEST_LEVELS = {1: 16, 2: 11, 3: 7}  # by space: a few million voxels, or single precision
_LEAST_SIDE = 1 / 8  # of a box, as a share of its longest, so that a flat set keeps some body
_MARGIN = 1.2 * 2.0**-USUAL_LEVEL  # a little over half a voxel


def level_across(voxels: Array, space: int) -> Array:
    """The first level with so many voxels a side, or else the finest that is ever baked."""
    levels = np.ceil(np.log2(np.maximum(voxels, 1)))
    return np.asarray(np.minimum(levels, _FINEST_LEVELS[space]).astype(int))


def cloud_boxes(graph: Graph) -> Boxed:
    return graph.memo("cloud boxes", lambda: boxed(graph, _LEAST_SIDE, _MARGIN))


def cloud_fields(graph: Graph, finest: int) -> Fields:
    return graph.memo(("fields", finest), lambda: bake(cloud_boxes(graph), finest))


def solid_fields(graph: Graph) -> Fields:
    """Those that pictures and meshes of a set in space share. A crowded set gets the finest."""
    return cloud_fields(graph, _FINEST_LEVELS[3] if is_crowded(graph) else USUAL_LEVEL)
