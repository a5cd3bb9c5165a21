"""A 3MF file with filaments: its bodies, as lib3mf and PrusaSlicer read them."""

import pickle
import re

import numpy as np
import pytest
import trimesh
from scipy.spatial.transform import Rotation
from solids.colors.bodies import has_films, holders, read_bodies, settings, share_in_the_right_body
from solids.slicers import gcode
from support import shared

import fractal3d as f3
from fractal3d.model import affine
from fractal3d.solids.filaments.bodies import bodies_of

HILLS = [[0, 0.1, 0], [0.1, 0.3, 0.05], [0, 0.15, 0]]
STRIPES = "level:black,gold,black,gold"
slow = pytest.mark.sweep


def saved_bodies(mesh, folder):
    return read_bodies(mesh.save(folder / "m.3mf")[0])


def random_cells(seed, side=5):
    random = np.random.default_rng(seed)
    colors = 255 * np.eye(3)[random.integers(3, size=(side,) * 3)]
    return f3.kronecker(random.random((side,) * 3) < 0.6, colors=colors)


def assert_divide_the_solid(mesh, bodies, least_right):
    assert [body.extruder for body in bodies] == [one["filament"] for one in mesh.filaments]
    assert [f"#{bytes(body.color).hex()}" for body in bodies] == [
        one["color"] for one in mesh.filaments
    ]
    assert all(body.mesh.is_volume and not has_films(body) for body in bodies)
    assert sum(body.mesh.volume for body in bodies) == pytest.approx(mesh.volume, rel=1e-3)
    assert share_in_the_right_body(mesh, bodies) >= least_right


@pytest.mark.parametrize(
    ("source", "options", "least_right"),
    [
        ("menger", {"order": 2, "colors": 3}, 1),
        ("menger", {"order": 2, "colors": 4, "color": "piece", "merge_faces": True}, 1),
        ("menger", {"order": 2, "colors": 3, "color": "position"}, 0.94),
        ("menger", {"order": 2, "colors": 2, "size": 6}, 0.6),
        ("edge-contacts", {"order": 2, "colors": 4, "color": "piece"}, 0.97),
        ("sierpinski-tetrahedron", {"order": 2, "colors": 4, "size": 30}, 0.98),
        ("multisponge-diagonal", {"order": 1, "colors": 2, "color": "level", "size": 25}, 0.97),
        ("cube-coral", {"voxels": 30, "colors": 3, "size": 25}, 0.97),
        ("carpet", {"order": 2, "colors": 3, "form": "stack"}, 1),
        ("gasket", {"order": 3, "colors": 2, "form": "stack", "color": STRIPES}, 1),
        ("gasket", {"order": 2, "colors": 4, "form": "relief", "color": "piece", "size": 50}, 0.98),
        ("cantor", {"order": 2, "colors": 2}, 1),
        ("rgb-3", {"order": 2, "colors": 4}, 1),
        pytest.param("menger", {"order": 2, "colors": 2, "orient": "auto"}, 0.97, marks=slow),
        pytest.param("jerusalem-cube", {"order": 2, "colors": 3}, 0.97, marks=slow),
        pytest.param("fern", {"colors": 3}, 0.98, marks=slow),
    ],
)
def test_the_bodies_divide_the_solid_by_its_colors(source, options, least_right, tmp_path):
    mesh = f3.mesh(source, **options)
    bodies = saved_bodies(mesh, tmp_path)
    assert len(bodies) == options["colors"]
    assert_divide_the_solid(mesh, bodies, least_right)


@pytest.mark.parametrize("seed", [0, 1, *(pytest.param(n, marks=slow) for n in range(2, 12))])
def test_each_cell_is_wholly_in_the_body_of_its_color(seed, tmp_path):
    mesh = f3.mesh(random_cells(seed), order=1, size=20, colors=3)
    bodies = saved_bodies(mesh, tmp_path)
    assert_divide_the_solid(mesh, bodies, 0.95)  # the rest is on necks
    assert share_in_the_right_body(mesh, bodies, depth=0.8) > 0.95


def test_a_palette_survives_exactly(tmp_path):
    knight = shared("data/vox/chr_knight.vox")
    own = f3.mesh(knight, order=1).to_trimesh().visual.face_colors[:, :3]
    mesh = f3.mesh(knight, order=1, colors=32)
    bodies = saved_bodies(mesh, tmp_path)
    assert {body.color for body in bodies} == set(map(tuple, own.tolist()))
    assert share_in_the_right_body(mesh, bodies, depth=0.8) > 0.99
    assert trimesh.load(tmp_path / "m.3mf", force="mesh").is_volume


def test_a_terrain_is_cut_at_heights(tmp_path):
    mesh = f3.mesh(f3.FractalSurface(HILLS, 0.4), order=4, color="blue,green,white", colors=3)
    bodies = saved_bodies(mesh, tmp_path)
    assert [body.color for body in bodies] == [(0, 0, 255), (0, 128, 0), (255, 255, 255)]
    heights = np.array([body.mesh.bounds[:, 2] for body in bodies])
    assert heights[1:, 0] == pytest.approx(heights[:-1, 1], abs=1e-3)


def test_the_pieces_of_a_tile_are_equal_bodies(tmp_path):
    bodies = saved_bodies(f3.mesh("A1_chair", order=2, colors=4), tmp_path)
    volumes = np.array([body.mesh.volume for body in bodies])
    assert volumes == pytest.approx(np.full(4, volumes.mean()), rel=0.15)


def test_no_speck_is_left_in_a_filament_of_its_own(tmp_path):
    mesh = f3.mesh("edge-contacts", order=2, colors=4, color="piece")
    shells = [shell for body in saved_bodies(mesh, tmp_path) for shell in body.mesh.split()]
    assert min(abs(shell.volume) for shell in shells) > 0.5


def test_a_moved_solid_is_divided_as_it_was_meshed():
    surface = f3.mesh("menger", order=2, colors=2)._solids[0].surface
    whole = surface.whole()
    placed_from_meshed = affine.assemble(
        Rotation.random(random_state=1).as_matrix(), np.full(3, 150)
    )
    moved = whole.with_vertices(affine.apply(placed_from_meshed, whole.vertices).astype("f4"))
    filaments = surface.filaments._replace(placed_from_meshed=placed_from_meshed)
    for one, other in zip(bodies_of(whole, surface.filaments), bodies_of(moved, filaments)):
        unmoved, turned = (trimesh.Trimesh(b.mesh.vertices, b.mesh.faces) for b in (one, other))
        assert turned.volume == pytest.approx(unmoved.volume, rel=1e-3)
        expected = affine.apply(placed_from_meshed, unmoved.center_mass[None])[0]
        assert turned.center_mass == pytest.approx(expected, abs=0.01)


def test_a_name_stays_text(tmp_path):
    name = '"/><volume firstid="0"/> & <é>'
    mesh = f3.mesh(f3.load("menger").named(name), order=1, colors=2)
    assert len(saved_bodies(mesh, tmp_path)) == 2
    assert settings(tmp_path / "m.3mf").find("object/metadata").get("value") == name


def test_halves_replace_their_own_files(tmp_path):
    mesh = f3.mesh("menger", order=1, size=20, split="z", colors=2)
    mesh.save(tmp_path / "m.3mf")
    for path in pickle.loads(pickle.dumps(mesh)).save(tmp_path / "m.3mf"):
        assert [body.extruder for body in read_bodies(path)] == [1, 2]


def extruded_points(code):
    """For each tool, the middles of the perimeters' moves."""
    points = {}
    tool = 0
    kind = ""
    place = np.zeros(3)
    for line in code.splitlines():
        if re.fullmatch(r"T\d+", line):
            tool = int(line[1:])
        elif line.startswith(";TYPE:"):
            kind = line
        elif line.startswith("G1 "):
            words = dict(re.findall(r"([XYZE])(-?[\d.]+)", line.partition(";")[0]))
            target = np.array([float(words.get(axis, old)) for axis, old in zip("XYZ", place)])
            if {"X", "E"} <= set(words) and "perimeter" in kind.lower():
                points.setdefault(tool, []).append((place + target) / 2)
            place = target
    return {tool: np.array(own) for tool, own in points.items()}


def test_each_tool_prints_its_own_body(tmp_path):
    mesh = f3.mesh("menger", order=1, size=18, colors=3, color="piece")
    bodies = saved_bodies(mesh, tmp_path)
    code = gcode(tmp_path / "m.3mf", "--nozzle-diameter", "0.4,0.4,0.4", "--center", "100,100")
    points = extruded_points(code)
    assert set(points) == {0, 1, 2}
    for tool, own in points.items():
        assert holders([bodies[tool]], own[::7] - (91, 91, 0.13)).mean() > 0.95
