"""The options of pictures, of the live page and of the window."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import Any, Self, TypeAlias

from .. import values as v
from ..appearance.environment import Environment, EnvironmentLike, read_environment, relocated
from ..appearance.light import Light, Lights, read_lights
from ..appearance.look import (
    LOOKS,
    Look,
    LookLike,
    is_look_file,
    read_bloom,
    read_exposure,
    read_haze,
    read_look,
)
from ..appearance.material import (
    PRESETS,
    Material,
    MaterialLike,
    Materials,
    read_material,
    read_materials,
)
from ..camera import Camera, CameraLike, read_camera
from ..declarations import Option, declare, options_class
from ..values import Colors, Flag, Integer, Integers, Number
from .common import PlaceOptions

_NO_CUT = "none"


def _cut(value: object) -> str:
    return _NO_CUT if str(value).strip().lower() == _NO_CUT else v.plane(value)


@options_class
class StyleOptions(PlaceOptions):
    """How a set looks, in a picture, a film or a live page."""

    camera: Option[Camera | None, CameraLike] = declare(
        None, read_camera, "x,y,z, or fields: 'position=2,1.7,1.5 fov=30', 'azimuth=20 zoom=2'."
    )
    color: Option[str | None, Colors] = declare(
        None, v.colors, "piece, level, position or own, then perhaps :COLORMAP; or one color."
    )
    look: Option[str | Look | None, LookLike] = declare(
        None, read_look, f"Colors, materials and light: {', '.join(LOOKS)}; or a .toml file."
    )
    material: Option[tuple[Material, ...] | None, Materials] = declare(
        None, read_materials, f"{', '.join(PRESETS)}. Fields: 'stone; gold levels=1 roughness=0.2'."
    )
    lights: Option[tuple[Light, ...] | None, Lights] = declare(
        None, read_lights, "'sun elevation=20; lamp position=0.5,0.5,0.5 color=orange', or none."
    )
    environment: Option[Environment | None, EnvironmentLike] = declare(
        None, read_environment, "Light from all around: a color, a named sky, or a .hdr or .exr."
    )
    background: Option[str | None, Colors] = declare(
        None, v.colors, "A color, a gradient such as navy,black, environment, or transparent."
    )
    ground: Option[bool | None, Flag] = declare(None, v.flag, "A floor that takes the shadow.")
    floor: Option[Material | None, MaterialLike] = declare(
        None, read_material, "The floor's material: 'ceramic color=black'."
    )
    haze: Option[float | None, Number] = declare(
        None, read_haze, "How thick the air is: 0 is clear, and 0.3 misty."
    )
    bloom: Option[float | None, Number] = declare(
        None, read_bloom, "How much bright things glow: 0 to about 1."
    )
    exposure: Option[float | None, Number] = declare(
        None, read_exposure, "Stops brighter, or darker if negative."
    )
    auto_exposure: Option[bool | None, Flag] = declare(
        None, v.flag, "Start from an exposure that suits the view, as is usual."
    )
    cut: Option[str | None, str] = declare(
        None, _cut, "Remove the near side of a plane: diagonal, z=0.5. none: a whole photo."
    )

    def with_files_at(self, path_of: Callable[[str], str]) -> Self:
        """With another name for each file that the options name."""
        look = self.look
        if isinstance(look, Look):
            look = replace(look, environment=relocated(look.environment, path_of))
        elif look is not None and is_look_file(look):
            look = path_of(look)
        return replace(self, look=look, environment=relocated(self.environment, path_of))

    @property
    def cut_plane(self) -> str | None:
        return None if self.cut == _NO_CUT else self.cut

    @property
    def cuts_nothing(self) -> bool:
        return self.cut == _NO_CUT

    @property
    def transparent(self) -> bool:
        return (self.background or "").lower() in ("transparent", "none")


@options_class
class LookOptions(StyleOptions):
    """With how it is traced."""

    slab: Option[float | None, Number] = declare(
        None, v.number(1e-4, 10), "Stand a flat set in a 3D scene, this thick for its size."
    )
    measure: Option[bool, Flag] = declare(False, v.flag, "Draw a flat set's weights as intensity.")
    quality: Option[str, str] = declare(
        "good", v.choice("draft", "good", "best"), "draft, good or best."
    )
    samples: Option[int | None, Integer] = declare(
        None, v.integer(1, 65_536), "Samples for each pixel, in place of the quality's."
    )
    bounces: Option[int | None, Integer] = declare(
        None, v.integer(0, 1024), "How often light may be reflected; 1 is direct light."
    )
    denoise: Option[bool | None, Flag] = declare(
        None, v.flag, "Smooth the noise of light, as good and best do."
    )
    resolution: Option[tuple[int, int] | None, Integers] = declare(
        None, v.resolution, "Pixels: 1920x1080."
    )
    scheduler: Option[str | None, str] = declare(
        None, v.text, "A Dask scheduler's address: tcp://host:8786."
    )


@options_class
class RenderOptions(LookOptions):
    cell_pixels: Option[int | None, Integer] = declare(
        None, v.integer(1), "Pixels for each cell of a 2D lattice."
    )
    caption: Option[bool, Flag] = declare(
        False, v.flag, "Write a 2D lattice's matrix size and dots below it."
    )
    stages: Option[int | None, Integer] = declare(
        None, v.integer(0, 24), "Draw orders 0 to this one as a strip."
    )
    stage_labels: Option[bool | None, Flag] = declare(
        None, v.flag, "Write its order at each stage, as --stages does where there is room."
    )
    axes: Option[bool, Flag] = declare(
        False, v.flag, "Draw a flat set as a plot, with its coordinates along axes."
    )
    chaos: Option[int | None, Integer] = declare(
        None, v.integer(1), "Draw so many jumps of the chaos game; up to 60 as arrows."
    )
    closeup: Option[bool, Flag] = declare(
        False, v.flag, "A still from inside the set at --word: from --camera, or a good view."
    )
    seed: Option[int, Integer] = declare(
        0, v.integer(0), "Picks the view that a close-up finds, or the chaos game's jumps."
    )
    depth: Option[bool, Flag] = declare(
        False, v.flag, "Also give the distance of each pixel: NAME-depth.tiff."
    )


Texts: TypeAlias = str | Sequence[str]


def _labels(value: Any) -> tuple[str, ...]:
    return tuple(map(str, value if isinstance(value, list | tuple) else [value]))


@options_class
class PlotOptions(RenderOptions):
    """Those of a picture, and a few under matplotlib's names."""

    label: Option[tuple[str, ...] | None, Texts] = declare(
        None, _labels, "What the legend calls each source; several have their names."
    )
    linewidth: Option[float | None, Number] = declare(None, v.number(0, 100), "In points.")
    linestyle: Option[str | None, str] = declare(
        None,
        v.choice("-", "--", "-.", ":", "solid", "dashed", "dashdot", "dotted"),
        "Of a function or a curve: solid, dashed, dashdot or dotted.",
    )
    alpha: Option[float | None, Number] = declare(None, v.number(0, 1), "The opacity, up to 1.")

    @property
    def line(self) -> dict[str, Any]:
        """What is stated of matplotlib's keywords for a line."""
        given = {"linewidth": self.linewidth, "linestyle": self.linestyle, "alpha": self.alpha}
        return {name: value for name, value in given.items() if value is not None}


@options_class
class ShowOptions(StyleOptions):
    max_triangles: Option[int, Integer] = declare(
        300_000, v.integer(100), "The most triangles in the window."
    )
