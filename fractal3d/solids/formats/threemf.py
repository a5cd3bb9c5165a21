"""3MF files in millimeters, with a color for each face, through lib3mf."""

from __future__ import annotations

from pathlib import Path
from typing import Any

import numpy as np

from ... import companions
from ...coloring.srgb import to_bytes
from ...errors import FractalError
from ...model.numbers import Array, distinct_rows
from ..triangles import InstancedMesh


def write_3mf(surface: InstancedMesh, path: Path, name: str) -> None:
    try:
        import lib3mf
    except (ImportError, OSError):
        raise FractalError(
            "3MF needs lib3mf, which has no build for this machine. Use STL or PLY."
        ) from None

    def structures(kind: Any, rows: Array) -> Any:
        return (kind * len(rows)).from_buffer_copy(np.ascontiguousarray(rows))

    patch, library = surface.whole(), lib3mf.get_wrapper()
    model = library.CreateModel()
    model.SetUnit(lib3mf.ModelUnit.MilliMeter)
    model.GetMetaDataGroup().AddMetaData("", "Application", companions.MARK, "xs:string", False)
    colors = None if patch.colors is None else model.AddColorGroup()
    mesh = model.AddMeshObject()
    mesh.SetName("".join(c if c.isprintable() else " " for c in name[:200]))
    mesh.SetGeometry(
        structures(lib3mf.Position, patch.vertices.astype(np.float32)),
        structures(lib3mf.Triangle, patch.faces.astype(np.uint32)),
    )
    if colors is not None and patch.colors is not None:
        painted = to_bytes(patch.colors)
        first, kinds = distinct_rows(painted)
        ids = np.array(
            [colors.AddColor(lib3mf.Color(*rgb, 255)) for rgb in painted[first].tolist()]
        )
        rows = np.column_stack([np.full(len(kinds), colors.GetResourceID()), *[ids[kinds]] * 3])
        mesh.SetObjectLevelProperty(colors.GetResourceID(), int(ids[0]))
        mesh.SetAllTriangleProperties(structures(lib3mf.TriangleProperties, rows.astype(np.uint32)))
    model.AddBuildItem(mesh, library.GetIdentityTransform())
    writer = model.QueryWriter("3mf")
    writer.SetDecimalPrecision(9)
    # Through memory: the library ends the whole process when a write of its own fails.
    path.write_bytes(bytes(writer.WriteToBuffer()))
