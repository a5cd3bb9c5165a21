"""The surface of any 3D array of cells, through pyvista."""

from __future__ import annotations

import numpy as np

from ... import limits
from ...errors import FractalError
from ...model.constructors.lattice import kronecker
from ...model.numbers import Array
from ..plan import Budget, Sizing
from ..solid import Solid, scaled_solid
from ..triangles import QUAD_TRIANGLES, TriangleMesh, without_unused_vertices
from .lattice.levels import AROUND, CORNERS, vertex_patterns
from .lattice.mesher import LatticeMesher
from .lattice.necks import PINCHED

_WORKING_BYTES = 200  # for each triangle
_PASS_BAND = 0.05  # of Taubin's filter: a lower one smooths more
_ALL_KEPT = 255  # the pattern of the cells around an inner vertex

# A rounded surface
_BLUR = 0.9  # in cells
_SURFACE_DENSITY = 0.4  # under a half, since blurring wears down what is thin or sticks out
_LEAST_KEPT = 0.6
_MOST_EMPTY = 0.36
_USUAL_SMOOTHING = 10
_GENTLE_BAND = 0.3


def array_solid(cells: Array, smoothing: int, sizing: Sizing, budget: Budget) -> Solid:
    """The nonzero cells. If they need necks, the lattice mesher takes them as a generator."""
    limits.VOXELS.check(cells.size, "the array")
    kept = cells != 0
    if not kept.any():
        raise FractalError("the array is empty: every cell is 0.")
    if sizing.joined and len(_pinches(np.pad(kept, 1))):
        if not smoothing and _fits_a_generator(kept):
            mesher = LatticeMesher(kronecker(kept)._graph, "the array", sizing)
            return mesher.generator_solid(budget)
        kept = unpinched(kept)
    mesh = voxel_surface(kept, smoothing)
    return scaled_solid(mesh, 1, sizing, wall=1.0, rectilinear=not smoothing)


def _fits_a_generator(kept: Array) -> bool:
    return limits.GENERATOR_CELLS.allows(kept.size) and limits.PIECES.allows(kept.sum())


def voxel_surface(kept: Array, smoothing: int) -> TriangleMesh:
    """The faces of the kept cells, in cells, after some rounds of Taubin smoothing."""
    count = count_triangles(kept)
    limits.check_memory(_WORKING_BYTES * count, f"a mesh of {count:,} triangles")
    import pyvista

    padded = np.pad(kept, 1).astype(np.uint8)
    image = pyvista.ImageData(dimensions=padded.shape, origin=(-0.5, -0.5, -0.5))
    image.point_data["kept"] = padded.ravel(order="F")
    contour = image.contour_labels(smoothing=False, pad_background=False, output_mesh_type="quads")
    points = np.asarray(contour.points, float)
    quads = _facing_outward(np.asarray(contour.regular_faces), points, padded)
    return _smoothed(without_unused_vertices(points, quads[:, QUAD_TRIANGLES]), smoothing)


def rounded_surface(kept: Array, smoothing: int) -> TriangleMesh:
    """A smooth surface around the kept cells, which have no pinches, with the same parts and holes.

    It is a contour of the blurred cells. Each cell is held on its own side of that, or thin parts
    would be lost.
    """
    count = count_triangles(kept)
    limits.check_memory(_WORKING_BYTES * count, f"a mesh of {count:,} triangles")
    import pyvista
    from scipy import ndimage

    padded = np.pad(kept, 1)
    density = ndimage.gaussian_filter(padded.astype(np.float32), _BLUR, mode="constant")
    np.maximum(density, _LEAST_KEPT, out=density, where=padded)
    np.minimum(density, _MOST_EMPTY, out=density, where=~padded)
    image = pyvista.ImageData(dimensions=padded.shape, origin=(-0.5, -0.5, -0.5))
    image.point_data["density"] = density.ravel(order="F")
    contour = image.contour([_SURFACE_DENSITY], method="flying_edges")
    mesh = TriangleMesh(np.asarray(contour.points, float), np.array(contour.regular_faces))
    if np.sum(mesh.vertices[mesh.faces[:, 0]] * mesh.area_vectors) < 0:  # VTK promises no side
        mesh = TriangleMesh(mesh.vertices, np.ascontiguousarray(mesh.faces[:, ::-1]))
    return _smoothed(mesh, smoothing or _USUAL_SMOOTHING, _PASS_BAND if smoothing else _GENTLE_BAND)


def _smoothed(mesh: TriangleMesh, rounds: int, pass_band: float = _PASS_BAND) -> TriangleMesh:
    if not rounds:
        return mesh
    import pyvista

    rough = pyvista.PolyData.from_regular_faces(mesh.vertices, mesh.faces)
    smooth = rough.smooth_taubin(n_iter=rounds, pass_band=pass_band, normalize_coordinates=True)
    return mesh.with_vertices(np.asarray(smooth.points))


def _facing_outward(quads: Array, points: Array, padded: Array) -> Array:
    """Each quad is turned by the cell in front of it.

    Older VTK does not promise a side, and pyvista's repair fails where cells share only an edge.
    """
    a, b, c = points[quads[:, :3].T]
    cells_in_front = np.floor((a + c + np.cross(b - a, c - a)) / 2).astype(int) + 1
    faces_inward = padded[*cells_in_front.T] != 0
    return np.where(faces_inward[:, None], quads[:, ::-1], quads)


def count_triangles(kept: Array, *, rounded: bool = False) -> int:
    """Of the cells' faces, or of the rounded surface."""
    padded = np.pad(kept, 1)
    faces = sum(int(np.count_nonzero(np.diff(padded, axis=axis))) for axis in range(3))
    if not rounded:
        return 2 * faces
    # That has a vertex for each face, and a polygon for each vertex; so Euler's formula gives this.
    patterns = vertex_patterns(padded)
    return 4 * faces - 2 * int(np.count_nonzero((patterns != 0) & (patterns != _ALL_KEPT)))


def unpinched(kept: Array) -> Array:
    """With the cells around every pinch filled, until the surface is a manifold."""
    own_cells = tuple(map(slice, kept.shape))
    # A single layer has no inner vertex, so its pinched edges show only once it is doubled.
    kept = np.broadcast_to(kept, np.maximum(kept.shape, 2)).copy()
    vertex_shape = np.array(kept.shape) - 1
    pinches = _pinches(kept)
    while len(pinches):
        kept[*(pinches[:, None] + CORNERS).reshape(-1, 3).T] = True
        # Only the vertices of the filled cells can have become pinches.
        touched = (pinches[:, None] + AROUND).reshape(-1, 3)
        numbers = np.unique(np.ravel_multi_index(tuple(touched.T), vertex_shape, mode="clip"))
        suspects = np.column_stack(np.unravel_index(numbers, vertex_shape))
        cells_around = kept[*np.moveaxis(suspects[:, None] + CORNERS, -1, 0)]
        pinches = suspects[PINCHED[cells_around @ (1 << np.arange(8))]]
    return np.ascontiguousarray(kept[own_cells])


def _pinches(kept: Array) -> Array:
    """(n, 3): the inner vertices where the surface touches itself, by the cell below each."""
    return np.argwhere(PINCHED[vertex_patterns(kept)])
