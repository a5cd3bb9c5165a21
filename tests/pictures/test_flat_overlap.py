"""Pictures of flat sets that fill an area, crowd, or have a map of norm near 1."""

import numpy as np
import pytest
from scipy import ndimage
from support import cover, names, shared, still_shot
from systems import chaos_game, moved, random_ifs, toward

import fractal3d as f3
from fractal3d.fields.levels import cloud_boxes, cloud_fields
from fractal3d.model import affine
from fractal3d.model.crowding import is_crowded, volume_shares

SIDE = 200  # pixels
TRIANGLE = [[0, 0], [1, 0], [0, 1]]


def pixel_from_world(fractal):
    return still_shot(fractal).layout(SIDE, SIDE).pixel_from_world


def pixel_centers(fractal):
    """x and y of each, in the set's own coordinates, and the side of a pixel."""
    world_from_pixel = affine.invert(pixel_from_world(fractal))
    pixels = np.stack(np.meshgrid(*[np.arange(SIDE) + 0.5] * 2), axis=-1)
    return *np.moveaxis(affine.apply(world_from_pixel, pixels), -1, 0), world_from_pixel[0, 0]


def played(fractal):
    """The pixels that a chaos game visits."""
    areas = volume_shares(fractal._graph) + 1e-3
    points = chaos_game(fractal.maps, areas / areas.sum(), walkers=3000, kept=200)
    columns, rows = affine.apply(pixel_from_world(fractal), points).astype(int).T
    visited = np.zeros((SIDE, SIDE), bool)
    visited[rows, columns] = True
    return visited


def grown(pixels):
    return ndimage.binary_dilation(pixels, np.ones((3, 3)))


def test_a_solid_tile_has_no_specks():
    square = f3.load(shared("data/faults/solid-square.ifs"))
    x, y, pixel = pixel_centers(square)
    is_inner = np.minimum.reduce([x, y, 1 - x, 1 - y]) > pixel
    assert cover(square, resolution=(SIDE, SIDE))[is_inner].min() == 1


@pytest.mark.parametrize(("ratio", "shift"), [(0.7, 0), (0.95, 0), (0.95, 1000)])
def test_a_crowded_triangle_is_filled_to_its_corners(ratio, shift):
    triangle = moved(toward(TRIANGLE, ratio), shift)
    x, y, pixel = pixel_centers(triangle)
    depth = np.minimum.reduce([x - shift, y - shift, (1 - x - y + 2 * shift) / 2**0.5]) / pixel
    ink = cover(triangle, resolution=(SIDE, SIDE))
    assert ink[depth > 0.75].min() == 1
    assert ink[depth < -2].max() == 0


@pytest.mark.parametrize("ratio", [0.68, 0.85, 0.95])
def test_a_crowded_set_covers_its_chaos_game_and_stays_in_its_hull(ratio):
    from matplotlib.path import Path

    from fractal3d.model import bounds, polytope

    fractal = random_ifs(3, ratio=ratio, shear=0.05, space=2)
    assert is_crowded(fractal._graph)
    ink = cover(fractal, resolution=(SIDE, SIDE))
    assert ink[played(fractal)].min() > 0.5
    x, y, _ = pixel_centers(fractal)
    hull = Path(polytope.outline(bounds.hulls(fractal._graph)[0]))
    in_hull = hull.contains_points(np.column_stack([x.ravel(), y.ravel()])).reshape(x.shape)
    assert not ink[~grown(grown(in_hull))].any()


def test_a_flattened_piece_of_a_crowded_set_is_a_line():
    fractal = f3.ifs([*toward(TRIANGLE, 0.7).maps, [[0.5, 0, -1], [0, 0, 0]]])
    assert is_crowded(fractal._graph)
    assert not np.any(played(fractal) & ~grown(cover(fractal, resolution=(SIDE, SIDE)) > 0.3))


@pytest.mark.parametrize("space", [1, 2, 3])
def test_a_field_reaches_the_fixed_points_of_slow_maps(space):
    corners = np.vstack([np.zeros(space), np.eye(space)])
    graph = toward(corners[::-1], 0.97)._graph
    level = 5
    positions = cloud_fields(graph, level).points["position"][:, :space]
    in_box = affine.apply(affine.invert(cloud_boxes(graph).state_from_box[0]), corners)
    distances = np.abs(positions[:, None] - in_box).max(axis=2).min(axis=0)
    assert distances.max() < 2 * 2 / 2**level


def test_no_flat_set_of_the_catalog_is_crowded():
    assert not [name for name in names(2) if is_crowded(f3.load(name)._graph)]


@pytest.mark.parametrize(
    ("file", "entry"),
    [
        ("fractint/fractint.ifs", ":swirl5"),
        ("faults/near-unit-norm.ifs", ""),
        ("faults/near-unit-norm-b.ifs", ""),
    ],
)
def test_a_spiral_with_a_norm_near_one_matches_its_chaos_game(file, entry):
    spiral = f3.load(f"{shared(f'data/{file}')}{entry}")
    visited = played(spiral)
    drawn = cover(spiral, resolution=(SIDE, SIDE)) > 0.1
    assert not np.any(visited & ~grown(drawn))
    assert np.sum(drawn & ~grown(visited)) < 0.005 * drawn.sum()
