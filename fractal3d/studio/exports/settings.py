"""What the export panel may ask for. No setting can name a file or lift a limit."""

from __future__ import annotations

from typing import Annotated, Literal

from pydantic import Field

from ... import limits
from ...appearance.material import PRESETS
from ..requests import Design, Message

MOST_TRIANGLES = 2 * limits.DEFAULT_TRIANGLES  # at a stated order
MATERIALS = tuple(PRESETS)

JOB_KINDS = {
    "png": "render",
    "svg": "render",
    "stl": "mesh",
    "3mf": "mesh",
    "cut-svg": "mesh",
    "dxf": "mesh",
    "mp4": "film",
    "gif": "film",
    "html": "show",
}
"""The kind of job that makes each format."""
CUT_FORMATS = ("cut-svg", "dxf")

Format = Literal["png", "svg", "stl", "3mf", "cut-svg", "dxf", "mp4", "gif", "html"]
Quality = Literal["draft", "good", "best"]
Length = Annotated[float, Field(ge=0.01, le=2000)]  # in millimeters
Order = Annotated[int, Field(ge=0, le=60)]
PictureSide = Annotated[int, Field(ge=16, le=8192)]
FilmSide = Annotated[int, Field(ge=16, le=1920)]


class Workpiece(Message):
    """What a solid and a cut file share."""

    size: float = Field(default=limits.USUAL_SIZE, ge=1, le=2000)
    order: Literal["view", "finest"] | Order = "view"
    """The view's gives way to the finest that the machine makes, if it is open or too high."""
    loose: Literal["keep", "struts", "plate", "negative"] = "keep"
    thickness: Length | None = None
    neck: Length | None = None
    wall: Length | None = None
    hole: Length | None = None
    add: list[Literal["stand", "base", "loop", "pegs", "pillars"]] = Field(default=[], max_length=5)


class Solid(Workpiece):
    printer: Literal["fdm", "resin", "sls"] | None = "fdm"
    bed: str | None = Field(default=None, max_length=40)
    contacts: Literal["join", "keep"] = "join"
    orient: Literal["keep", "auto", "corner"] = "keep"
    split: Literal["x", "y", "z", "diagonal"] | None = None
    cavities: Literal["keep", "fill", "drain"] = "keep"
    form: Literal["plate", "relief", "stack"] = "plate"
    color: Literal["auto", "piece", "level", "position"] | None = None
    colors: int | None = Field(default=None, ge=1, le=16)
    vase: bool = False
    merge_faces: bool = False


class Sheet(Workpiece):
    kerf: float = Field(default=0, ge=0, le=10)


class Picture(Message):
    resolution: tuple[PictureSide, PictureSide] | None = None
    """None has the view's proportions."""
    quality: Quality = "good"
    transparent: bool = False


class Film(Message):
    motion: Literal["auto", "orbit", "arrive", "dive", "zoom", "fly", "grow"] = "auto"
    seconds: float = Field(default=6, ge=0.1, le=60)
    resolution: tuple[FilmSide, FilmSide] = (960, 540)
    quality: Quality = "draft"
    seed: int = Field(default=0, ge=0, le=1_000_000)


class Download(Design):
    format: Format | Literal["toml"]
    aspect: float = Field(default=16 / 9, ge=0.4, le=3)
    cut: str | None = Field(default=None, max_length=200)
    material: Literal[MATERIALS] | None = None  # type: ignore[valid-type]
    solid: Solid | None = None
    """None has the usual settings, but for a stated order no printer, and never a lower order."""
    sheet: Sheet = Sheet()
    picture: Picture | None = None
    """None has the usual settings, but an SVG of the whole set is framed by the set itself."""
    film: Film | None = None
    """None has the usual settings, but from an untouched view a zoom finds its own way."""
    scene: list[Format] = Field(default=["png", "stl", "mp4"], min_length=1)
    """The files that a scene makes."""


class Preview(Download):
    format: Literal["stl", "3mf", "cut-svg", "dxf"]
