"""What the page may ask for. The limits of a request are here."""

from __future__ import annotations

from typing import Annotated, Any, Literal

from pydantic import BaseModel, ConfigDict, Field

from ..appearance.look import LOOKS
from ..camera import USUAL_AZIMUTH, USUAL_ELEVATION

MOST_BYTES = 3_000_000
MOST_CELLS = 64**3
MOST_MAPS = 500
MOST_PIXELS = 2560 * 1600
LIVE_SECONDS = 60
DOWNLOAD_SECONDS = 900
MOST_DOWNLOADS = 2

Share = Annotated[float, Field(ge=-50, le=50)]


class Message(BaseModel):
    model_config = ConfigDict(extra="forbid", allow_inf_nan=False)


class Pose(Message):
    word: list[Annotated[int, Field(ge=1)]] = Field(max_length=1000)
    target: tuple[Annotated[float, Field(ge=-1e30, le=1e30)], ...] = Field(
        min_length=3, max_length=3
    )
    distance: float = Field(gt=1e-30, lt=1e30)


class Design(Message):
    fractal: dict[str, Any]
    """A scene file's fractal table. It can name the catalog, and no file."""
    order: int | None = Field(None, ge=0, le=60)
    look: Literal[LOOKS] | None = None  # type: ignore[valid-type]
    azimuth: float = USUAL_AZIMUTH
    elevation: float = Field(USUAL_ELEVATION, ge=-89.9, le=89.9)
    stand: Pose | None = None


class Frame(Design):
    width: int = Field(ge=2, le=4096)
    height: int = Field(ge=2, le=4096)
    quality: Literal["draft", "good"] = "draft"
    zoom: tuple[Share, Share, Share] = (0, 0, 0)
    """The pointer, from the center in picture heights, and the logarithm of the zoom."""
    pan: tuple[Share, Share] = (0, 0)


class Download(Design):
    format: Literal["png", "svg", "stl", "3mf", "mp4", "toml"]
    aspect: float = Field(16 / 9, ge=0.4, le=3)


class Upload(Message):
    name: str = Field(max_length=300)
    data: str
    """The file's bytes in base 64."""
