"""Sets with shapes and trunks, and the slow, obvious way to their solids."""

import numpy as np
import pytest
import trimesh
from manifold3d import Manifold, Mesh64, OpType
from solids.slicers import count_parts

import fractal3d as f3
from fractal3d.model import affine, bounds
from fractal3d.model.shapes.primitives import primitive_body
from fractal3d.zoom.view import View

FORK = ["scale 0.62, rotate 35 y, move 0 0 1, repeat 3 z"]
LEADER = ["scale 0.8, rotate 137 z, move 0 0 1", "scale 0.4, rotate 60 y, move 0 0 1, repeat 2 z"]
SQUARES = ["scale sqrt(1/2), rotate 45, move 0 1", "scale sqrt(1/2), rotate -45, move 1/2 3/2"]
SQUARE = [[0, 0], [1, 0], [1, 1], [0, 1]]


def cubes():
    """The Pythagoras tree in space, whose cubes meet only along edges."""
    maps = [
        "scale sqrt(1/2), rotate -45 y, move 0 0 1",
        "scale sqrt(1/2), rotate 45 y, move 1/2 0 3/2",
    ]
    return f3.ifs(maps, trunk="cube radius=0.5 center=0.5,0,0.5")


def slanted_ring():
    """It reaches all walls of its box, and touches no copy in a cell beside it."""
    ring = trimesh.creation.torus(1, 0.3, major_sections=10, minor_sections=5)
    ring.apply_transform(trimesh.geometry.align_vectors([0, 0, 1], [1, 1, 1]))
    ring.apply_scale(1 / ring.extents)
    return ring


def every_copy(fractal, order):
    """Each as its body, with fine facets, and its map."""
    view = View.whole(fractal._graph, order).expanded(order)
    for state, world_from_piece in zip(view.states, view.world_from_piece):
        for body, state_from_body in bounds.last_shapes(view.graph)[state].parts:
            facets = primitive_body(body.primitive, body.space, 64) if body.primitive else body
            yield facets, affine.chain(world_from_piece, state_from_body)


def plain_volume(fractal, order):
    """Of the union of all copies, at a size of 100."""
    solids = [
        Manifold(Mesh64(body.vertices.copy(), body.faces.astype(np.uint64))).transform(placed)
        for body, placed in every_copy(fractal, order)
    ]
    union = Manifold.batch_boolean(solids, OpType.Add)
    return union.volume() * (100 / np.ptp(np.reshape(union.bounding_box(), (2, 3)), 0).max()) ** 3


def read_back(mesh, folder, suffix="stl"):
    """As trimesh reads it, once that has confirmed its figures."""
    loaded = trimesh.load(mesh.save(folder / f"solid.{suffix}")[0])
    assert loaded.is_watertight
    assert loaded.is_winding_consistent
    assert len(loaded.faces) == mesh.triangles
    assert loaded.volume == pytest.approx(mesh.volume, rel=1e-4)
    assert loaded.extents == pytest.approx(mesh.size, rel=1e-4)
    assert count_parts(loaded) == mesh.parts
    return loaded
