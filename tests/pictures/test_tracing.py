import multiprocessing
import os
import shutil
import signal
import subprocess
import sys
import time
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace
from functools import partial

import numpy as np
import pytest
from support import COMMAND, ROOT, SPONGE_VIEW, cover, names, random_generator, shared

import fractal3d as f3
from fractal3d.model.graph import without_grid
from fractal3d.tracers import rays as R
from fractal3d.tracers.bvh_tracer import BvhTracer
from fractal3d.tracers.grid_tracer import GridTracer
from fractal3d.zoom.flow import neighborhood_at
from fractal3d.zoom.view import View

SMALL = {"resolution": (160, 120), "quality": "draft"}


def random_rays(view, count=1500):
    random, (low, high) = np.random.default_rng(0), view.extent
    aims = random.uniform(low, high, (count, 3))
    ways = random.normal(size=(count, 3))
    ways /= np.linalg.norm(ways, axis=1, keepdims=True)
    rays = np.zeros((count, R.RAY_FIELDS))
    rays[:, :3], rays[:, 3:6], rays[:, R.FAR] = aims - 2 * view.size * ways, ways, np.inf
    return rays


def traced(tracer, rays):
    hits, trails = (
        np.zeros((len(rays), R.HIT_FIELDS)),
        np.zeros((len(rays), R.PIECE_PATH_FIELDS), np.int32),
    )
    tracer.trace(rays, hits, trails, 0.0, R.EVERYTHING)
    return hits, trails


def agree(a, b):
    return np.mean(np.isclose(a, b, atol=1e-4))


LATTICES = [
    ("menger", 2),
    ("menger+vicsek", 3),
    (f3.compose(*(f3.kronecker(random_generator(s)) for s in (1, 2))), 2),
]


@pytest.mark.parametrize(
    ("source", "order"),
    [
        *LATTICES,
        ("sierpinski-pyramid", 2),
        ("jerusalem-cube", 2),
        ("multisponge-diagonal", 1),
        ("twindragon-3d-b", 3),
        ("cube-wreath", 2),
    ],
)
def test_tracers_agree_with_trimesh(source, order):
    view = View.whole(f3.load(source)._graph, order)
    low, high = view.extent
    solid = f3.mesh(
        source, order=order, size=float((high - low).max()), contacts="keep"
    ).to_trimesh()
    solid.apply_translation(low)
    rays = random_rays(view, 500)
    points, index, faces = solid.ray.intersects_location(
        rays[:, :3], rays[:, 3:6], multiple_hits=False
    )
    expected = np.full(len(rays), np.inf)
    expected[index] = np.linalg.norm(points - rays[index, :3], axis=1)
    assert len(index) > 50
    for tracer in filter(None, [GridTracer.of(view), BvhTracer(view)]):
        hits = traced(tracer, rays)[0]
        assert agree(hits[:, R.DISTANCE], expected) > 0.99
        assert agree(hits[index, R.NORMAL : R.NORMAL + 3], solid.face_normals[faces]) > 0.98


@pytest.mark.parametrize("word", [(), (2, 19, 7)])
def test_the_two_tracers_agree_deep_down_and_with_many_roots(word):
    view = neighborhood_at(f3.load("menger")._graph, word).view(order=5)
    assert len(view.states) > 200 or not word
    rays = random_rays(view)
    (walked, by_cells), (descended, by_pieces) = (
        traced(GridTracer.of(view), rays),
        traced(BvhTracer(replace(view, graph=without_grid(view.graph))), rays),
    )
    met = np.isfinite(walked[:, R.DISTANCE])
    assert agree(walked[:, R.DISTANCE], descended[:, R.DISTANCE]) > 0.99
    assert np.all(by_cells[met, :8] == by_pieces[met, :8], axis=1).mean() > 0.97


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


@pytest.mark.parametrize("group", ["catalog", "fractint"])
def test_every_solid_is_framed_and_has_no_black_side(group):
    for source in names(3) if group == "catalog" else fractint_solids():
        for size in ((120, 90), (60, 120)):
            image = np.asarray(f3.render(source, resolution=size, background="transparent"))
            rows, columns = np.nonzero(image[..., 3])
            assert not (image[[0, -1], :, 3].any() or image[:, [0, -1], 3].any()), source
            assert max(np.ptp(rows) / size[1], np.ptp(columns) / size[0]) > 0.7, source
            assert np.quantile(image[image[..., 3] > 127, :3].max(axis=1), 0.02) > 20, source


@pytest.mark.parametrize("quality", ["draft", "good", "best"])
@pytest.mark.parametrize("source", ["[[[1,1],[1,1]],[[1,1],[1,1]]]", "octahedron-flake"])
def test_a_flat_face_has_no_speckle(source, quality):
    image = np.asarray(
        f3.render(
            source,
            order=0,
            color="gray",
            resolution=(200, 200),
            quality=quality,
            background="transparent",
        )
    )
    inside = image[..., 3] == 255
    inside = inside[1:] & inside[:-1]
    assert np.mean(np.abs(np.diff(image[..., 1].astype(int), axis=0))[inside] > 4) < 0.04


def test_the_sun_casts_a_shadow():
    with_floor, without = (
        np.asarray(f3.render("menger", order=1, ground=g, **SMALL)).astype(int)
        for g in (True, False)
    )
    assert 0.01 < np.mean((without - with_floor)[..., 0] > 20) < 0.3
    assert without[0, 0].tolist() == [0xEE, 0xF0, 0xF3]


def test_depth_cut_slab_and_colors(tmp_path):
    camera = f3.Camera(position=(0.1, -2, 0.1), target=(0.1, 0, 0.1))
    picture = f3.render("menger", order=1, camera=camera, depth=True, **SMALL)
    assert picture.depth[60, 80] == pytest.approx(2) and picture.depth[0, 0] == np.inf
    assert picture.save(tmp_path / "p.png")[1].endswith("p-depth.tiff")
    for source in (f3.load("menger"), f3.load("menger").to_ifs()):
        assert f3.render(source, order=1, camera=camera, depth=True, cut="y=0.25", **SMALL).depth[
            60, 80
        ] == pytest.approx(2.25)
    assert cover("fern", slab=0.1, **SMALL).mean() > 0.05
    choices = [{"color": c} for c in ("piece", "level", "position", "piece:viridis", "red")] + [
        {"look": "night"},
        {"background": "blue"},
    ]
    assert len(
        {np.asarray(f3.render("jerusalem-cube", **SMALL, **c)).tobytes() for c in choices}
    ) == len(choices)


def test_an_aperture_blurs_what_is_out_of_focus():
    sharp, blurred = (
        cover(
            "vicsek",
            order=1,
            camera=replace(SPONGE_VIEW, target=(1.2, 1, 1), aperture=a),
            quality="best",
            resolution=(80, 60),
        )
        for a in (0, 0.1)
    )
    assert np.mean(blurred % 1 > 0) > 2 * np.mean(sharp % 1 > 0)


def test_a_knight_made_of_knights():
    knight = f3.load(shared("data/vox/chr_knight.vox"), trim=True)
    one, two = (np.asarray(f3.render(knight, order=k, **SMALL)) for k in (1, 2))
    assert knight.pieces(order=2) == 398**2
    assert (
        len(np.unique(two.reshape(-1, 3), axis=0)) > len(np.unique(one.reshape(-1, 3), axis=0)) > 12
    )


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


def test_heavy_overlap_finishes():
    maps = np.random.default_rng(0).normal(size=(30, 3, 4)) * [0.01, 0.01, 0.01, 1] + 0.85 * np.eye(
        3, 4
    )
    assert cover(f3.ifs(maps), resolution=(24, 18), quality="draft").mean() > 0.1


def checksum(name):
    return int(np.asarray(f3.render(name, **SMALL)).sum())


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
    child.start(), child.join(60)
    assert child.exitcode == 0


def test_no_cache_folder_is_needed(tmp_path):
    shutil.copytree(
        ROOT / "fractal3d", tmp_path / "fractal3d", ignore=shutil.ignore_patterns("__pycache__")
    )
    (tmp_path / "fractal3d/pictures/__pycache__").touch()  # a file in the way stops even root
    (tmp_path / "home").touch()
    environment = os.environ | dict.fromkeys(["HOME", "XDG_CACHE_HOME"], str(tmp_path / "home"))
    done = subprocess.run(
        [*COMMAND, "render", "carpet", "-o", "p.png"],
        cwd=tmp_path,
        env=environment,
        capture_output=True,
        text=True,
    )
    assert done.returncode == 0 and "Compiling" in done.stderr


@pytest.mark.skipif(sys.platform == "win32", reason="needs POSIX signals")
def test_ctrl_c_stops_a_long_render(tmp_path):
    command = [
        *COMMAND,
        "render",
        "menger",
        "--quality",
        "best",
        "--resolution",
        "6000x6000",
        "-o",
        tmp_path / "p.png",
    ]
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
