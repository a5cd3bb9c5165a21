"""Copies as they are, not united, for a window. A model may be open."""

from __future__ import annotations

import numpy as np

from .... import limits
from ....model import bounds, sampling
from ....model.numbers import Array
from ....zoom.view import DEEPEST, View
from ...triangles import TriangleMesh, joined
from .bodies import placed_surface
from .census import Census
from .copies import listed
from .tessellation import tessellated
from .widths import Widths

# Shares of the size
_TOLERANCE = 1 / 1500  # between facets and a round surface
_LEAST_PIECE = 1 / 1000

_SIZE_STEP = 1.2  # pieces are refined by this much between looks at the budget


def highest_shown_order(view: View, budget: int) -> int:
    """The last that has at most `budget` triangles, and pieces that can be seen."""
    census = Census(view, Widths(measures_models=False), np.array([_TOLERANCE * view.size]))

    def shows(order: int) -> bool:
        is_visible = census.last_at(order).largest >= _LEAST_PIECE * view.size
        return is_visible and census.at(order).faces[0] <= budget

    return limits.highest_order(shows, DEEPEST)


def refined_within(view: View, budget: int) -> View:
    """With its largest pieces split first, as far as the budget goes."""
    graph = view.graph
    roots = View(graph, view.states, view.world_from_piece)
    size = float(roots.sizes.max())
    most_copies = max(len(shape.parts) for shape in bounds.last_shapes(graph))
    while (size := size / _SIZE_STEP) > _LEAST_PIECE * view.size:
        finer = View(
            graph, *sampling.refined(graph, roots.states, roots.world_from_piece, size)[:2]
        )
        if len(finer.states) * most_copies > budget:
            break
        facets = tessellated(listed(finer, 0)[0], _TOLERANCE * view.size, keeps_content=False)
        if facets.faces.sum() > budget:
            break
        roots = finer
    return roots


def separate_copies(roots: View, root_colors: Array, size: float) -> TriangleMesh:
    """Each root as its shape, in facets that suit a view of that size."""
    facets = tessellated(listed(roots, 0)[0], _TOLERANCE * size, keeps_content=False)
    meshes = [TriangleMesh(np.zeros((0, 3)), np.zeros((0, 3), int))]
    colors = [root_colors[:0]]
    for number, body in enumerate(facets.bodies):
        own = facets.where(facets.numbers == number)
        meshes.append(placed_surface(body, own.world_from_body))
        colors.append(root_colors[own.holders].repeat(len(body.faces), axis=0))
    return joined(meshes).with_colors(np.concatenate(colors))
