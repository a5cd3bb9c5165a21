"""The solid or the cut file of a request. Its report, its file and its scene all come from here."""

from __future__ import annotations

import warnings
from dataclasses import replace
from typing import NamedTuple

from ... import limits
from ...errors import LimitError, warn
from ...jobs.mesh import cut, mesh
from ...model.constructors.lattice import Lattice
from ...model.fractal import Fractal
from ...options import MeshOptions
from ...solids.mesh import Mesh
from ...solids.sheets.cut_file import CutFile
from . import settings

_MOST_CELLS = limits.Limit(100_000_000, "cells")  # even a full cube of more has too many triangles


class Built(NamedTuple):
    result: Mesh | CutFile
    options: MeshOptions  # which make it again


def built(request: settings.Download, fractal: Fractal, form: str) -> Built:
    workpiece = request.sheet if form in settings.CUT_FORMATS else _solid_of(request)
    make = cut if form in settings.CUT_FORMATS else mesh
    options = mesh_options(workpiece, request.order)
    if workpiece.order != "view" or options.order is None:
        return Built(make(fractal, options), options)
    try:
        if isinstance(fractal, Lattice):  # counting its triangles could take minutes
            _MOST_CELLS.check(fractal.pieces(order=options.order), f"order {options.order}")
        with warnings.catch_warnings(record=True) as caught:
            result = make(fractal, options)
    except LimitError:
        finest_options = replace(options, order=None, max_triangles=None)
        finest = make(fractal, finest_options)
        if finest.order >= options.order:
            raise
        warn(
            f"the view's order {options.order} is more than the studio makes, so this is order "
            f"{finest.order}."
        )
        return Built(finest, finest_options)
    for warning in caught:  # those of a solid that was given up would mislead
        warnings.warn(warning.message, stacklevel=1)
    return Built(result, options)


def mesh_options(workpiece: settings.Workpiece, view_order: int | None) -> MeshOptions:
    order = view_order if workpiece.order == "view" else workpiece.order
    stated = workpiece.model_dump(exclude={"order"}, exclude_none=True)
    if order is None or order == "finest":
        return MeshOptions(**stated)
    return MeshOptions(**stated, order=order, max_triangles=settings.MOST_TRIANGLES)


def _solid_of(request: settings.Download) -> settings.Solid:
    if request.solid is not None:
        return request.solid
    if request.order is None:
        return settings.Solid()
    return settings.Solid(printer=None, order="view" if request.format == "toml" else request.order)
