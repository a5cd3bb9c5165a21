"""The fastest tracer for a view."""

from __future__ import annotations

from ..zoom.view import View
from .bvh_tracer import BvhTracer
from .grid_tracer import GridTracer
from .rays import Tracer


def tracer_for(view: View) -> Tracer:
    return GridTracer.of(view) or BvhTracer(view)
