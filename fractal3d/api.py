"""The public verbs. Their keyword options are those of the package `options`.

A verb imports its own job, since loading all the jobs would slow the start of every command.
"""

from __future__ import annotations

import tomllib
from collections.abc import Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any, cast

from . import files, limits, values
from .analysis.collage import Collage, collage_bound
from .appearance.look import LOOKS, look_text
from .errors import FractalError, located, warn
from .jobs import running
from .jobs.common import as_fractal
from .model.constructors import random_sets
from .model.fractal import Fractal
from .model.numbers import numeric
from .options import (
    FilmOptions,
    FitOptions,
    FlowOptions,
    MeshOptions,
    PlotOptions,
    RenderOptions,
    SearchOptions,
    ShowOptions,
    SourceOptions,
)
from .options.calls import (
    FilmCall,
    FitCall,
    FlowCall,
    LoadCall,
    MeshCall,
    PlotCall,
    RenderCall,
    ShowCall,
    takes,
)
from .sources.catalog import entries
from .sources.loading import Loader
from .sources.readers.formats import IFS_WRITERS

if TYPE_CHECKING:
    from .films.film import Film
    from .jobs.fit import Fit
    from .jobs.flow import Flow
    from .jobs.neighbors.neighbors import Neighbors
    from .pictures.picture import Picture
    from .solids.mesh import Mesh

_LEAST_TOLERANCE = 1e-6  # of a dimension that a composition approaches


@takes(LoadCall)
def load(source: Any, **options: Any) -> Fractal:
    """A catalog name, a file, "file:entry", a matrix, a scene file, or "a+b" for a composition."""
    return cast(Fractal, Loader().load(source, SourceOptions(**options)))


def save(source: Any, path: files.PathLike) -> list[str]:
    """Write the maps of a fractal, or of a list of fractals, as an .ifs or .aifs file."""
    target = files.output_path(path, IFS_WRITERS, "an IFS")
    suffix = target.suffix.lower()
    if isinstance(source, list) and all(isinstance(item, Fractal) for item in source):
        fractals = source
    else:
        fractals = [as_fractal(source, SourceOptions(), f"an {suffix} file")]
    texts = [IFS_WRITERS[suffix](fractal._bare()) for fractal in fractals]
    for fractal in fractals:
        if fractal._graph.has_shapes:
            warn(
                f"an {suffix} file holds no shapes or trunks, so only the maps of {fractal.name} "
                "are saved. A scene file holds them all."
            )
    files.write_text(target, "\n".join(texts))
    return [str(target)]


@dataclass(frozen=True)
class Entry:
    name: str
    description: str
    credit: str


def catalog() -> list[Entry]:
    """The named fractals."""
    return [Entry(name, table["description"], table["credit"]) for name, table in entries()]


def looks() -> dict[str, dict[str, Any]]:
    """The table of each named look. Change one, and give it as `look`."""
    return {name: tomllib.loads(look_text(name)) for name in LOOKS}


@takes(MeshCall)
def mesh(source: Any, **options: Any) -> Mesh:
    """A solid, in millimeters.

    The source may also be a flow, a 3D numpy array of cells, or points: an array (n, 3) of floats,
    a pyvista data set or a .ply file.
    """
    from .jobs.mesh import mesh  # only this verb needs the meshers

    return mesh(source, MeshOptions(**options))


@takes(RenderCall)
def render(source: Any, *, ax: Any = None, **options: Any) -> Picture:
    """A picture: ray traced for a solid, drawn flat for a set in the plane or on the line.

    A list of functions or flat sets gives one plot of them all. With `ax`, the source is also drawn
    into those matplotlib axes, as `plot` does.
    """
    from .jobs.render import render  # only this verb needs the renderers

    picture = render(source, RenderOptions(**options))
    if ax is not None:
        from .jobs.figures.plot import plot

        plot(source, ax, PlotOptions(**options), picture)
    return picture


@takes(PlotCall)
def plot(source: Any, *, ax: Any = None, **options: Any) -> Any:
    """Draw a source, or a list of them, into matplotlib axes in its own coordinates.

    Returns the axes, which are new ones of pyplot if `ax` is None. The `stages` of a set in the
    plane give an array of axes, and `ax` may list one for each. A solid is shown as it is rendered.
    """
    from .jobs.figures.plot import plot, with_css_colors  # only this verb needs pyplot

    color = with_css_colors(options.get("color"))
    return plot(source, ax, PlotOptions(**options | {"color": color}))


@takes(FlowCall)
def flow(source: Any, **options: Any) -> Flow:
    """Magnify into one piece after another, and count the neighbors on the screen."""
    from .jobs.flow import flow  # its sheet needs the renderers

    return flow(source, FlowOptions(**options))


@takes(FilmCall)
def film(source: Any, output: files.PathLike, **options: Any) -> Film:
    """Write a film: .mp4, .webm, .gif, or numbered .png frames.

    The source may also be a flow, whose word the film then follows.
    """
    return cast("Film", running.run("film", source, output, FilmOptions(**options)))


@takes(ShowCall)
def show(
    source: Any, *, output: files.PathLike | None = None, plotter: bool = False, **options: Any
) -> Any:
    """Explore a set. With `output`, write its live page to that .html file, and return it.

    A notebook gets the live page too. Elsewhere this opens a window or, with `plotter`, returns its
    pyvista Plotter unopened.
    """
    checked = ShowOptions(**options)
    if output is not None and plotter:
        raise FractalError("a live page has no plotter. Drop `output` or `plotter`.")
    if output is not None:
        return running.run("show", source, output, checked)
    from .window import open_viewer  # it needs the meshers

    with limits.lifted(checked.no_limits):
        return open_viewer(source, checked, plotter)


def neighbors(source: Any, *, no_limits: bool = False) -> Neighbors:
    """The graph of proper neighbor maps, and what follows from it."""
    from .jobs.neighbors.neighbors import neighbors  # only this verb needs the graphs

    return neighbors(source, no_limits=no_limits)


@takes(SearchOptions)
def search(**options: Any) -> list[Fractal]:
    """Find connected sets in space with g = 2 and the symmetries of the cube."""
    from .analysis.search import search  # it needs the neighbor graphs

    checked = SearchOptions(**options)
    return search(checked.count, checked.pieces, checked.seed)


@takes(FitCall)
def fit(samples: Any, **options: Any) -> Fit:
    """Fit a fractal function to samples: a table's file, or rows of x and y."""
    from .jobs.fit import Fit  # only this verb needs the readers of samples

    return Fit(samples, FitOptions(**options))


def collage(target: Any, source: Any) -> Collage:
    """How far the attractor of `source` can be from `target`, an array of points (n, d)."""
    points = numeric(target, "the target").astype(float)
    if points.ndim == 1:
        points = points[:, None]
    maps = as_fractal(source, SourceOptions(), "a collage").to_ifs().maps
    return collage_bound(points, maps)


def percolation(
    source: Any, chance: float | str, *, seed: int = 0, v: int | None = None
) -> Fractal:
    """Keep each piece of `source`, at every order, with the probability `chance`.

    The set is conditioned on survival. `v` variants of each state, usually 32 or 64, stand in
    for full independence.
    """
    rule = as_fractal(source, SourceOptions(), "percolation")
    return random_sets.percolation(rule, chance, seed=seed, v=v)


def v_variable(
    rules: Sequence[Any], *, v: int = random_sets.USUAL_V, seed: int = 0, chances: Any = None
) -> Fractal:
    """Each piece follows one of the `rules` at random, with at most `v` shapes at each order.

    The rules are sources, and `chances` says how likely each is.
    """
    if not isinstance(rules, list | tuple):
        raise FractalError('the rules are a list of sources, such as ["menger", "vicsek"].')
    limits.RULES.check(len(rules), "the V-variable set")
    fractals = [as_fractal(rule, SourceOptions(), "a V-variable set") for rule in rules]
    return random_sets.v_variable(fractals, v=v, seed=seed, chances=chances)


def approach(source: Any, dimension: float | str, *, tolerance: float = 0.01) -> Fractal:
    """A composition that starts with `source` and has nearly the wanted dimension."""
    with located("tolerance"):
        tolerance = values.number(_LEAST_TOLERANCE)(tolerance)
    from .analysis.approach import approach  # it needs the dimensions

    fractal = as_fractal(source, SourceOptions(), "a composition")
    return approach(fractal, dimension, tolerance)
