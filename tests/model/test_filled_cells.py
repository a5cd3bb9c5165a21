"""The voxelizer, against the planes of convex solids."""

import numpy as np
import pytest
import trimesh

from fractal3d.model.shapes.voxels import filled_cells, surface_samples

HAIR = np.array([1e-5, 1e-9, 0])  # by which a center on an edge counts as moved


def inside_slowly(solids, low, cell, shape):
    centers = low + cell * (np.moveaxis(np.indices(shape), 0, -1) + 0.5)
    inside = np.zeros(shape, bool)
    for solid in solids:
        offsets = np.vecdot(solid.face_normals, solid.triangles[:, 0])
        inside |= np.all(centers @ solid.face_normals.T < offsets, axis=-1)
    return inside


@pytest.mark.parametrize("size", [1e-8, 1, 1e8])
@pytest.mark.parametrize("seed", range(3))
def test_overlapping_solids_that_leave_the_grid(seed, size):
    random = np.random.default_rng(seed)
    solids = [trimesh.convex.convex_hull(random.normal(0, 0.7, (12, 3))) for _ in range(3)]
    mesh = trimesh.util.concatenate(solids)
    low = np.array([-1, -0.9, -0.5])
    cell = np.array([0.11, 0.13, 0.07])
    found = filled_cells(size * mesh.vertices, mesh.faces, size * low, size * cell, (17, 14, 19))
    assert 0 < found.mean() < 1
    assert np.array_equal(found, inside_slowly(solids, low, cell, (17, 14, 19)))


@pytest.mark.parametrize("seed", range(8))
def test_rays_through_vertices_and_edges(seed):
    random = np.random.default_rng(seed)
    points = random.integers(0, 7, (14, 3)) + 0.5
    points[:, 2] += random.uniform(0.1, 0.4, 14)
    solid = trimesh.convex.convex_hull(points)
    found = filled_cells(solid.vertices, solid.faces, np.zeros(3), 1, (7, 7, 7))
    assert np.array_equal(found, inside_slowly([solid], HAIR, 1, (7, 7, 7)))


def test_centers_on_the_walls_of_a_box_with_a_cavity():
    outer = trimesh.creation.box(bounds=[[0.5] * 3, [5.5] * 3])
    cavity = trimesh.creation.box(bounds=[[1.5] * 3, [3.5] * 3])
    cavity.invert()
    mesh = trimesh.util.concatenate([outer, cavity])
    expected = np.zeros((7, 7, 7), bool)
    expected[:5, :5, :5] = True
    expected[1:3, 1:3, 1:3] = False
    assert np.array_equal(filled_cells(mesh.vertices, mesh.faces, 0, 1, (7, 7, 7)), expected)


def test_samples_stand_for_the_whole_area():
    cone = trimesh.creation.cone(1, 5)
    (samples,) = surface_samples(cone.vertices, cone.faces, 0.05)
    assert np.bincount(samples.faces, samples.areas) == pytest.approx(cone.area_faces)
    center = np.average(samples.points, axis=0, weights=samples.areas)
    assert center == pytest.approx(cone.centroid, abs=1e-3)
