"""Cut files of flat sets, read back."""

import pickle
from xml.etree import ElementTree

import ezdxf
import numpy as np
import pytest
import shapely
from solids.sheets.reading import SVG, cut, pieces, svg_sheets
from support import power, random_generator, result

import fractal3d as f3
from fractal3d.solids.sheets import cut_file


def test_the_carpet_is_74_outlines_of_its_exact_size(tmp_path):
    path = tmp_path / "carpet.svg"
    report = result("mesh", "carpet", "--order", 3, "--size", 81, "-o", path)
    root = ElementTree.parse(path).getroot()
    assert root.attrib == {"width": "81mm", "height": "81mm", "viewBox": "0 0 81 81"}
    (sheet,) = svg_sheets(path)
    assert [len(outline) for outline in sheet.cuts] == [4] * 74
    assert sheet.material.area == 512 * 9
    assert (report["outlines"], report["sheets"], report["parts"]) == (74, 1, 1)
    assert report["cut_length"] == pytest.approx(sheet.material.length)


@pytest.mark.parametrize("seed", range(5))
def test_a_lattice_is_cut_as_it_is_typed(tmp_path, seed):
    generator = random_generator(seed, space=2)
    rows, columns = np.nonzero(power(generator, 2))
    rows = rows.max() - rows
    columns -= columns.min()
    cells = shapely.union_all(shapely.box(columns, rows, columns + 1, rows + 1))
    size = 10 * max(cells.bounds)
    (sheet,) = cut(tmp_path, f3.kronecker(generator), order=2, size=size, neck=0.2).sheets
    difference = sheet.material ^ shapely.transform(cells, lambda points: 10 * points)
    assert difference.area < 0.001 * sheet.material.area


@pytest.mark.parametrize(("source", "options"), [("fern", {}), ("gasket", {"kerf": 0.2})])
def test_outlines_are_clean_and_inner_ones_come_first(tmp_path, source, options):
    (sheet,) = cut(tmp_path, source, **options).sheets
    assert shapely.MultiLineString([[*path, path[0]] for path in sheet.cuts]).is_simple
    polygons = [shapely.Polygon(outline) for outline in sheet.cuts]
    outer, inner = shapely.STRtree(polygons).query(polygons, "contains_properly")
    assert len(outer) > 10
    assert (inner < outer).all()
    for outline in sheet.cuts:
        assert len(shapely.LinearRing(outline).simplify(1e-7).coords) == len(outline) + 1


def test_dxf_and_python_give_the_lines_of_the_command(tmp_path):
    options = {"form": "relief", "kerf": "0.1mm", "size": 60}
    sheets = cut(tmp_path, "triangle", **options).sheets
    mesh = pickle.loads(pickle.dumps(f3.mesh("triangle", **options)))
    mesh.save(tmp_path / "python.svg")
    assert (tmp_path / "python.svg").read_bytes() == (tmp_path / "cut.svg").read_bytes()
    assert mesh.to_dict()["sheets"] == 2

    mesh.save(tmp_path / "a.dxf")
    mesh.save(tmp_path / "b.DXF")
    assert (tmp_path / "a.dxf").read_bytes() == (tmp_path / "b.DXF").read_bytes()
    document = ezdxf.readfile(tmp_path / "a.dxf")
    audit = document.audit()
    assert not audit.errors and not audit.fixes
    assert document.header["$INSUNITS"] == 4
    lines = [line for sheet in sheets for line in sheet.engravings + sheet.cuts]
    for line, entity in zip(lines, document.modelspace(), strict=True):
        assert entity.dxftype() == "LWPOLYLINE"
        assert entity.closed == (entity.dxf.layer == "CUT")
        assert np.array(entity.get_points("xy")) == pytest.approx(line, abs=1e-4)


def test_the_kerf_moves_every_outline_away_from_the_material(tmp_path):
    done = cut(tmp_path, "carpet", order=1, size=90, kerf=0.4)
    sides = [np.ptp(outline, axis=0) for outline in done.sheets[0].cuts]
    assert np.ravel(sides) == pytest.approx([29.6, 29.6, 90.4, 90.4])
    assert done.warnings == []


@pytest.mark.parametrize("zero", [0, 0.0, "0", "0mm", "0.00 in"])
def test_a_kerf_may_be_zero(tmp_path, zero):
    assert cut(tmp_path, "carpet", order=1, kerf=zero).report["layout"] == (100, 100)


def test_detail_that_is_finer_than_the_kerf(tmp_path):
    closed, thin = cut(tmp_path, "carpet", order=4, size=20, kerf=0.3).warnings
    assert "closes 512 of the holes" in closed
    assert "thinner than the kerf" in thin
    (thin,) = cut(tmp_path, "checkers", order=1, neck=0.2, kerf=0.5).warnings
    assert "--neck 1 " in thin
    assert cut(tmp_path, "checkers", order=1, neck=1, kerf=0.5).warnings == []


def test_an_open_order_stops_at_what_can_be_cut(tmp_path):
    assert cut(tmp_path, "carpet").report["order"] == 4
    assert cut(tmp_path, "carpet", hole=3).report["order"] == 3
    assert cut(tmp_path, "carpet", kerf=1).report["order"] == 3
    assert "walls are 0.41 mm" in cut_only_warning(tmp_path, "carpet", order=4, size=33)


@pytest.mark.parametrize(("kerf", "cure"), [(0, 0.5), (0.3, 0.6)])
def test_a_thin_loop_is_cured_by_its_own_thickness(tmp_path, kerf, cure):
    message = cut_only_warning(tmp_path, "carpet", order=1, add="loop thickness=0.1", kerf=kerf)
    assert f"--add 'loop thickness={cure}'" in message
    assert "--neck" not in message
    assert cut(tmp_path, "carpet", order=1, add=f"loop thickness={cure}", kerf=kerf).warnings == []


def test_an_order_too_fine_to_cut_is_not_blamed_on_a_printer(tmp_path):
    message = cut_only_warning(tmp_path, "carpet", size=2.5, thickness=1)
    assert "too fine" in message
    assert "print" not in message


def cut_only_warning(folder, source, **options):
    (message,) = cut(folder, source, **options).warnings
    return message


@pytest.mark.parametrize(("source", "order"), [("cantor-dust-2d", 2), ("B5_Cantor68", None)])
def test_loose_parts_and_their_cures(tmp_path, source, order):
    loose = cut(tmp_path, source, order=order)
    (message,) = loose.warnings
    material = loose.sheets[0].material
    assert f" {len(pieces(material))} loose parts" in message
    for way in ("struts", "negative", "plate"):
        assert f"--loose {way}" in message
        held = cut(tmp_path, source, order=order, loose=way, neck=1)
        assert held.warnings == []
        assert len(pieces(held.sheets[0].material.buffer(-0.47), 0.05)) == 1
        assert max(held.report["size"]) == pytest.approx(100)
        if way == "struts":
            assert (material - held.sheets[0].material).area < 0.01 * material.area


def test_a_stencil_holds_its_islands(tmp_path):
    (sheet,) = cut(tmp_path, "carpet", order=2, loose="negative").sheets
    assert len(pieces(sheet.material.buffer(-0.7))) == 1
    assert sheet.material.contains(shapely.box(36, 36, 64, 64))
    assert 0.9 < (100**2 - sheet.material.area) / (88**2 * 64 / 81) < 1


def test_pieces_that_only_touch_are_loose(tmp_path):
    assert " 2 loose" in cut_only_warning(tmp_path, "checkers", order=1, contacts="keep")


def test_a_relief_shows_where_its_pieces_go(tmp_path):
    base, top = cut(tmp_path, "[[0,0,1],[1,0,0],[0,0,1]]", order=1, size=90, form="relief").sheets
    assert (base.material.area, top.material.area) == (8100, 2700)
    guides = shapely.MultiLineString(base.engravings)
    assert guides.length == pytest.approx(7 * 30, abs=1)
    assert guides.distance(base.material.boundary) > 0.05


def test_a_function_is_cut_as_its_profile(tmp_path):
    (sheet,) = cut(tmp_path, f3.interpolate([0, 1])).sheets
    expected = shapely.Polygon([(0, 0), (100, 0), (100, 49), (0, 4)])
    assert (sheet.material ^ expected).area < 0.01


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ({"printer": "fdm"}, "no --printer"),
        ({"colors": 2}, "no --colors"),
        ({"add": "pegs"}, "no pegs"),
        ({"add": "loop", "loose": "plate"}, "close the loop"),
        ({"add": "stand"}, "no stand"),
        ({"add": "loop", "loose": "negative"}, "stencil takes no loop"),
        ({"split": "x"}, "no --split"),
        ({"kerf": -1}, "kerf"),
        ({"kerf": False}, "kerf"),
        ({"kerf": 15}, "too wide"),
        ({"thickness": 101}, "thicker than the size"),
        ({"order": 7}, "lower order"),
    ],
)
def test_refusals(tmp_path, options, words):
    with pytest.raises(f3.FractalError, match=words):
        cut(tmp_path, "carpet", **options)
    assert list(tmp_path.iterdir()) == []


def test_only_a_cut_file_takes_a_kerf(tmp_path):
    with pytest.raises(f3.FractalError, match="no cut file"):
        f3.mesh("carpet", order=1, kerf=0.1).save(tmp_path / "a.stl")


def test_a_name_stays_text(tmp_path):
    source = tmp_path / "a&amp;<b>.txt"
    source.write_text("11\n01\n")
    cut(tmp_path, source, order=1)
    assert "a&amp;<b>" in ElementTree.parse(tmp_path / "cut.svg").find(f"{SVG}title").text


def test_a_failed_write_leaves_the_old_file(tmp_path, monkeypatch):
    def fail(drawing, path, name):
        path.write_text("half")
        raise OSError("the disk is full")

    monkeypatch.setitem(cut_file.CUT_FORMATS, ".svg", fail)
    (tmp_path / "cut.svg").write_text("old")
    with pytest.raises(f3.FractalError, match="disk is full"):
        cut(tmp_path, "carpet", order=1)
    assert [path.read_text() for path in tmp_path.iterdir()] == ["old"]
