import struct
import zipfile

import numpy as np
import pytest
import trimesh
from scipy import ndimage
from support import by_middles, exposed_faces, power, random_generator, reference

import fractal3d as f3
from fractal3d.solids.meshers import lattice_mesher
from fractal3d.solids.meshers.lattice_levels import LatticeLevels

MIDDLES = {
    "menger": [0, 1],
    "vicsek": [2, 3],
    "cantor-dust": [0],
    "edge-contacts": [1, 3],
    "corner-contacts": [0, 3],
}


def read_back(mesh, path):
    return trimesh.load(mesh.save(path)[0], force="mesh")


def oriented_squares(mesh):
    """Each unit face as its center and its normal, however it was cut into triangles."""
    corners = mesh.triangles
    centers = corners.min(axis=1) + corners.max(axis=1)
    return sorted(
        map(tuple, np.round(np.hstack([centers, mesh.face_normals])).astype(int).tolist())
    )


@pytest.mark.parametrize("name", MIDDLES)
def test_the_reference_on_files_read_back(tmp_path, name):
    known = reference()["lattice"][name]
    assert np.array_equal(f3.load(name).to_array(), by_middles(MIDDLES[name]))
    for order, (cells, faces) in enumerate(zip(known["cells"][:4], known["faces"]), 1):
        solid = read_back(
            f3.mesh(name, order=order, size=3**order, contacts="keep"), tmp_path / "m.stl"
        )
        assert (round(solid.volume), len(solid.faces)) == (cells, 2 * faces)
        if "genus" in known:
            assert 1 - solid.euler_number // 2 == known["genus"][order - 1]


@pytest.mark.parametrize("seed", range(25))
def test_the_stamper_equals_the_voxel_pipeline(seed):
    parts = [random_generator(seed + 100 * k, most=3) for k in range(3)]
    array = np.kron(np.kron(*parts[:2]), parts[2])
    size = int(np.ptp(np.argwhere(array), axis=0).max()) + 1
    stamped = f3.mesh(f3.compose(*map(f3.kronecker, parts)), order=3, size=size, contacts="keep")
    slow = f3.mesh(array, size=size, contacts="keep")
    assert oriented_squares(stamped.to_trimesh()) == oriented_squares(slow.to_trimesh())
    assert stamped.triangles == 2 * exposed_faces(array)
    assert stamped.volume == pytest.approx(array.sum())
    assert stamped.to_pyvista().area == pytest.approx(exposed_faces(array))


@pytest.mark.parametrize("seed", range(30))
def test_blocks_of_any_size_weld_and_counts_need_no_array(seed):
    generator, order = random_generator(seed, most=3), 2 + seed % 2
    array, tower = power(generator, order), LatticeLevels(f3.kronecker(generator)._graph)
    reach = (1 / 16, 1 / 4, 7 / 16)[seed % 3]
    surface = lattice_mesher.stamp(
        tower, order, np.ones(3), reach, block_cells=(1, 100, 40_000)[seed // 10]
    )
    patch = surface.whole()
    solid = trimesh.Trimesh(patch.vertices, patch.faces)
    assert solid.is_volume and solid.area_faces.min() > 1e-4
    assert (len(solid.vertices), len(solid.faces)) == (len(patch.vertices), surface.triangles)
    assert solid.volume == pytest.approx(lattice_mesher.count_volume(tower, order, reach))
    assert tower.parts(order, joined=False) == ndimage.label(array)[1]
    assert tower.parts(order, joined=True) == ndimage.label(array, np.ones((3, 3, 3)))[1]
    assert tower.cavities(order) == ndimage.label(np.pad(array, 1) == 0)[1] - 1


@pytest.mark.parametrize("suffix", [".stl", ".obj", ".ply", ".glb", ".3mf"])
@pytest.mark.parametrize(
    ("name", "order", "size", "side"),
    [
        ("menger", 4, 30, 30),
        ("edge-contacts", 2, "3in", 76.2),
        ("sierpinski-tetrahedron", 2, 30, 30),
    ],
)
def test_every_format_reads_back_closed_and_to_size(tmp_path, suffix, name, order, size, side):
    mesh = f3.mesh(name, order=order - (order > 3 and suffix == ".3mf"), size=size)
    solid, unit = read_back(mesh, tmp_path / f"m{suffix}"), 1000 if suffix == ".glb" else 1
    solid.merge_vertices()
    assert solid.is_volume and len(solid.faces) == mesh.triangles
    assert solid.extents.max() * unit == pytest.approx(side, abs=1e-4)
    assert solid.volume * unit**3 == pytest.approx(mesh.volume, rel=1e-4)


def test_glb_has_y_up_and_reuses_blocks(tmp_path):
    tall = read_back(f3.mesh([[[1, 1, 1]], [[1, 0, 0]]], order=1, size=30), tmp_path / "m.glb")
    assert tall.bounds == pytest.approx(np.array([[0, 0, -0.01], [0.02, 0.03, 0]]))
    f3.mesh("menger", order=5).save(tmp_path / "sponge.glb")
    assert (tmp_path / "sponge.glb").stat().st_size < 10e6


def test_colors_reach_the_files(tmp_path):
    two = f3.kronecker(
        [[[1]], [[0]], [[1]]], colors=[[[[255, 0, 0]]], [[[0, 0, 0]]], [[[0, 0, 255]]]]
    )
    mesh = f3.mesh(two, order=1)
    for suffix in (".obj", ".ply", ".glb"):
        visual = trimesh.load(mesh.save(tmp_path / f"m{suffix}")[0], force="scene").geometry
        (colors,) = (part.visual for part in visual.values())
        colors = (
            colors.vertex_attributes["color"] if colors.kind == "texture" else colors.face_colors
        )
        assert {tuple(c) for c in (np.asarray(colors)[:, :3] > 0.5).tolist()} == {
            (True, False, False),
            (False, False, True),
        }
    model = zipfile.ZipFile(mesh.save(tmp_path / "m.3mf")[0]).read("3D/3dmodel.model").decode()
    assert 'unit="millimeter"' in model and "#FF0000" in model and "#0000FF" in model


def test_a_name_stays_text(tmp_path):
    from lxml import etree

    name = 'solid "<b>&\nv 9 9 9\rend_header\n</title><script>'
    mesh = f3.mesh(f3.load("vicsek").named(name), order=1)
    for suffix in (".stl", ".obj", ".ply", ".glb", ".3mf"):
        assert len(read_back(mesh, tmp_path / f"m{suffix}").faces) == 60
    assert struct.unpack_from("<I", (tmp_path / "m.stl").read_bytes(), 80) == (60,)
    assert "\nv 9 9 9" not in (tmp_path / "m.obj").read_text()
    model = etree.fromstring(zipfile.ZipFile(tmp_path / "m.3mf").read("3D/3dmodel.model"))
    assert model.find(".//{*}object").get("name").startswith('solid "<b>&')
    mesh.save(tmp_path / "m.html")
    assert "</title><script>" not in (tmp_path / "m.html").read_text("utf-8")


@pytest.mark.parametrize("seed", range(15))
def test_merged_faces_keep_the_solid(tmp_path, seed):
    plain, merged = (
        read_back(
            f3.mesh(random_generator(seed).tolist(), order=2, merge_faces=m), tmp_path / "m.stl"
        )
        for m in (False, True)
    )
    assert (
        merged.is_volume
        and len(merged.faces) <= len(plain.faces)
        and merged.area_faces.min() > 1e-6
    )
    assert merged.euler_number == plain.euler_number
    assert (merged.volume, merged.area) == pytest.approx((plain.volume, plain.area), rel=1e-5)


def test_the_merged_sponge(tmp_path):
    solid = read_back(f3.mesh("menger", order=4, merge_faces=True), tmp_path / "m.stl")
    assert solid.is_volume and len(solid.faces) <= 394_948
    assert 1 - solid.euler_number // 2 == 26_433


def test_the_default_order_is_the_highest_under_a_million():
    assert (f3.mesh("menger").order, f3.mesh("menger", max_triangles=40_000).order) == (4, 3)
