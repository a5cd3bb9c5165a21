"""Every option, once. Python's keywords, the command's flags and scene keys all come from here."""

from __future__ import annotations

import os
from dataclasses import dataclass, field, fields
from typing import Any, Self

from . import values as v
from .camera import USUAL_FOV, Camera, camera_table, is_stated, read_camera
from .errors import FractalError, located, quoted, suggestion
from .limits import USUAL_SIZE

LOOKS = ("studio", "clay", "night", "ice", "ember", "paper")


def option(default: Any, read: v.Reader, text: str) -> Any:
    return field(default=default, metadata={"read": read, "help": text})


@dataclass(frozen=True, kw_only=True)
class Options:
    def __post_init__(self) -> None:
        for entry in fields(self):
            value = getattr(self, entry.name)
            if value is None or value is entry.default:
                value = entry.default
            else:
                with located(entry.name):
                    value = entry.metadata["read"](value)
            object.__setattr__(self, entry.name, value)

    @classmethod
    def checked(cls, given: dict[str, Any]) -> Self:
        names = [entry.name for entry in fields(cls)]
        for name in given:
            if name not in names:
                raise FractalError(f"there is no option {quoted(name)}. {suggestion(name, names)}")
        return cls(**given)

    @classmethod
    def of(cls, other: Options, **changes: Any) -> Self:
        """The options that this kind shares with another."""
        shared = {f.name: getattr(other, f.name) for f in fields(cls) if hasattr(other, f.name)}
        return cls(**(shared | changes))

    def table(self) -> dict[str, Any]:
        """What differs from the defaults, as a scene file holds it."""
        changed = {f.name: getattr(self, f.name) for f in fields(self)}
        changed = {f.name: changed[f.name] for f in fields(self) if changed[f.name] != f.default}
        return {name: _plain(value) for name, value in changed.items()}


def _plain(value: Any) -> Any:
    if isinstance(value, Camera):
        return camera_table(value)
    if isinstance(value, Options):
        return value.table()
    return [_plain(item) for item in value] if isinstance(value, tuple) else value


@dataclass(frozen=True, kw_only=True)
class SourceOptions(Options):
    slice: str | None = option(None, v.text, "Cut a lattice: w=1/2, diagonal, x+y+2z=1.")
    trim: bool = option(False, v.flag, "Drop a generator's empty margins.")
    swap: bool = option(False, v.flag, "Swap a generator's kept and empty cells.")
    turns: int = option(0, v.integer(-3, 4), "Turn a generator by quarters, counterclockwise.")
    read_as: str | None = option(
        None, v.choice("generator", "ifs"), "How to read a table of numbers: generator or ifs."
    )


@dataclass(frozen=True, kw_only=True)
class JobOptions(SourceOptions):
    threads: int | None = option(None, v.integer(1, 1024), "Threads to use; all cores by default.")
    no_limits: bool = option(False, v.flag, "Lift the limits on size. Disk and memory still count.")

    @property
    def workers(self) -> int:
        cores = os.sched_getaffinity(0) if hasattr(os, "sched_getaffinity") else None
        return self.threads or (len(cores) if cores else os.cpu_count() or 1)


@dataclass(frozen=True, kw_only=True)
class InfoOptions(JobOptions):
    order: int = option(1, v.integer(0), "The order whose pieces are counted.")
    neighbors: bool = option(False, v.flag, "Also find the neighbor graph.")
    boxes: bool = option(False, v.flag, "Count boxes; an image or array is then taken as it is.")


@dataclass(frozen=True, kw_only=True)
class PlaceOptions(JobOptions):
    order: int | None = option(None, v.integer(0), "How often the rule is applied.")
    word: tuple[int, ...] | None = option(None, v.word, "The piece to magnify into: 1,3,3.")


@dataclass(frozen=True, kw_only=True)
class MeshOptions(PlaceOptions):
    size: float = option(USUAL_SIZE, v.length, "The longest side, in mm or with a unit: 3in.")
    contacts: str = option(
        "join", v.choice("join", "keep"), "join: necks where pieces only touch. keep: exact."
    )
    neck: float | None = option(None, v.length, "The thickness of necks and struts, in mm.")
    printer: str | None = option(
        None, v.choice("fdm", "resin", "sls"), "Fit the order to a printer: fdm, resin or sls."
    )
    wall: float | None = option(None, v.length, "The printer's least wall, in mm.")
    hole: float | None = option(None, v.length, "The printer's least hole, in mm.")
    bed: v.Vector | None = option(None, v.bed, "The printer's volume, in mm: 220x220x250.")
    density: float | None = option(None, v.number(0.01, 30), "The material, in g/cm3.")
    max_triangles: int | None = option(
        None, v.integer(4), "The most triangles; a million when the order is left open."
    )
    loose: str = option(
        "keep",
        v.choice("keep", "struts", "plate", "negative"),
        "For loose parts: keep, struts, plate or negative.",
    )
    orient: str = option(
        "keep", v.choice("keep", "auto"), "auto: the standing pose with the least overhang."
    )
    split: str | None = option(None, v.plane, "Cut in halves: diagonal, z, x+2y=40 (in mm).")
    merge_faces: bool = option(False, v.flag, "Merge coplanar faces: fewer triangles.")
    voxels: int | None = option(
        None, v.integer(8), "Mesh through a voxel grid with this many cells along its longest side."
    )
    smooth: int = option(0, v.integer(0, 500), "Rounds of smoothing for a voxel surface.")
    form: str = option(
        "plate", v.choice("plate", "relief", "stack"), "A flat set as a plate, relief or stack."
    )
    thickness: float | None = option(None, v.length, "The height of a plate, layer or base, in mm.")


@dataclass(frozen=True, kw_only=True)
class LookOptions(PlaceOptions):
    camera: Camera | None = option(
        None, read_camera, "x,y,z, or fields: 'position=2,1.7,1.5 fov=30', 'azimuth=20 zoom=2'."
    )
    color: str | None = option(
        None, v.colors, "piece, level, position or own, then perhaps :COLORMAP; or one color."
    )
    look: str | None = option(None, v.choice(*LOOKS), f"Light and colors: {', '.join(LOOKS)}.")
    background: str | None = option(None, v.text, "A color, or transparent.")
    ground: bool | None = option(None, v.flag, "A floor that takes the shadow.")
    cut: str | None = option(None, v.plane, "Remove the near side of a plane: diagonal, z=0.5.")
    slab: float | None = option(
        None, v.number(1e-4, 10), "Stand a flat set in a 3D scene, this thick for its size."
    )
    measure: bool = option(False, v.flag, "Draw a flat set's weights as intensity.")
    quality: str = option("good", v.choice("draft", "good", "best"), "draft, good or best.")
    resolution: tuple[int, int] | None = option(None, v.resolution, "Pixels: 1920x1080.")

    @property
    def transparent(self) -> bool:
        return (self.background or "").lower() in ("transparent", "none")


@dataclass(frozen=True, kw_only=True)
class RenderOptions(LookOptions):
    cell_pixels: int | None = option(None, v.integer(1), "Pixels for each cell of a 2D lattice.")
    caption: bool = option(False, v.flag, "Write a 2D lattice's matrix size and dots below it.")
    stages: int | None = option(None, v.integer(0, 24), "Draw orders 0 to this one as a strip.")
    closeup: bool = option(
        False, v.flag, "Put --camera inside the set at --word, as a zoom does, for a still."
    )
    depth: bool = option(False, v.flag, "Also give the distance of each pixel: NAME-depth.tiff.")


@dataclass(frozen=True, kw_only=True)
class WalkOptions(JobOptions):
    word: tuple[int, ...] | None = option(None, v.word, "The first pieces to choose: 1,3,3.")
    seed: int = option(0, v.integer(0), "The seed of random choices.")


@dataclass(frozen=True, kw_only=True)
class FlowOptions(WalkOptions):
    steps: int | None = option(None, v.integer(0), "Magnifications; the word's length, or 20.")
    strategy: str = option(
        "greedy", v.choice("uniform", "greedy", "densest"), "uniform, greedy or densest."
    )
    power: float = option(
        3.0, v.number(0, 100), "Greedy weighs a piece by neighbors to this power."
    )


@dataclass(frozen=True, kw_only=True)
class Keyframe(Options):
    time: float = option(0.0, v.number(0), "Seconds from the start.")
    position: v.Vector | None = option(None, v.vector, "Where the camera is.")
    target: v.Vector | None = option(None, v.vector, "What it looks at.")
    fov: float = option(USUAL_FOV, v.number(0.01, 170), "The vertical field of view, in degrees.")

    def table(self) -> dict[str, Any]:
        return super().table() | ({"fov": self.fov} if is_stated(self.fov) else {})


def _keyframes(value: Any) -> tuple[Keyframe, ...]:
    if not isinstance(value, list | tuple) or not all(
        isinstance(k, dict | Keyframe) for k in value
    ):
        raise FractalError("give a list of tables with time, position, target and perhaps fov.")
    keys = [key if isinstance(key, Keyframe) else Keyframe.checked(key) for key in value]
    if len(keys) < 2 or any(a.time >= b.time for a, b in zip(keys, keys[1:])):
        raise FractalError("give two or more keyframes, with rising times.")
    for number, key in enumerate(keys, 1):
        if key.position is None or key.target is None or key.position == key.target:
            raise FractalError(f"keyframe {number} needs a position and a different target.")
    return tuple(keys)


@dataclass(frozen=True, kw_only=True)
class FilmOptions(LookOptions, WalkOptions):
    motion: str | None = option(
        None,
        v.choice("zoom", "fly", "orbit", "grow", "sweep", "keyframes"),
        "zoom (the default), fly, orbit, grow, sweep or keyframes.",
    )
    seconds: float | None = option(None, v.number(1e-3), "The length; 8 by default.")
    fps: float = option(30.0, v.number(0.1, 240), "Frames a second.")
    levels: float | None = option(None, v.number(0), "How many levels a zoom or flight descends.")
    loop: bool = option(False, v.flag, "Make the end join the start.")
    along: str | None = option(None, v.text, "The axis that a sweep moves along, or diagonal.")
    keyframes: tuple[Keyframe, ...] | None = option(None, _keyframes, "The camera's path.")
    compression: str = option(
        "high",
        v.choice("small", "medium", "high", "master"),
        "The encoder's quality: small, medium, high or master.",
    )
    blur: int = option(1, v.integer(1, 64), "Motion blur: this many moments in each frame.")
    preview: bool = option(False, v.flag, "The same path, small and quick.")
    dry_run: bool = option(False, v.flag, "Only estimate the time and the disk space.")
    sheet: bool = option(False, v.flag, "Also write a contact sheet: NAME-sheet.png.")
    passes: bool = option(
        False, v.flag, "Also write depth and normal images, and the camera as NAME-camera.gltf."
    )
    frames: tuple[int, int] | None = option(
        None,
        v.several(v.integer(1), 2, "1-100", r"-:,\s"),
        "Render only these frames, counted from 1: 1-100.",
    )
    scheduler: str | None = option(None, v.text, "A Dask scheduler's address: tcp://host:8786.")


@dataclass(frozen=True, kw_only=True)
class ShowOptions(PlaceOptions):
    camera: Camera | None = option(None, read_camera, "Where the window first looks from.")
    max_triangles: int = option(300_000, v.integer(100), "The most triangles on screen.")


@dataclass(frozen=True, kw_only=True)
class SearchOptions(Options):
    count: int = option(5, v.integer(1, 200), "How many sets to find.")
    pieces: int | None = option(None, v.integer(3, 7), "Their number of maps; 3 to 7 in turn.")
    seed: int = option(0, v.integer(0), "The seed of the search.")


@dataclass(frozen=True, kw_only=True)
class FitOptions(Options):
    domains: int = option(64, v.integer(1, 4096), "The most domains to use.")
    tolerance: float | None = option(None, v.number(0), "Stop refining at this RMS error.")
    degree: int = option(1, v.integer(0, 3), "The degree of each map's polynomial.")
    columns: tuple[int, int] | None = option(
        None, v.several(v.integer(1), 2, "1,3"), "The columns of x and y, counted from 1."
    )
    decimal: str | None = option(
        None, v.choice("point", "comma"), "Which is the decimal mark, where 1,200 could be either."
    )
    dates: str | None = option(
        None,
        v.choice("day-first", "month-first"),
        "day-first or month-first, where 01/02/2024 could be either.",
    )
    threads: int | None = option(None, v.integer(1, 1024), "Threads to use; a fit needs only one.")
