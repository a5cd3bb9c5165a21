"""3MF files in millimeters, through lib3mf: a color for each face, or a body for each filament.

The bodies are runs of triangles in one object, as PrusaSlicer saves them. It would take the
components of an object for objects of their own, and lay them on the bed side by side.
"""

from __future__ import annotations

from pathlib import Path
from typing import Any
from xml.etree import ElementTree

import numpy as np

from ... import companions
from ...coloring.srgb import to_bytes
from ...errors import FractalError
from ...model.grouping import distinct_rows
from ...model.numbers import Array
from ..filaments.bodies import Body, bodies_of
from ..filaments.palette import hex_color
from ..triangles import InstancedMesh, joined

_LONGEST_NAME = 200
_DECIMALS = 9
_OPAQUE = 255

# OrcaSlicer and Bambu Studio read PrusaSlicer's settings if the application's name holds that word.
_APPLICATION_OF_BODIES = f"{companions.MARK}, with bodies as in PrusaSlicer"
_SETTINGS_PATH = "/Metadata/Slic3r_PE_model.config"
_SETTINGS_RELATIONSHIP = "http://schemas.openxmlformats.org/package/2006/relationships/mustpreserve"


def write_3mf(surface: InstancedMesh, path: Path, name: str) -> None:
    try:
        import lib3mf
    except (ImportError, OSError):
        raise FractalError(
            "3MF needs lib3mf, which has no build for this machine. Use STL or PLY."
        ) from None

    mesh = surface.whole()
    bodies = [] if surface.filaments is None else bodies_of(mesh, surface.filaments)
    if bodies:
        mesh = joined([body.mesh for body in bodies])
    name = "".join(c if c.isprintable() else " " for c in name[:_LONGEST_NAME])
    library = lib3mf.get_wrapper()
    model = library.CreateModel()
    model.SetUnit(lib3mf.ModelUnit.MilliMeter)
    application = _APPLICATION_OF_BODIES if bodies else companions.MARK
    model.GetMetaDataGroup().AddMetaData("", "Application", application, "xs:string", False)
    # A resource must come before the object that uses it.
    color_group = None if mesh.colors is None else model.AddColorGroup()
    material_group = model.AddBaseMaterialGroup() if bodies else None
    mesh_object = model.AddMeshObject()
    mesh_object.SetName(name)
    mesh_object.SetGeometry(
        _c_array(lib3mf.Position, mesh.vertices.astype(np.float32)),
        _c_array(lib3mf.Triangle, mesh.faces.astype(np.uint32)),
    )
    if mesh.colors is not None:
        _paint(mesh_object, color_group, to_bytes(mesh.colors))
    if bodies:
        _assign_materials(mesh_object, material_group, bodies)
        model.AddCustomContentType("config", "application/xml")
        settings = model.AddAttachment(_SETTINGS_PATH, _SETTINGS_RELATIONSHIP)
        settings.ReadFromBuffer(_slicer_settings(mesh_object.GetModelResourceID(), name, bodies))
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
    _set_properties(mesh_object, color_group, color_ids[color_of_face])


def _assign_materials(mesh_object: Any, material_group: Any, bodies: list[Body]) -> None:
    import lib3mf

    material_ids = [
        material_group.AddMaterial(
            _body_name(body), lib3mf.Color(*to_bytes(body.color).tolist(), _OPAQUE)
        )
        for body in bodies
    ]
    face_counts = [len(body.mesh.faces) for body in bodies]
    _set_properties(mesh_object, material_group, np.repeat(material_ids, face_counts))


def _set_properties(mesh_object: Any, group: Any, id_of_face: Array) -> None:
    import lib3mf

    group_id = group.GetResourceID()
    # A face's properties are the group, and then one of its entries for each corner.
    properties = np.full((len(id_of_face), 4), group_id, np.uint32)
    properties[:, 1:] = id_of_face[:, None]
    mesh_object.SetObjectLevelProperty(group_id, int(id_of_face[0]))
    mesh_object.SetAllTriangleProperties(_c_array(lib3mf.TriangleProperties, properties))


def _slicer_settings(object_id: int, name: str, bodies: list[Body]) -> bytes:
    """Which triangles make each body, and which extruder prints it."""
    config = ElementTree.Element("config")
    whole = ElementTree.SubElement(config, "object", id=str(object_id))
    ElementTree.SubElement(whole, "metadata", type="object", key="name", value=name)
    first = 0
    for body in bodies:
        last = first + len(body.mesh.faces) - 1
        volume = ElementTree.SubElement(whole, "volume", firstid=str(first), lastid=str(last))
        for key, value in (("name", _body_name(body)), ("extruder", str(body.filament))):
            ElementTree.SubElement(volume, "metadata", type="volume", key=key, value=value)
        first = last + 1
    return bytes(ElementTree.tostring(config, encoding="UTF-8", xml_declaration=True))


def _body_name(body: Body) -> str:
    return f"filament {body.filament} {hex_color(body.color)}"


def _c_array(structure: Any, rows: Array) -> Any:
    """A ctypes array with one structure for each row."""
    return (structure * len(rows)).from_buffer_copy(np.ascontiguousarray(rows))
