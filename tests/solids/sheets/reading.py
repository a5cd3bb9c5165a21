"""Cut files and slices of meshes as shapely sees them, apart from the code that made them."""

import re
import warnings
from functools import reduce
from typing import NamedTuple
from xml.etree import ElementTree

import numpy as np
import shapely

from fractal3d.jobs.running import run
from fractal3d.options import MeshOptions

SVG = "{http://www.w3.org/2000/svg}"


class Sheet(NamedTuple):
    cuts: list
    engravings: list

    @property
    def material(self):
        return region(self.cuts)


class Cut(NamedTuple):
    sheets: list
    report: dict
    warnings: list


def region(outlines):
    """What lies inside an odd number of the outlines."""
    polygons = [shapely.make_valid(shapely.Polygon(outline)) for outline in outlines]
    return reduce(shapely.symmetric_difference, polygons)


def pieces(shape, least_area=1e-4):
    return [part for part in shapely.get_parts(shape) if part.area > least_area]


def svg_sheets(path):
    """With y pointing up."""
    root = ElementTree.parse(path).getroot()
    height = float(root.get("viewBox").split()[3])
    sheets = []
    for group in root.iter(f"{SVG}g"):
        sheet = Sheet([], [])
        for element in group:
            is_cut = element.get("stroke") == "#ff0000"
            assert element.get("d").endswith("Z") == is_cut
            assert element.get("fill") == "none"
            points = np.array(re.findall(r"([-\d.]+),([-\d.]+)", element.get("d")), float)
            (sheet.cuts if is_cut else sheet.engravings).append(points * [1, -1] + [0, height])
        sheets.append(sheet)
    return sheets


def cut(folder, source, **options):
    """Run the job as the command does."""
    path = folder / "cut.svg"
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        report = run("mesh", source, path, MeshOptions(**options)).to_dict()
    return Cut(svg_sheets(path), report, [str(warning.message) for warning in caught])


def top_face(mesh):
    """The union of the triangles at the top of a flat solid."""
    triangles = mesh.to_trimesh().triangles
    on_top = triangles[(triangles[:, :, 2] > mesh.size[2] - 1e-2).all(axis=1)]
    return shapely.union_all(shapely.polygons(on_top[:, :, :2]))
