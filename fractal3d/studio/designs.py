"""Designs: reading them within the studio's limits, and their editable forms."""

from __future__ import annotations

import json
import math
from contextlib import suppress
from dataclasses import dataclass
from functools import lru_cache
from typing import Any

import numpy as np

from .. import limits
from ..errors import FractalError, LimitError
from ..functions.sampled import Sampled
from ..geometry.kinds import geometry_of
from ..model.constructors.lattice import Lattice
from ..model.fractal import Fractal, PlaneSlice
from ..model.systems.coefficients import chances_by_size
from ..sources import forms
from ..sources.forms import Form
from ..sources.loading import Loader
from ..sources.text import check_nesting
from . import requests, uploads

SLICE_OF_4D = {"slice": "w=1/3", "side": "upper"}


def fractal_of(table: Form) -> Fractal:
    """The set that a design shows."""
    return _in_at_most_three_dimensions(_fractal(json.dumps(table)))


def split_slice(table: Form) -> tuple[Form, Form]:
    """The table without its slice, and the slice's keys."""
    whole = {key: value for key, value in table.items() if key not in SLICE_OF_4D}
    return whole, {key: table[key] for key in SLICE_OF_4D if key in table}


@lru_cache(24)
def _fractal(text: str) -> Fractal:
    """The table's keys must keep their order, since the first of its states is the set."""
    table = json.loads(text)
    check_nesting(table)
    fractal = geometry_of(Loader(None).resolve(table)).fractal()
    try:
        return within_limits(fractal)
    except LimitError:
        if "slice" not in table:
            raise
    _whole_of(table)  # a slice may have many more maps than the set that it is taken from
    return fractal


def _whole_of(table: Form) -> Fractal:
    whole, _ = split_slice(table)
    return _fractal(json.dumps(whole))


def within_limits(source: Fractal | Sampled) -> Fractal:
    fractal = geometry_of(source).fractal()
    rule = fractal._whole if isinstance(fractal, PlaneSlice) else fractal
    if isinstance(rule, Lattice):
        limit = limits.Limit(requests.MOST_CELLS, "cells")
        advice = "Shrink it to 512×512 or 64×64×64, or use the command line."
        amount = sum(math.prod(generator.sides) for generator in set(rule._generators))
    else:
        limit = limits.Limit(requests.MOST_MAPS, "maps")
        advice = "The command line takes more."
        amount = len(rule._graph.maps)
    limit.check(amount, "a design in the studio", advice)
    return fractal


def _in_at_most_three_dimensions(fractal: Fractal) -> Fractal:
    if not isinstance(fractal, PlaneSlice):
        fractal._graph  # noqa: B018  # refuses any more
    return fractal


@dataclass(frozen=True)
class Reading:
    form: Form
    notes: tuple[str, ...]


def read(upload: requests.Upload) -> Reading:
    """The first entry of a pasted text or a dropped file."""
    source = uploads.source_of(upload)
    fractal = _in_at_most_three_dimensions(within_limits(source))
    return Reading(forms.table_of(fractal), source.notes)


def editable(design: requests.Design) -> Form:
    return editable_form(fractal_of(design.fractal))


def rule(table: Form) -> dict[str, Any]:
    """What the editors show: the set before it is sliced, in its editable form and with its box."""
    fractal = _whole_of(table)
    form, _ = split_slice(table)
    bounds = None
    with suppress(FractalError):  # a section has no table, and a set of four dimensions no box
        form = _without_usual_weights(editable_form(fractal))
        bounds = fractal.bounds.tolist()
    is_lattice = isinstance(fractal, Lattice)
    return {"form": form, "space": fractal.space, "bounds": bounds, "isLattice": is_lattice}


def _without_usual_weights(form: Form) -> Form:
    """Weights that only follow the maps' sizes then follow an edit of those too."""
    if "maps" in form and np.allclose(form["weights"], chances_by_size(np.array(form["maps"]))):
        del form["weights"]
    return form


def editable_form(fractal: Fractal) -> Form:
    """The design as its generator or its maps, with shapes that follow an edit of those."""
    form = forms.table_of(fractal)
    shaping = fractal._shaping
    if shaping is None or fractal._symmetries is not None:  # which copy a trunk, and are no maps
        return form
    if "maps" in form:
        shaping = shaping.following_maps(fractal._graph)
    elif "generator" not in form:
        return form
    for key, stated in (("shape", shaping.shapes), ("trunk", shaping.trunks)):
        if stated:
            form[key] = [one.shape._table() for one in stated]
    return form
