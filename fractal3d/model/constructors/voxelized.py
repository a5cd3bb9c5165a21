"""A model as a generator: a rabbit made of rabbits."""

from __future__ import annotations

import numpy as np

from ... import limits
from ..fractal import Fractal
from ..grouping import distinct_rows
from ..lattices.coarsening import coarsened, per_cell
from ..numbers import Array
from ..shapes.voxels import filled_cells, surface_samples
from .lattice import kronecker

_FINE_SIDE = 200  # voxels along the model that are sampled, if its cells are fewer
_MOST_SAMPLES = 8  # along a cell
_SAMPLE_SPACING = 0.7  # in voxels, on the surface
_INSET = 1e-3  # in voxels: a face on the wall between two of them touches only the inner one


def voxelized(
    vertices: Array, faces: Array, colors: Array | None, cells: int, *, is_closed: bool
) -> Fractal:
    """A lattice of `cells` a side, in which the model is centered and stands on the floor.

    The generator is a cube, so that the small copies have the proportions of the large one.
    """
    from scipy import ndimage

    limits.GENERATOR_CELLS.check(cells**3, "the generator", "Choose fewer --cells.")
    extents = np.ptp(vertices, axis=0)
    sides = np.maximum(np.round(cells * extents / extents.max()), 1).astype(int)
    samples = int(np.clip(_FINE_SIDE // cells, 1, _MOST_SAMPLES))
    shape = tuple((sides * samples).tolist())
    # Each side is rounded to whole cells, so that a flat floor or wall stays flat.
    points = (vertices - vertices.min(axis=0)) / np.where(extents > 0, extents, 1) * shape

    touched, painted = _surface(points, faces, colors, shape, samples)
    if is_closed:
        kept = coarsened(filled_cells(points, faces, np.zeros(3), 1, shape), touched, samples)
    else:
        kept = ndimage.binary_fill_holes(per_cell(touched, samples) > 0)

    before = (cells - sides) // 2 * (1, 1, 0)
    margins = np.stack([before, cells - sides - before], axis=1).tolist()
    if painted is not None:
        painted = np.pad(painted, [*margins, [0, 0]])
    return kronecker(np.pad(kept, margins).astype(np.uint8), colors=painted)


def _surface(
    points: Array, faces: Array, colors: Array | None, shape: tuple[int, ...], samples: int
) -> tuple[Array, Array | None]:
    """The voxels that the surface touches, and the color of each cell."""
    a, b, c = points[faces.T]
    normals = np.cross(b - a, c - a)
    insets = _INSET * np.sign(normals)
    touched = np.zeros(shape, bool)
    votes = None if colors is None else _ColorVotes(colors, tuple(n // samples for n in shape))
    for batch in surface_samples(points, faces, _SAMPLE_SPACING):
        places = np.floor(batch.points - insets[batch.faces]).astype(np.intp)
        voxels = np.clip(places, 0, np.subtract(shape, 1))
        touched[tuple(voxels.T)] = True
        if votes is not None:
            votes.add(voxels // samples, batch.faces, batch.areas)
    return touched, None if votes is None else votes.winners()


class _ColorVotes:
    """A cell takes the color that has the most area in it, so no new color is mixed."""

    def __init__(self, face_colors: Array, shape: tuple[int, ...]) -> None:
        first_faces, self._color_of_face = distinct_rows(face_colors)
        self._palette = face_colors[first_faces].astype(np.float32)
        self._shape = shape
        self._keys: list[Array] = []  # each stands for a cell and a color
        self._areas: list[Array] = []

    def add(self, cells: Array, faces: Array, areas: Array) -> None:
        numbers = np.ravel_multi_index(tuple(cells.T), self._shape)
        keys, sums = _summed(numbers * len(self._palette) + self._color_of_face[faces], areas)
        self._keys.append(keys)
        self._areas.append(sums)

    def winners(self) -> Array:
        """A cell that the surface misses takes the color of the nearest that it meets."""
        from scipy import ndimage

        keys, areas = _summed(np.concatenate(self._keys), np.concatenate(self._areas))
        cells, colors = np.divmod(keys[np.argsort(-areas, kind="stable")], len(self._palette))
        cells, largest = np.unique(cells, return_index=True)
        winners = np.full(self._shape, -1, np.int32)
        winners.flat[cells] = colors[largest]
        nearest = ndimage.distance_transform_cdt(
            winners < 0, "taxicab", return_distances=False, return_indices=True
        )
        return np.asarray(self._palette[winners[tuple(nearest)]])


def _summed(keys: Array, values: Array) -> tuple[Array, Array]:
    distinct, kinds = np.unique(keys, return_inverse=True)
    return distinct, np.bincount(kinds, values)
