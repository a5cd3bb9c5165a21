"""Generators and maps as people type them, and the files of other programs."""

import numpy as np
import pytest
from PIL import Image
from scipy.io import savemat
from support import by_middles, shared

import fractal3d as f3

from .files import FERN, FERN_ROWS, red_and_blue_vox, saved

PLUS = [[0, 1, 0], [1, 1, 1], [0, 1, 0]]


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "cp1252"])
@pytest.mark.parametrize(
    "text",
    [
        "010\n111\n010",
        "Café 2 (draft)\r\n\r\n0;1;0\r\n1;1;1\r\n0;1;0\r\n;;\r\n",
        "A,B,C\n0,1,0\n\n1,1,1\n0,1,0\n",
        ",0,1,2\n0,0,1,0\n1,1,1,1\n2,0,1,0\n",
        '"0,0";"1,0";"0,0"\n"1,0";"1,0";"1,0"\n"0,0";"1,0";"0,0"',
        "0\t1\t0\n\n1\t1\t1\n\n0\t1\t0",
        "# a plus\n. # .\n# # #\n. # .",
        "FALSE,TRUE,FALSE\nTRUE,TRUE,TRUE\nFALSE,TRUE,FALSE",
        "M = [0 1 0 % top\n 1 1 1\n 0 1 0];",
        "m = np.array([[0, 1, 0],\n [1, 1, 1],\n [0, 1, 0]], dtype=int)",
        "[[0 1 0]\n [1 1 1]\n [0 1 0]]",
        "const m = [[0,1,0], // top\n[1,1,1],[0,1,0],];",
        "0 1 0; 1 1 1; 0 1 0",
        "[0, 1, 0],\n[1, 1, 1],\n[0, 1, 0]",
    ],
)
def test_a_generator_as_people_type_it(tmp_path, text, encoding):
    assert f3.load(saved(tmp_path, text, encoding=encoding)).to_array().tolist() == PLUS


@pytest.mark.parametrize(
    "text",
    [
        FERN.replace(" ", ","),
        FERN.replace(".", ","),
        FERN.replace(" ", ";").replace(".", ",").replace("-", "−"),
        "Barnsley 1988\nmap a b c d e f p\n"
        + "\n".join(f"{k} {row}" for k, row in enumerate(FERN_ROWS, 1)),
        "\n".join(f"w{k}: {row}" for k, row in enumerate(FERN_ROWS, 1)),
        "\n\n".join(["\n".join(FERN_ROWS[:2]), "\n".join(FERN_ROWS[2:])]),
    ],
)
def test_a_table_of_maps_as_people_type_it(tmp_path, text):
    assert np.allclose(f3.load(saved(tmp_path, text)).maps, f3.load("fern").maps)


def test_typed_files():
    pluses = list(shared("data/typed").glob("plus-*"))
    assert pluses
    for path in pluses:
        assert f3.load(path).to_array().tolist() == PLUS
    menger = f3.load(shared("data/typed/menger-layers.txt"))
    assert np.array_equal(menger.to_array(), by_middles([0, 1]))
    gasket = shared("data/typed/gasket-decimal-comma.csv")
    assert f3.dimension(gasket).value == pytest.approx(np.log2(3))


def test_layers_go_up_and_rows_go_down():
    cells = f3.load("100\n000\n\n000\n001").to_array()
    assert np.argwhere(cells).tolist() == [[0, 1, 0], [2, 0, 1]]


def test_tables_and_fractint_files():
    for name in ("tables/Fern.txt", "tables/ioccc_fern.txt", "fractint/fern-v13.ifs"):
        assert np.allclose(f3.load(shared(f"data/{name}")).maps, f3.load("fern").maps)
    collection = shared("data/fractint/fractint.ifs")
    assert np.allclose(f3.load(f"{collection}:3DFERN").maps, f3.load("fern-3d").maps)
    twig = f3.load(shared("data/tables/ifs_twig.txt")).maps
    assert twig[0].tolist() == [[0.387, 0.43, 0.256], [0.43, -0.387, 0.522]]
    assert f3.load(shared("data/fractint/Barbed Wire.IFS")).pieces() == 2
    odd = shared("data/typed/odd-but-real.ifs")
    assert f3.load(f"{odd}:wrapped").maps.shape == (4, 3, 4)
    assert f3.load(f"{odd}:negative_weight").pieces() == 3
    assert f3.load(f"{odd}:half_turn").pieces() == 4
    assert f3.dimension(f"{odd}:half_turn").value == pytest.approx(1.512942, abs=1e-6)


def test_scenery_files_are_the_catalog():
    paths = list(shared("data/scenery").glob("*.mat"))
    assert len(paths) == 31
    for path in paths:
        assert np.allclose(f3.load(path).maps, f3.load(path.stem).maps, atol=1e-13)


def test_npy_in_fortran_order(tmp_path):
    array = np.asfortranarray(np.arange(24).reshape(2, 3, 4) % 5)
    np.save(tmp_path / "a.npy", array)
    assert np.array_equal(f3.load(tmp_path / "a.npy").to_array(), array)


def test_the_ink_of_an_image_is_kept(tmp_path):
    Image.fromarray(np.uint8(255 - 255 * np.array(PLUS))).save(tmp_path / "plus.png")
    assert f3.load(tmp_path / "plus.png").to_array().tolist() == PLUS


def test_a_saved_ifs_is_read_back_whatever_its_name(tmp_path):
    for name in ("fern", "jerusalem-cube", "menger"):
        (path,) = f3.save(f3.load(name).named("a {b};\nc"), tmp_path / "out.ifs")
        assert np.allclose(f3.load(path).maps, f3.load(name).maps)


def test_an_existing_file_wins_over_any_other_reading(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "a+b").mkdir()
    saved(tmp_path / "a+b", f"one {{\n{FERN}\n}}", "x.ifs")
    saved(tmp_path, "101", "menger")
    assert f3.load("a+b/x.ifs:one").pieces() == 4
    assert f3.load("a+b/x.ifs:one+koch+[[1,1],[0,1]]").pieces(order=3) == 48
    assert f3.load("menger").space == 1


def test_read_as_decides():
    weighted = "0.5 0 0 0.5 0 0\n0.5 0 0 0.5 0.5 0"
    assert f3.load(weighted).pieces() == 2
    assert f3.load(weighted, read_as="generator").pieces() == 5
    with pytest.raises(f3.FractalError, match="--read-as"):
        f3.load("[[[0.5,0,0],[0,0.5,0]],[[0.5,0,1],[0,0.5,0]]]")


@pytest.mark.parametrize(
    ("name", "content", "cause"),
    [
        ("x.txt", "", "empty"),
        ("x.csv", "#DIV/0!,1,0\n1,1,1\n0,1,0", "line 1.*DIV"),
        ("x.csv", "0,0,0,.5,0,0\n(0.5),0,0,.5,0,1", "line 2"),
        ("x.txt", "111\n10\n111", "line 2.*ragged"),
        ("x.txt", "1 1 1\n1 o 1\n1 1 1", "line 2.*'o'"),
        ("x.csv", "1,0,1\n1,,1\n1,1,1", "line 2.*missing"),
        ("x.txt", FERN.replace(".23", "NaN"), "line 3.*NaN"),
        ("x.txt", "NaN" + FERN[1:], "line 1.*NaN"),
        ("x.txt", FERN.replace(" .23", ""), "line 3"),
        ("x.txt", ".5 -1 0 0 1\n.5 1 0 0 1", "line 1.*columns"),
        ("x.txt", "[[1,1],\n[1,0]", "line 2.*left open"),
        ("x.txt", "[" * 100 + "1" + "]" * 100, "nesting"),
        ("x.ifs", f"fern {{\n{FERN}\n", "line 1.*left open"),
        ("x.ifs", f"fern {{\n{FERN.replace(' .23', '')}\n}}", "line 4.*columns"),
        ("x.ifs", f"fern {{\n{FERN.replace('.23', 'nan')}\n}}", "line 4.*nan"),
        pytest.param("x.vox", red_and_blue_vox()[:-30], "truncated", id="x.vox"),
        ("x.mat", "not MATLAB", "MATLAB"),
        ("x.png", "not a picture", "image"),
    ],
)
def test_a_bad_file_names_itself_and_the_cause(tmp_path, name, content, cause):
    with pytest.raises(f3.FractalError, match=f"{name}.*{cause}"):
        f3.load(saved(tmp_path, content, name))


def test_other_bad_sources(tmp_path):
    np.save(tmp_path / "objects.npy", np.array([{}, 1], object))
    savemat(tmp_path / "no_h.mat", {"g": np.eye(2) * 2})
    savemat(tmp_path / "flat.mat", {"g": np.eye(2), "H": np.ones((2, 3, 2))})
    entry = saved(tmp_path, f"fern {{\n{FERN}\n}}", "x.ifs")
    for source, cause in [
        (tmp_path / "objects.npy", "objects"),
        (tmp_path / "no_h.mat", "no H"),
        (tmp_path / "flat.mat", "does not expand"),
        (f"{entry}:fren", "Did you mean 'fern'"),
        ("manger", "Did you mean 'menger'"),
        ("missing.vox", "no file"),
    ]:
        with pytest.raises(f3.FractalError, match=cause):
            f3.load(source)
