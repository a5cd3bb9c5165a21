"""The morph as a motion."""

from __future__ import annotations

from dataclasses import replace
from pathlib import Path

import numpy as np

from ... import progress
from ...errors import FractalError, located
from ...films.motions.morph.ends import End
from ...films.motions.morph.motion import MorphMotion
from ...films.motions.motion import Motion
from ...geometry.graphs import GraphGeometry
from ...geometry.interface import Geometry
from ...geometry.kinds import geometry_of
from ...model.fractal import Fractal
from ...model.morphs.morph import check_size
from ...options import FilmOptions
from ...pictures.compose import compose_shot
from ...sources.loading import Loader
from ..common import pieces_for
from ..shots import OF_LIGHT, USUAL_SLAB, plan_shots
from ..staging import with_order_for_glass
from .format import Format

# With one of these, a flat set that turns into a solid starts as a slab in the same scene.
_SCENE_OPTIONS = (*OF_LIGHT, "background", "cut_plane", "passes")


def morph_motion(geometry: Geometry, options: FilmOptions, form: Format) -> Motion:
    if options.word:
        raise FractalError("a morph shows whole sets, so it follows no word. Drop --word.")
    first = _morphable(geometry)
    last = _target(options)
    options = with_order_for_glass(GraphGeometry(max(first, last, key=_first_pieces)), options)
    ends = _end(first, last, options, form), _end(last, first, options, form)
    frames = max(1, round(form.seconds * options.fps)) * options.blur
    motion = MorphMotion(ends, form.aspect, frames, closed=options.loop)
    target = GraphGeometry(last)
    arrays = [array for array in target.defining_arrays(options.order) if array is not None]
    motion.defining_arrays = [*arrays, np.array(target.up_hint)]
    return motion


def _target(options: FilmOptions) -> Fractal:
    if options.to is None:
        raise FractalError("a morph needs the set that it ends as. Add --to SOURCE.")
    with located("to"):
        loaded = Loader(Path(options.to.folder)).resolve(options.to.source)
        for note in loaded.notes:
            progress.remark(f"note: {note}")
        return _morphable(geometry_of(loaded))


def _morphable(geometry: Geometry) -> Fractal:
    fractal = pieces_for(geometry, "a morph")
    if fractal.space > 3:
        raise FractalError(
            f"{fractal.name} lies in {fractal.space} dimensions, and a morph in 3 at most. Slice "
            "it: with --slice if it is the source, or else with `slice` in a scene file."
        )
    check_size(fractal)
    return fractal


def _first_pieces(fractal: Fractal) -> tuple[bool, int]:
    """The set that limits the order of glass is a solid, and has the most pieces."""
    return fractal.space == 3, fractal.pieces()


def _end(fractal: Fractal, other: Fractal, options: FilmOptions, form: Format) -> End:
    geometry = GraphGeometry(fractal)
    scenery = geometry.scenery(geometry.shown_order(options.order))
    becomes_solid = fractal.space < other.space == 3
    is_in_scene = becomes_solid and _needs_a_scene(options)
    plan = plan_shots(
        options,
        scenery,
        camera=options.camera,
        up_hint=geometry.up_hint,
        usual_slab=USUAL_SLAB if is_in_scene else None,
    )
    shot = compose_shot(scenery, plan, form.aspect)
    if becomes_solid and plan.flat:  # its steps are traced, in the colors of its picture
        traced = plan_shots(options, scenery, camera=None, usual_slab=USUAL_SLAB)
        plan = replace(traced, coloring=plan.coloring)
    return End(fractal.name, scenery.view, shot, plan)


def _needs_a_scene(options: FilmOptions) -> bool:
    colors_levels = (options.color or "").lower().startswith("level")
    return colors_levels or any(getattr(options, name) for name in _SCENE_OPTIONS)
