"""Poses, stands, bases, loops and pillars, as they are read back from their files."""

import numpy as np
import pytest
import shapely
import trimesh
from solids.colors.bodies import read_bodies, share_in_the_right_body
from solids.sheets.reading import svg_sheets
from solids.slicers import assert_need_no_repair
from support import result, run

import fractal3d as f3

CUBE = np.ones((1, 1, 1), int)
BRICK = np.ones((1, 2, 4), int)  # 10 x 20 x 40 mm, at a size of 40


def loaded(mesh, folder):
    solids = [trimesh.load(path) for path in mesh.save(folder / "solid.stl")]
    assert all(solid.is_volume for solid in solids)
    return solids


def outline(solid, height, axis=2):
    """Its section across an axis, in the other two coordinates."""
    section = solid.section(plane_origin=np.eye(3)[axis] * height, plane_normal=np.eye(3)[axis])
    area = shapely.Polygon()
    for ring in section.discrete:
        area ^= shapely.make_valid(shapely.Polygon(np.delete(ring, axis, 1)))
    return area


@pytest.mark.parametrize(
    ("pose", "sides"),
    [
        ("x", (40, 20, 10)),
        ("-y", (10, 40, 20)),
        ((0, 5, 0), (10, 40, 20)),
        ("0,0,1", (10, 20, 40)),
        ("z=90", (20, 10, 40)),
        ("x=90 z=90", (40, 10, 20)),
        ("z=90, x=90", (20, 40, 10)),
        ("z=45", (15 * 2**0.5, 15 * 2**0.5, 40)),
    ],
)
def test_a_pose_is_a_direction_or_angles(pose, sides):
    assert f3.mesh(BRICK, order=1, size=40, orient=pose).size == pytest.approx(sides)


def test_the_direction_points_down_and_angles_turn_counterclockwise():
    tee = np.zeros((3, 1, 3), int)
    tee[2] = tee[:, :, 1] = 1  # its bar is at +x
    for pose, cells in [("x", 3), ("-x", 1), ("y=90", 3), ("y=-90", 1)]:
        report = f3.mesh(tee, order=1, size=30, orient=pose).report()
        assert report["first_layer_area"] == pytest.approx(100 * cells)


def test_on_its_corner_a_sponge_has_no_overhang():
    mesh = f3.mesh("menger", order=2, size=30, orient="corner")
    assert mesh.size[2] == pytest.approx(30 * 3**0.5)
    assert mesh.report()["overhang_area"] == mesh.report()["islands"] == 0


def test_on_its_corner_a_tetrahedron_balances_on_a_vertex():
    solid = f3.mesh("sierpinski-tetrahedron", order=0, orient="corner").to_trimesh()
    tip = solid.vertices[solid.vertices[:, 2].argmin()]
    assert tip[:2] == pytest.approx(solid.center_mass[:2], abs=1e-3)


@pytest.mark.parametrize("pose", ["corner", "1,1,0", "x=20 y=70"])
def test_a_stand_is_one_piece_with_the_solid_and_lies_under_its_weight(tmp_path, pose):
    bare = f3.mesh("menger", order=2, size=40, orient=pose)
    mesh = f3.mesh("menger", order=2, size=40, orient=pose, add="stand")
    (solid,) = loaded(mesh, tmp_path)
    assert mesh.parts == 1
    assert bare.size[2] < mesh.size[2] < bare.size[2] + 2
    assert outline(solid, 0.1).buffer(-8).contains(shapely.Point(solid.center_mass[:2]))


def test_a_stand_with_clearance_is_a_cradle_of_its_own(tmp_path):
    options = {"order": 1, "size": 40, "orient": "corner"}
    mesh = f3.mesh(CUBE, add="stand clearance=0.5 height=10", **options)
    cube, cradle = loaded(mesh, tmp_path)
    assert cube.extents == pytest.approx([40] * 3)
    hollow = shapely.Polygon(outline(cradle, cradle.extents[2] - 1).interiors[0])
    corner = outline(f3.mesh(CUBE, **options).to_trimesh(), 9)
    outer, inner = (shape.exterior.distance(shape.centroid) for shape in (hollow, corner))
    assert (outer - inner) * (2 / 3) ** 0.5 == pytest.approx(0.5, abs=0.05)  # its faces slope


def test_a_base_has_its_shape_and_its_sizes(tmp_path):
    options = {"order": 1, "size": 30, "thickness": 1}
    square = f3.mesh("carpet", add="base square margin=5 thickness=3", **options)
    assert square.size == pytest.approx((40, 40, 4))
    coaster = f3.mesh("carpet", add=f3.Fitting("base", margin=0, rim="0.4cm"), **options)
    (solid,) = loaded(coaster, tmp_path)
    assert coaster.size[2] == pytest.approx(2 + 4, abs=0.03)
    radius = 15 * 2**0.5
    assert outline(solid, 1).area == pytest.approx(np.pi * (radius + 2) ** 2, rel=0.01)
    assert outline(solid, 5).area == pytest.approx(np.pi * (4 * radius + 4), rel=0.01)


def test_a_base_joins_a_flat_dust_and_takes_in_a_point(tmp_path):
    assert f3.mesh("cantor-dust-2d", order=2, add="base").parts == 1
    (solid,) = loaded(f3.mesh(CUBE, order=1, size=40, orient="corner", add="base"), tmp_path)
    assert min(outline(solid, height).area for height in np.arange(0.1, 20, 0.5)) > 50


@pytest.mark.parametrize(
    ("source", "options", "up"),
    [
        ("menger", {"order": 2}, 2),  # a tunnel lies above its center
        ("menger", {"order": 1, "orient": "corner"}, 2),
        ("sierpinski-pyramid", {"order": 2}, 2),
        ("cube-coral", {"voxels": 30}, 2),
        ("triangle", {"order": 2}, 1),
        ("cantor-dust-2d", {"order": 1, "add": "base square"}, 1),
        ([[1, 0, 1], [1, 0, 1], [1, 1, 1]], {"order": 1}, 1),
    ],
)
def test_a_chain_passes_through_the_loop_above_the_center_of_mass(tmp_path, source, options, up):
    options = {"size": 25, "printer": "resin", "add": ""} | options
    bare = f3.mesh(source, **options)
    mesh = f3.mesh(source, **options | {"add": f"{options['add']}; loop hole=4 thickness=1.5"})
    (solid,) = loaded(mesh, tmp_path)
    assert mesh.parts == 1
    assert mesh.report()["thinnest_wall"] > 0.39
    through = 3 - up
    place = 0.2 if up == 1 else solid.center_mass[1]
    section = outline(solid, place, through)
    rings = [
        shapely.Polygon(ring) for part in shapely.get_parts(section) for ring in part.interiors
    ]
    (eye,) = [ring for ring in rings if ring.area == pytest.approx(4 * np.pi, rel=0.05)]
    assert eye.length == pytest.approx(4 * np.pi, rel=0.05)
    assert eye.centroid.x == pytest.approx(solid.center_mass[0], abs=0.3)
    assert eye.centroid.y > solid.center_mass[up]
    assert mesh.volume > bare.volume


def test_pillars_hold_up_every_island_without_making_it_taller(tmp_path):
    mesh = f3.mesh("cantor-dust", order=2, size=45, printer="fdm", add="pillars")
    assert_need_no_repair([mesh], tmp_path)
    assert mesh.report()["islands"] == 0
    assert mesh.parts == 16
    assert mesh.size == pytest.approx([45] * 3)


def test_fittings_leave_the_colors_alone_and_take_the_commonest():
    colors = np.zeros((3, 1, 1, 3))
    colors[:2, ..., 0] = colors[2, ..., 2] = 1
    bar = f3.kronecker(np.ones((3, 1, 1)), colors=colors)
    solid = f3.mesh(bar, order=1, size=30, add="base square margin=0").to_trimesh()
    is_blue = solid.visual.face_colors[:, 2] > 0
    assert solid.area_faces[is_blue].sum() == pytest.approx(400, rel=0.01)
    assert (solid.visual.face_colors[~is_blue, 0] == 255).all()


def test_the_flag_may_be_repeated_and_a_scene_records_it(tmp_path):
    flags = ["--order", 1, "--size", 20, "--orient", "-x", "--add", "base square rim=1"]
    scene = tmp_path / "scene.toml"
    made = result(
        "mesh", "menger", *flags, "--add=loop", "-o", tmp_path / "a.stl", "--save-scene", scene
    )
    listed = f3.mesh("menger", order=1, size=20, orient="-x", add="base square rim=1, loop")
    assert made["volume"] == pytest.approx(listed.volume)
    (again,) = f3.Scene.load(scene).run(tmp_path / "again").files
    assert trimesh.load(again).volume == pytest.approx(listed.volume, rel=1e-4)
    assert run("mesh", "menger", "--add", "loop", "--add", "-o", tmp_path / "b.stl").returncode == 2


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ({"orient": "conrer"}, "Did you mean 'corner'"),
        ({"orient": "30,45"}, "a direction such as"),
        ({"orient": "w=30"}, "angles such as"),
        ({"orient": "0,0,0"}, "no direction"),
        ({"add": "hook"}, "stand, base, loop|Did you mean"),
        ({"add": "loop rim=2"}, "rim means nothing for loop"),
        ({"add": "loop hole=-1"}, "above zero"),
        ({"add": "loop; loop"}, "twice"),
        ({"add": "stand height=500"}, "bury"),
    ],
)
def test_bad_input_says_so(options, cause):
    with pytest.raises(f3.FractalError, match=cause):
        f3.mesh("edge-contacts", order=1, **options)


@pytest.mark.parametrize(("colors", "hues"), [(2, 1), (4, 3), (8, 3)])
def test_a_base_has_a_filament_of_its_own(tmp_path, colors, hues):
    mesh = f3.mesh("triangle", order=1, size=30, thickness=1, add="base square", colors=colors)
    bodies = read_bodies(mesh.save(tmp_path / "coaster.3mf")[0])
    *pattern, base = bodies
    assert len(pattern) == hues
    assert base.mesh.extents == pytest.approx([36, 36, 2], abs=0.4)  # bodies part on a grid
    assert share_in_the_right_body(mesh, bodies) > 0.95
    assert mesh.filaments[-1]["share"] > 0.6


def test_a_cut_file_takes_a_base_as_a_sheet_and_a_loop_through_it(tmp_path):
    f3.mesh("triangle", order=1, size=40, thickness=6, add="base; loop").save(tmp_path / "a.svg")
    base, pattern = svg_sheets(tmp_path / "a.svg")
    (eye,) = base.material.interiors
    assert eye.length == pytest.approx(3 * np.pi, rel=0.02)
    assert pattern.material.area == pytest.approx(0.75 * 1600, rel=0.02)
