"""The kerf is the strip that a cut takes away. The cut runs outside the piece by half of it."""

from __future__ import annotations

from ...errors import warn
from ..sections import Section, count_holes, count_pieces, inset, mitered, signed_area
from .holding import count_loose_pieces

_JUST_UNDER_HALF = 0.499
_LEAST_CORE = 0.5  # in kerfs: less is the ragged tip of a piece, and holds nothing


def with_kerf(sections: list[Section], kerf: float, loop_wire: float | None) -> list[Section]:
    """The regions whose outlines the cut follows, with a warning of detail that is too fine."""
    if not kerf:
        return sections
    widened = [mitered(section, kerf / 2) for section in sections]
    closed = sum(map(_count_closed_gaps, sections, widened))
    thin = sum(_count_thin_places(section, kerf) for section in sections)
    if closed:
        warn(
            f"a kerf of {kerf:g} mm closes {closed:,} of the holes and gaps, so they are not cut. "
            "Choose a lower --order or a larger --size."
        )
    if thin:
        cure = f"Choose --neck {2 * kerf:g} or more, a lower --order or a larger --size."
        if loop_wire is not None and loop_wire < kerf:
            cure = f"Use --add 'loop thickness={2 * kerf:g}' or more."
        warn(
            f"{thin:,} of the bridges and pieces are thinner than the kerf of {kerf:g} mm, and may "
            f"burn through. {cure}"
        )
    return widened


def _count_closed_gaps(section: Section, widened: Section) -> int:
    """A piece that merges with another is a closed gap, too."""
    lost_holes = count_holes(section) - count_holes(widened)
    lost_pieces = count_pieces(section) - count_pieces(widened)
    return max(lost_holes, 0) + max(lost_pieces, 0)


def _count_thin_places(section: Section, kerf: float) -> int:
    """At least so many: an inset splits a piece there, removes one, or opens a hole."""
    cores = inset(section, _JUST_UNDER_HALF * kerf)
    opened_holes = count_holes(section) - count_holes(cores)
    least_core = (_LEAST_CORE * kerf) ** 2
    core_count = sum(signed_area(outline) > least_core for outline in cores.to_polygons())
    return abs(core_count - count_loose_pieces(section)) + max(opened_holes, 0)
