"""Models from the objects of trimesh and pyvista, neither of which is imported to tell."""

from __future__ import annotations

from typing import Any

import numpy as np

from ....model.numbers import Array
from .cleaning import cleaned
from .model_file import ModelFile, check_triangles, face_colors, joined, placed, unit_colors

_PYVISTA_COLORS = ("colors", "RGB", "RGBA")  # our own array, and those that its readers fill


def from_mesh(source: Any) -> ModelFile | None:
    """A mesh of trimesh, pyvista or fractal3d, in its own coordinates. All else gives None."""
    if _is_a(source, "fractal3d", "Mesh"):
        check_triangles(source.triangles)
        source = source.to_trimesh()
    if _is_a(source, "trimesh", "Trimesh"):
        return cleaned(_from_trimesh(source))
    if _is_a(source, "trimesh", "Scene"):
        return cleaned(_from_scene(source))
    if _is_a(source, "pyvista", "DataSet"):
        model = _from_data_set(source)
        return cleaned(model) if len(model.faces) else None
    return None


def is_mesh(source: object) -> bool:
    """Whether it is of a class that holds nothing but surfaces."""
    kinds = (("fractal3d", "Mesh"), ("trimesh", "Trimesh"), ("trimesh", "Scene"))
    return any(_is_a(source, package, name) for package, name in kinds)


def _is_a(source: object, package: str, name: str) -> bool:
    return any(
        kind.__name__ == name and kind.__module__.startswith(f"{package}.")
        for kind in type(source).__mro__
    )


def _from_trimesh(mesh: Any) -> ModelFile:
    faces = np.array(mesh.faces, np.int64).reshape(-1, 3)
    colors = None
    if mesh.visual.kind == "face":
        colors = unit_colors(mesh.visual.face_colors)
    elif mesh.visual.kind == "vertex":
        colors = face_colors(unit_colors(mesh.visual.vertex_colors), faces)
    return ModelFile(np.array(mesh.vertices, float), faces, colors)


def _from_scene(scene: Any) -> ModelFile:
    nodes = [scene.graph[node] for node in scene.graph.nodes_geometry]
    copies = [(scene.geometry[name], np.array(matrix, float)[None, :3]) for matrix, name in nodes]
    copies = [(mesh, maps) for mesh, maps in copies if _is_a(mesh, "trimesh", "Trimesh")]
    check_triangles(sum(len(mesh.faces) for mesh, _ in copies))
    return joined([placed(_from_trimesh(mesh), maps) for mesh, maps in copies])


def _from_data_set(data: Any) -> ModelFile:
    """A grid of cells gives its surface."""
    if not _is_a(data, "pyvista", "PolyData"):
        data = _outer_surface(data)
    if not len(data.faces) and not len(data.strips):
        return joined([])
    surface = data.triangulate()
    faces = np.array(surface.regular_faces, np.int64)
    colors = _color_array(surface.cell_data)
    if colors is None:
        colors = face_colors(_color_array(surface.point_data), faces)
    else:
        colors = colors[-len(faces) :]  # cells that are points or lines come first
    return ModelFile(np.array(surface.points, float), faces, colors)


def _outer_surface(data: Any) -> Any:
    import pyvista
    from vtkmodules.vtkFiltersGeometry import vtkGeometryFilter

    geometry = vtkGeometryFilter()
    geometry.SetInputData(data)
    geometry.Update()
    return pyvista.wrap(geometry.GetOutput())


def _color_array(arrays: Any) -> Array | None:
    return next((unit_colors(arrays[name]) for name in _PYVISTA_COLORS if name in arrays), None)
