"""Colors and materials in OBJ, PLY and GLB files."""

import json
import struct

import numpy as np
import pytest
import pyvista
import trimesh

import fractal3d as f3
from fractal3d.coloring.srgb import to_linear
from fractal3d.geometry import origins
from fractal3d.solids.instances import with_walls_apart


@pytest.fixture(scope="module")
def tinted_blocks():
    """Copies of blocks, in tints that differ across their seams."""
    colors = np.random.default_rng(0).uniform(0.3, 1, (4, 4, 4, 3))
    box = f3.kronecker(np.ones((4, 4, 4)), colors=colors)
    mesh = f3.mesh(f3.compose(box, f3.load("vicsek"), repeats=[1, 2]), order=3)
    assert len(mesh._solids[0].surface.kinds) > 1
    return mesh


def glb_json(mesh, folder):
    (path,) = mesh.save(folder / "m.glb")
    data = (folder / "m.glb").read_bytes()
    (length,) = struct.unpack_from("<I", data, 12)
    return json.loads(data[20 : 20 + length]), path


def areas_by_material(path):
    areas = {}
    for part in trimesh.load(path, force="scene").dump():
        color = tuple(part.visual.material.baseColorFactor[:3].tolist())
        areas[color] = areas.get(color, 0) + part.area * 1e6
    return areas


@pytest.mark.parametrize("suffix", [".obj", ".ply"])
def test_every_corner_has_the_color_of_its_face(tinted_blocks, suffix, tmp_path):
    expected = tinted_blocks.to_trimesh().visual.face_colors[:, None, :3]
    (path,) = tinted_blocks.save(tmp_path / f"m{suffix}")
    loaded = trimesh.load(path, process=False)
    assert np.all(loaded.visual.vertex_colors[loaded.faces, :3] == expected)
    assert len(loaded.vertices) < len(loaded.faces)
    loaded.merge_vertices()
    assert loaded.is_volume


def test_ply_has_colors_on_faces_and_on_vertices(tinted_blocks, tmp_path):
    data = pyvista.read(tinted_blocks.save(tmp_path / "m.ply")[0])
    assert np.all(data.point_data["RGB"][data.regular_faces] == data.cell_data["RGB"][:, None])


def test_glb_colors_follow_the_srgb_curve(tmp_path):
    mesh = f3.mesh(f3.kronecker([[[1]], [[1]]], colors=[[["#0a80ff"]], [["#0a80ff"]]]), order=1)
    (loaded,) = trimesh.load(mesh.save(tmp_path / "m.glb")[0], force="scene").geometry.values()
    color = loaded.visual.vertex_attributes["color"][0]
    assert color == pytest.approx([0.0030353, 0.2158605, 1], rel=1e-4)


def test_glb_carries_materials(tmp_path):
    def material(text, **options):
        document, _ = glb_json(f3.mesh("menger", order=1, material=text, **options), tmp_path)
        used = {name for one in document["materials"] for name in one.get("extensions", ())}
        assert used == set(document.get("extensionsUsed", ()))
        return document["materials"]

    (gold,) = material("gold roughness=0.1")
    assert gold["pbrMetallicRoughness"] == {
        "baseColorFactor": pytest.approx(
            [*to_linear(np.array([255, 211, 124]) / 255), 1], abs=1e-5
        ),
        "metallicFactor": 1,
        "roughnessFactor": 0.1,
    }
    (painted,) = material("gold", color=True)
    assert painted["pbrMetallicRoughness"]["baseColorFactor"] == [1, 1, 1, 1]
    assert "KHR_materials_transmission" in material("glass")[0]["extensions"]
    glowing = material("glow", color="level:red,blue", colors=2)
    assert sorted(one["emissiveFactor"] for one in glowing) == [[0, 0, 1], [1, 0, 0]]


def test_materials_lie_on_their_levels_and_pieces(tmp_path):
    material = "stone color=white; gold color=red levels=1; glass color=blue pieces=1"
    _, path = glb_json(f3.mesh("menger", order=1, size=3, material=material), tmp_path)
    assert areas_by_material(path) == pytest.approx(
        {(255, 255, 255): 45, (255, 0, 0): 24, (0, 0, 255): 3}, rel=1e-4
    )


@pytest.mark.parametrize("color", [None, "level", "piece", "position"])
def test_a_sponge_of_order_6_is_a_few_megabytes(color, tmp_path):
    document, _ = glb_json(f3.mesh("menger", order=6, color=color), tmp_path)
    assert (tmp_path / "m.glb").stat().st_size < 3e6
    corners = [
        sum(document["accessors"][one["indices"]]["count"] for one in mesh["primitives"])
        for mesh in document["meshes"]
    ]
    drawn = sum(corners[node["mesh"]] for node in document["nodes"][1:]) // 3
    assert drawn == 4 * 20**6 + 8 * 8**6
    assert (len(document["materials"]) > 2) == (color is not None)


def test_blocks_with_their_walls_apart_are_the_same_surface(tinted_blocks):
    surface = tinted_blocks._solids[0].surface
    whole, apart = surface.whole(), with_walls_apart(surface).surface.whole()
    assert len(apart.vertices) == len(whole.vertices)
    rows = [np.hstack([one.face_centers(), one.normals, one.colors]) for one in (whole, apart)]
    assert np.array_equal(*(np.unique(one, axis=0) for one in rows))


@pytest.mark.parametrize(("color", "most_error"), [("level", 1), ("piece", 3), ("position", 20)])
def test_painting_by_blocks_is_painting_by_faces(color, most_error, monkeypatch):
    def sorted_colors():
        solid = f3.mesh(source, order=3, color=color).to_trimesh()
        return solid.visual.face_colors[np.lexsort(solid.triangles_center.T)].astype(int)

    source = f3.compose(f3.kronecker(np.ones((4, 4, 4))), f3.load("vicsek"), repeats=[1, 2])
    monkeypatch.setattr(origins, "_MOST_PAINTED_BY_FACES", 0)
    by_blocks = sorted_colors()
    monkeypatch.setattr(origins, "painted_by_blocks", by_faces)
    assert np.abs(by_blocks - sorted_colors()).max(axis=1).mean() < most_error


def by_faces(surface, color_at, *, cores):
    whole = surface.whole()
    return surface.of(whole.with_colors(color_at(whole.face_centers(), whole.normals)))
