"""Solids of generators whose sides are unequal."""

import numpy as np
import pytest
from solids.slicers import assert_need_no_repair

import fractal3d as f3

BRICK = np.ones((4, 3, 2), int)
BRICK[1:3, 1] = 0


@pytest.mark.parametrize("form", ["plate", "relief", "stack"])
def test_an_open_order_keeps_a_flat_generators_proportions(tmp_path, form):
    mesh = f3.mesh("mcmullen", form=form)
    assert mesh.order == 6
    assert mesh.size[:2] == pytest.approx((100, 200 / 3))
    assert_need_no_repair([mesh], tmp_path)


@pytest.mark.parametrize("generator", [BRICK, BRICK.T, BRICK[:, :, :1]])
def test_an_open_order_keeps_a_solid_generators_proportions(generator):
    mesh = f3.mesh(f3.kronecker(generator), max_triangles=50_000)
    sides = 25 * np.array(generator.shape)
    assert mesh.order > 1
    assert mesh.size == pytest.approx(sides)
    assert mesh.volume == pytest.approx(sides.prod() * generator.mean() ** mesh.order)
    assert mesh.to_trimesh().volume == pytest.approx(mesh.volume, rel=1e-5)


def test_a_stated_order_has_cubes():
    assert f3.mesh("mcmullen", order=6).size[:2] == pytest.approx((100, 100 * (2 / 3) ** 6))
    assert f3.mesh(f3.kronecker(BRICK), order=2).size == pytest.approx((100, 56.25, 25))


def test_a_printer_goes_by_the_shortest_side_of_a_cell():
    mesh = f3.mesh("mcmullen", printer="fdm", size=110)
    assert mesh.order == 4
    exact = f3.mesh("mcmullen", size=110, printer="fdm", contacts="keep")
    assert exact.report()["smallest_hole"] == pytest.approx(110 / 3**4, rel=1e-3)
    assert 0.8 <= mesh.report()["thinnest_wall"] < 110 / 3**4


def test_a_large_generator_still_repeats():
    assert f3.mesh(np.eye(40, 30, dtype=int).tolist()).order == 2
