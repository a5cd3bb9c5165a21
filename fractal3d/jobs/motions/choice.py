"""Which motion the options ask for."""

from __future__ import annotations

from collections.abc import Callable

from ...errors import FractalError, warn
from ...films.motions.motion import Motion
from ...geometry.graphs import GraphGeometry
from ...geometry.interface import Geometry
from ...options import FilmOptions
from ..common import pieces_for
from ..staging import needs_order_for_glass, with_order_for_glass
from .chaos import chaos_motion
from .descents import flight_motion, zoom_motion
from .flow import flow_motion, refuse_flow_options
from .format import Format
from .keyframes import keyframes_motion
from .morph import morph_motion
from .outside import growth_motion, orbit_motion, sweep_motion

_PLANNERS: dict[str, Callable[[Geometry, FilmOptions, Format], Motion]] = {
    "zoom": zoom_motion,
    "fly": flight_motion,
    "orbit": orbit_motion,
    "grow": growth_motion,
    "sweep": sweep_motion,
    "keyframes": keyframes_motion,
    "flow": flow_motion,
    "morph": morph_motion,
    "chaos": chaos_motion,
}
_USED_BY = {
    "levels": ("zoom", "fly", "grow", "flow"),
    "along": ("sweep",),
    "chaos": ("chaos",),
}


def plan_motion(geometry: Geometry, options: FilmOptions, form: Format) -> Motion:
    name = options.motion or _implied_motion(options)
    if name != "flow":
        refuse_flow_options(options)
    if name != "morph" and options.to is not None:
        raise FractalError(f"--to is for a morph, and the motion is {name}. Drop one of them.")
    if name is None and not geometry.has_pieces and geometry.space < 3:
        geometry = GraphGeometry(pieces_for(geometry, "a zoom"))
    name = motion_name(geometry, options)
    if name == "orbit":
        options = with_order_for_glass(geometry, options)
    for option, motions in _USED_BY.items():
        if getattr(options, option) is not None and name not in motions:
            warn(
                f"the motion {name} has no use for --{option}, which is for {' or '.join(motions)}."
            )
    return _PLANNERS[name](geometry, options, form)


def motion_name(geometry: Geometry, options: FilmOptions) -> str:
    return options.motion or _implied_motion(options) or _usual_motion(geometry, options)


def _implied_motion(options: FilmOptions) -> str | None:
    if options.follows_keyframes:
        return "keyframes"
    if options.to is not None:
        return "morph"
    return "chaos" if options.chaos else None


def _usual_motion(geometry: Geometry, options: FilmOptions) -> str:
    if geometry.space == 4:
        return "sweep"
    has_an_end = options.order is not None or options.cut_plane or options.slab
    is_sampled_solid = geometry.space == 3 and not geometry.has_pieces
    if has_an_end or is_sampled_solid or needs_order_for_glass(geometry, options):
        return "orbit"
    return "zoom"
