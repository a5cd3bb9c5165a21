"""From a fractal and its options to all that the live page needs to know."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from ... import limits
from ...camera import USUAL_FOV, Camera
from ...errors import FractalError, warn
from ...geometry.graphs import GraphGeometry
from ...geometry.views import ViewScenery
from ...live.numbers import Json, map_rows
from ...live.rule import rule_table
from ...live.staging import flat_table, solid_table
from ...model.fractal import Fractal, PlaneSlice
from ...model.graph import Graph
from ...options import LookOptions
from ...pictures.flat.shot import compose_flat_shot
from ...pictures.lens import Lens
from ...pictures.trace.shot import SolidShot, compose_solid_shot
from ...zoom.flow import check_word
from ...zoom.neighborhood import Word
from ...zoom.view import View
from ..shots import no_word_for, plan_shots

_ASPECT = 4 / 3  # only the side from which the set is first seen depends on it
_SECTION_PIXELS = (100, 100)  # of the picture in which a section's outline is found


def describe_live(fractal: Fractal, options: LookOptions, *, fov: float | None = None) -> Json:
    """As `live/script/description.d.ts` has it. `fov` is for options that have no camera."""
    geometry = GraphGeometry(fractal).drawn_at(_SECTION_PIXELS)
    is_flat = geometry.space < 3
    if is_flat and options.cut_plane is not None:
        raise FractalError("a cutting plane needs a set in space, and this one is flat.")
    camera = options.camera or Camera(fov=fov or USUAL_FOV)
    if camera.aperture or (camera.orthographic and not is_flat):
        warn("the live page has a plain lens, with perspective and no aperture.")
    order = geometry.shown_order(options.order)
    limits.ORDER.check(order or 0, "the order")
    scenery = geometry.scenery(order)
    graph = fractal._section.graph if isinstance(fractal, PlaneSlice) else fractal._graph
    plain_camera = None if is_flat else replace(camera, orthographic=False)
    plan = plan_shots(options, scenery, camera=plain_camera, up_hint=geometry.up_hint)
    coloring = plan.coloring.faded(graph)
    description: Json = {
        "name": fractal.name,
        "shownSpace": geometry.space,
        "fov": float(camera.fov),
        "order": order,
        "rule": rule_table(graph, is_flat=is_flat),
        "section": None,
        "cut": None,
    }
    if is_flat:
        flat_shot = compose_flat_shot(scenery.flat_view(), plan, _ASPECT)
        description["staging"] = flat_table(flat_shot, coloring)
        shot = None
    else:
        shot = compose_solid_shot(scenery, plan, _ASPECT)
        description["staging"] = solid_table(shot, coloring)
        if plan.cut is not None:
            description["cut"] = {"normal": shot.clips[0, :3].tolist(), "offset": shot.clips[0, 3]}
    description["start"] = _start(graph, options.word or (), order, camera, shot)
    if isinstance(fractal, PlaneSlice):
        _describe_section(description, fractal, options)
    return description


def _describe_section(description: Json, fractal: PlaneSlice, options: LookOptions) -> None:
    """The page descends the whole set, and draws what lies in the plane."""
    if options.word:
        raise no_word_for(fractal)
    section = fractal._section
    whole = ViewScenery(View.whole(section.graph))
    description["section"] = map_rows(section.slice_from_world)
    description["staging"]["scale"] = whole.color_scale


def _start(
    graph: Graph, word: Word, order: int | None, camera: Camera, shot: SolidShot | None
) -> Json:
    """Where the page opens. What is None there frames the word's piece, or the whole set."""
    limits.ORDER.check(len(word), "the depth")
    check_word(graph, word)
    if order is not None and word and len(word) >= order:
        raise FractalError(
            f"the word goes down to level {len(word)}, and the order {order} ends there or above. "
            f"In a live page the order counts from the whole set, so give --order {len(word) + 1} "
            "or more."
        )
    start: Json = {"word": list(word), "target": None, "distance": None, "zoom": camera.zoom}
    if camera.position is None:
        return start
    if camera.target is not None:
        lens = Lens.aimed(np.array(camera.position), np.array(camera.target))
    elif shot is not None and not word:
        lens = shot.lens
    else:
        raise FractalError("to open the page at a position, give the camera a target too.")
    return start | {"target": lens.target.tolist(), "distance": lens.distance}
