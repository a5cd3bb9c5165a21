"""Pictures of solids: framing, light, color, cameras, and running in threads."""

import multiprocessing
import os
import signal
import subprocess
import sys
import time
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace
from functools import partial

import numpy as np
import pytest
from support import COMMAND, SPONGE_VIEW, cover, names, shared

import fractal3d as f3

SMALL = {"resolution": (160, 120), "quality": "draft"}


def test_rays_along_the_axes_go_through_the_holes():
    camera = f3.Camera(
        position=(0.5, 0.5, 3),
        target=(0.5, 0.5, 0.5),
        orthographic=True,
        fov=np.degrees(2 * np.arctan(0.2)),
    )
    for source in (f3.load("menger"), f3.load("menger").to_ifs()):
        seen = cover(source, order=2, camera=camera, resolution=(90, 90), quality="draft")
        assert np.array_equal(seen[5::10, 5::10], f3.load("carpet").to_array(order=2))


def fractint_solids():
    path = shared("data/fractint/fractint.ifs")
    return [f"{path}:{line.split()[0]}" for line in path.read_text().splitlines() if "(3D)" in line]


def assert_framed_and_lit(source):
    for width, height in ((120, 90), (60, 120)):
        image = np.asarray(f3.render(source, resolution=(width, height), background="transparent"))
        alpha = image[..., 3]
        rows, columns = np.nonzero(alpha)
        assert not alpha[[0, -1]].any() and not alpha[:, [0, -1]].any(), source
        assert max(np.ptp(rows) / height, np.ptp(columns) / width) > 0.7, source
        brightness = image[alpha > 127, :3].max(axis=1)
        assert np.quantile(brightness, 0.02) > 20, source


@pytest.mark.parametrize("source", ["menger", "jerusalem-cube", "cube-wreath", "fern-3d"])
def test_a_solid_is_framed_and_has_no_black_side(source):
    assert_framed_and_lit(source)


@pytest.mark.sweep
@pytest.mark.parametrize("group", ["catalog", "fractint"])
def test_every_solid_is_framed_and_has_no_black_side(group):
    for source in names(3) if group == "catalog" else fractint_solids():
        assert_framed_and_lit(source)


@pytest.mark.parametrize("quality", ["draft", "good", "best"])
@pytest.mark.parametrize("source", ["[[[1,1],[1,1]],[[1,1],[1,1]]]", "octahedron-flake"])
def test_a_flat_face_has_no_speckle(source, quality):
    options = {"order": 0, "color": "gray", "resolution": (300, 300), "background": "transparent"}
    image = np.asarray(f3.render(source, quality=quality, **options))
    is_opaque = image[..., 3] == 255
    steps = np.abs(np.diff(image[..., 1].astype(int), axis=0))
    assert np.mean(steps[is_opaque[1:] & is_opaque[:-1]] > 4) < 0.04


def small_picture(source, **options):
    return np.asarray(f3.render(source, **SMALL, **options))


def test_the_sun_casts_a_shadow():
    with_floor = small_picture("menger", order=1, ground=True).astype(int)
    without = small_picture("menger", order=1, ground=False).astype(int)
    assert 0.01 < np.mean((without - with_floor)[..., 0] > 20) < 0.3
    assert without[0, 0].tolist() == [0xEE, 0xF0, 0xF3]


FACING_A_CORNER_CELL = f3.Camera(position=(0.1, -2, 0.1), target=(0.1, 0, 0.1))


def test_depth(tmp_path):
    picture = f3.render("menger", order=1, camera=FACING_A_CORNER_CELL, depth=True, **SMALL)
    assert picture.depth[60, 80] == pytest.approx(2)
    assert picture.depth[0, 0] == np.inf
    assert picture.save(tmp_path / "p.png")[1].endswith("p-depth.tiff")


def test_a_cut_has_a_face():
    options = {"order": 1, "camera": FACING_A_CORNER_CELL, "depth": True, "cut": "y=0.25"}
    for source in (f3.load("menger"), f3.load("menger").to_ifs()):
        assert f3.render(source, **options, **SMALL).depth[60, 80] == pytest.approx(2.25)


@pytest.mark.parametrize("name", ["fern", "levy"])
def test_a_flat_set_shows_as_a_slab(name):
    assert cover(name, slab=0.1, **SMALL).mean() > 0.05


def test_every_choice_of_color_gives_another_picture():
    choices = [{"color": color} for color in ("piece", "level", "position", "piece:viridis", "red")]
    choices += [{"look": "night"}, {"background": "blue"}]
    pictures = {small_picture("jerusalem-cube", **choice).tobytes() for choice in choices}
    assert len(pictures) == len(choices)


def test_an_aperture_blurs_what_is_out_of_focus():
    def partly_covered(aperture):
        camera = replace(SPONGE_VIEW, target=(1.2, 1, 1), aperture=aperture)
        alpha = cover("vicsek", order=1, camera=camera, quality="best", resolution=(80, 60))
        return np.mean(alpha % 1 > 0)

    assert partly_covered(0.1) > 2 * partly_covered(0)


def test_a_knight_made_of_knights():
    knight = f3.load(shared("data/vox/chr_knight.vox"), trim=True)

    def colors(order):
        return len(np.unique(small_picture(knight, order=order).reshape(-1, 3), axis=0))

    assert knight.pieces(order=2) == 398**2
    assert colors(2) > colors(1) > 12


def test_awkward_cameras():
    with pytest.warns(f3.FractalWarning, match="inside the solid"):
        f3.render("menger", order=1, camera=f3.Camera(position=(0.1, 0.1, 0.1)), **SMALL)
    assert cover("menger", camera="position=0.5,0.5,4 target=0.5,0.5,0", **SMALL).mean() > 0.1
    for camera, cause in [
        ("fov=0", "fov"),
        ("position=1,1,1 target=1,1,1", "nowhere"),
        ("fvo=3", "fov"),
        ("nan,0,0", "nan"),
    ]:
        with pytest.raises(f3.FractalError, match=cause):
            f3.render("menger", camera=camera)


@pytest.mark.parametrize("scale", [1e-8, 1e8])
def test_size_and_place_do_not_matter(scale):
    maps = f3.load("cube-halo").maps
    moved = maps.copy()
    moved[:, :, 3] = scale * (maps[:, :, 3] + 1000 * (np.eye(3) - maps[:, :, :3]).sum(axis=2))
    assert np.abs(cover(f3.ifs(moved), **SMALL) - cover("cube-halo", **SMALL)).mean() < 0.003


def heap(count, ratio, shear):
    """Maps whose pieces nearly all overlap."""
    noise = np.random.default_rng(0).normal(size=(count, 3, 4)) * [shear, shear, shear, 1]
    return f3.ifs(ratio * np.eye(3, 4) + noise)


@pytest.mark.parametrize(
    ("count", "ratio", "shear"),
    [(6, 0.7, 0.01), pytest.param(30, 0.85, 0.01, marks=pytest.mark.sweep)],
)
def test_heavy_overlap_finishes(count, ratio, shear):
    assert cover(heap(count, ratio, shear), resolution=(24, 18), quality="draft").mean() > 0.1


def test_rays_that_are_stopped_early_still_hit():
    with pytest.warns(f3.FractalWarning, match="stopped early"):
        assert cover(heap(30, 0.7, 0), resolution=(24, 18), quality="draft").mean() > 0.1


def checksum(name):
    return int(small_picture(name).sum())


def test_threads_and_forks_give_the_same_picture():
    sources = ["menger", "cube-halo"] * 2
    expected = list(map(checksum, sources))
    with ThreadPoolExecutor(4) as pool:
        assert list(pool.map(checksum, sources)) == expected
    if "fork" not in multiprocessing.get_all_start_methods():
        pytest.skip("needs fork")
    child = multiprocessing.get_context("fork").Process(
        target=lambda: os._exit(checksum("menger") != expected[0])
    )
    child.start()
    child.join(60)
    assert child.exitcode == 0


@pytest.mark.skipif(sys.platform == "win32", reason="needs POSIX signals")
def test_ctrl_c_stops_a_long_render(tmp_path):
    arguments = ["render", "menger", "--quality", "best", "--resolution", "6000x6000"]
    command = [*COMMAND, *arguments, "-o", tmp_path / "p.png"]
    # A job in the background inherits an ignored SIGINT, which a terminal would not give it.
    as_in_a_terminal = partial(signal.signal, signal.SIGINT, signal.SIG_DFL)
    with subprocess.Popen(
        command, stderr=subprocess.PIPE, text=True, preexec_fn=as_in_a_terminal
    ) as process:
        while "tracing" not in process.stderr.readline():
            assert process.poll() is None
            time.sleep(0.01)
        process.send_signal(signal.SIGINT)
        assert process.wait(20) == 130
    assert not list(tmp_path.iterdir())
