"""A view whose graph serves a single frame of a film, as the steps of a morph do."""

from __future__ import annotations

from dataclasses import dataclass

from ..tracers.rays import Tracer
from ..zoom.view import View
from .views import ViewScenery

_COUNTLESS_RAYS = 10**15  # they repay any preparation


@dataclass(frozen=True, eq=False, kw_only=True)
class StepScenery(ViewScenery):
    frames: int  # of the film
    uses_fields: bool | None
    """The tracers shade a cloud a little differently, so its film keeps to one. None is either."""

    def tracer(self, rays: int = 0) -> Tracer:
        from ..tracers.fields.tracer import FieldTracer  # loads numba

        if self.uses_fields is None or self.view.shows_shapes:
            return super().tracer(rays // self.frames)
        return (FieldTracer.of(self.view) if self.uses_fields else None) or super().tracer()


def may_use_fields(view: View) -> bool:
    """Whether a large picture of the view would be traced through fields."""
    from ..tracers.fields.tracer import FieldTracer  # loads numba

    return isinstance(ViewScenery(view).tracer(_COUNTLESS_RAYS), FieldTracer)
