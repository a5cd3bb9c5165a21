"""From a solid in fine voxels to a few cells that still look like it.

The cells that are half full make the body. Walls, limbs and necks that are thinner than that are
then given a cell's thickness, so that nothing is lost and nothing falls apart.
"""

from __future__ import annotations

import numpy as np

from ..numbers import Array

_HALF = 0.5
_REACH = 0.7  # in cells: what is farther from all kept cells is a limb that they miss


def coarsened(inside: Array, touched: Array, samples: int) -> Array:
    """The kept cells, each of `samples` voxels a side.

    `inside` marks the voxels whose centers lie in the solid, and `touched` those on its surface.
    """
    from scipy import ndimage

    fullness = per_cell(inside, samples) / samples**3
    solid = inside | touched
    kept = fullness >= _HALF
    for axis in range(3):
        kept |= _thin_walls(solid, samples, axis)
    hairs = touched & ~ndimage.maximum_filter(inside, 3)
    solid |= ndimage.maximum_filter(hairs, 2)  # so that their voxels share faces
    shares = fullness + per_cell(solid, samples) / samples**3
    kept |= _along_limbs(kept, solid, samples)
    return _joined(kept, solid, shares, samples)


def per_cell(voxels: Array, samples: int) -> Array:
    """How many voxels are marked in each cell."""
    x, y, z = (side // samples for side in voxels.shape)
    blocks = voxels.reshape(x, samples, y, samples, z, samples)
    return np.asarray(blocks.sum(axis=1, dtype=np.int16).sum(axis=2).sum(axis=-1))


def _thin_walls(solid: Array, samples: int, axis: int) -> Array:
    """The cells in which half of the rays along an axis meet the middle of a short run."""
    rays = np.moveaxis(solid, axis, -1)
    changes = np.diff(rays, prepend=False, append=False)
    x, y, places = np.nonzero(changes)
    starts = places[::2]
    ends = places[1::2]
    is_short = ends - starts <= samples + min(samples - 1, 2)  # its two ends are only touched
    middles = np.stack([x[::2], y[::2], (starts + ends - 1) // 2])[:, is_short]
    counts = np.zeros([side // samples for side in rays.shape], np.int16)
    np.add.at(counts, tuple(middles // samples), 1)
    return np.moveaxis(counts >= _HALF * samples**2, -1, axis)


def _along_limbs(kept: Array, solid: Array, samples: int) -> Array:
    """Cells that are spaced along what the kept cells miss, from its far ends."""
    from scipy import ndimage

    covered = kept.repeat(samples, 0).repeat(samples, 1).repeat(samples, 2)
    near = ndimage.maximum_filter(covered, 2 * round(_REACH * samples) + 1)
    missed = per_cell(solid & ~near, samples)
    chosen = np.zeros_like(kept)
    cells = np.argwhere((missed > 0) & (missed >= _HALF * ndimage.maximum_filter(missed, 3)))
    if not len(cells):
        return chosen
    distances = ndimage.distance_transform_cdt(~kept)
    order = np.lexsort([-missed[tuple(cells.T)], -distances[tuple(cells.T)]])
    for cell in cells[order].tolist():
        around = tuple(slice(max(index - 1, 0), index + 2) for index in cell)
        chosen[tuple(cell)] = not chosen[around].any()
    return chosen


def _joined(kept: Array, solid: Array, shares: Array, samples: int) -> Array:
    """Add the cells by which the solid leads from one kept cell to another.

    They are a Steiner tree: the minimum spanning tree that prefers full cells, less its dead ends.
    Each group of kept cells is one node.
    """
    from scipy import ndimage, sparse

    nodes, groups = ndimage.label(kept)
    if groups <= 1:
        return kept
    is_spare = ~kept & (shares > 0)
    nodes[is_spare] = groups + 1 + np.arange(is_spare.sum())
    node_shares = np.concatenate([np.full(groups + 1, shares.max()), shares[is_spare]])
    pairs = np.concatenate([_passages(solid, nodes, samples, axis) for axis in range(3)])
    one, other = np.unique(np.sort(pairs, axis=1), axis=0).T
    costs = 1 / node_shares[one] + 1 / node_shares[other]
    graph = sparse.csr_array((costs, (one, other)), shape=(len(node_shares),) * 2)
    branches = np.stack(sparse.csgraph.minimum_spanning_tree(graph).nonzero(), axis=1)
    while True:
        degrees = np.bincount(branches.ravel(), minlength=len(node_shares))
        is_dead_end = np.any((degrees[branches] == 1) & (branches > groups), axis=1)
        if not is_dead_end.any():
            return np.asarray(kept | (degrees[nodes] > 0))
        branches = branches[~is_dead_end]


def _passages(solid: Array, nodes: Array, samples: int, axis: int) -> Array:
    """The pairs of different nodes between whose cells the solid passes along an axis."""
    solid = np.moveaxis(solid, axis, 0)
    nodes = np.moveaxis(nodes, axis, 0)
    walls, y, z = nodes[1:].shape
    passes = solid[samples - 1 : -1 : samples] & solid[samples::samples]
    is_passage = passes.reshape(walls, y, samples, z, samples).any(axis=(2, 4))
    is_passage &= nodes[:-1] != nodes[1:]
    return np.stack([nodes[:-1][is_passage], nodes[1:][is_passage]], axis=1)
