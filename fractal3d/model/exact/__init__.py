"""Affine maps in integers, so that maps can be composed and compared without rounding."""

from typing import Any

from .matrices import Exact, from_fractions, of_cells, product, reduced
from .recognition import recognize

__all__ = ["Exact", "from_fractions", "of_cells", "product", "recognize", "reduced"]


def exact_form(graph: Any) -> Exact | None:  # ALIAS of Graph.exact_form
    form: Exact | None = graph.exact_form()
    return form
