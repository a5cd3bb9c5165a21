"""Measures of a saved solid that share no code with the meshers."""

from functools import reduce

import numpy as np
import shapely
import trimesh
from scipy import ndimage


def saved(mesh, folder):
    loaded = trimesh.load(mesh.save(folder / "solid.stl")[0])
    assert loaded.is_volume
    return loaded


def sections(loaded, heights):
    """As shapely geometries, by the even-odd rule. `buffer(0)` drops loops of a few nanometers."""
    for path in loaded.section_multiplane([0, 0, 0], [0, 0, 1], heights):
        rings = [] if path is None else path.discrete
        areas = [shapely.Polygon(ring).buffer(0) for ring in rings]
        yield reduce(shapely.symmetric_difference, areas, shapely.Polygon())


def contours(section):
    return sum(1 + len(part.interiors) for part in shapely.get_parts(section) if part.area > 1e-6)


def passing_ball(loaded, voxels=100):
    """The diameter of the largest ball that gets from each thick place to each other one.

    It is found by eroding voxels, so it may be off by about one of them. A place is thick if it is
    at least half as deep inside as the deepest. Parts that are loose anyway stay so.
    """
    step = loaded.extents.max() / voxels
    x, y, z = (np.arange(-0.4873 * step, side + step, step) for side in loaded.extents)
    inside = [shapely.contains_xy(one, x[:, None], y) for one in sections(loaded, z)]
    depths = ndimage.distance_transform_edt(inside) * step
    is_thick = depths >= depths.max() / 2
    radii = np.unique(depths[(depths > 0) & ~is_thick])
    low = 0
    high = len(radii)
    while low < high:
        middle = (low + high) // 2
        labels, _ = ndimage.label(depths >= radii[middle], np.ones((3, 3, 3)))
        if len(np.unique(labels[is_thick])) <= loaded.body_count:
            low = middle + 1
        else:
            high = middle
    return 2 * radii[low - 1] if low else 0.0
