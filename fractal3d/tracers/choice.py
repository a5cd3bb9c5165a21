"""The fastest tracer for a view."""

from __future__ import annotations

import numpy as np

from ..model import affine
from ..model.crowding import is_crowded, suits_fields
from ..model.graph import Graph
from ..model.separation import is_polyhedral
from ..zoom.view import View
from . import rays as R
from .bvh_tracer import BvhTracer
from .fields.tracer import FieldTracer
from .grid_tracer import GridTracer
from .ray_rows import new_rays
from .shapes.tracer import ShapeTracer

_MOST_POLYHEDRAL_STATES = 64  # each takes about a megabyte

# Pieces that are squeezed into hairs have voxels far thinner than a pixel, and would fade. That
# shows only in a set that is mostly gaps, for which the descent is quick anyway.
_SQUEEZED = 3  # a map's greatest stretch, as a multiple of its least
_MOSTLY_GAPS = 1.25  # the pieces' areas, as a multiple of their parent's

# Preparing a state for the field tracer is repaid where the descent would visit so many pieces.
_POLYHEDRAL_VISITS = 4e6
_CLOUD_VISITS = 12e6
_CROWDED_VISITS = 60e6
_FEWEST_VISITS = 6  # for each ray of a picture

# The descent's work is estimated with rays through the whole set, at the detail of a small picture.
_TRIAL_RAYS = 128
_TRIAL_PIXELS = 300


def tracer_for(view: View, rays: int = 0) -> R.Tracer:
    """For about so many camera rays, in all views of this graph.

    What has been prepared before plays no part, so that a job always gives the same pixels.
    """
    if view.shows_shapes:
        return ShapeTracer(view)
    view = view.bare()
    tracer: R.Tracer | None = GridTracer.of(view)
    is_limit_set = view.order is None and len(view.states) > 0
    if tracer is None and is_limit_set and rays and _repays_fields(view.graph, rays):
        tracer = FieldTracer.of(view)
    return tracer or BvhTracer(view)


def _repays_fields(graph: Graph, rays: int) -> bool:
    if graph.extruded or graph.states > _MOST_POLYHEDRAL_STATES or affine.any_singular(graph.maps):
        return False
    if is_polyhedral(graph):
        visits = _POLYHEDRAL_VISITS
    elif suits_fields(graph) and not _is_hairy(graph):
        visits = _CROWDED_VISITS if is_crowded(graph) else _CLOUD_VISITS
    else:
        return False
    least_per_ray = visits * graph.states / rays
    if least_per_ray <= _FEWEST_VISITS:
        return True
    return graph.memo("visits per ray", lambda: _visits_per_ray(graph)) >= least_per_ray


def _is_hairy(graph: Graph) -> bool:
    longest, middle, shortest = affine.stretches(graph.maps).T
    area = np.sum(longest * middle) / graph.states
    return bool(area < _MOSTLY_GAPS and np.any(longest > _SQUEEZED * shortest))


def _visits_per_ray(graph: Graph) -> float:
    view = View.whole(graph)
    directions = affine.sphere_directions(3, _TRIAL_RAYS)
    low, high = view.extent
    aims = np.random.default_rng(0).uniform(low, high, (_TRIAL_RAYS, 3))
    origins = aims - 2 * view.size * directions
    rays = new_rays(origins, directions, footprint=view.size / _TRIAL_PIXELS)
    return BvhTracer(view).count_visits(rays) / _TRIAL_RAYS
