"""The lattice mesher against known counts, the voxel mesher and plain arrays."""

import numpy as np
import pytest
import trimesh
from scipy import ndimage
from support import by_middles, exposed_faces, power, random_generator, reference

import fractal3d as f3
from fractal3d.solids.meshers.lattice.blocks import instanced_surface
from fractal3d.solids.meshers.lattice.connectivity import count_cavities, count_parts
from fractal3d.solids.meshers.lattice.counts import count_volume
from fractal3d.solids.meshers.lattice.levels import LatticeLevels

sweep = pytest.mark.sweep

MIDDLES = {
    "menger": [0, 1],
    "vicsek": [2, 3],
    "cantor-dust": [0],
    "edge-contacts": [1, 3],
    "corner-contacts": [0, 3],
}


def read_back(mesh, folder):
    return trimesh.load(mesh.save(folder / "m.stl")[0], force="mesh")


def genus(loaded):
    return 1 - loaded.euler_number // 2


def oriented_squares(mesh):
    """Each unit face as twice its center and its normal, however it was cut into triangles."""
    loaded = mesh.to_trimesh()
    centers = loaded.triangles.min(axis=1) + loaded.triangles.max(axis=1)
    squares = np.round(np.hstack([centers, loaded.face_normals])).astype(int)
    return sorted(squares.tolist())


@pytest.mark.parametrize("name", MIDDLES)
@pytest.mark.parametrize("orders", [[1, 2, 3], pytest.param([4], marks=sweep)], ids=str)
def test_the_reference_on_files_read_back(tmp_path, name, orders):
    known = reference()["lattice"][name]
    assert np.array_equal(f3.load(name).to_array(), by_middles(MIDDLES[name]))
    for order, (cells, faces) in enumerate(zip(known["cells"], known["faces"]), 1):
        if order not in orders:
            continue
        loaded = read_back(f3.mesh(name, order=order, size=3**order, contacts="keep"), tmp_path)
        assert round(loaded.volume) == cells
        assert len(loaded.faces) == 2 * faces
        if "genus" in known:
            assert genus(loaded) == known["genus"][order - 1]


@pytest.mark.parametrize("seed", range(25))
def test_the_lattice_mesher_equals_the_voxel_mesher(seed):
    generators = [random_generator(seed + 100 * level, most=3) for level in range(3)]
    array = np.kron(np.kron(generators[0], generators[1]), generators[2])
    size = int(np.ptp(np.argwhere(array), axis=0).max()) + 1
    lattice = f3.compose(*map(f3.kronecker, generators))
    from_rule = f3.mesh(lattice, order=3, size=size, contacts="keep")
    from_array = f3.mesh(array, size=size, contacts="keep")
    assert oriented_squares(from_rule) == oriented_squares(from_array)
    assert from_rule.triangles == 2 * exposed_faces(array)
    assert from_rule.volume == pytest.approx(array.sum())
    assert from_rule.to_pyvista().area == pytest.approx(exposed_faces(array))


@pytest.mark.parametrize("seed", range(30))
def test_blocks_of_any_size_weld_and_counts_need_no_array(seed):
    generator = random_generator(seed, most=3)
    order = 2 + seed % 2
    reach = (1 / 16, 1 / 4, 7 / 16)[seed % 3]
    block_cells = (1, 100, 40_000)[seed // 10]
    levels = LatticeLevels(f3.kronecker(generator)._graph)

    surface = instanced_surface(levels, order, np.ones(3), reach, block_cells)
    welded = surface.whole()
    loaded = trimesh.Trimesh(welded.vertices, welded.faces)
    assert loaded.is_volume
    assert loaded.area_faces.min() > 1e-4
    assert len(loaded.vertices) == len(welded.vertices)
    assert len(loaded.faces) == surface.triangles
    assert loaded.volume == pytest.approx(count_volume(levels, order, reach))

    array = power(generator, order)
    assert count_parts(levels, order, joined=False) == ndimage.label(array)[1]
    assert count_parts(levels, order, joined=True) == ndimage.label(array, np.ones((3, 3, 3)))[1]
    assert count_cavities(levels, order) == ndimage.label(np.pad(array, 1) == 0)[1] - 1


@pytest.mark.parametrize("seed", range(15))
def test_merged_faces_keep_the_solid(tmp_path, seed):
    generator = random_generator(seed).tolist()
    plain = read_back(f3.mesh(generator, order=2), tmp_path)
    merged = read_back(f3.mesh(generator, order=2, merge_faces=True), tmp_path)
    assert merged.is_volume
    assert len(merged.faces) <= len(plain.faces)
    assert merged.area_faces.min() > 1e-6
    assert merged.euler_number == plain.euler_number
    assert merged.volume == pytest.approx(plain.volume, rel=1e-5)
    assert merged.area == pytest.approx(plain.area, rel=1e-5)


@pytest.mark.parametrize(
    ("order", "most_triangles", "holes"),
    [(3, 21_456, 1409), pytest.param(4, 394_948, 26_433, marks=sweep)],
)
def test_the_merged_sponge(tmp_path, order, most_triangles, holes):
    loaded = read_back(f3.mesh("menger", order=order, merge_faces=True), tmp_path)
    assert loaded.is_volume
    assert len(loaded.faces) <= most_triangles
    assert genus(loaded) == holes


def test_the_default_order_is_the_highest_under_a_million():
    assert f3.mesh("menger").order == 4
    assert f3.mesh("menger", max_triangles=40_000).order == 3
