"""The jobs that make files, as Python, the command line and scenes all run them."""

from __future__ import annotations

from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np

from .. import files, limits
from ..errors import FractalError
from ..model.fractal import Fractal
from ..options import FilmOptions, FlowOptions, JobOptions, MeshOptions, RenderOptions
from ..sources.loading import Loader

if TYPE_CHECKING:
    from ..films.film import Film
    from ..pictures.picture import Picture
    from ..solids.mesh import Mesh
    from .flow import Flow


def as_fractal(source: Any, options: JobOptions, verb: str) -> Fractal:
    """For the verbs that need pieces. Some fractal functions have them."""
    found = Loader().load(source, options)
    if isinstance(found, Fractal):
        return found
    try:
        return found.to_fractal()  # type: ignore[no-any-return]
    except FractalError as error:
        raise FractalError(f"{verb} needs a set made of affine pieces: {error}") from None


def mesh(source: Any, options: MeshOptions) -> Mesh:
    from ..solids.mesh import make_mesh

    plain = options == MeshOptions.of(
        options, order=None, word=None, slice=None, trim=False, swap=False, turns=0, read_as=None
    )
    if not (isinstance(source, np.ndarray) and source.ndim == 3 and plain):
        source = Loader().load(source, options)
    with limits.lifted(options.no_limits):
        return make_mesh(source, options)


def render(source: Any, options: RenderOptions) -> Picture:
    from ..pictures.render import render

    with limits.lifted(options.no_limits):
        return render(Loader().load(source, options), options)


def flow(source: Any, options: FlowOptions) -> Flow:
    from .flow import Flow

    with limits.lifted(options.no_limits):
        return Flow(as_fractal(source, options, "the flow"), options)


def film(source: Any, output: files.PathLike, options: FilmOptions) -> Film:
    from ..films.film import make_film

    with limits.lifted(options.no_limits):
        return make_film(Loader().load(source, options), output, options)


def run(kind: str, source: Any, output: files.PathLike, options: Any) -> Any:
    """Do a job and write its files. The path is checked before the work, not after."""
    if kind == "film":
        return film(source, output, options)
    result: Mesh | Picture | Flow
    if kind == "mesh":
        from ..solids.writers import FORMATS

        files.output_path(output, FORMATS, "a mesh")
        result = mesh(source, options)
    elif kind == "render":
        from ..pictures.picture import SUFFIXES

        files.output_path(output, SUFFIXES, "a picture")
        result = render(source, options)
    else:
        from .flow import SUFFIXES as FLOW_SUFFIXES

        files.output_path(output, FLOW_SUFFIXES, "a flow")
        result = flow(source, options)
    result.save(Path(output))
    return result
