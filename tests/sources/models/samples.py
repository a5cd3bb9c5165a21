"""Small models, and their files as other programs write them."""

import io
import json
import struct
import zipfile

import numpy as np
import trimesh

CORNERS = np.array([[0, 0, 0], [1.5, 0, 0], [0, 2, 0], [0, 0, 3]])
FACES = np.array([[0, 2, 1], [0, 1, 3], [0, 3, 2], [1, 2, 3]])
VOLUME = 1.5  # of that tetrahedron


def volume(model):
    return np.linalg.det(model.vertices[model.faces]).sum() / 6


def box(low, high):
    return trimesh.creation.box(bounds=[low, high])


def tetrahedron():
    return trimesh.Trimesh(CORNERS, FACES)


def exported(kind, **options):
    content = tetrahedron().export(file_type=kind, **options)
    return content.encode() if isinstance(content, str) else content


def glb(**changes):
    """The tetrahedron in one node, with other entries in the JSON."""
    buffer = CORNERS.astype("<f4").tobytes() + FACES.astype("u1").tobytes()
    content = {
        "scenes": [{"nodes": [0]}],
        "nodes": [{"mesh": 0}],
        "meshes": [{"primitives": [{"attributes": {"POSITION": 0}, "indices": 1}]}],
        "accessors": [
            {"bufferView": 0, "componentType": 5126, "count": 4, "type": "VEC3"},
            {
                "bufferView": 0,
                "byteOffset": 48,
                "componentType": 5121,
                "count": 12,
                "type": "SCALAR",
            },
        ],
        "bufferViews": [{"buffer": 0, "byteLength": len(buffer)}],
        "buffers": [{"byteLength": len(buffer)}],
    }
    text = json.dumps(content | changes).encode()
    body = struct.pack("<I4s", len(text), b"JSON") + text
    body += struct.pack("<I4s", len(buffer), b"BIN\0") + buffer
    return struct.pack("<4sII", b"glTF", 2, 12 + len(body)) + body


def mesh_object(number, kind="model", corners=CORNERS, faces=FACES):
    vertices = "".join(f'<vertex x="{x}" y="{y}" z="{z}"/>' for x, y, z in corners)
    triangles = "".join(f'<triangle v1="{a}" v2="{b}" v3="{c}"/>' for a, b, c in faces)
    mesh = f"<mesh><vertices>{vertices}</vertices><triangles>{triangles}</triangles></mesh>"
    return f'<object id="{number}" type="{kind}">{mesh}</object>'


def assembly(number, *components):
    """Each component is the text of its attributes."""
    listed = "".join(f"<component {attributes}/>" for attributes in components)
    return f'<object id="{number}"><components>{listed}</components></object>'


def model_xml(resources, build='<item objectid="1"/>', unit="millimeter"):
    return (
        f'<model unit="{unit}" xmlns="http://schemas.microsoft.com/3dmanufacturing/core/2015/02" '
        'xmlns:p="http://schemas.microsoft.com/3dmanufacturing/production/2015/06">'
        f"<resources>{resources}</resources><build>{build}</build></model>"
    )


def three_mf(root, others=None):
    buffer = io.BytesIO()
    with zipfile.ZipFile(buffer, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, content in {"3D/3dmodel.model": root, **(others or {})}.items():
            archive.writestr(name, content)
    return buffer.getvalue()


FILES = {
    "binary.stl": exported("stl"),
    "solid.stl": b"solid but binary".ljust(80) + exported("stl")[80:],
    "text.stl": exported("stl_ascii"),
    "text.obj": exported("obj"),
    "binary.ply": exported("ply"),
    "text.ply": exported("ply", encoding="ascii"),
    "binary.glb": glb(nodes=[{"mesh": 0, "scale": [0.001] * 3}]),
    "binary.3mf": three_mf(model_xml(mesh_object(1))),
}
