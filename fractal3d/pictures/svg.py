"""A flat set at a stated order as SVG: one path for each color."""

from __future__ import annotations

import html

import numpy as np

from .. import limits
from ..errors import FractalError
from ..model import affine, bounds, polytope
from ..model.numbers import Array
from . import looks
from .shot import FlatShot


def svg_text(shot: FlatShot, width: int, height: int, title: str) -> str:
    view, paint = shot.view, shot.paint
    if view.order is None:
        raise FractalError("an SVG lists every piece, so it needs an order. Add --order 4, say.")
    if not limits.SVG_PIECES.allows(count := view.count(view.order)):
        advice = limits.order_advice(lambda order: limits.SVG_PIECES.allows(view.count(order)))
        limits.SVG_PIECES.check(count, f"the SVG at order {view.order}", advice)
    states, shades, weight = view.states, np.zeros(len(view.states)), 1.0
    for _ in range(view.order):
        parents, edges = view.graph.children(states)
        shades = shades[parents] + weight * looks.piece_shades(view.graph)[edges]
        states, weight = view.graph.targets[edges], weight / 5
    pieces = view.expanded(view.order)
    maps = affine.chain(shot.pixel_from_world(width, height), pieces.world_from_piece)
    shades = {
        "piece": 0.8 * shades / max(1 - weight, 0.8),
        "position": 1 - maps[:, 1, 2] / height,
    }.get(paint.mode, 0 * shades)
    colors = paint.ramp[np.round(np.clip(shades, 0, 1) * 31).astype(int) * 255 // 31]
    if paint.mode == "own" and pieces.colors is not None:
        colors = pieces.colors
    codes = np.round(colors * 255).astype(int) @ [1 << 16, 1 << 8, 1]
    lines = [
        f'<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 {width} {height}" '
        f'width="{width}" height="{height}">'
    ]
    lines.append(f"<title>{html.escape(''.join(filter(str.isprintable, title)))}</title>")
    if paint.background[3]:
        code = int(np.round(paint.background[:3] * 255) @ [1 << 16, 1 << 8, 1])
        lines.append(f'<rect width="{width}" height="{height}" fill="#{code:06x}"/>')
    for state in np.unique(pieces.states):
        leaf, own = polytope.outline(bounds.leaves(pieces.graph)[state]), pieces.states == state
        order = np.flatnonzero(own)[np.argsort(codes[own], kind="stable")]
        for run in np.split(order, np.flatnonzero(np.diff(codes[order])) + 1):
            lines += _paths(maps[run], leaf, f"#{codes[run[0]]:06x}", max(1.3, height / 750))
    return "\n".join([*lines, "</svg>", ""])


def _paths(maps: Array, leaf: Array, color: str, pen: float) -> list[str]:
    """Shapes with an area are filled, all turning one way so that overlaps stay filled."""
    points, areas = (
        affine.apply(maps, leaf),
        np.linalg.det(maps[:, :, :2]) * polytope.is_solid(leaf),
    )
    points[areas < 0] = points[areas < 0, ::-1]
    form = "M" + " ".join(["%.7g,%.7g"] * len(leaf)) + "Z"
    stroke = f'fill="none" stroke="{color}" stroke-width="{pen:.3g}" stroke-linejoin="round"'
    return [
        f'<path {style} d="{form * len(part) % tuple(np.round(part, 4).ravel().tolist())}"/>'
        for style, kept in ((f'fill="{color}"', areas != 0), (stroke, areas == 0))
        for part in np.split(points[kept], range(20_000, kept.sum(), 20_000))
        if len(part)
    ]
