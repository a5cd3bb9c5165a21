"""Classic sets of the catalog, against the values in the literature."""

from math import log

import numpy as np
import pytest

import fractal3d as f3

PHI = (1 + 5**0.5) / 2


@pytest.mark.parametrize(
    ("name", "value"),
    [
        ("dodecahedron-flake", log(20, 2 + PHI)),
        ("mosely-snowflake", log(18, 3)),
        ("mosely-snowflake-heavy", log(19, 3)),
        ("hexagon", log(7, 3)),
        ("coastline", log(4, 3)),
    ],
)
def test_dimensions(name, value):
    found = f3.dimension(name)
    assert found.kind == "exact"
    assert found.value == pytest.approx(value, abs=1e-9)


@pytest.mark.parametrize(
    ("name", "pieces", "boundary"),
    [("koch-snowflake", 7, log(4, 3)), ("rauzy", 3, 1.09336), ("chair-3d", 8, 2)],
)
def test_tiles_fill_their_space_and_have_the_known_boundary(name, pieces, boundary):
    tile = f3.load(name)
    found = f3.neighbors(tile)
    assert tile.pieces() == pieces
    assert np.abs(np.linalg.det(tile.maps[:, :, :-1])).sum() == pytest.approx(1)
    assert found.exact and found.open_set_condition and found.connected
    assert found.boundary_dimension == pytest.approx(boundary, abs=1e-5)


def test_the_flake_is_regular():
    """Each of a dodecahedron's corners has three others at the length of an edge."""
    corners = f3.load("dodecahedron-flake").maps[:, :, -1]
    distances = np.sort(np.linalg.norm(corners[:, None] - corners, axis=2), axis=1)
    assert np.allclose(distances[:, 1:4], distances[0, 1])
    assert np.allclose(distances[:, 4:10], PHI * distances[0, 1])


def test_the_chair_is_meshed_without_its_octant():
    solid = f3.mesh("chair-3d", size=2, max_triangles=50_000).to_trimesh()
    assert solid.is_volume
    assert solid.volume == pytest.approx(7, rel=0.03)


@pytest.mark.parametrize(
    ("text", "offered"),
    [
        ("Sierpiński triangle", "'triangle', 'gasket', 'carpet'"),
        ("sierpinski", "'carpet', 'triangle', 'gasket'"),
        ("dragon", "'heighway'"),
        ("koch-snowflke", r"mean 'koch-snowflake'\?"),
        ("Mandelbulb", "Escape-time"),
        ("julia set", "Escape-time"),
    ],
)
def test_an_unknown_name_leads_to_what_is_described_so(text, offered):
    with pytest.raises(f3.FractalError, match=offered):
        f3.load(text)
