"""Fractal surfaces, with one scale for all cells and with one for each."""

import numpy as np
import pytest
import trimesh

import fractal3d as f3

HEIGHTS = np.random.default_rng(0).random((3, 4)) / 3
SCALES = {"one scale": 0.4, "many scales": np.random.default_rng(1).uniform(-0.4, 0.4, (2, 3))}


@pytest.fixture(params=list(SCALES))
def surface(request):
    return f3.FractalSurface(HEIGHTS, SCALES[request.param])


def test_a_surface_goes_through_its_heights_as_typed(surface):
    x = np.linspace(0, 1, 4)
    y = np.linspace(1, 0, 3)
    assert surface(x, y[:, None]) == pytest.approx(HEIGHTS)


def test_a_surface_is_continuous_across_its_cells(surface):
    along = np.linspace(0, 1, 1025)
    step = 1e-9
    across_x = surface(1 / 3 + step, along) - surface(1 / 3 - step, along)
    across_y = surface(along, 1 / 2 + step) - surface(along, 1 / 2 - step)
    assert np.abs(across_x).max() < 1e-5
    assert np.abs(across_y).max() < 1e-5


def test_a_surface_prints(surface, tmp_path):
    mesh = f3.mesh(surface, order=4, size=60)
    solid = trimesh.load(mesh.save(tmp_path / "s.stl")[0])
    assert solid.is_volume
    assert solid.volume == pytest.approx(mesh.volume, rel=1e-4)
    assert solid.extents.max() == pytest.approx(60)
