"""Designs drawn at random: surprises, and variations on a design.

Both draw candidates until `appeal` accepts one. The same seed gives the same designs.
"""

from __future__ import annotations

from collections.abc import Callable
from typing import Any

import numpy as np
from numpy.random import Generator as Random

from ... import progress
from ...errors import FractalError
from ...sources import catalog
from ...sources.forms import Form
from .. import requests
from ..designs import fractal_of, rule, split_slice
from . import cells, maps
from .appeal import appearance_of, figure_of, is_akin, is_appealing

_MOST_TRIES = 200  # for a surprise, and for all variations together
_MOST_SEEDS = 10_000

_KINDS: dict[str, Callable[[Random], Form]] = {
    "sponge": cells.sponge,
    "rug": cells.rug,
    "rosette": maps.rosette,
    "spiral": maps.spiral,
    "crown": maps.crown,
    "tree": maps.tree,
}
_CHANCES = (0.3, 0.14, 0.14, 0.12, 0.15, 0.15)
_ADJECTIVES = (
    "amber",
    "brisk",
    "curious",
    "drifting",
    "early",
    "frosted",
    "gilded",
    "hidden",
    "jagged",
    "lucky",
    "misty",
    "noble",
    "quiet",
    "restless",
    "secret",
    "woven",
)


def surprise(asked: requests.Surprise) -> Form:
    random = np.random.default_rng(asked.seed)
    kind = str(random.choice(list(_KINDS), p=_CHANCES))
    name = f"{random.choice(_ADJECTIVES)} {kind}"
    for _ in range(_MOST_TRIES):
        form = {"name": name, **_KINDS[kind](random)}
        if is_appealing(form):
            return form
    raise FractalError("no good surprise came up this time. Try again.")


def variations(asked: requests.Variations) -> list[Form]:
    """All different. Later tries stray farther, so that a design with few near kin gets some."""
    random = np.random.default_rng(asked.seed)
    original = figure_of(fractal_of(asked.fractal))
    whole, plane = split_slice(_spelled_out(asked.fractal))
    form = rule(whole)["form"]
    seen = {appearance_of(form | plane)}
    found: list[Form] = []
    advance = progress.task("varying", _MOST_TRIES)
    for tries in range(_MOST_TRIES):
        advance(1)
        candidate = _varied(form, random, tries / _MOST_TRIES) | plane
        appearance = appearance_of(candidate)
        if appearance not in seen and is_akin(candidate, original):
            found.append(candidate)
        seen.add(appearance)
        if len(found) == asked.count:
            break
    if not found:
        raise FractalError("this design has no variations that show anything. Add pieces to it.")
    return found


def _spelled_out(table: Form) -> Form:
    """A slice in the catalog is varied by way of its whole set."""
    entry = catalog.find(str(table.get("source")))
    return table | entry if entry and "slice" in entry else table


def _varied(form: Form, random: Random, boldness: float) -> Form:
    if "generator" in form:
        return cells.varied(form, random, boldness)
    if "red" in form:
        return cells.recolored(form, random)
    if "maps" in form:
        return form | {"maps": maps.varied(form["maps"], rule(form)["bounds"], random)}
    if "states" in form:
        return form | {"states": _varied_states(form, random)}
    if "compose" in form:
        return form | {"compose": _varied_parts(form["compose"], random, boldness)}
    if "seed" in form:
        return form | {"seed": int(random.integers(_MOST_SEEDS))}
    return form


def _varied_states(form: Form, random: Random) -> dict[str, Any]:
    edges = [edge for own in form["states"].values() for edge in own]
    moved = iter(maps.varied([one_map for _, one_map in edges], rule(form)["bounds"], random))
    return {
        state: [[target, next(moved)] for target, _ in own] for state, own in form["states"].items()
    }


def _varied_parts(parts: list[Form], random: Random, boldness: float) -> list[Form]:
    chosen = parts[random.integers(len(parts))]
    changed = _varied(chosen, random, boldness)
    return [changed if part == chosen else part for part in parts]
