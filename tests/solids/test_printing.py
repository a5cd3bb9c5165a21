import re

import numpy as np
import pytest
import trimesh
from scipy.sparse import coo_array
from scipy.sparse.csgraph import connected_components
from support import names, output, program, random_generator, reference, result, shared

import fractal3d as f3

REPAIRS = (
    "degenerate_facets",
    "edges_fixed",
    "facets_removed",
    "facets_added",
    "facets_reversed",
    "backwards_edges",
    "open_edges",
)


def slicer_info(*paths):
    blocks = output(program("prusa-slicer"), "--info", *paths).split(".stl]\n")[1:]
    return [dict(re.findall(r"(\w+) = +(\S+)", block)) for block in blocks]


def gcode(path, *settings):
    output(
        program("prusa-slicer"), "--export-gcode", *settings, "-o", target := f"{path}.gcode", path
    )
    with open(target) as file:
        return file.read()


def solids_in(solid):
    """Shells with a positive volume."""
    links = coo_array((np.ones(len(solid.edges)), solid.edges.T), (len(solid.vertices),) * 2)
    shell = connected_components(links, directed=False)[1][solid.faces[:, 0]]
    return int(np.sum(np.bincount(shell, np.linalg.det(solid.triangles)) > 0))


def check(meshes, folder):
    paths = [mesh.save(folder / f"{k}.stl")[0] for k, mesh in enumerate(meshes)]
    for mesh, path, info in zip(meshes, paths, slicer_info(*paths), strict=True):
        solid = trimesh.load(path)
        assert solid.is_watertight and solid.is_winding_consistent
        assert solid.volume == pytest.approx(mesh.volume, rel=1e-4)
        assert solids_in(solid) == mesh.parts
        assert info["manifold"] == "yes" and not any(int(info.get(key, 0)) for key in REPAIRS)
    return paths


@pytest.mark.parametrize("name", names(3))
def test_every_catalog_solid_needs_no_repair(tmp_path, name):
    mesh = f3.mesh(name)
    assert 12 <= mesh.triangles <= 1_000_000 and max(mesh.size) == pytest.approx(100)
    check([mesh], tmp_path)


def test_every_vox_needs_no_repair(tmp_path):
    check([f3.mesh(path, order=1) for path in shared("data/vox").glob("*.vox")], tmp_path)


def test_random_generators_need_no_repair(tmp_path):
    paths = check(
        [f3.mesh(random_generator(seed), order=2, size=30) for seed in range(200)], tmp_path
    )
    for path in paths[:200:70]:
        report = output(program("admesh"), path)
        assert (
            re.findall(
                r"(?:Degenerate facets|Edges fixed|Facets \w+|Backwards edges) +: +(\d+)", report
            )
            == ["0"] * 6
        )
        assert gcode(path, "--support-material").count(";LAYER_CHANGE") > 10


def test_flat_sets_and_mirrors_need_no_repair(tmp_path):
    mirrored = f3.load("sierpinski-pyramid")
    assert np.linalg.det(mirrored.maps[:, :, :3]).min() < 0
    meshes = [
        f3.mesh(mirrored, order=2),
        f3.mesh("twindragon-3d-b", order=3),
        f3.mesh("cantor"),
        f3.mesh("rgb-3", order=2, form="relief"),
        f3.mesh("A5_levy", word=[2, 1, 1], neck=2),
    ]
    meshes += [
        f3.mesh(name, order=3, form=form)
        for name in ("triangle", "koch", "menger-diagonal")
        for form in ("plate", "relief", "stack")
    ]
    check(meshes, tmp_path)
    assert [mesh.parts for mesh in meshes[5:]] == [1] * 9
    assert f3.mesh("carpet", order=2, size=90, thickness=2).volume == pytest.approx(64 * 100 * 2)


def test_the_main_job_slices(tmp_path):
    result(
        "mesh", shared("data/vox/ff1.vox"), "--order", 1, "--size", 81, "-o", tmp_path / "ff1.stl"
    )
    result("mesh", "menger", "--order", 3, "--size", 27, "-o", tmp_path / "sponge.stl")
    (info,) = slicer_info(tmp_path / "sponge.stl")
    assert (info["manifold"], info["number_of_parts"]) == ("yes", "1")
    assert float(info["volume"]) == pytest.approx(8000, rel=1e-4)
    for name in ("ff1.stl", "sponge.stl"):
        assert gcode(tmp_path / name).count(";LAYER_CHANGE") > 80


@pytest.mark.parametrize("name", ["edge-contacts", "corner-contacts", "sierpinski-tetrahedron"])
@pytest.mark.parametrize("order", [1, 2, 3])
def test_necks_make_one_part_and_add_little(name, order):
    joined, exact = (f3.mesh(name, order=order, size=27, contacts=way) for way in ("join", "keep"))
    assert joined.parts == solids_in(joined.to_trimesh()) == 1 < exact.parts
    assert 1.00001 < joined.volume / exact.volume < 1.05


def test_the_pyramid_has_one_contour_in_every_layer(tmp_path):
    (path,) = f3.mesh("sierpinski-pyramid", order=3, size=80, printer="fdm").save(
        tmp_path / "p.stl"
    )
    solid = trimesh.load(path)
    for section in solid.section_multiplane(
        [0, 0, 0], [0, 0, 1], np.arange(0.15, solid.extents[2], 0.3)
    ):
        assert len(section.discrete) == 1
    vase = [
        "--spiral-vase",
        "--perimeters",
        "1",
        "--top-solid-layers",
        "0",
        "--fill-density",
        "0",
        "--skirts",
        "0",
    ]
    layers = gcode(path, *vase).split(";LAYER_CHANGE")[5:-2]
    assert len(layers) > 150
    assert not any(
        re.search(r"\nG1 X\S+ Y\S+ F\d+\n", layer[layer.index(" E") :]) for layer in layers
    )


def test_halves_of_the_sponge(tmp_path):
    mesh = f3.mesh("menger", order=4, size=81, split="diagonal")
    assert mesh.save(tmp_path / "half.stl") == [str(tmp_path / f"half-{k}.stl") for k in (1, 2)]
    for solid in map(trimesh.load, mesh.files):
        assert solid.is_volume and solid.volume == pytest.approx(80_000, rel=1e-4)
        assert 1 - solid.euler_number // 2 == reference()["lattice"]["menger"]["half_genus_order_4"]
        on_bed = solid.triangles[:, :, 2].max(axis=1) < 1e-3
        assert solid.area_faces[on_bed].sum() == pytest.approx(0.5470572 * 81**2, rel=1e-4)


@pytest.mark.parametrize("way", ["struts", "plate", "negative"])
def test_loose_parts_are_never_silent(tmp_path, way):
    with pytest.warns(f3.FractalWarning, match="64 loose parts.*struts"):
        f3.mesh("cantor-dust", order=2)
    mesh = f3.mesh("cantor-dust", order=2, loose=way, printer="fdm")
    check([mesh], tmp_path)
    assert (mesh.parts, mesh.report()["cavities"]) == (1, 8 * (way == "negative"))


def test_a_printer_picks_the_order_and_reports(tmp_path):
    assert [f3.mesh("menger", size=40, printer=p).order for p in ("sls", "fdm", "resin")] == [
        2,
        3,
        3,
    ]
    assert f3.mesh("menger", size=41, printer="resin").order == 4
    report = result(
        "mesh", "menger", "--size", 9, "--printer", "fdm", "--wall", 2, "-o", tmp_path / "m.stl"
    )
    expected = {
        "order": 1,
        "thinnest_wall": 3,
        "smallest_hole": 3,
        "overhang_area": 36,
        "volume": 540,
        "cavities": 0,
        "mass": 0.54 * 1.24,
    }
    assert {key: report[key] for key in expected} == pytest.approx(expected)
    assert f3.mesh("edge-contacts", printer="fdm", wall=2).report()["thinnest_wall"] >= 2
    assert f3.mesh("fern-3d", printer="fdm", voxels=100, wall=3).report()["thinnest_wall"] >= 2.9


def test_orient_finds_the_standing_pose_with_the_least_overhang():
    table = np.zeros((3, 3, 3), int)
    table[:, :, 2] = table[::2, ::2] = 1
    upright, turned = (
        f3.mesh(table, order=1, orient=way).report()["overhang_area"] for way in ("keep", "auto")
    )
    assert turned == 0 < upright


def test_bad_input_says_so():
    with pytest.warns(f3.FractalWarning, match="order 2, or at a size of 65 mm"):
        f3.mesh("menger", order=4, size=20, printer="fdm")
    with pytest.warns(f3.FractalWarning, match="meters"):
        f3.mesh("menger", order=1, size=0.08)
    for options, cause in [
        ({"size": 0}, "above zero"),
        ({"split": "z=500"}, "misses"),
        ({"printer": "fdm", "size": 400}, "bed.*too small"),
        ({"size": "3ft"}, "unit"),
    ]:
        with pytest.raises(f3.FractalError, match=cause):
            f3.mesh("menger", order=1, **options)
