"""From a scenery and a plan to a shot."""

from __future__ import annotations

from ..geometry.interface import Scenery
from .flat.shot import compose_flat_shot
from .plan import ShotPlan
from .shot import Shot
from .trace.shot import compose_solid_shot


def compose_shot(scenery: Scenery, plan: ShotPlan, aspect: float) -> Shot:
    """Frame the scenery for a picture whose width is `aspect` times its height."""
    if plan.flat:
        return compose_flat_shot(scenery.flat_view(), plan, aspect)
    return compose_solid_shot(scenery, plan, aspect)
