"""Pieces that are tiny beside the whole, and orders that are beyond counting."""

import numpy as np
import pytest
import trimesh

import fractal3d as f3
from fractal3d import limits

CORNERS = np.vstack([np.zeros(3), np.eye(3)])
UNEVEN = [0.5, 0.05, 0.05, 0.05]


def dust(ratios):
    """One piece at each corner of a triangle or a tetrahedron."""
    space = len(ratios) - 1
    maps = [
        np.column_stack([ratio * np.eye(space), (1 - ratio) * corner[:space]])
        for ratio, corner in zip(ratios, CORNERS)
    ]
    return f3.ifs(maps)


def saved_bodies(mesh, folder):
    halves = [trimesh.load(path) for path in mesh.save(folder / "dust.stl")]
    assert all(half.is_watertight for half in halves)
    return sum(half.body_count for half in halves)


@pytest.mark.parametrize("ratio", [0.25, 0.2, 0.1, 0.01])
def test_the_default_mesh_of_a_dust_has_every_piece(tmp_path, ratio):
    mesh = f3.mesh(dust([ratio] * 4))
    assert mesh.order > 1
    assert mesh.parts == saved_bodies(mesh, tmp_path) == 4**mesh.order
    assert mesh.volume == pytest.approx((4 * ratio**3) ** mesh.order * 1e6 / 6, rel=0.01)


@pytest.mark.parametrize(
    ("ratios", "options", "parts"),
    [
        (UNEVEN, {}, 256),
        (UNEVEN, {"contacts": "keep"}, 256),
        (UNEVEN, {"split": "x=30"}, 256),
        (UNEVEN, {"loose": "struts"}, 1),
        (UNEVEN[:3], {"contacts": "keep"}, 81),
    ],
)
def test_the_smallest_pieces_survive(tmp_path, ratios, options, parts):
    mesh = f3.mesh(dust(ratios), order=4, **options)
    assert mesh.parts == saved_bodies(mesh, tmp_path) == parts


@pytest.mark.parametrize("ratios", [UNEVEN, UNEVEN[:3]])
def test_pieces_that_no_file_can_hold_are_refused(ratios):
    with pytest.raises(f3.LimitError, match=r"too small.*fits is 4\.$"):
        f3.mesh(dust(ratios), order=5, contacts="keep")


def test_a_cloud_takes_the_order_that_it_reports():
    left_open = f3.mesh("twindragon-3d-b", voxels=150)
    assert 2**left_open.order > limits.PIECES.most
    stated = f3.mesh("twindragon-3d-b", voxels=150, order=left_open.order)
    assert stated.volume == pytest.approx(left_open.volume, rel=0.05)


@pytest.mark.parametrize("neck", [2, pytest.param(None, marks=pytest.mark.sweep)])
def test_the_reported_order_makes_the_same_fern(neck):
    def fern(order):
        return f3.mesh("fern", order=order, neck=neck)

    left_open = fern(None)
    stated = fern(left_open.order)
    assert stated.order == left_open.order
    assert stated.triangles == left_open.triangles
    assert stated.volume == left_open.volume
    assert left_open.volume < fern(12).volume < fern(5).volume


@pytest.mark.parametrize("scale", [1e-9, 1e12])
@pytest.mark.parametrize("space", [2, 3])
def test_a_solid_does_not_depend_on_the_unit_of_its_maps(scale, space):
    fractal = dust([0.3] * (space + 1))
    scaled_maps = fractal.maps
    scaled_maps[:, :, -1] *= scale
    usual = f3.mesh(fractal, order=3)
    scaled = f3.mesh(f3.ifs(scaled_maps), order=3)
    assert scaled.parts == usual.parts
    assert scaled.volume == pytest.approx(usual.volume, rel=1e-3)


def test_a_line_with_one_cell():
    assert f3.mesh([0, 1, 0]).parts == 1
    with pytest.raises(f3.LimitError, match="too small"):
        f3.mesh([0, 1, 0], order=50)
