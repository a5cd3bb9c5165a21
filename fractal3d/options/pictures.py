"""The options of pictures, and of the window."""

from __future__ import annotations

from .. import values as v
from ..camera import Camera, CameraLike, read_camera
from ..declarations import Option, declare, options_class
from ..values import Colors, Flag, Integer, Integers, Number
from .common import PlaceOptions

LOOKS = ("studio", "clay", "night", "ice", "ember", "paper")

_NO_CUT = "none"


def _cut(value: object) -> str:
    return _NO_CUT if str(value).strip().lower() == _NO_CUT else v.plane(value)


@options_class
class LookOptions(PlaceOptions):
    camera: Option[Camera | None, CameraLike] = declare(
        None, read_camera, "x,y,z, or fields: 'position=2,1.7,1.5 fov=30', 'azimuth=20 zoom=2'."
    )
    color: Option[str | None, Colors] = declare(
        None, v.colors, "piece, level, position or own, then perhaps :COLORMAP; or one color."
    )
    look: Option[str | None, str] = declare(
        None, v.choice(*LOOKS), f"Light and colors: {', '.join(LOOKS)}."
    )
    background: Option[str | None, str] = declare(None, v.text, "A color, or transparent.")
    ground: Option[bool | None, Flag] = declare(None, v.flag, "A floor that takes the shadow.")
    cut: Option[str | None, str] = declare(
        None, _cut, "Remove the near side of a plane: diagonal, z=0.5. none: a whole photo."
    )
    slab: Option[float | None, Number] = declare(
        None, v.number(1e-4, 10), "Stand a flat set in a 3D scene, this thick for its size."
    )
    measure: Option[bool, Flag] = declare(False, v.flag, "Draw a flat set's weights as intensity.")
    quality: Option[str, str] = declare(
        "good", v.choice("draft", "good", "best"), "draft, good or best."
    )
    resolution: Option[tuple[int, int] | None, Integers] = declare(
        None, v.resolution, "Pixels: 1920x1080."
    )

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
    closeup: Option[bool, Flag] = declare(
        False, v.flag, "Put --camera inside the set at --word, as a zoom does, for a still."
    )
    depth: Option[bool, Flag] = declare(
        False, v.flag, "Also give the distance of each pixel: NAME-depth.tiff."
    )


@options_class
class ShowOptions(PlaceOptions):
    camera: Option[Camera | None, CameraLike] = declare(
        None, read_camera, "Where the window first looks from."
    )
    max_triangles: Option[int, Integer] = declare(
        300_000, v.integer(100), "The most triangles on screen."
    )
