"""What other programs make of our STL files."""

import re
import subprocess
import sys
from pathlib import Path
from typing import NamedTuple

import numpy as np
import pytest
import trimesh
from scipy.sparse import coo_array
from scipy.sparse.csgraph import connected_components
from support import output, program, shared

LAYER_CHANGE = ";LAYER_CHANGE"
LEAST_FIRST_LAYER = 20  # mm of path

# The usual seams take the slicer seconds of casting rays, and only move where each loop starts.
_QUICK_SEAMS = ("--seam-position", "rear")

# Finding overhangs is most of its time on an airy solid. That sets the flow and the speed there,
# and leaves each layer's path as long as it was.
_QUICK_PATHS = (*_QUICK_SEAMS, "--no-overhangs")

_REPAIRS = (
    "degenerate_facets",
    "edges_fixed",
    "facets_removed",
    "facets_added",
    "facets_reversed",
    "backwards_edges",
    "open_edges",
)


def slicer_info(*paths):
    """What PrusaSlicer says of each file."""
    blocks = output(program("prusa-slicer"), "--info", *paths).split(".stl]\n")[1:]
    return [dict(re.findall(r"(\w+) = +(\S+)", block)) for block in blocks]


def gcode(path, *settings):
    target = Path(f"{path}.gcode")
    output(program("prusa-slicer"), "--export-gcode", *_QUICK_SEAMS, *settings, "-o", target, path)
    return target.read_text()


def admesh_repairs(path):
    """How many repairs of each of six kinds ADMesh makes."""
    line = r"(?:Degenerate facets|Edges fixed|Facets \w+|Backwards edges) +: +(\d+)"
    return [int(count) for count in re.findall(line, output(program("admesh"), path))]


def count_parts(loaded):
    """The shells of a trimesh that have a positive volume."""
    vertex_count = len(loaded.vertices)
    links = coo_array((np.ones(len(loaded.edges)), loaded.edges.T), (vertex_count, vertex_count))
    _, shells = connected_components(links, directed=False)
    volumes = np.bincount(shells[loaded.faces[:, 0]], np.linalg.det(loaded.triangles))
    return int(np.sum(volumes > 0))


def assert_need_no_repair(meshes, folder):
    """Save the meshes, check them with trimesh and PrusaSlicer, and return their paths."""
    paths = [mesh.save(folder / f"{number}.stl")[0] for number, mesh in enumerate(meshes)]
    for mesh, path, info in zip(meshes, paths, slicer_info(*paths), strict=True):
        loaded = trimesh.load(path)
        assert loaded.is_watertight
        assert loaded.is_winding_consistent
        assert loaded.volume == pytest.approx(mesh.volume, rel=1e-4)
        assert count_parts(loaded) == mesh.parts
        assert info["manifold"] == "yes"
        assert not any(int(info.get(repair, 0)) for repair in _REPAIRS)
    return paths


class Toolpaths(NamedTuple):
    """The verdict of the outside judge, which slices a file and reads the G-code."""

    text: str
    first_layer: float  # its path, in mm; 0 if the slicer refuses
    weak_layers: int

    @property
    def holds(self):
        return self.first_layer >= LEAST_FIRST_LAYER

    @property
    def passes(self):
        return self.holds and not self.weak_layers


def toolpaths(path, *settings):
    program("prusa-slicer")
    command = [sys.executable, shared("tools/toolpaths"), path, *_QUICK_PATHS, *settings]
    done = subprocess.run(command, capture_output=True, text=True)
    text = done.stdout.strip()
    if text.startswith("the slicer refuses"):
        return Toolpaths(text, 0, 0)
    figures = re.search(r"first layer (\d+) mm of path; (\d+) weak", text)
    assert figures, done.stderr
    return Toolpaths(text, *map(int, figures.groups()))
