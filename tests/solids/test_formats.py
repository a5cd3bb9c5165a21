"""What each kind of mesh file holds when it is read back."""

import struct
import zipfile

import numpy as np
import pytest
import trimesh
from lxml import etree

import fractal3d as f3

SUFFIXES = [".stl", ".obj", ".ply", ".glb", ".3mf"]


def read_back(mesh, path):
    return trimesh.load(mesh.save(path)[0], force="mesh")


def model_text(path):
    return zipfile.ZipFile(path).read("3D/3dmodel.model")


def assert_closed_and_to_size(mesh, path, side):
    loaded = read_back(mesh, path)
    loaded.merge_vertices()
    millimeters = 1000 if path.suffix == ".glb" else 1
    assert loaded.is_volume
    assert len(loaded.faces) == mesh.triangles
    assert loaded.extents.max() * millimeters == pytest.approx(side, abs=1e-4)
    assert loaded.volume * millimeters**3 == pytest.approx(mesh.volume, rel=1e-4)


@pytest.mark.parametrize("suffix", SUFFIXES)
@pytest.mark.parametrize(
    ("name", "size", "side"), [("edge-contacts", "3in", 76.2), ("sierpinski-tetrahedron", 30, 30)]
)
def test_every_format_reads_back_closed_and_to_size(tmp_path, suffix, name, size, side):
    assert_closed_and_to_size(f3.mesh(name, order=2, size=size), tmp_path / f"m{suffix}", side)


@pytest.mark.parametrize("suffix", SUFFIXES)
def test_every_format_joins_copies_of_blocks(tmp_path, suffix):
    # A box of cubes leaves several copies of some blocks, and Vicsek's set keeps them light.
    source = f3.compose(f3.kronecker(np.ones((4, 4, 4))), f3.load("vicsek"), repeats=[1, 2])
    mesh = f3.mesh(source, order=3, size=30)
    kinds = mesh._solids[0].surface.kinds
    assert np.bincount(kinds).max() > 2
    assert_closed_and_to_size(mesh, tmp_path / f"m{suffix}", 30)


@pytest.mark.sweep
@pytest.mark.parametrize("suffix", SUFFIXES)
def test_every_format_holds_a_large_sponge(tmp_path, suffix):
    mesh = f3.mesh("menger", order=3 if suffix == ".3mf" else 4, size=30)
    assert_closed_and_to_size(mesh, tmp_path / f"m{suffix}", 30)


def test_glb_has_y_up(tmp_path):
    tall = f3.mesh([[[1, 1, 1]], [[1, 0, 0]]], order=1, size=30)
    loaded = read_back(tall, tmp_path / "m.glb")
    assert loaded.bounds == pytest.approx(np.array([[0, 0, -0.01], [0.02, 0.03, 0]]))


def test_glb_reuses_blocks(tmp_path):
    f3.mesh("menger", order=5).save(tmp_path / "sponge.glb")
    assert (tmp_path / "sponge.glb").stat().st_size < 10e6


@pytest.fixture(scope="module")
def red_and_blue():
    colors = [[[[255, 0, 0]]], [[[0, 0, 0]]], [[[0, 0, 255]]]]
    return f3.mesh(f3.kronecker([[[1]], [[0]], [[1]]], colors=colors), order=1)


@pytest.mark.parametrize("suffix", [".obj", ".ply", ".glb"])
def test_colors_reach_the_files(tmp_path, red_and_blue, suffix):
    (path,) = red_and_blue.save(tmp_path / f"m{suffix}")
    (loaded,) = trimesh.load(path, force="scene").geometry.values()
    visual = loaded.visual
    colors = visual.vertex_attributes["color"] if visual.kind == "texture" else visual.face_colors
    is_lit = np.asarray(colors)[:, :3] > 0.5
    assert set(map(tuple, is_lit.tolist())) == {(True, False, False), (False, False, True)}


def test_3mf_has_colors_and_a_unit(tmp_path, red_and_blue):
    (path,) = red_and_blue.save(tmp_path / "m.3mf")
    model = model_text(path).decode()
    for text in ('unit="millimeter"', "#FF0000", "#0000FF"):
        assert text in model


def test_a_name_stays_text(tmp_path):
    name = 'solid "<b>&\nv 9 9 9\rend_header\n</title><script>'
    mesh = f3.mesh(f3.load("vicsek").named(name), order=1)
    for suffix in SUFFIXES:
        assert len(read_back(mesh, tmp_path / f"m{suffix}").faces) == 60
    assert struct.unpack_from("<I", (tmp_path / "m.stl").read_bytes(), 80) == (60,)
    assert "\nv 9 9 9" not in (tmp_path / "m.obj").read_text()
    model = etree.fromstring(model_text(tmp_path / "m.3mf"))
    assert model.find(".//{*}object").get("name").startswith('solid "<b>&')
    mesh.save(tmp_path / "m.html")
    assert "</title><script>" not in (tmp_path / "m.html").read_text("utf-8")
