"""Copies that are apart are streamed, and a model is checked before it is copied."""

import pickle
import tracemalloc

import numpy as np
import pytest
import trimesh
from solids.shapes.shaped_sets import plain_volume, read_back, slanted_ring

import fractal3d as f3


def boxes_at(*places):
    boxes = [trimesh.creation.box().apply_translation(place) for place in places]
    return trimesh.util.concatenate(boxes)


@pytest.mark.parametrize("suffix", ["stl", "ply", "obj"])
def test_a_model_that_fills_its_cell_may_still_be_apart(suffix, tmp_path):
    ring = slanted_ring()
    mesh = f3.mesh("menger", shape=ring, order=2)
    read_back(mesh, tmp_path, suffix)
    assert (mesh.parts, mesh.triangles) == (400, 400 * len(ring.faces))
    assert mesh.volume == pytest.approx(400 * ring.volume * (100 / 9) ** 3)


def test_turned_and_mirrored_copies_face_outward(tmp_path):
    maps = ["scale -0.3 0.3 0.3, move 1 0 0", "scale 0.3, rotate 40 x", "scale 0.25, move 0 1 1"]
    dust = f3.ifs(maps, shape=slanted_ring())
    mesh = f3.mesh(dust, order=4)
    read_back(mesh, tmp_path)
    assert mesh.parts == 81
    assert mesh.volume == pytest.approx(plain_volume(dust, 4))


def test_spheres_that_nearly_touch_are_apart_and_of_their_true_volume(tmp_path):
    mesh = f3.mesh("menger", shape="sphere size=0.99", order=1)
    read_back(mesh, tmp_path)
    assert mesh.parts == 20
    assert mesh.volume == pytest.approx(20 * np.pi / 6 * (99 / 2.99) ** 3, rel=0.01)


def test_copies_are_not_expanded_in_memory():
    ring = slanted_ring()
    tracemalloc.start()
    mesh = f3.mesh("menger", shape=ring, order=4)
    _, peak = tracemalloc.get_traced_memory()
    tracemalloc.stop()
    assert (mesh.parts, mesh.triangles) == (160_000, 160_000 * len(ring.faces))
    assert peak < 10 * mesh.triangles


def test_a_glb_file_holds_each_block_once(tmp_path):
    mesh = f3.mesh("menger", shape=slanted_ring(), order=3)
    scene = trimesh.load(mesh.save(tmp_path / "sponge.glb")[0])
    (block,) = scene.geometry.values()
    assert len(block.faces) * len(scene.graph.nodes_geometry) == mesh.triangles
    assert len(block.faces) <= mesh.triangles / 20


def test_a_streamed_mesh_can_be_pickled():
    mesh = f3.mesh("menger", shape=slanted_ring(), order=1)
    assert pickle.loads(pickle.dumps(mesh)).to_trimesh().volume == pytest.approx(mesh.volume, 1e-4)


@pytest.mark.parametrize("options", [{}, {"printer": "fdm"}, {"voxels": 30}])
def test_an_open_model_is_refused_with_its_open_edges(options, tmp_path):
    box = trimesh.creation.box()
    trimesh.Trimesh(box.vertices, box.faces[1:]).export(tmp_path / "lidless.stl")
    with pytest.raises(f3.FractalError, match=r"lidless.* is not closed: it has 3 open edges"):
        f3.mesh("menger", shape=tmp_path / "lidless.stl", order=1, **options)


@pytest.mark.parametrize(
    ("place", "volume"), [([0.5, 0.5, 0.5], 15 / 8), ([1, 1, 0], 2), ([1, 0, 0], 2)]
)
def test_shells_that_overlap_or_touch_are_one_sound_model(place, volume, tmp_path):
    shape = f3.Shape(boxes_at([0, 0, 0], place), size=0.5)
    mesh = f3.mesh("menger", shape=shape, order=0, size=1 + max(place))
    read_back(mesh, tmp_path)
    assert mesh.volume == pytest.approx(volume, rel=1e-3)


def test_a_hollow_model_keeps_its_cavity():
    hollow = trimesh.creation.box([0.5] * 3)
    hollow.invert()
    shape = f3.Shape(trimesh.creation.box() + hollow, size=0.8)
    kept, filled = (
        f3.mesh("menger", shape=shape, order=1, cavities=way) for way in ("keep", "fill")
    )
    assert kept.report()["cavities"] == 20
    assert kept.volume == pytest.approx(filled.volume * 7 / 8, rel=1e-4)
