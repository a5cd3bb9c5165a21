"""The public verbs. Their keyword options are those of `options.py`."""

from __future__ import annotations

import inspect
from collections.abc import Callable
from dataclasses import dataclass, fields
from typing import TYPE_CHECKING, Any, TypeVar, cast

import numpy as np

from . import files, limits, values
from . import options as o
from .analysis import dimension as dimensions
from .errors import located
from .jobs import running
from .jobs.common import as_fractal
from .model.fractal import Fractal
from .model.numbers import numeric
from .sources import catalog as entries
from .sources.loading import Loader

if TYPE_CHECKING:
    from .analysis.boxes import Collage
    from .analysis.neighbors import Neighbors
    from .films.film import Film
    from .jobs.fit import Fit
    from .jobs.flow import Flow
    from .pictures.picture import Picture
    from .solids.mesh import Mesh

Verb = TypeVar("Verb", bound=Callable[..., Any])


def _takes(options: type[o.Options]) -> Callable[[Verb], Verb]:
    """Spell out a verb's `**options` in its signature and its help."""

    def describe(verb: Verb) -> Verb:
        signature = inspect.signature(verb)
        *leading, _ = signature.parameters.values()
        keywords = [
            inspect.Parameter(
                f.name, inspect.Parameter.KEYWORD_ONLY, default=f.default, annotation=f.type
            )
            for f in fields(options)
        ]
        cast(Any, verb).__signature__ = signature.replace(parameters=[*leading, *keywords])
        lines = [f"{entry.name}: {entry.metadata['help']}" for entry in fields(options)]
        verb.__doc__ = "\n".join([inspect.cleandoc(verb.__doc__ or ""), "", *lines])
        return verb

    return describe


@_takes(o.SourceOptions)
def load(source: Any, **options: Any) -> Fractal:
    """A catalog name, a file, "file:entry", a matrix, a scene file, or "a+b" for a composition."""
    return cast(Fractal, Loader().load(source, o.SourceOptions.checked(options)))


def save(source: Any, path: files.PathLike) -> list[str]:
    """Write the maps of a fractal, or of a list of fractals, as a Fractint .ifs file."""
    from .sources.readers.fractint import format_ifs

    target = files.output_path(path, (".ifs",), "an IFS")
    several = isinstance(source, list) and all(isinstance(item, Fractal) for item in source)
    fractals = source if several else [as_fractal(source, o.JobOptions(), "an .ifs file")]
    files.write_text(target, "\n".join(map(format_ifs, fractals)))
    return [str(target)]


@dataclass(frozen=True)
class Entry:
    name: str
    description: str
    credit: str


def catalog() -> list[Entry]:
    """The named fractals."""
    return [Entry(name, table["description"], table["credit"]) for name, table in entries.entries()]


@_takes(o.MeshOptions)
def mesh(source: Any, **options: Any) -> Mesh:
    """A solid, in millimeters. A 3D numpy array with no order is meshed as it is."""
    from .jobs.mesh import mesh

    return mesh(source, o.MeshOptions.checked(options))


@_takes(o.RenderOptions)
def render(source: Any, **options: Any) -> Picture:
    """A picture: ray traced for a solid, drawn flat for a set in the plane or on the line."""
    from .jobs.render import render

    return render(source, o.RenderOptions.checked(options))


@_takes(o.FlowOptions)
def flow(source: Any, **options: Any) -> Flow:
    """Magnify into one piece after another, and count the neighbors on the screen."""
    from .jobs.flow import flow

    return flow(source, o.FlowOptions.checked(options))


@_takes(o.FilmOptions)
def film(source: Any, output: files.PathLike, **options: Any) -> Film:
    """Write a film: .mp4, .webm, .gif, or numbered .png frames."""
    return cast("Film", running.run("film", source, output, o.FilmOptions.checked(options)))


@_takes(o.ShowOptions)
def show(source: Any, *, plotter: bool = False, **options: Any) -> Any:
    """Open a window to explore in. With `plotter`, return its pyvista Plotter unopened.

    In a notebook this returns a viewer that needs no window.
    """
    from .window import open_viewer

    checked = o.ShowOptions.checked(options)
    with limits.lifted(checked.no_limits):
        return open_viewer(source, checked, plotter)


def neighbors(source: Any, *, no_limits: bool = False) -> Neighbors:
    """The graph of proper neighbor maps, and what follows from it."""
    from .analysis.neighbors import explore_neighbors

    with limits.lifted(no_limits):
        return explore_neighbors(as_fractal(source, o.JobOptions(), "a neighbor graph")._graph)


def dimension(
    source: Any, *, boxes: bool = False, plot: files.PathLike | None = None
) -> dimensions.Dimension:
    """The dimension, by formula where there is one and else by counting boxes.

    A numpy array is a set of cells, not a generator, and has its boxes counted. `boxes` counts
    anything: an image or .npy file as it is, and a fractal's limit set. `plot` names a file for the
    log-log plot, and implies `boxes`.
    """
    boxes = boxes or plot is not None
    cells = source if isinstance(source, np.ndarray) else Loader().cells(source) if boxes else None
    if cells is not None:
        result = dimensions.of_cells(np.argwhere(np.atleast_1d(numeric(cells, "the array"))))
    elif not isinstance(found := Loader().resolve(source), Fractal):
        result = dimensions.of_cells(found._cells())
    else:
        result = dimensions.by_boxes(found._graph) if boxes else dimensions.of_fractal(found)
    if plot is not None:
        from .pictures.plots.box_counts import box_plot
        from .pictures.plots.figures import save_figure

        save_figure(box_plot(result), plot)
    return result


@_takes(o.SearchOptions)
def search(**options: Any) -> list[Fractal]:
    """Find connected sets in space with g = 2 and the symmetries of the cube."""
    from .analysis.search import search

    checked = o.SearchOptions.checked(options)
    return search(checked.count, checked.pieces, checked.seed)


@_takes(o.FitOptions)
def fit(samples: Any, **options: Any) -> Fit:
    """Fit a fractal function to samples: a table's file, or rows of x and y."""
    from .jobs.fit import Fit

    return Fit(samples, o.FitOptions.checked(options))


def collage(target: Any, source: Any) -> Collage:
    """How far the attractor of `source` can be from `target`, an array of points (n, d)."""
    from .analysis.boxes import collage_bound

    points = numeric(target, "the target").astype(float)
    maps = as_fractal(source, o.JobOptions(), "a collage").to_ifs().maps
    return collage_bound(points[:, None] if points.ndim == 1 else points, maps)


def approach(source: Any, dimension: float | str, *, tolerance: float = 0.01) -> Fractal:
    """A composition that starts with `source` and has nearly the wanted dimension."""
    with located("tolerance"):
        tolerance = values.number(1e-6)(tolerance)
    return dimensions.approach(
        as_fractal(source, o.JobOptions(), "a composition"), dimension, tolerance
    )
