"""What the page may ask for. The limits of a request are here."""

from __future__ import annotations

from typing import Annotated, Any, Literal

from pydantic import BaseModel, ConfigDict, Field

from ..appearance.look import LOOKS
from ..camera import USUAL_AZIMUTH, USUAL_ELEVATION

MOST_BYTES = 20_000_000  # enough for the most cells, each with a color
MOST_FILE_BYTES = 12_000_000
MOST_CELLS = 64**3
MOST_MAPS = 500
MOST_PIXELS = 2560 * 1600
LIVE_SECONDS = 60
DOWNLOAD_SECONDS = 900
MOST_DOWNLOADS = 2
HIGHEST_ORDER = 60
LONGEST_NAME = 120

IDENTIFIER = "[0-9a-f]{16}"
"""Of a kept design."""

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
    order: int | None = Field(None, ge=0, le=HIGHEST_ORDER)
    look: Literal[LOOKS] | None = None  # type: ignore[valid-type]
    azimuth: float = USUAL_AZIMUTH
    elevation: float = Field(default=USUAL_ELEVATION, ge=-89.9, le=89.9)
    stand: Pose | None = None


class Frame(Design):
    width: int = Field(ge=2, le=4096)
    height: int = Field(ge=2, le=4096)
    quality: Literal["draft", "good"] = "draft"
    cut: str | None = Field(None, max_length=200)
    """A plane, whose near side is removed."""
    zoom: tuple[Share, Share, Share] = (0, 0, 0)
    """The pointer, from the center in picture heights, and the logarithm of the zoom."""
    pan: tuple[Share, Share] = (0, 0)


class Upload(Message):
    name: str = Field(max_length=300)
    data: str
    """The file's bytes in base 64."""


class Import(Upload):
    entry: str | None = Field(None, max_length=300)
    """As in FILE:NAME."""


class Surprise(Message):
    seed: int = Field(ge=0)


class Variations(Surprise):
    fractal: dict[str, Any]
    count: int = Field(6, ge=1, le=12)


class Document(Message):
    """A design as it is kept. It need not make a set: work in progress is kept too."""

    name: str = Field(max_length=LONGEST_NAME)
    fractal: dict[str, Any]
    order: int | None = Field(None, ge=0, le=HIGHEST_ORDER)
    look: Literal[LOOKS] | None = None  # type: ignore[valid-type]
    cut: str | None = None
    azimuth: float | None = None
    elevation: float | None = None
    stand: dict[str, Any] | None = None
    export: dict[str, Any] = {}

    def for_picture(self) -> Design:
        return Design(fractal=self.fractal, order=self.order, look=self.look)


class Kept(Message):
    id: str = Field(pattern=f"^{IDENTIFIER}$")


class Saving(Kept):
    design: Document
    replaces: str | None = None
    """The revision from which the page's work began."""


class Address(Message):
    address: str = Field(max_length=100_000, pattern="^[A-Za-z0-9+/=]*$")
