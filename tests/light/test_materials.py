"""Where materials lie, and what they do that Mitsuba is not asked about."""

import numpy as np
import pytest

import fractal3d as f3
from fractal3d.appearance.material import PRESETS
from fractal3d.tracers import choice
from fractal3d.tracers.bvh_tracer import BvhTracer
from fractal3d.tracers.fields.tracer import FieldTracer

from .helpers import CUBE, FROM_X, gray, pixels, radiance

# Slanted, so that the walls of holes show
SLANTED = f3.Camera(position=(3, 0.5, 1.7), target=(0.5, 0.5, 0.5), fov=30)
BLACK = "matte color=black"


def test_every_preset_looks_different():
    assert len({pixels(material=name, order=1).tobytes() for name in PRESETS}) == len(PRESETS)


def test_a_glow_has_the_stated_radiance():
    seen = radiance(material="glow emission=3", color="#ff8000", camera=FROM_X, order=0)
    assert seen[24, 24] == pytest.approx([3, 3 * 0.21586, 0], abs=1e-4)


def glowing(source, where, **options):
    material = [BLACK, f"glow color=white emission=1 {where}"]
    return gray(radiance(source, material=material, bounces=0, resolution=(90, 90), **options))


def test_the_levels_share_out_the_walls():
    options = {"order": 3, "camera": SLANTED}
    parts = [glowing("menger", f"levels={level}", **options) for level in range(4)]
    assert all(part.sum() > 50 for part in parts)
    assert sum(parts) == pytest.approx(glowing("menger", "levels=0-", **options), abs=1e-4)
    assert parts[2] + parts[3] == pytest.approx(glowing("menger", "levels=2-", **options), abs=1e-4)


@pytest.mark.parametrize("order", [3, None])
def test_an_ifs_has_the_levels_of_its_lattice(monkeypatch, order):
    def parts():
        options = {"order": order, "camera": SLANTED, "samples": 16}
        return np.array([glowing("menger", f"levels={level}", **options) for level in range(3)])

    of_lattice = parts()
    for tracer in (BvhTracer, FieldTracer.of)[: 1 + (order is None)]:
        monkeypatch.setattr(choice, "tracer_for", lambda view, rays, make=tracer: make(view))
        assert np.abs(parts() - of_lattice).sum() < 0.03 * of_lattice.sum()


def test_level_0_is_the_carpet_on_the_outside():
    from_far = f3.Camera(
        position=(3, 0.5, 0.5), fov=np.degrees(2 * np.arctan(0.2)), orthographic=True
    )
    face = glowing("menger", "levels=0", order=2, camera=from_far)[5::10, 5::10]
    assert face == pytest.approx(f3.load("carpet").to_array(order=2), abs=1e-4)


@pytest.mark.parametrize("as_ifs", [False, True])
@pytest.mark.parametrize("order", [1, 3, None])
def test_a_piece_has_its_number(as_ifs, order):
    """Cells count in C order, so 5 to 8 face x, and 6 is the upper left of them."""
    cube = f3.kronecker(CUBE)
    seen = glowing(cube.to_ifs() if as_ifs else cube, "pieces=1,6", order=order, camera=FROM_X)
    assert seen[25::40, 25::40] == pytest.approx(np.array([[1, 0], [0, 0]]), abs=1e-4)


def test_a_material_by_level_works_beside_colors_by_piece():
    options = {"order": 2, "color": "piece", "lights": [], "environment": "black", "bloom": 0}
    lit = pixels(material="matte; glow levels=1", **options).max(axis=2) > 150
    assert 0.01 < lit.mean() < 0.2


def test_a_stated_color_shows_on_a_metal_unless_that_has_its_own():
    def red_over_blue(**options):
        red, _, blue = radiance(environment="white", camera=FROM_X, order=0, **options)[24, 24]
        return red / blue

    assert red_over_blue(material="gold", color=None) > 3
    assert red_over_blue(material="gold", color="skyblue") < 0.5
    assert red_over_blue(material="gold color=orange", color="skyblue") > 3


def test_a_glossy_floor_mirrors_the_set():
    def below(floor):
        camera = f3.Camera(position=(4, 0.5, 0.6), target=(1, 0.5, 0))
        options = {"material": "glow", "ground": True, "camera": camera, "order": 0}
        return gray(radiance(floor=floor, **options))[34:44]

    mirror = below("chrome")
    assert mirror[:, 20:28].min() > 0.5
    assert mirror[:, :3].mean() < 0.005
    assert below("matte color=white")[:, :3].mean() > 0.02


def test_glass_takes_an_order_or_says_that_it_needs_one(tmp_path):
    assert np.array_equal(pixels(material="glass"), pixels(material="glass", order=2))
    with pytest.raises(f3.FractalError, match="cannot be glass"):
        small = {"seconds": 1, "fps": 1, "resolution": (16, 16)}
        f3.film("cube-coral", tmp_path / "a.png", motion="zoom", material="glass", **small)
