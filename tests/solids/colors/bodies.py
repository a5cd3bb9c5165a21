"""The bodies of a 3MF file, as other programs read them."""

import zipfile
from typing import NamedTuple

import lib3mf
import numpy as np
import trimesh
from lxml import etree


class Body(NamedTuple):
    extruder: int
    color: tuple
    mesh: trimesh.Trimesh


def read_bodies(path):
    """The triangles and materials by lib3mf, strictly; the runs by the slicer's settings."""
    model = lib3mf.get_wrapper().CreateModel()
    reader = model.QueryReader("3mf")
    reader.SetStrictModeActive(True)
    reader.ReadFromFile(str(path))
    assert reader.GetWarningCount() == 0
    objects = model.GetMeshObjects()
    assert objects.MoveNext()
    whole = objects.GetCurrentMeshObject()
    assert whole.IsManifoldAndOriented()
    vertices = np.frombuffer(b"".join(map(bytes, whole.GetVertices())), "f4").reshape(-1, 3)
    faces = np.frombuffer(b"".join(map(bytes, whole.GetTriangleIndices())), "u4").reshape(-1, 3)
    bodies = []
    for volume in settings(path).iter("volume"):
        first, last = int(volume.get("firstid")), int(volume.get("lastid"))
        properties = whole.GetTriangleProperties(last)
        group = model.GetBaseMaterialGroupByID(properties.ResourceID)
        color = group.GetDisplayColor(properties.PropertyIDs[0])
        extruder = int(volume.find("metadata[@key='extruder']").get("value"))
        mesh = trimesh.Trimesh(vertices, faces[first : last + 1])
        bodies.append(Body(extruder, (color.Red, color.Green, color.Blue), mesh))
    assert sum(len(body.mesh.faces) for body in bodies) == len(faces)
    return bodies


def settings(path):
    return etree.fromstring(zipfile.ZipFile(path).read("Metadata/Slic3r_PE_model.config"))


def holders(bodies, points):
    """(bodies, points): whether each holds each, by its winding number."""
    return np.array([winding_numbers(body.mesh, points) > 0.5 for body in bodies])


def winding_numbers(mesh, points):
    """The signed count of the faces above each point."""
    triangles = mesh.triangles[np.abs(mesh.face_normals[:, 2]) > 1e-9]
    (left, front), (right, back) = triangles.min(axis=1).T[:2], triangles.max(axis=1).T[:2]
    numbers = []
    for x, y, z in points:
        near = triangles[(left <= x) & (x <= right) & (front <= y) & (y <= back)] - (x, y, z)
        after, last = np.roll(near, -1, axis=1), np.roll(near, -2, axis=1)
        weights = after[..., 0] * last[..., 1] - after[..., 1] * last[..., 0]
        signs = np.sign(weights).sum(axis=1)
        is_above = signs * (weights * near[..., 2]).sum(axis=1) > 0
        numbers.append(signs[is_above & (np.abs(signs) == 3)].sum() / 3)
    return np.array(numbers)


def has_films(body, count=200):
    """Whether some of its surface has no body just behind it."""
    points, faces = trimesh.sample.sample_surface(body.mesh, count, seed=0)
    behind = points - 0.001 * body.mesh.face_normals[faces]
    return holders([body], behind).mean() < 0.98


def share_in_the_right_body(mesh, bodies, depth=0.01, count=500):
    """Of the points that lie so deep under the surface, and are in the solid."""
    solid = mesh.to_trimesh()
    points, faces = trimesh.sample.sample_surface(solid, count, seed=0)
    holds = holders(bodies, points - depth * solid.face_normals[faces])
    assert holds.sum(axis=0).max() == 1
    colors = np.array([body.color for body in bodies])[holds.argmax(axis=0)]
    is_right = np.all(colors == solid.visual.face_colors[faces, :3], axis=1)
    return is_right[holds.any(axis=0)].mean()
