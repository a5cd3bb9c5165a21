"""The flow job, and the Flow that users get: a run of the magnification flow and its files."""

from __future__ import annotations

import json
from dataclasses import fields
from pathlib import Path
from typing import Any

import numpy as np

from .. import files, limits, values
from ..coloring.pieces import cloud_colors
from ..errors import advising, located, warn
from ..geometry.views import ViewScenery
from ..model.fractal import Fractal
from ..model.numbers import Array
from ..options import FilmOptions, FlowOptions, LookOptions, MeshOptions
from ..options.flows import StrategyOptions
from ..pictures.plots.figures import save_figure
from ..pictures.plots.flow_sheet import PANEL_PIXELS, flow_sheet
from ..pictures.plots.inline import inline_png
from ..solids.formats.ply import write_points
from ..solids.formats.polydata import points_to_polydata
from ..sources.loading import Loader
from ..zoom.flow import walk
from ..zoom.neighborhood import FlowRule, Neighborhood
from ..zoom.photo import cloud, photo
from ..zoom.screen import Screen
from . import running
from .common import Job, Visit, as_fractal, saving, unedited
from .shots import canvas_for, plan_shots
from .steps import plan_flow, warn_of_small_window, windowed

_SHEET_SUFFIXES = (".png", ".svg", ".pdf")
_FILM_SUFFIXES = (".mp4", ".webm", ".gif")
_SOLID_SUFFIXES = (".stl", ".3mf", ".obj", ".glb", ".html")
SUFFIXES = (*_SHEET_SUFFIXES, ".ply", ".json", *_SOLID_SUFFIXES, *_FILM_SUFFIXES)
_POINTS = 300_000
_NOTEBOOK_PIXELS = {2: 360, 3: 200}  # of a photo, by the space


def flow(source: Any, options: FlowOptions) -> Flow:
    with limits.lifted(options.no_limits):
        return Flow(as_fractal(source, options, "the flow"), options)


def checked_job(source: Any, output: files.PathLike, options: FlowOptions) -> Job:
    target = files.output_path(output, SUFFIXES, "a flow")
    loaded = Loader().load(source, options)
    if target.suffix.lower() not in _FILM_SUFFIXES:
        return Job([target], saving(flow, loaded, options, target))
    run = Flow(as_fractal(loaded, unedited(options), "the flow"), options, is_filmed=True)
    film = run._film_job(target)

    def filmed() -> Flow:
        run.files = film.run().files
        return run

    return Job(film.files, filmed)


def warn_of_unused_film_options(options: FlowOptions) -> None:
    """For a flow of which no film is made."""
    used = {field.name for field in fields(StrategyOptions)} - {"caption"}
    # Whoever runs a scene gives one scheduler to all of its jobs.
    if unused := [name for name in options.table() if name not in {*used, "scheduler"}]:
        warn(f"only a film of the flow uses {', '.join(unused)}. Write .mp4, .webm or .gif.")


class Flow(Visit):
    """Repeat it with `flow(source, word=run.word)`; more `steps` then extend it.

    `render` and `mesh` take it as a source, and give its last photo. `film` shows all steps.
    """

    def __init__(self, fractal: Fractal, options: FlowOptions, *, is_filmed: bool = False) -> None:
        fractal = windowed(fractal, options.window)
        if not is_filmed:  # a film does
            warn_of_small_window(fractal._graph)
        self._fractal = fractal
        self._options = unedited(options)
        self._last = self._start()
        self.word: list[int] = []
        self.neighbor_counts: list[int] = []
        """After each step: the distinct neighbors on the screen, counted as the paper does."""
        with advising("Give fewer --steps."):
            for piece, neighborhood in walk(
                fractal._graph, plan_flow(options, is_filmed=is_filmed)
            ):
                self.word.append(piece)
                self.neighbor_counts.append(neighborhood.neighbor_count)
                self._last = neighborhood
        self.exact = self._last.integers is not None
        """Whether the run was in integers. If not, rounding errors grow with each step."""
        self.files: list[str] = []

    def _start(self) -> Neighborhood:
        return Neighborhood.start(FlowRule(self._fractal._graph))

    @property
    def window(self) -> float:
        """The screen's half side, in radii of the set: the paper's ratio b / a."""
        return Screen.of(self._fractal._graph).window

    @property
    def maps(self) -> Array:
        """The reference piece and then its neighbors, mapped to the last screen: (n, d, d + 1)."""
        return np.asarray(self._last.maps[self._last.counted])

    @property
    def log_multiplicities(self) -> Array:
        """For each of `maps`, the natural logarithm of how many pieces coincide there."""
        return np.asarray(self._last.log_multiplicities[self._last.counted])

    def to_pyvista(self, *, points: int = _POINTS) -> Any:
        """The last photo as a point cloud, with the point array "colors"."""
        return points_to_polydata(*self._cloud(points))

    def _cloud(self, count: int) -> tuple[Array, Array]:
        with located("points"):
            count = values.integer(1)(count)
            limits.PIECES.check(count, "the cloud")
        view = photo(self._last)
        return cloud(view, cloud_colors(view), count)

    def to_dict(self) -> dict[str, Any]:
        names = ("word", "neighbor_counts", "window", "exact", "files")
        return {name: getattr(self, name) for name in names}

    def save(self, path: files.PathLike) -> list[str]:
        """The sheet of steps as .png, .svg or .pdf, or the run as .json.

        The last photo's points go to .ply, and its solid to .stl, .3mf, .obj, .glb or .html.
        A film goes to .mp4, .webm or .gif, with the options that the flow was given.
        """
        target = files.output_path(path, SUFFIXES, "a flow")
        if target.suffix.lower() in _FILM_SUFFIXES:
            self.files = list(self._film_job(target).run().files)
            return self.files
        warn_of_unused_film_options(self._options)
        if target.suffix.lower() == ".json":
            files.write_text(target, json.dumps(self.to_dict() | {"files": [str(target)]}) + "\n")
        elif target.suffix.lower() == ".ply":
            with files.replacing(target) as partial:
                write_points(*self._cloud(_POINTS), partial, self._fractal.name)
        elif target.suffix.lower() in _SHEET_SUFFIXES:
            save_figure(self._sheet(PANEL_PIXELS), target)
        else:
            from .mesh import mesh  # only a solid needs the mesh job

            mesh(self, MeshOptions(threads=self._options.threads)).save(target)
        self.files = [str(target)]
        return self.files

    def _film_job(self, target: Path) -> Job:
        options = FilmOptions.of(self._options, motion="flow", word=None, steps=len(self.word))
        return running.checked("film", self, target, options)

    def _sheet(self, panel_pixels: int) -> Any:
        start = self._start()
        look = LookOptions(ground=False, threads=self._options.threads)
        plan = plan_shots(look, ViewScenery(photo(start)), camera=None)
        canvas = canvas_for(look, (panel_pixels, panel_pixels))
        return flow_sheet(start, self.word, self.neighbor_counts, plan, canvas)

    def _repr_png_(self) -> bytes:
        """The sheet, with photos that are small enough to come at once."""
        with limits.lifted(self._options.no_limits):
            return inline_png(self._sheet(_NOTEBOOK_PIXELS[max(self._fractal.space, 2)]))

    def __repr__(self) -> str:
        return f"<Flow of {self._fractal.name!r}: {len(self.word)} steps>"
