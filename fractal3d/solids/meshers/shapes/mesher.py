"""The solid of a set with shapes or trunks in space: its copies, streamed or united."""

from __future__ import annotations

import math
from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import NamedTuple

from .... import limits, progress
from ....errors import FractalError, warn
from ....model import affine
from ....model.graph import Graph
from ....zoom.view import View
from ... import boolean
from ...plan import Budget, Sizing
from ...solid import Faceted, Solid, scaled_solid
from .bodies import check_closed, is_pinched, with_sound_bodies
from .copies import Copies, Pieces, listed, shape_size, widened, with_lines_of, without_twin_balls
from .detail import FACET_SURPLUS, Detail, DetailChooser, Findings
from .joining.contacts import any_overlap, any_touch, with_growth
from .joining.necks import NO_NECKS, NeckGauge, necks_between
from .joining.pairs import in_all_cells_around
from .joining.unions import united
from .streaming import streamed_solid
from .tessellation import is_round, tessellated
from .widths import Widths

_GROWTH_SAFETY = 1.1  # necks and unions change the triangles of all orders by about one factor
_NECK_SURPLUS = 1.01  # necks may stick out of the copies' box, and so shrink with it
_UNITING_BYTES = 700  # for each triangle


class Forecast(NamedTuple):
    order: int  # the highest of which every piece prints
    deepest: int  # the solid's order, which the thickest branches of a tree reach
    is_one_piece: bool | None  # None if even order 1 is too large to try


class _Built(NamedTuple):
    solid: Solid
    findings: Findings
    thinnest_neck: float  # in millimeters


def shaped_solid(
    graph: Graph,
    name: str,
    stated_order: int | None,
    sizing: Sizing,
    budget: Budget,
    *,
    merged: bool,
) -> Solid:
    """Coplanar faces of different copies are `merged`, unless each is to have its own color."""
    graph = _meshable(graph, name)
    chooser = DetailChooser(graph, name, stated_order, sizing, budget)
    builder = _Builder(graph, name, sizing, chooser.widths, merged)
    if (trial := chooser.trial()) is not None:
        with progress.remarks_only():
            chooser.findings = builder.built(trial).findings
    detail = chooser.choose()
    built = builder.built(detail)
    while built.solid.surface.triangles > budget.triangles:  # the estimate was too low
        if stated_order is not None and budget.limit is None:
            break
        chooser.findings = chooser.findings._replace(growth=built.findings.growth)
        coarser = chooser.choose() if stated_order is None else chooser.faceted(stated_order, None)
        if coarser.tolerance <= detail.tolerance and coarser[:2] == detail[:2]:
            break
        detail = coarser
        built = builder.built(detail)
    if budget.limit is not None:
        subject = f"{name} at order {detail.order}"
        budget.limit.check(
            built.solid.surface.triangles, subject, "--max-triangles sets the limit."
        )
    if sizing.neck_is_stated and built.thinnest_neck < sizing.neck:
        warn(f"some necks are only {built.thinnest_neck:.3g} mm at this order and size.")
    if detail.pruning is not None:
        _tell_of_pruning(chooser, detail, name, sizing)
    return built.solid


def forecast(graph: Graph, name: str, sizing: Sizing, budget: Budget) -> Forecast:
    """What `shaped_solid` would give, judged by a small solid."""
    check_closed(graph)
    graph = _meshable(graph, name)
    chooser = DetailChooser(graph, name, None, sizing, budget)
    is_one_piece = None
    with progress.remarks_only():
        if (trial := chooser.trial()) is not None:
            built = _Builder(graph, name, sizing, chooser.widths, merged=False).built(trial)
            chooser.findings = built.findings
            is_one_piece = built.solid.parts() == 1
    is_too_fine = sizing.printer is not None and chooser.margin(1) < 1
    order = 0 if is_too_fine else chooser.whole_order()
    deepest = order if graph.trunks is None else chooser.choose().order
    return Forecast(order, deepest, is_one_piece)


def _meshable(graph: Graph, name: str) -> Graph:
    if affine.any_singular(graph.maps):
        raise FractalError(f"a map of {name} flattens its shapes. --voxels 200 thickens them.")
    return with_sound_bodies(graph)


def _tell_of_pruning(chooser: DetailChooser, detail: Detail, name: str, sizing: Sizing) -> None:
    if detail.pruning is not None and detail.pruning.widens:
        progress.remark(
            f"note: most branches of {name} are under the least wall, so they are widened "
            f"to {sizing.least_wall:g} mm."
        )
        return
    whole_order = chooser.last_whole_order(detail)
    if whole_order < detail.order:
        reason = "too small" if sizing.printer is None else "too thin"
        progress.remark(
            f"note: each branch ends before it gets {reason}, at an order from {whole_order} to "
            f"{detail.order}."
        )
    if sizing.printer is not None and (margin := chooser.margin(1)) < 1:
        warn(
            f"some of the first branches of {name} are under the least wall, and are left "
            f"out. They would stay at a size of {math.ceil(sizing.size / margin)} mm."
        )


@dataclass(frozen=True)
class _Builder:
    graph: Graph
    name: str
    sizing: Sizing
    widths: Widths
    merged: bool

    def built(self, detail: Detail) -> _Built:
        graph = self.graph
        sizing = self.sizing
        copies, pieces = listed(View.whole(graph, detail.order), detail.order, detail.pruning)
        if not len(copies):
            raise FractalError(f"{self.name} has no shape at order {detail.order}.")
        copies = with_lines_of(FACET_SURPLUS * sizing.neck / sizing.size, copies)
        if detail.pruning is not None and detail.pruning.widens:
            copies = widened(FACET_SURPLUS * sizing.least_wall / sizing.size, copies)
        if graph.trunks is not None:
            copies = without_twin_balls(copies)
        facets = self._apart(copies, pieces, detail.tolerance)
        if facets is None:
            built = self._united(copies, pieces, detail.tolerance)
        else:
            built = self._streamed(copies, facets, pieces, detail.tolerance)
        solid = built.solid
        if detail.pruning is not None and graph.shapes is not None and solid.faceted is not None:
            faceted = solid.faceted._replace(shape_size=shape_size(graph, pieces))
            return built._replace(solid=replace(solid, faceted=faceted))
        return built

    def _apart(self, copies: Copies, pieces: Pieces, tolerance: float) -> Copies | None:
        """Their facets, unless they must be united."""
        has_round = any(map(is_round, copies.bodies))
        if self.sizing.joined:
            if any(map(is_pinched, copies.bodies)) or self._meet(any_touch, copies, pieces):
                return None
            if not has_round:
                return copies
        for keeps_content in (True, False) if has_round else (False,):
            facets = tessellated(copies, tolerance, keeps_content=keeps_content)
            if not self._meet(any_overlap, facets, pieces):
                return facets
        return None

    def _meet(self, test: Callable[[Copies], bool], copies: Copies, pieces: Pieces) -> bool:
        """In a lattice, it is enough if a copy would be apart from one in each cell around it."""
        around = in_all_cells_around(self.graph, copies, pieces)
        return (around is None or test(around)) and test(copies)

    def _streamed(self, copies: Copies, facets: Copies, pieces: Pieces, tolerance: float) -> _Built:
        wall = float(copies.measured(self.widths.of_copies).min())
        solid = streamed_solid(facets, pieces, self.sizing.size, wall)
        solid = replace(solid, faceted=Faceted(facets.box, tolerance))
        return _Built(solid, Findings(is_united=False), thinnest_neck=math.inf)

    def _united(self, copies: Copies, pieces: Pieces, tolerance: float) -> _Built:
        sizing = self.sizing
        facets = tessellated(copies, tolerance, keeps_content=True)
        count = int(facets.faces.sum())
        boolean.check_triangles(count)
        limits.check_memory(_UNITING_BYTES * count, f"uniting {count:,} triangles")
        widths = copies.measured(self.widths.of_copies)
        finest = float(widths.min())
        millimeter = facets.size / sizing.size
        necks = NO_NECKS
        if sizing.joined:
            facets = replace(facets, bodies=[with_growth(body) for body in facets.bodies])
            gauge = NeckGauge(_NECK_SURPLUS * sizing.neck * millimeter, sizing.neck_is_stated)
            necks = necks_between(copies, facets, pieces, widths, gauge)
        exact = united(copies, facets, necks, pieces, finest, merged=self.merged)
        union = boolean.simplified(exact, finest, merged=self.merged)
        mesh = boolean.from_simplified(union, finest)
        thinnest_neck = float(necks.thicknesses.min(initial=math.inf))
        solid = scaled_solid(mesh, pieces.order, sizing, wall=min(finest, thinnest_neck))
        faceted = Faceted(boolean.box_of(union), tolerance)
        solid = replace(solid, faceted=faceted, is_firm=sizing.joined)
        findings = Findings(
            has_necks=len(necks.pairs) > 0,
            growth=_GROWTH_SAFETY * len(mesh.faces) / count,
            crowding=max(float(copies.contents.sum()) / union.volume(), 1.0),
            splintering=max(exact.num_tri() / max(count, len(mesh.faces)), 1.0),
        )
        return _Built(solid, findings, thinnest_neck / millimeter)
