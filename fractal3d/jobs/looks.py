"""Finding the look that the options name."""

from __future__ import annotations

import os
from dataclasses import replace
from pathlib import Path

from .. import limits
from ..appearance.environment import relocated
from ..appearance.look import Look, completed, is_look_file, named_look
from ..appearance.material import Finish, Material, finish_of
from ..coloring.scheme import Ramps
from ..errors import located
from ..geometry.interface import Scenery
from ..options import MeshOptions
from ..options.solids import USUAL_COLORS
from ..solids.plan import PaintPlan
from ..sources.text import decode, parse_toml, read_bytes

_LANDSCAPE = "#24557a,#3f8f7c,#7fae5e,#c9b77a,#a9825f,#f4f1ec"
"""From water to snow: a terrain's ramp when no look is named."""


def stated_look(look: str | Look | None) -> Look:
    """With nothing left open."""
    if look is None:
        return replace(named_look("studio"), terrain=_LANDSCAPE)
    if isinstance(look, str):
        look = _look_in(Path(os.path.expanduser(look))) if is_look_file(look) else named_look(look)
    return completed(look)


def chosen_look(look: str | Look | None, scenery: Scenery, *, flat: bool) -> Look:
    if look is not None or not flat:
        return stated_look(look)
    paper = stated_look("paper")
    return replace(paper, background="black") if scenery.is_luminous else paper


def ramps_of(look: Look) -> Ramps:
    assert look.pieces and look.levels and look.ink
    return Ramps(look.pieces, look.levels, look.ink, look.terrain or look.pieces)


def usual_ramps() -> Ramps:
    return ramps_of(named_look("studio"))


def plan_paint(options: MeshOptions) -> PaintPlan:
    """A mesh's colors and materials."""
    return PaintPlan(
        request=None if options.color == USUAL_COLORS else options.color,
        ramps=ramps_of(stated_look(None)),
        is_stated=options.color is not None,
        filaments=options.colors,
        finishes=_finishes(options),
    )


def _finishes(options: MeshOptions) -> tuple[Finish, ...]:
    """As in a picture, stated colors show on the first, unless the user has given it its own."""
    if not options.material:
        return ()
    finishes = [finish_of(material) for material in options.material]
    if not finishes[0].is_everywhere:
        return (finish_of(Material()), *finishes)
    wants_colors = options.color is not None or options.colors is not None
    if wants_colors and options.material[0].color is None:
        finishes[0] = finishes[0]._replace(color=None)
    return tuple(finishes)


def _look_in(path: Path) -> Look:
    with located(path):
        look = Look._read(parse_toml(decode(read_bytes(path, limits.TEXT_BYTES))))
    beside = relocated(look.environment, lambda name: str(path.parent / os.path.expanduser(name)))
    return replace(look, environment=beside)
