"""A model as a generator."""

import base64
import json

import numpy as np
import pytest
import pyvista
import trimesh
from cli.in_process import run
from scipy import ndimage

import fractal3d as f3
from fractal3d.studio import designs, requests

from .samples import FILES, box


def cells_of(mesh, cells, **options):
    return f3.load(mesh, cells=cells, **options).to_array()


@pytest.fixture
def brick(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    box((5, 5, 5), (7, 6, 6)).export("brick.stl")
    return "brick.stl"


def test_a_box_is_centered_on_the_floor_of_a_cube(brick):
    expected = np.zeros((8, 8, 8), int)
    expected[:, 2:6, :4] = 1
    assert np.array_equal(cells_of(brick, 8), expected)
    assert np.array_equal(cells_of(brick, 8, trim=True), np.ones((8, 4, 4)))
    assert np.array_equal(cells_of(pyvista.Box((0, 2e-8, 0, 1e-8, 0, 1e-8)), 8), expected)
    assert f3.load(brick, cells=8).name == "brick"


@pytest.mark.parametrize("name", ["menger", "vicsek", "cantor-dust"])
def test_a_lattices_mesh_gives_its_cells_again(name):
    assert np.array_equal(cells_of(f3.mesh(name, order=2), 9), f3.load(name).to_array(order=2))


def test_a_ball_keeps_its_volume_and_its_symmetry():
    ball = trimesh.creation.icosphere(3)
    cells = cells_of(ball, 12)
    assert cells.sum() == pytest.approx(ball.volume * 6**3, rel=0.03)
    assert np.array_equal(cells, cells[::-1, ::-1, ::-1])


@pytest.mark.parametrize("cells", [6, 9, 14])
@pytest.mark.parametrize("radius", [0.002, 0.06])
def test_thin_limbs_and_necks_stay_whole(cells, radius):
    ends = [(0, 0, 0), (3, 1.3, 2), (-0.7, -1, 4)]
    rods = [trimesh.creation.cylinder(radius, segment=[ends[0], end]) for end in ends[1:]]
    balls = [trimesh.creation.icosphere(2, 0.6).apply_translation(end) for end in ends[:2]]
    kept = cells_of(trimesh.util.concatenate([*rods, *balls]), cells)
    assert ndimage.label(kept)[1] == 1
    assert kept[:, :, -2:].any()
    assert kept.sum() < 2 * 4 * 0.6**3 * (cells / 4.6) ** 3 + 4 * cells


@pytest.mark.parametrize("wall", [0.01, 0.12])
def test_a_thin_wall_gets_no_holes(wall):
    cavity = trimesh.creation.icosphere(3, 1 - wall)
    cavity.invert()
    kept = cells_of(trimesh.util.concatenate([trimesh.creation.icosphere(3), cavity]), 13)
    air, _ = ndimage.label(np.pad(kept, 1) == 0)
    assert air[7, 7, 7] not in (0, air[0, 0, 0])


def test_an_open_model_gives_the_cells_that_it_touches():
    cube = box((0, 0, 0), (1, 1, 1))
    bowl = f3.load(trimesh.Trimesh(cube.vertices, cube.faces[cube.face_normals[:, 2] < 1]), cells=6)
    assert bowl.pieces() == 6**3 - 4 * 4 * 5
    assert "4 open edges" in bowl.notes[0]
    ball = trimesh.creation.icosphere(3)
    assert cells_of(trimesh.Trimesh(ball.vertices, ball.faces[1:]), 6)[2:4, 2:4, 2:4].all()
    assert cells_of(pyvista.Plane(), 5).sum(axis=(0, 1)).tolist() == [25, 0, 0, 0, 0]


def test_colors_become_a_palette():
    halves = [box((0, 0, 0), (1, 1, 1)), box((1, 0, 0), (2, 1, 1))]
    halves[0].visual.face_colors = (255, 0, 0)
    halves[1].visual.face_colors = (0, 0, 255)
    (generator,) = f3.load(trimesh.util.concatenate(halves), cells=6, trim=True)._generators
    assert generator.palette
    assert np.all(generator.colors[:3] == (1, 0, 0)) and np.all(generator.colors[3:] == (0, 0, 1))


@pytest.mark.parametrize("name", FILES)
def test_without_cells_the_message_names_the_three_uses(tmp_path, name):
    (tmp_path / name).write_bytes(FILES[name])
    with pytest.raises(f3.FractalError, match=r"--cells N.*--shape FILE.*--trunk FILE"):
        f3.load(tmp_path / name)
    assert cells_of(tmp_path / name, 4).shape == (4, 4, 4)


def test_cells_that_nothing_takes_or_that_are_too_many(brick):
    for source in ("menger", [[1, 0]], "brick.stl:4", pyvista.PolyData(np.random.rand(60, 3))):
        with pytest.raises(f3.FractalError, match="--cells is for a model"):
            f3.load(source, cells=8)
    with pytest.raises(f3.FractalError, match="--cells N"):
        f3.load(box((0, 0, 0), (1, 1, 1)))
    with pytest.raises(f3.LimitError, match="fewer --cells"):
        f3.load(brick, cells=257)


def test_compositions(brick):
    assert f3.load("brick.stl+menger", cells=4).pieces(order=2) == 16 * 20
    assert f3.load("brick.stl:2+brick.stl", cells=4).pieces(order=2) == 2 * 16
    table = {"compose": [{"source": brick, "cells": 2}, "menger", brick], "cells": 4}
    assert f3.load(table).pieces(order=3) == 2 * 20 * 16


def test_a_saved_scene_repeats_the_job(tmp_path, brick):
    (tmp_path / "scenes").mkdir()
    flags = ("--cells", "4", "--order", "2", "--json", "--save-scene", "scenes/b.toml")
    done = run("mesh", brick, "-o", "b.stl", *flags)
    assert json.loads(done.stdout)["order"] == 2
    (again,) = f3.Scene.load("scenes/b.toml").run("out").files
    assert (tmp_path / again).read_bytes() == (tmp_path / "b.stl").read_bytes()


def test_the_studio_reads_a_dropped_model():
    data = base64.b64encode(box((0, 0, 0), (2, 1, 1)).export(file_type="stl")).decode()
    reading = designs.read(requests.Upload(name="Brick.STL", data=data))
    assert designs.fractal_of(reading.form).pieces() == 12 * 6 * 6
