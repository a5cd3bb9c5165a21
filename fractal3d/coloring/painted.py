"""A view whose roots are given their colors one by one."""

from __future__ import annotations

from dataclasses import dataclass

from ..model.numbers import Array
from ..zoom.view import View


@dataclass(frozen=True, eq=False, kw_only=True)
class PaintedView(View):
    """Its colors show under the mode OWN, in place of the rule's."""

    colors: Array  # (roots, 3): sRGB from 0 to 1

    @classmethod
    def of(cls, view: View, colors: Array) -> PaintedView:
        return cls(view.graph, view.states, view.world_from_piece, view.order, colors=colors)

    def where(self, kept: Array) -> PaintedView:
        return self.of(super().where(kept), self.colors[kept])

    def expanded(self, levels: int = 1) -> PaintedView:
        return self.of(super().expanded(levels), self.colors[self.roots_of(levels)])
