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

_LONGEST_NAME = 200
_DECIMALS = 9
_OPAQUE = 255


def write_3mf(surface: InstancedMesh, path: Path, name: str) -> None:
    try:
        import lib3mf
    except (ImportError, OSError):
        raise FractalError(
            "3MF needs lib3mf, which has no build for this machine. Use STL or PLY."
        ) from None

    mesh = surface.whole()
    library = lib3mf.get_wrapper()
    model = library.CreateModel()
    model.SetUnit(lib3mf.ModelUnit.MilliMeter)
    model.GetMetaDataGroup().AddMetaData("", "Application", companions.MARK, "xs:string", False)
    # A resource must come before the object that uses it.
    color_group = None if mesh.colors is None else model.AddColorGroup()
    mesh_object = model.AddMeshObject()
    mesh_object.SetName("".join(c if c.isprintable() else " " for c in name[:_LONGEST_NAME]))
    mesh_object.SetGeometry(
        _c_array(lib3mf.Position, mesh.vertices.astype(np.float32)),
        _c_array(lib3mf.Triangle, mesh.faces.astype(np.uint32)),
    )
    if mesh.colors is not None:
        _paint(mesh_object, color_group, to_bytes(mesh.colors))
    model.AddBuildItem(mesh_object, library.GetIdentityTransform())
    writer = model.QueryWriter("3mf")
    writer.SetDecimalPrecision(_DECIMALS)
    # Through memory: the library ends the whole process when a write of its own fails.
    path.write_bytes(bytes(writer.WriteToBuffer()))


def _paint(mesh_object: Any, color_group: Any, face_colors: Array) -> None:
    import lib3mf

    first_faces, color_of_face = distinct_rows(face_colors)
    colors = [lib3mf.Color(*rgb, _OPAQUE) for rgb in face_colors[first_faces].tolist()]
    color_ids = np.array([color_group.AddColor(color) for color in colors])
    group_id = color_group.GetResourceID()
    # A face's properties are the group, and then a color for each corner.
    properties = np.full((len(face_colors), 4), group_id, np.uint32)
    properties[:, 1:] = color_ids[color_of_face, None]
    mesh_object.SetObjectLevelProperty(group_id, int(color_ids[0]))
    mesh_object.SetAllTriangleProperties(_c_array(lib3mf.TriangleProperties, properties))


def _c_array(structure: Any, rows: Array) -> Any:
    """A ctypes array with one structure for each row."""
    return (structure * len(rows)).from_buffer_copy(np.ascontiguousarray(rows))
