"""Cavities that are filled or drained, solids that are cut to the bed, and pegs."""

import numpy as np
import pytest
import shapely
import trimesh
from solids.printing.test_fittings import CUBE, loaded, outline
from solids.slicers import assert_need_no_repair

import fractal3d as f3


def boxes_in_boxes():
    """A hollow cube, with a loose hollow cube inside it."""
    cells = np.ones((9, 9, 9), int)
    cells[1:-1, 1:-1, 1:-1] = 0
    cells[3:-3, 3:-3, 3:-3] = 1
    cells[4, 4, 4] = 0
    return cells


def test_filling_takes_in_what_lies_loose_in_a_cavity():
    mesh = f3.mesh(boxes_in_boxes(), order=1, size=18, cavities="fill")
    assert (mesh.parts, mesh.report()["cavities"]) == (1, 0)
    assert mesh.volume == pytest.approx(18**3)


def test_draining_reaches_a_cavity_inside_a_cavity(tmp_path):
    mesh = f3.mesh(boxes_in_boxes(), order=1, size=27, cavities="drain")
    assert_need_no_repair([mesh], tmp_path)
    assert (mesh.parts, mesh.report()["cavities"]) == (2, 0)


def test_a_drained_cavity_has_two_channels_as_wide_as_the_hole(tmp_path):
    cells = np.ones((3, 3, 3), int)
    cells[1, 1, 1] = 0
    mesh = f3.mesh(cells, order=1, size=30, cavities="drain", printer="resin", hole=2)
    (solid,) = loaded(mesh, tmp_path)
    assert solid.euler_number == 0  # a torus
    assert 26_000 - mesh.volume == pytest.approx(2 * 10 * np.pi, rel=0.3)


@pytest.mark.parametrize("order", [4, pytest.param(None, marks=pytest.mark.sweep)])
def test_the_wreath_traps_no_resin(tmp_path, order):
    options = {"size": 35, "order": order, "printer": "resin"}
    sealed = f3.mesh("cube-wreath", **options)
    assert sealed.report()["cavities"] > 20
    for way, sign in [("fill", 1), ("drain", -1)]:
        mesh = f3.mesh("cube-wreath", cavities=way, **options)
        (solid,) = loaded(mesh, tmp_path)
        assert solid.body_count == 1
        assert 0 < sign * (mesh.volume / sealed.volume - 1) < 0.25


@pytest.mark.parametrize(
    ("source", "options", "count"),
    [
        ("menger", {"size": 400}, 8),
        ("menger", {"size": 600}, 27),  # every cut runs along faces
        ("menger", {"size": 200, "orient": "corner", "add": "stand"}, 8),
        ("carpet", {"size": 300, "bed": (320, 160, 50)}, 2),
        ("sierpinski-pyramid", {"size": 300}, 4),
    ],
)
def test_a_solid_larger_than_the_bed_is_cut_into_parts_that_fit(tmp_path, source, options, count):
    options = {"order": 2, "printer": "fdm", "bed": (220, 220, 250)} | options
    whole = f3.mesh(source, **options | {"bed": (1000, 1000, 1000)})
    with pytest.warns(f3.FractalWarning, match=r"bed.*cut into \d+ parts"):
        mesh = f3.mesh(source, **options)
    parts = loaded(mesh, tmp_path)
    assert count - 1 <= len(parts) <= count
    assert sum(part.volume for part in parts) == pytest.approx(whole.volume, rel=1e-4)
    *room, height = options["bed"]
    for part in parts:
        assert (np.sort(part.extents[:2]) <= np.sort(room) + 1e-3).all()
        assert part.extents[2] <= height + 1e-3
        assert outline(part, 0.1).area > 15


def test_parts_replace_no_file_of_the_users(tmp_path):
    (tmp_path / "big-5.stl").write_text("mine")
    with pytest.raises(f3.FractalError, match=r"big-5\.stl"):
        f3.mesh("menger", order=1, size=400, printer="fdm").save(tmp_path / "big.stl")
    assert [path.name for path in tmp_path.iterdir()] == ["big-5.stl"]


def sockets(half):
    rings = [ring for part in shapely.get_parts(outline(half, 0.5)) for ring in part.interiors]
    return [shapely.Polygon(ring) for ring in rings if len(ring.simplify(1e-3).coords) > 20]


@pytest.mark.parametrize(
    ("source", "order", "plane"), [(CUBE, 1, "z"), ("menger", 3, "z"), ("menger", 2, "diagonal")]
)
def test_pegs_fit_sockets_that_face_each_other(tmp_path, source, order, plane):
    options = {"order": order, "size": 60, "split": plane}
    mesh = f3.mesh(source, add="pegs diameter=3 clearance=0.2", **options)
    lower, upper, pegs = loaded(mesh, tmp_path)
    assert mesh.report()["loose_parts"] == 0
    assert mesh.size == pytest.approx(f3.mesh(source, **options).size, abs=1e-3)
    assert pegs.body_count == len(sockets(lower)) == len(sockets(upper)) == 3
    for socket in sockets(lower) + sockets(upper):
        assert 2 * (socket.area / np.pi) ** 0.5 == pytest.approx(3.4, rel=0.01)
    peg = pegs.split()[0]
    assert 2 * np.linalg.norm((peg.vertices - peg.centroid)[:, 1:], axis=1) == pytest.approx(
        3, 1e-3
    )

    # Put together again, each socket is a closed hollow that is a little longer than its peg.
    placed = [solid.placed_from_meshed for solid in mesh._solids]
    hollows = []
    for half, placed_from_meshed in zip((lower, upper), placed):
        centers = [[*socket.centroid.coords[0], 0] for socket in sockets(half)]
        back = np.linalg.inv(np.vstack([placed_from_meshed, [0, 0, 0, 1]]))
        hollows.append(trimesh.transform_points(centers, back))
        assert not half.contains(np.add(centers, [0.1, 0, peg.extents[0] / 2])).any()
        assert half.contains(np.add(centers, [0.1, 0, peg.extents[0] / 2 + 0.8])).all()
    gaps = np.linalg.norm(hollows[0][:, None] - hollows[1], axis=2).min(axis=1)
    assert gaps.max() < 0.02


@pytest.mark.parametrize(
    ("options", "reason"), [({}, "not cut"), ({"split": "x", "thickness": 2}, "no room")]
)
def test_missing_pegs_are_never_silent(options, reason):
    with pytest.warns(f3.FractalWarning, match=reason):
        f3.mesh("carpet", order=1, add="pegs", **options)


def test_fittings_go_on_the_whole_and_the_plane_stays_where_it_was(tmp_path):
    mesh = f3.mesh(CUBE, order=1, size=30, split="z", add="pegs; base square; loop")
    lower, upper, _ = loaded(mesh, tmp_path)
    assert mesh.report()["cavities"] == 0
    assert lower.extents == pytest.approx([36, 36, 15 + 2])
    assert (lower.euler_number, upper.euler_number) == (2, 0)  # one loop


def test_a_part_thinner_than_a_wall_is_warned_of():
    with pytest.warns(f3.FractalWarning, match=r"only 0\.3 mm thick.*--split"):
        f3.mesh(CUBE, order=1, size=30, split="z=0.3", printer="fdm")


@pytest.mark.parametrize("bed", ["4x4x2cm", "4cm x 4cm x 20", "40,40,20", "40x40x20mm"])
def test_a_unit_after_the_bed_is_that_of_all_its_sides(bed):
    assert f3.mesh(CUBE, order=1, size=40, bed=bed).size == pytest.approx((40, 40, 20))
