"""A ball as thick as the reported wall passes from piece to piece."""

import numpy as np
import pytest
from solids.vase.gauges import contours, passing_ball, saved, sections
from systems import toward

import fractal3d as f3

sweep = pytest.mark.sweep

NECK = 8  # in mm, and in voxels of the gauge, which may be off by one
TETRAHEDRON = [[0, 0, 0], [1, 0, 0], [0, 1, 0], [0, 0, 1]]


def two_boxes(shift, seed):
    """Unit cubes, the second one shifted, as the first order of a set that is turned at random."""
    turn, _ = np.linalg.qr(np.random.default_rng(seed).normal(size=(3, 3)))
    side = 1 + max(shift)
    corners = np.indices((2, 2, 2)).reshape(3, -1).T
    maps = [np.column_stack([np.eye(3) / side, turn @ at]) for at in (np.zeros(3), shift)]
    return f3.ifs(maps, leaf=side * corners @ turn.T)


def assert_has_true_necks(source, folder):
    mesh = f3.mesh(source, order=1, neck=NECK)
    assert max(mesh.size) == pytest.approx(100)
    assert mesh.parts == 1
    ball = passing_ball(saved(mesh, folder))
    assert NECK - 1 <= ball < 2 * NECK
    assert mesh.report()["thinnest_wall"] == pytest.approx(ball, abs=2)


@pytest.mark.parametrize(
    "name",
    [
        "sierpinski-tetrahedron",
        "corner-contacts",
        "octahedron-flake",
        *(pytest.param(name, marks=sweep) for name in ("icosahedron-flake", "edge-contacts")),
    ],
)
def test_a_ball_passes_every_neck(tmp_path, name):
    assert_has_true_necks(name, tmp_path)


def test_a_lattices_neck_opens_into_its_cells_as_wide_as_reported(tmp_path):
    mesh = f3.mesh([[1, 0], [0, 1]], order=1, neck=NECK, thickness=20)
    (section,) = sections(saved(mesh, tmp_path), [10])
    wall = mesh.report()["thinnest_wall"]
    assert wall >= NECK
    assert contours(section.buffer(-0.49 * wall)) == 1
    assert contours(section.buffer(-0.51 * wall)) > 1


def test_a_ball_passes_the_necks_of_a_slice(tmp_path):
    generator = np.zeros((2,) * 4, int)
    generator[1, 1, 0, 0] = generator[0, 0, 1, 1] = 1
    assert_has_true_necks(f3.kronecker(generator).slice("diagonal"), tmp_path)


@pytest.mark.parametrize(
    "shift",
    [(1, 0.98, 0.98), (1, 0.97, 0.3), (0.99, 0.99, 0.99), (1, 1, 0.4)],
    ids=["tiny face", "narrow face", "slight overlap", "part of an edge"],
)
def test_small_faces_and_slight_overlaps_are_necks_too(tmp_path, shift):
    assert_has_true_necks(two_boxes(shift, seed=1), tmp_path)


def test_tips_that_overlap_slightly_get_necks(tmp_path):
    assert_has_true_necks(toward(TETRAHEDRON, 0.505), tmp_path)


def test_wide_faces_get_no_neck():
    boxes = two_boxes((1, 0.3, 0.3), seed=2)
    exact = f3.mesh(boxes, order=1, contacts="keep")
    assert f3.mesh(boxes, order=1, neck=NECK).volume == pytest.approx(exact.volume, rel=1e-5)


def test_a_neck_is_a_thickness_and_no_share_of_its_leaves():
    """So a neck between large pieces adds as much as one between small ones."""
    ratios = np.array([0.6, 0.4, 0.4, 0.4])[:, None, None]
    corners = np.array(TETRAHEDRON, float)[:, :, None]
    uneven = f3.ifs(np.concatenate([ratios * np.eye(3), (1 - ratios) * corners], axis=2))

    def gain(order):
        exact = f3.mesh(uneven, order=order, contacts="keep")
        return f3.mesh(uneven, order=order, neck=1).volume - exact.volume

    assert gain(2) / gain(1) == pytest.approx(5, rel=0.05)  # 15 necks, and 3


def test_a_neck_that_cannot_be_so_thick_is_warned_of():
    with pytest.warns(f3.FractalWarning, match=r"necks are only 6\.1"):
        f3.mesh("sierpinski-tetrahedron", order=2, neck=10)


@pytest.mark.parametrize("name", ["sierpinski-pyramid", "octahedron-flake"])
def test_sections_hold_together_where_sloped_edges_end(tmp_path, name):
    loaded = saved(f3.mesh(name, order=2, size=40, printer="fdm"), tmp_path)
    top = loaded.extents[2]
    heights = np.linspace(0, top, 9)[1:-1, None] + [-0.3, -0.1, -0.01, 0.01, 0.1, 0.3]
    for section in sections(loaded, heights.ravel()):
        assert contours(section) == contours(section.buffer(-0.4)) == 1
