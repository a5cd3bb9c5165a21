"""Arrays of voxels and pixels, in the files that hold them."""

import numpy as np
import pytest
import scipy.sparse
from PIL import Image, ImageOps
from scipy.io import savemat
from support import shared

import fractal3d as f3

from .files import (
    CELLS,
    CUBE_OF_CELLS,
    binvox_bytes,
    npz_bytes,
    red_and_blue_vox,
    saved,
    slices,
    tiff_bytes,
    vox_scene,
)

EXIF_ORIENTATION = 0x0112


def test_npz(tmp_path):
    one = saved(tmp_path, npz_bytes(cells=CELLS), "one.npz")
    assert np.array_equal(f3.load(one).to_array(), CELLS)
    two = saved(tmp_path, npz_bytes(cells=CELLS, other=~CELLS), "two.npz")
    assert np.array_equal(f3.load(f"{two}:other").to_array(), ~CELLS)
    with pytest.raises(f3.FractalError, match=r"2 arrays.*cells"):
        f3.load(two)
    with pytest.raises(f3.FractalError, match="objects"):
        f3.load(saved(tmp_path, npz_bytes(a=np.array([{}, 1], object)), "x.npz"))


def test_sparse_matrices(tmp_path):
    matrix = scipy.sparse.csc_matrix(CELLS[0].astype(float))
    savemat(tmp_path / "x.mat", {"A": matrix})
    scipy.sparse.save_npz(tmp_path / "x.npz", matrix)
    for name in ("x.mat", "x.npz"):
        assert np.array_equal(f3.load(tmp_path / name).to_array(), CELLS[0])
    savemat(tmp_path / "huge.mat", {"A": scipy.sparse.eye(100_000, format="csc")})
    with pytest.raises(f3.LimitError):
        f3.load(tmp_path / "huge.mat")


def test_binvox_as_trimesh_writes_it(tmp_path):
    data = binvox_bytes(CUBE_OF_CELLS)
    assert np.array_equal(f3.load(saved(tmp_path, data, "x.binvox")).to_array(), CUBE_OF_CELLS)
    with pytest.raises(f3.FractalError, match="truncated"):
        f3.load(saved(tmp_path, data[:-4], "x.binvox"))


@pytest.mark.parametrize(
    ("level", "dtype"), [(255, np.uint8), (1, np.uint8), (4000, np.uint16), (1, np.float32)]
)
def test_pages_of_a_tiff_are_layers(tmp_path, level, dtype):
    path = saved(tmp_path, tiff_bytes(slices(CELLS, level, dtype)), "x.tif")
    assert np.array_equal(f3.load(path).to_array(), CELLS)
    assert "5 pages are the layers" in f3.load(path).notes[0]


def test_a_folder_of_slices_goes_by_number(tmp_path):
    for number, image in enumerate(slices(CELLS), 8):
        image.save(tmp_path / f"z{number}.png")
    saved(tmp_path, "", ".DS_Store")
    assert np.array_equal(f3.load(tmp_path).to_array(), CELLS)
    Image.new("L", (2, 2)).save(tmp_path / "z10.png")
    with pytest.raises(f3.FractalError, match=r"slice 3 differs.*2x2"):
        f3.load(tmp_path)
    (tmp_path / "z10.png").unlink()
    with pytest.raises(f3.FractalError, match=r"missing between 'z9.png' and 'z11.png'"):
        f3.load(tmp_path)


def test_slices_drawn_on_white_paper(tmp_path):
    padded = np.pad(CELLS, ((1, 1), (1, 1), (0, 0)))
    path = saved(tmp_path, tiff_bytes(slices(~padded)), "x.tiff")
    assert np.array_equal(f3.load(path).to_array(), padded)


@pytest.mark.parametrize("mode", ["L", "RGB"])
@pytest.mark.parametrize("suffix", [".jpg", ".png", ".tif"])
@pytest.mark.parametrize("orientation", range(1, 9))
def test_a_photo_stands_as_viewers_show_it(tmp_path, orientation, suffix, mode):
    ink = np.kron(CELLS[0], np.ones((8, 8), bool))  # in whole blocks, which JPEG does not blur
    image = Image.fromarray(np.uint8(255 * ~ink)).convert(mode)
    image.getexif()[EXIF_ORIENTATION] = orientation
    upright = np.asarray(ImageOps.exif_transpose(image).convert("L")) < 128
    image.save(tmp_path / f"x{suffix}", exif=image.getexif())
    assert np.array_equal(f3.load(tmp_path / f"x{suffix}").to_array(), upright)


@pytest.mark.parametrize(
    ("name", "shape", "count"),
    [
        ("chr_knight.vox", (20, 21, 20), 398),
        ("ff1.vox", (27, 27, 27), 1728),
        ("deer.vox", (26, 9, 27), 355),
    ],
)
def test_vox_files(name, shape, count):
    array = f3.load(shared(f"data/vox/{name}")).to_array()
    assert array.shape == shape
    assert array.sum() == count


def test_vox_frames_and_models_are_chosen_by_number():
    deer = shared("data/vox/deer.vox")
    frames = {f3.load(f"{deer}:{number}").to_array().tobytes() for number in range(1, 5)}
    assert len(frames) == 4
    assert f3.load(f"{shared('data/vox/axes.vox')}:4").pieces() > 0


def test_vox_colors_are_kept_and_do_not_multiply(tmp_path):
    mesh = f3.mesh(saved(tmp_path, red_and_blue_vox(), "x.vox"), order=2, size=4).to_trimesh()
    inside_x = mesh.triangles_center[:, 0] - mesh.face_normals[:, 0] / 2
    cells = np.floor(inside_x).astype(int)
    red_and_blue = np.array([[255, 0, 0], [0, 0, 255]])
    assert np.array_equal(mesh.visual.face_colors[:, :3], red_and_blue[cells % 2])


def test_a_vox_scene_is_arranged(tmp_path):
    path = saved(tmp_path, vox_scene(), "x.vox")
    cells = np.argwhere(f3.load(f"{path}:scene").to_array()).tolist()
    assert cells == [[0, 0, 0], [1, 0, 0], [2, 0, 0], [3, 0, 2], [3, 1, 2], [3, 2, 2]]
    assert f3.load(path).to_array().shape == (3, 1, 1)
    assert "FILE:scene" in f3.load(path).notes[0]


def test_a_real_vox_scene():
    path = shared("data/vox/axes.vox")
    scene = f3.load(f"{path}:scene")
    assert scene.pieces() >= sum(f3.load(f"{path}:{n}").pieces() for n in range(1, 5))
    with pytest.raises(f3.FractalError, match="frames"):
        f3.load(f"{shared('data/vox/deer.vox')}:scene")
