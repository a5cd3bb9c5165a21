"""From finished solids to a cut file: slice, hold together, align, engrave, offset and lay out."""

from __future__ import annotations

import itertools

import numpy as np

from ...errors import FractalError, warn
from ...model.numbers import Array
from ..sections import Section, box_around
from ..solid import Solid
from .alignment import Alignment, aligned
from .cut_file import CutFile
from .drawing import Sheet, laid_out
from .engraving import guides, number_on, number_under
from .holding import count_loose_pieces, count_parts, held_together
from .kerf import with_kerf
from .plan import CutPlan, Layering
from .slicing import STRAIGHT, sliced

_FRAGILE_WALL = 0.5  # in mm
_ROUNDING = 1e-6  # cells that are just as thick as a sheet are not lost


def make_cut_file(solids: list[Solid], name: str, plan: CutPlan) -> CutFile:
    """Each solid is a stack of its own, and their sheets are numbered in one row."""
    stacks = [held_together(_sections(solid, name, plan), plan) for solid in solids]
    parts = sum(map(count_parts, stacks))
    sections: list[Section] = []
    engravings: list[list[Array]] = []
    alignments = []
    for stack in stacks:
        if plan.layering is Layering.STACK and len(stack) > 1:
            drilled, alignment = aligned(stack, plan.bridge)
            alignments.append(alignment)
            engravings += _stack_engravings(stack, drilled, alignment, len(sections) + 1, plan.kerf)
            sections += drilled
        else:
            engravings += [*itertools.starmap(guides, itertools.pairwise(stack)), []]
            sections += stack

    if plan.layering is Layering.STACK:
        _warn_of_lost_detail(solids[0], plan.thickness)
    elif not plan.kerf:  # a kerf brings its own warning
        _warn_of_thin_walls(solids[0])
    _warn_of_loose_pieces(name, sections, alignments, parts, parts > len(stacks))
    sides = np.max([_sides(stack, plan.thickness) for stack in stacks], axis=0)
    tolerance = STRAIGHT * sides.max()
    widened = with_kerf(sections, plan.kerf, solids[0].loop_wire)
    cuts = [section.simplify(tolerance).to_polygons() for section in widened]
    return CutFile(
        name=name,
        drawing=laid_out(list(map(Sheet, cuts, engravings))),
        order=solids[0].order,
        triangles=sum(solid.surface.triangles for solid in solids),
        volume=plan.thickness * sum(section.area() for stack in stacks for section in stack),
        parts=parts,
        size=tuple(sides.round(6).tolist()),
        pin=min((alignment.pin for alignment in alignments), default=None),
    )


def _sections(solid: Solid, name: str, plan: CutPlan) -> list[Section]:
    """Without empty sheets at the bottom and the top, where only tips of the solid reach."""
    sections = sliced(solid, plan)
    filled = [number for number, section in enumerate(sections) if not section.is_empty()]
    if not filled:
        raise FractalError(
            f"the sheets of {name} hold nothing that is large enough to cut. Choose a lower "
            "--order, a larger --size or a smaller --thickness."
        )
    return sections[filled[0] : filled[-1] + 1]


def _stack_engravings(
    stack: list[Section], drilled: list[Section], alignment: Alignment, first: int, kerf: float
) -> list[list[Array]]:
    """A number goes on the frame, or else where the next sheet hides it, or else where it fits."""
    corner = box_around(drilled, kerf)[0]
    engravings = []
    for number, (section, sheet) in enumerate(zip(stack, drilled), first):
        above = stack[number - first + 1 :][:1]
        if alignment.has_frame:
            places = [sheet - section]
        else:
            places = [*(sheet ^ upper for upper in above), sheet]
        strokes = number_on(number, places) or number_under(number, corner)
        if above and not alignment.has_frame and count_loose_pieces(above[0]) > 1:
            strokes += guides(section, above[0])
        engravings.append(strokes)
    return engravings


def _sides(stack: list[Section], thickness: float) -> Array:
    return np.append(np.ptp(box_around(stack), axis=0), len(stack) * thickness)


def _warn_of_lost_detail(solid: Solid, thickness: float) -> None:
    """Only a lattice knows its smallest hole."""
    if solid.hole is not None and solid.hole < thickness * (1 - _ROUNDING):
        warn(
            f"the smallest holes are {solid.hole:.3g} mm, and sheets of {thickness:g} mm miss some "
            "of them. Choose a lower --order, a larger --size or a smaller --thickness."
        )


def _warn_of_thin_walls(solid: Solid) -> None:
    least = _FRAGILE_WALL * (1 - _ROUNDING)
    if solid.wall is not None and solid.wall < least:
        warn(
            f"the thinnest walls are {solid.wall:.2g} mm, and may burn through or break. Choose a "
            "lower --order, a larger --size or a wider --neck."
        )
    if solid.loop_wire is not None and solid.loop_wire < least:
        warn(
            f"the loop is {solid.loop_wire:g} mm thick, and may burn through or break. "
            f"Use --add 'loop thickness={_FRAGILE_WALL:g}' or more."
        )


def _warn_of_loose_pieces(
    name: str, sections: list[Section], alignments: list[Alignment], parts: int, falls_apart: bool
) -> None:
    if not alignments:
        if falls_apart:
            warn(
                f"{name} would fall out of the sheet in {parts:,} loose parts. --loose struts "
                "joins them by bridges, --loose negative makes a stencil, and --loose plate adds "
                "a sheet to glue them on."
            )
        return
    if any(alignment.has_frame for alignment in alignments):
        warn(
            f"{name} has no room for pins through all its sheets, so each sheet hangs by tabs in a "
            "frame that has the holes. Glue only the pieces, and then cut the tabs."
        )
    counts = [count_loose_pieces(section) for section in sections]
    broken = sum(count > 1 for count in counts)
    problems = []
    if broken:
        problems.append(
            f"{broken:,} of the {len(sections):,} sheets of {name} fall into loose parts, up to "
            f"{max(counts):,} in one. Those with no pin must be placed by hand."
        )
    if falls_apart:
        problems.append(f"the glued sheets of {name} make {parts:,} loose parts.")
    if problems:
        warn(f"{' And '.join(problems)} --loose struts joins them by bridges, which stay.")
