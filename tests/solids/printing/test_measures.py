"""Walls, holes, islands and first layers, against known figures and slow twins."""

import manifold3d
import numpy as np
import pytest
import trimesh
from scipy import ndimage
from support import random_generator

import fractal3d as f3
from fractal3d.solids import boolean
from fractal3d.solids.measures.footing import footing
from fractal3d.solids.measures.islands import island_starts
from fractal3d.solids.measures.queries import first_hits, nearest_within, triangle_tree
from fractal3d.solids.measures.walls import narrowest_places

Manifold = manifold3d.Manifold


def measured(manifold):
    return narrowest_places(boolean.surface_of(manifold.rotate([20, 35, 50])))


def between_blocks(link):
    """Two cubes of 10 mm, 4 mm apart, with a shape along z between them."""
    block = Manifold.cube([10] * 3, center=True)
    return block.translate([0, 0, -7]) + link + block.translate([0, 0, 7])


def test_the_tree_finds_what_trimesh_finds():
    loaded = f3.mesh("octahedron-flake", order=2, size=10).to_trimesh()
    tree = triangle_tree(loaded.triangles.astype(np.float32))
    random = np.random.default_rng(0)
    points = random.uniform(-2, 12, (200, 3))
    nearest, _ = nearest_within(tree, points, np.full(len(points), np.inf))
    _, distances, _ = trimesh.proximity.closest_point_naive(loaded, points)
    assert np.linalg.norm(nearest - points, axis=1) == pytest.approx(distances, abs=1e-5)

    directions = trimesh.unitize(random.uniform(2, 8, points.shape) - points)
    caster = trimesh.ray.ray_triangle.RayMeshIntersector(loaded)
    places, rays, _ = caster.intersects_location(points, directions)
    expected = np.full(len(points), np.inf)
    np.minimum.at(expected, rays, np.linalg.norm(places - points[rays], axis=1))
    assert np.isfinite(expected).sum() > 100
    assert first_hits(tree, points, directions)[0] == pytest.approx(expected, abs=1e-4)


@pytest.mark.parametrize("scale", [1e-3, 1, 1e3])
def test_a_slotted_block_has_its_wall_and_its_gap(scale):
    slotted = Manifold.cube([10, 10, 10]) - Manifold.cube([1.5, 12, 8]).translate([0.7, -1, 3])
    assert measured(slotted.scale([scale] * 3)) == pytest.approx(
        [0.7 * scale, 1.5 * scale], rel=0.01
    )


@pytest.mark.parametrize("sides", [3, 4, 5, 40])
def test_a_rod_is_as_thick_as_the_ball_that_passes_through_it(sides):
    rod = Manifold.cylinder(6, 0.5, quality=sides, center=True)
    wall, _ = measured(between_blocks(rod))
    assert wall == pytest.approx(np.cos(np.pi / sides), rel=0.03)


def test_a_neck_that_tapers_is_measured_at_its_waist():
    cone = Manifold.cylinder(3, 0.1, 3, quality=4)
    wall, _ = measured(between_blocks(cone + cone.mirror([0, 0, 1])))
    assert wall == pytest.approx(0.1 * np.sqrt(2), rel=0.05)


def test_a_round_hole_has_its_diameter():
    drilled = Manifold.cube([9] * 3, center=True) - Manifold.cylinder(
        20, 1, quality=33, center=True
    )
    assert measured(drilled) == pytest.approx([3.5, 2], rel=0.02)


def test_edges_and_tips_are_no_thin_walls():
    wall, hole = measured(Manifold.cylinder(7, 7, 0, quality=4))
    assert wall is None or wall > 4
    assert hole is None


@pytest.mark.parametrize(
    ("source", "options"),
    [
        ("menger", {"order": 2}),
        ("multisponge-diagonal", {"order": 2}),
        ("octahedron-flake", {"order": 2}),
        ("cube-coral", {"voxels": 30}),
        ("fern", {"form": "relief"}),
        ("carpet", {"order": 2, "form": "stack"}),
        ("cantor-dust", {"order": 2, "loose": "negative"}),
    ],
)
def test_every_kind_of_solid_reports_a_wall_and_a_hole(source, options):
    report = f3.mesh(source, size=60, printer="fdm", **options).report()
    assert 0.77 < report["thinnest_wall"] < 15
    assert 0 < report["smallest_hole"] < 15


def islands_by_layers(cells):
    """Regions of a layer, joined also at corners, that touch nothing in the layer below."""
    count = 0
    for below, layer in zip(np.moveaxis(cells, 2, 0), np.moveaxis(cells, 2, 0)[1:]):
        regions, total = ndimage.label(layer, np.ones((3, 3)))
        held = np.unique(regions[ndimage.binary_dilation(below, np.ones((3, 3)))])
        count += total - np.count_nonzero(held)
    return count


def test_islands_are_those_of_the_layers():
    found = []
    for seed in range(30):
        cells = np.random.default_rng(seed).random((6, 6, 6)) < 0.12
        cells[0, 0, 0] = True
        mesh = f3.mesh(cells.astype(int), order=1, size=60)
        found.append(mesh.report()["islands"])
        assert found[-1] == islands_by_layers(cells)
    assert sum(found) > 50


@pytest.mark.parametrize(("depth", "islands"), [(0.1, 0), (2, 1)])
def test_a_stalactite_is_an_island_if_it_outlasts_a_layer(depth, islands):
    table = Manifold.cube([20, 10, 10]) - Manifold.cube([16, 12, 9]).translate([2, -1, -1])
    tip = Manifold.cylinder(depth + 1, 0, 2, quality=5).translate([10, 5, 8 - depth])
    pit = Manifold.cylinder(1.5, 0, 1, quality=5).translate([4, 5, 9])
    starts = island_starts(boolean.surface_of(table + tip - pit))
    assert starts == pytest.approx(np.tile([10, 5, 8 - depth], (islands, 1)))


@pytest.mark.parametrize("seed", range(6))
def test_the_first_layer_is_the_lowest_cells(seed):
    cells = f3.kronecker(random_generator(seed)).to_array(order=1)
    mesh = f3.mesh(cells, order=1, size=40, contacts="keep")
    extent = np.ptp(np.argwhere(cells), axis=0) + 1
    lowest = cells[:, :, np.argwhere(cells)[:, 2].min()].sum()
    assert mesh.report()["first_layer_area"] == pytest.approx(lowest * (40 / extent.max()) ** 2)


def test_steadiness_is_the_tilt_at_which_it_tips():
    assert footing(boolean.surface_of(Manifold.cube([4, 9, 20]))).steadiness == pytest.approx(0.2)
    gallows = Manifold.cube([4, 4, 20]) + Manifold.cube([30, 4, 4]).translate([0, 0, 16])
    assert footing(boolean.surface_of(gallows)).steadiness < 0
