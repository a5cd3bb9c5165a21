"""The mesh job: from a source and its options to a Mesh."""

from __future__ import annotations

from typing import Any

import numpy as np

from .. import companions, files, limits
from ..options import MeshOptions
from ..solids.formats import writers
from ..solids.mesh import Mesh, make_mesh
from ..sources.loading import Loader
from .common import Job, saving


def mesh(source: Any, options: MeshOptions) -> Mesh:
    plain = options == MeshOptions.of(
        options, order=None, word=None, slice=None, trim=False, swap=False, turns=0, read_as=None
    )
    if not (isinstance(source, np.ndarray) and source.ndim == 3 and plain):
        source = Loader().load(source, options)
    with limits.lifted(options.no_limits):
        return make_mesh(source, options)


def checked_job(source: Any, output: files.PathLike, options: MeshOptions) -> Job:
    target = files.output_path(output, writers.FORMATS, "a mesh")
    halves = writers.halves(target) if options.split else []
    companions.check(halves)
    return Job(halves or [target], saving(mesh, Loader().load(source, options), options, target))
