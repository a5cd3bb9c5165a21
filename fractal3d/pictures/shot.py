"""A shot: everything that decides one picture, so that a picture is a pure function of it."""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Callable
from dataclasses import dataclass
from typing import ClassVar, Self

from ..camera import Camera
from ..coloring.scheme import Coloring
from ..model.numbers import Array
from .plan import Canvas


@dataclass(frozen=True, eq=False)
class Layers:
    image: Array  # (height, width, 3 or 4) uint8
    depth: Array | None = None  # (height, width) float32: along the camera's axis; inf for none
    normals: Array | None = None  # (height, width, 3) float32
    linear: Callable[[], Array] | None = None  # gives a traced picture's radiance


@dataclass(frozen=True, eq=False, kw_only=True)
class Shot(ABC):
    """Of a flat set, of a solid, or of a chaos game."""

    has_depth: ClassVar[bool]

    coloring: Coloring
    background: Array  # (4,): sRGB and alpha
    center: Array  # of what is shown
    scale: float  # pieces of this size decide the color

    @property
    @abstractmethod
    def extent(self) -> Array:
        """(2, d): the low and high corners of what is shown."""

    @abstractmethod
    def draw(self, canvas: Canvas, *, passes: bool = False) -> Layers:
        """The picture. With `passes`, a shot that has depth also gives that and the normals."""

    @abstractmethod
    def turned(self, angle: float) -> Self:
        """With the camera carried around the center, by radians counterclockwise."""

    @abstractmethod
    def framed_for_turning(self, camera: Camera, aspect: float) -> Self:
        """From so far back that all stays in the picture, however it is turned."""
