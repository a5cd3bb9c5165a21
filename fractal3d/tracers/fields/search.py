"""Finding where a ray meets a view, by marching through grids of pieces and then through fields.

The ray is carried into the box of each piece whose outline it meets. A piece that is still large is
crossed in the grid of a cut. A small one is a leaf where the set has faces, and its outline is the
hit; in a cloud it is crossed in the level of its field whose voxels match the ray's footprint.
"""

from __future__ import annotations

from typing import Any, NamedTuple

import numpy as np

from ...kernels.jit import helper, signed, single, unsigned
from ...model.numbers import Array
from .. import rays as R
from ..ray_space import LEAST_FOOTPRINT
from ..simd import carry, clip, compose, prefetch
from .marching import cell_at, march_between
from .piece_grid import RUN_BITS, place_of
from .preparation import Scene
from .size_bins import BINS_PER_DOUBLING, LAST_BIN, size_bin
from .tables import NO_GRID, Tables

MOST_DEPTH = 40
_VOXEL_SIZE = 1.0  # at most, in sizes of a leaf

# Where pieces overlap heavily, their number runs away as they shrink. The search then goes no
# deeper than where they fill space this many times over, and enters only so many.
_MOST_OVERLAP = 24
_MOST_ENTERED = 1000

_NO_PIECE = -1

# A piece on the way down. Entry 0 is the ball around the view.
STACK_ENTRY = np.dtype(
    [
        ("line", np.float32, (2, 4)),  # the ray's origin and direction in the piece's box
        ("ball_from_box", np.float32, (3, 4)),
        ("near", np.float32),  # when the ray enters and leaves its outline
        ("far", np.float32),
        ("piece", np.uint32),
        ("grid", np.uint32),
        ("overlap", np.float32),  # of the cuts down to its own
        ("has_leaves", np.bool_),  # the pieces of its cut are
        # The march through its grid.
        ("time", np.float32),  # at which the step around the next sample starts
        ("step_time", np.float32),
        ("samples", np.int64),  # that are left
        ("position", np.uint64),
        ("step", np.uint64),
        ("cell", np.uint64),  # the word of the last sample
        ("pending", np.uint64),  # those of its bits that are new, and yet to be tried
    ],
    align=True,
)
# The nearest hit so far.
TRAIL = np.dtype(
    [
        ("voxel", np.uint64),  # in a cloud: of the last piece's field
        ("length", np.int64),
        ("pieces", np.uint32, MOST_DEPTH),  # from the top down
    ],
    align=True,
)


class Beam(NamedTuple):
    """What goes with a ray's line. Lengths are in radii, and its time is 0 abreast of the ball."""

    near: float
    far: float
    leaf_size: float  # at the time 0
    leaf_spread: float


class Found(NamedTuple):
    time: float  # the beam's `far` for a miss
    is_coarse: bool  # because of overlap


class _Met(NamedTuple):
    """A piece whose outline the ray is inside, between two times."""

    piece: int
    near: float
    far: float


@helper
def search(scene: Scene, stack: Array, trail: Any, beam: Beam, query: int) -> Found:
    """Depth first, and front to back to within a cell, for the line of the stack's first entry."""
    tables = scene.tables
    far = beam.far
    met = _meet_outline(tables, scene.top_piece, stack[0].line, beam.near, far)
    if not met.near < met.far:
        return Found(far, False)
    is_coarse = False
    depth = 0
    for _ in range(_MOST_ENTERED):
        parent = stack[unsigned(depth)]
        child = stack[unsigned(depth + 1)]
        child.piece = met.piece
        time = met.near
        voxel = unsigned(0)
        if not parent.has_leaves:
            state, size = _enter(scene, parent, child, met, beam)
            grid = _grid_for(scene, state, size, parent.overlap)
            if grid != NO_GRID and depth + 1 < MOST_DEPTH:
                _open(scene, child, state, size, grid, parent.overlap)
                depth += 1
                time = far
            elif scene.is_cloud:
                time, voxel = _meet_field(scene, state, child, size)
                is_coarse |= size > BINS_PER_DOUBLING and time < far
        if time < far:
            far = time
            if query == R.ANY_HIT:
                return Found(far, is_coarse)
            if query >= R.FACING:
                _note(scene, trail, stack[1 : depth + 2], voxel)

        while True:
            if depth == 0:
                return Found(far, is_coarse)
            met = _next_piece(tables, stack[unsigned(depth)], beam.near, far)
            if met.piece != _NO_PIECE:
                break
            depth -= 1
    return Found(far, True)


@helper
def _meet_outline(tables: Tables, piece: int, line: Array, near: float, far: float) -> _Met:
    """The line is in the box of the piece's parent. It misses unless `near` is less than `far`."""
    near, far = clip(tables.outlines, unsigned(piece), line, near, far)
    return _Met(signed(piece), near, far)


@helper
def place(tables: Tables, parent: Any, child: Any) -> float:
    """Write the line and the map of the child's piece. Returns its squared size."""
    piece = tables.pieces[child.piece]
    carry(piece.child_from_parent, parent.line, child.line)
    squared_size: float = compose(
        parent.ball_from_box, piece.parent_from_child, piece.squared_sides, child.ball_from_box
    )
    return squared_size


@helper
def _enter(scene: Scene, parent: Any, child: Any, met: _Met, beam: Beam) -> tuple[Any, int]:
    """Returns the piece's state, and the bin of its size beside that of a last piece."""
    child.near = met.near
    child.far = met.far
    last_size = max(beam.leaf_size + beam.leaf_spread * met.near, single(LEAST_FOOTPRINT))
    if scene.is_cloud:
        last_size *= single(_VOXEL_SIZE * (1 << scene.voxels.finest))
    squared_size = place(scene.tables, parent, child)
    return scene.tables.pieces[child.piece].state, size_bin(squared_size / (last_size * last_size))


@helper
def _grid_for(scene: Scene, state: int, size: int, overlap: float) -> int:
    grids = scene.tables.grids
    grid: int = scene.tables.states[state].grids[unsigned(min(max(size, 0), LAST_BIN))]
    if scene.is_cloud:
        while grid != NO_GRID and overlap * grids[unsigned(grid)].overlap > _MOST_OVERLAP:
            grid = grids[unsigned(grid)].coarser
    return grid


@helper
def _open(scene: Scene, entry: Any, state: int, size: int, grid: int, overlap: float) -> None:
    tables = scene.tables
    entry.overlap = overlap * tables.grids[unsigned(grid)].overlap
    entry.has_leaves = (size <= tables.states[state].last_bin) & (not scene.is_cloud)
    _start_march(tables, entry, grid)


@helper
def _start_march(tables: Tables, entry: Any, grid: int) -> None:
    march = march_between(entry.line, entry.near, entry.far, tables.grids[unsigned(grid)].layout)
    entry.grid = grid
    entry.position = march.position
    entry.step = march.step
    entry.samples = march.samples
    entry.time = march.time
    entry.step_time = march.step_time
    entry.cell = 0
    entry.pending = 0


@helper
def _next_piece(tables: Tables, entry: Any, near: float, far: float) -> _Met:
    """The next of the entry's cut whose outline the ray meets, or else _NO_PIECE."""
    while True:
        grid = tables.grids[entry.grid]
        while entry.pending or _march_on(tables.cells, grid.layout, entry, far):
            rest = entry.pending & (entry.pending - unsigned(1))
            listed = grid.first_listed + place_of(entry.cell, entry.pending ^ rest)
            entry.pending = rest
            met = _meet_outline(tables, tables.listed[listed], entry.line, near, far)
            if met.near < met.far:
                return met
        if grid.next_layer == NO_GRID:
            return _Met(_NO_PIECE, near, far)
        _start_march(tables, entry, grid.next_layer)


@helper
def _march_on(cells: Array, layout: Any, entry: Any, far: float) -> bool:
    """Go to the next cell that has new pieces. Returns whether there is one before `far`."""
    if not entry.time < far:
        return False
    position = entry.position
    before = entry.cell
    for taken in range(entry.samples):
        cell = cells[cell_at(position, layout)]
        position += entry.step
        if cell & ~before > RUN_BITS:
            time = entry.time + single(taken) * entry.step_time
            entry.time = time + entry.step_time
            entry.samples -= taken + 1
            entry.position = position
            entry.cell = cell
            entry.pending = cell & ~(before | RUN_BITS)
            return bool(time < far)
        before = cell
    return False


@helper
def _meet_field(scene: Scene, state: int, entry: Any, size: int) -> tuple[float, Any]:
    """The time of the first sample in a filled voxel, and that voxel."""
    voxels = scene.voxels
    halvings = min(max(-size // BINS_PER_DOUBLING, 0), voxels.finest)
    layout = voxels.layouts[unsigned(voxels.finest - halvings)]
    march = march_between(entry.line, entry.near, entry.far, layout)
    is_filled = voxels.is_filled[state]
    position = march.position
    for taken in range(march.samples):
        voxel = cell_at(position, layout)
        if is_filled[voxel]:
            time = march.time + (single(taken) + single(0.5)) * march.step_time
            return (time if taken else entry.near), voxel
        position += march.step
    return single(np.inf), unsigned(0)


@helper
def _note(scene: Scene, trail: Any, entries: Array, voxel: Any) -> None:
    trail.voxel = voxel
    trail.length = len(entries)
    for k in range(len(entries)):
        trail.pieces[k] = entries[k].piece
    if scene.is_cloud:  # it is seldom in a cache, and arrives while the search goes on
        state = scene.tables.pieces[entries[-1].piece].state
        prefetch(scene.voxels.described[state, voxel])
