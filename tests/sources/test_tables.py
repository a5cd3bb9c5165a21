"""Text is a table only on evidence, and what is set aside is said."""

import subprocess

import numpy as np
import pytest
from support import ROOT, by_middles, program, shared

import fractal3d as f3
from fractal3d import cli

from .files import FERN_ROWS, saved

CARPET = by_middles([0, 1], space=2).tolist()
GASKET_DIMENSION = np.log2(3)


@pytest.mark.parametrize(
    ("name", "content", "cause"),
    [
        ("x.txt", "Dear Bob, see you at 5.", "text, not a table"),
        ("x.txt", "Shopping\n2 eggs\n1 loaf\n3 apples", "text, not a table"),
        ("x.md", "# Notes\n\nWe met at 10 and left at 11.\n\n1. Plan\n2. Do", "not a table"),
        ("x.py", "import os\n\nsizes = [3, 4]\nfor n in sizes:\n    print(n)\n", "not a table"),
        ("README", "1 1\n1 0", "project's own text"),
        ("x.txt", r"{\rtf1\ansi 1 1\par 1 0}", "RTF"),
        ("x.txt", "<html><body><h1>1</h1></body></html>", "HTML"),
        ("x.txt", "solid a\nfacet normal 0 0 1\nouter loop\nvertex 0 0 1\n", "STL"),
        ("x.stl", "\0" * 84, "STL"),
        ("x.txt", "v 0 0 0\nv 1 0 0\nv 0 1 0\nf 1 2 3\n", "OBJ"),
        ("x.es", "rule r { { x 1 s 0.5 } box }", "Structure Synth"),
        ("x.txt", "set maxdepth 3\nr\nrule r {\n{ x 1 } box\n}", "Structure Synth"),
        ("x.txt", "Koch {\n Angle 6\n Axiom F\n F=F+F--F+F\n}", "L-system"),
        ("x.csv", "%PDF-1.4\n1 0 obj", "PDF"),
        ("x.xlsx", "PK\3\4", "spreadsheet.*CSV"),
    ],
)
def test_what_is_no_table_is_refused_for_what_it_is(tmp_path, name, content, cause):
    with pytest.raises(f3.FractalError, match=f"{name}.*{cause}"):
        f3.load(saved(tmp_path, content, name))


def test_a_folder_is_called_a_folder(tmp_path):
    saved(tmp_path, "11\n10")
    for read in (f3.load, f3.fit):
        with pytest.raises(f3.FractalError, match="is a folder"):
            read(tmp_path)


def loads(path):
    try:
        f3.load(path)
    except f3.FractalError:
        return False
    return True


SCENE_FOLDERS = ("scenes", "gallery", "version-1")


def is_an_input(path):
    """Any image is a generator, and any scene file has a fractal."""
    return path.suffix in (".png", ".gif", ".jpg") or path.parent.name in SCENE_FOLDERS


def test_no_file_of_this_repository_loads_but_its_inputs():
    listed = subprocess.run([program("git"), "ls-files", "-z"], cwd=ROOT, capture_output=True)
    if listed.returncode:
        pytest.skip("needs a git checkout")
    paths = [ROOT / name for name in listed.stdout.decode().split("\0") if name]
    assert len(paths) > 100
    assert [path for path in paths if not is_an_input(path) and loads(path)] == []


def test_no_shared_file_loads_but_the_inputs():
    paths = [path for path in shared("").rglob("*") if path.is_file() and not is_an_input(path)]
    others = {"README.md", "License.rtf", "curves.l"}
    inputs = {path for path in shared("data").glob("*/*") if path.name not in others}
    assert len(set(paths) - inputs) > 15
    assert [path for path in paths if path not in inputs and loads(path)] == []


@pytest.mark.parametrize(
    "text",
    [
        "###\n#-#\n###",
        "XXX\nX_X\nXXX",
        "***\n* *\n***",
        "@@@\n@o@\n@@@",
        "■■■\n■□■\n■■■",
        "111\n1.1\n111",
        "x,x,x\nx,,x\nx,x,x",
        "1,1,1\n1,,1\n1,1,1",
        "1\t1\t1\r\n1\t\t1\r\n1\t1\t1\r\n",
        "My carpet;;;\n;;;\n;1;1;1\n;1;;1\n;1;1;1",
    ],
)
def test_ink_and_paper(tmp_path, text):
    assert f3.load(saved(tmp_path, text)).to_array().tolist() == CARPET


def test_blank_cells_at_the_edge_and_blank_rows_count():
    assert f3.load(",1,\n1,1,1\n,1,").to_array().tolist() == [[0, 1, 0], [1, 1, 1], [0, 1, 0]]
    assert f3.load("1,,1\n,,\n1,,1").to_array().tolist() == [[1, 0, 1], [0, 0, 0], [1, 0, 1]]
    assert f3.load("#-#\n---\n#-#").to_array().tolist() == [[1, 0, 1], [0, 0, 0], [1, 0, 1]]


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("111\n1O1\n111", "line 2, column 2: 'O'"),
        ("###\n#.#\n#+#", "line 3, column 2: '\\+'"),
        ("aba\nbbb\naba", "not clear whether"),
        ("1 1 1\nsee below\n1 0 1\n1 1 1", "line 2.*between rows"),
        ("111\n101\n111\n\n101\n101\n\n111\n101\n111", "line 5: layer 2 has 2 rows"),
        ("1,1,1\n#,0,1\n1,1,1", "line 2.*comment hides"),
        ("M = [[x, 0, 1],\n[0, 1, 0],\n[1, 0, 0]]", "line 1, column 7: 'x'"),
        ("r,s,theta,phi,e\n.5,.5,0,0,0\n.5,.5,0,0,.5", "line 1.*5 columns"),
        ("a,b,c,d,e,f\n.5,0,0,.5,0,\n.5,0,0,.5,.5,", "line 1.*5 columns"),
        ("111\n101\n1OO", "line 3, column 2: 'O'"),
        ("l l l\n1 0 1\n1 1 1", "line 1, column 1: 'l'"),
        ("1,1,#N/A\n1,0,#N/A", "line 1, column 5: '#N/A'"),
        ("1,1,,1,0\n1,0,,0,0", "line 1: a value is missing"),
        ("Layer 2\n10\n00\n\nLayer 1\n11\n10", "bottom one first"),
        ("top\n#.\n..\n\nbottom\n##\n#.", "bottom one first"),
        ("Anna 555 1234\nBob 555 9876\nCarl 555 1111", "records"),
        ("x,y\n0.1,0.2\n0.3,0.5\n0.4,0.9", "fractal3d fit"),
        ("scale,offset\n0.4,0\n0.4,0.6", "names no columns"),
        ("scale,angle,x,y\n0.5,0,0,0\n0.5,half,1,0", "line 3, column 5: 'half'"),
        (".5 0 0\n0 .5 0\n\n.5 0 .5\n0 .5 0", "--read-as ifs"),
        ("x' = ax + by + c\na,b,c,d,e,f\n.5,0,0,0,.5,0\n.5,0,.2,0,.5,0", "line 1.*formula"),
        ("%%MatrixMarket matrix coordinate\n3 3 2\n1 1 1\n2 2 1", "Matrix Market"),
        ("foo,bar,baz,qux,e,f\n.5,0,0,.5,0,0\n.5,0,0,.5,.5,0", "line 1.*foo"),
    ],
)
def test_a_slip_is_an_error_with_its_place(text, cause):
    with pytest.raises(f3.FractalError, match=cause):
        f3.load(text)


@pytest.mark.parametrize(
    "text",
    [
        "   a  b  c\n0  1  1  1\n1  1  0  1\n2  1  1  1",
        "   0  1  2\n0  1  1  1\n1  1  0  1\n2  1  1  1",
        '"V1" "V2" "V3"\n"1" 1 1 1\n"2" 1 0 1\n"3" 1 1 1',
        "id,a,b,c\n1,1,1,1\n2,1,0,1\n3,1,1,1",
        "| |0|1|2|\n|--:|--:|--:|--:|\n|0|1|1|1|\n|1|1|0|1|\n|2|1|1|1|",
        "1. 111\n2. 101\n3. 111",
        "Rule\n---\nXXX\nX-X\nXXX",
    ],
)
def test_numbers_that_count_rows_are_no_cells(text):
    assert f3.load(text).to_array().tolist() == CARPET


def test_maps_as_blocks_and_under_numbered_columns():
    turned = [[[0.5, 0, 0], [0, 0.5, 0]], [[0, -0.5, 1], [0.5, 0, 0]]]
    assert f3.load(".5 0 0\n0 .5 0\n\n0 -.5 1\n.5 0 0").maps.tolist() == turned
    assert f3.load("0,1,2,3,4,5\n.5,0,0,.5,0,0\n0,-.5,.5,0,1,0").maps.tolist() == turned
    solid = f3.load("scale,x,y,z\n.5,0,0,0\n.5,1,0,0\n.5,0,1,0\n.25,0,0,1").maps
    assert solid[3].tolist() == [[0.25, 0, 0, 0], [0, 0.25, 0, 0], [0, 0, 0.25, 1]]


def test_what_is_set_aside_is_noted_and_shown(tmp_path, capsys):
    path = saved(tmp_path, "Carpet, first try\n1 1 1\n# 0 0 0\n1 0 1\n1 1 1")
    fractal = f3.load(path)
    assert fractal.to_array().tolist() == CARPET
    assert fractal.notes == ("set aside line 1 ('Carpet, first try'), line 3 ('# 0 0 0')",)
    assert f3.load(path, swap=True).notes == fractal.notes
    assert f3.load("111\n101\n111").notes == ()
    assert cli.run(["info", str(path)]) == 0
    assert "Carpet, first try" in capsys.readouterr().err


@pytest.mark.parametrize(
    ("header", "order"),
    [
        ("a b c d e f p", "0123456"),
        ("a b e c d f p", "0142356"),
        ("p a b c d e f", "6012345"),
        ("a11 a21 a12 a22 tx ty weight", "0213456"),
        ("m00 m01 m02 m10 m11 m12 prob", "0142356"),
    ],
)
def test_columns_go_by_their_names(header, order):
    rows = [" ".join(row.split()[int(place)] for place in order) for row in FERN_ROWS]
    assert np.allclose(f3.load("\n".join([header, *rows])).maps, f3.load("fern").maps)


def test_scales_and_angles():
    maps = f3.load("r,s,theta,phi,e,f\n0.5,0.25,90,90,1,2\n0.5,0.5,0,0,0,0").maps
    assert np.allclose(maps[0], [[0, -0.25, 1], [0.5, 0, 2]])
    path = shared("data/faults/header-scale-angle.csv")
    assert f3.dimension(path).value == pytest.approx(GASKET_DIMENSION)


def test_a_row_of_spaces_between_solid_rows_is_kept():
    assert f3.load("###\n   \n###").to_array().shape == (3, 3)
    assert f3.load("###\n\n###").to_array().size == 6
