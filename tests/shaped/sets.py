"""Small sets with shapes and trunks, and their copies listed by plain recursion."""

import numpy as np
import trimesh
from scipy.spatial import KDTree

import fractal3d as f3

FORK = ["scale 0.55, rotate 40 y, move 0 0 1, repeat 3 z"]
SQUARES = ["scale sqrt(1/2), rotate 45, move 0 1", "scale sqrt(1/2), rotate -45, move 1/2 3/2"]
CORNERS = ["scale 1/3", "scale 1/3, move 2/3 0", "scale 1/3, move 0 2/3", "scale 1/3, move 2/3 2/3"]
SQUARE = [[0, 0], [1, 0], [1, 1], [0, 1]]
ELL = [[0, 0], [1, 0], [1, 0.5], [0.5, 0.5], [0.5, 1], [0, 1]]
WEDGE = np.array([[0, 0, 0], [0.3, 0, 0], [0, 0.2, 0], [0.05, 0.1, 1]])
WEDGE_VOLUME = 0.01


def wedge():
    """A tetrahedron with no symmetry."""
    return trimesh.Trimesh(WEDGE, [[0, 2, 1], [0, 1, 3], [0, 3, 2], [1, 2, 3]])


def moved(one_map, points):
    return points @ one_map[:, :-1].T + one_map[:, -1]


def vertices(assembly):
    own = [moved(placed, body.vertices) for body, placed in assembly.parts]
    return np.concatenate(own) if own else np.zeros((0, 3))


def copies(graph, order, state=0):
    """The vertices of each copy: the trunks of lower orders, and the last shapes."""
    trunk = graph.trunks[state].parts if graph.trunks else ()
    shape = graph.shapes[state].parts if graph.shapes else ()
    own = trunk if order else shape or trunk
    found = [moved(placed, body.vertices) for body, placed in own]
    for edge in range(graph.first[state], graph.first[state + 1]) if order else ():
        below = copies(graph, order - 1, graph.targets[edge])
        found += [moved(graph.maps[edge], one) for one in below]
    return found


def box_of(points):
    return np.array([points.min(axis=0), points.max(axis=0)])


def shape_box(source, shape):
    return box_of(vertices(f3.load(source, shape=shape)._graph.shapes[0]))


def gap(one, other):
    """The Hausdorff distance of two sets of points."""
    return max(KDTree(a).query(b)[0].max() for a, b in [(one, other), (other, one)])


def gap_at(order, one, other):
    """Between the vertices of two fractals."""
    return gap(*(np.concatenate(copies(own._graph, order)) for own in (one, other)))
