"""The show job: a source and its options as a live page."""

from __future__ import annotations

from typing import Any

from ... import files, limits, progress
from ...errors import FractalError
from ...functions.sampled import Sampled
from ...geometry.kinds import geometry_of
from ...live.page import SUFFIXES, LivePage, page_text
from ...model.fractal import Fractal
from ...options import LookOptions, MeshOptions, ShowOptions
from ...solids.formats import page as mesh_page
from ...sources.loading import Loader
from ..common import Job, Unused, at_its_place, saving, unedited, warn_of_unused
from ..shots import OF_LIGHT
from .description import describe_live
from .scene import scene_parts

__all__ = ["checked_job", "describe_live", "live_page"]

_OF_MESHES = Unused(["max_triangles"], "a live page", "It traces the set, and makes no mesh.")
_OF_LIVE_SETS = Unused(
    ["camera", "look", "background", "ground", "cut", *OF_LIGHT],
    "the page of a mesh",
    "`render` and `film` draw such a source in any look.",
)


def live_page(source: Any, options: ShowOptions) -> LivePage:
    with limits.lifted(options.no_limits):
        source, options = at_its_place(source, options)
        loaded = Loader().load(source, options)
        try:
            fractal = geometry_of(loaded).fractal()
        except FractalError:
            return _page_of_a_mesh(loaded, options)
        warn_of_unused(options, _OF_MESHES)
        description = describe_live(fractal, LookOptions.of(options))
        description["scene"] = scene_parts(fractal, options)
        return LivePage(fractal.name, page_text(description))


def checked_job(source: Any, output: files.PathLike, options: ShowOptions) -> Job:
    target = files.output_path(output, SUFFIXES, "a live page")
    source, options = at_its_place(source, options)
    return Job([target], saving(live_page, Loader().load(source, options), options, target))


def _page_of_a_mesh(source: Fractal | Sampled, options: ShowOptions) -> LivePage:
    from ..mesh import mesh  # only such a source needs the meshers

    progress.remark(
        f"{source.name} is not made of affine pieces, so the page shows a mesh of it, and its "
        "zoom has an end."
    )
    warn_of_unused(options, _OF_LIVE_SETS)
    made = mesh(source, MeshOptions.of(unedited(options)))
    return LivePage(made.name, mesh_page.page_text(made._whole(), made.name))
