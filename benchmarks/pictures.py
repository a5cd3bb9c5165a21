"""The tracers and the raster."""

import subprocess
import time
from collections.abc import Iterator
from functools import cache
from pathlib import Path

import numpy as np

import fractal3d as f3
from fractal3d.geometry.graphs import GraphGeometry
from fractal3d.jobs.shots import plan_shots
from fractal3d.options import LookOptions
from fractal3d.pictures.flat.shot import FlatShot, compose_flat_shot
from fractal3d.pictures.lens import Lens
from fractal3d.tracers import rays as R
from fractal3d.tracers.choice import tracer_for
from fractal3d.zoom.view import View

from .harness.rows import Row, at_most, faster, under
from .harness.running import (
    COMMAND,
    FULL_HD,
    ROOT,
    VIEW,
    MissingPeerError,
    process,
    program,
    seconds,
    shared,
)
from .solids import PYVISTA_SPONGE

PYVISTA_FRAME = f"""{PYVISTA_SPONGE}
import time
plotter = pv.Plotter(off_screen=True, window_size={list(FULL_HD)})
plotter.add_mesh(surface, color="tan")
plotter.camera_position = [{VIEW.position}, {VIEW.target}, (0, 0, 1)]
plotter.screenshot(return_img=True)
began = time.perf_counter()
plotter.camera.azimuth += 0.1
plotter.render()
plotter.screenshot(return_img=True)
print(time.perf_counter() - began)
"""

# Mandelbulber's numbers for its formulas.
SPONGE_FORMULA = 7
TETRAHEDRON_FORMULA = 110
# The corners of its Sierpinski tetrahedron, and its view in those units.
TETRAHEDRON = np.array([[1, 1, 1], [1, -1, -1], [-1, 1, -1], [-1, -1, 1]])
PEERS_VIEW = f3.Camera(position=(3.18, 2.41, 2.08), target=(0, 0, 0), fov=30)

PLAIN_SHADING = "b44c4ab"  # a commit that has only matte paint, one sun and ambient occlusion
TIMED_FRAME = f"""
import timeit, fractal3d as f3
camera = f3.Camera(position={VIEW.position}, target={VIEW.target}, fov={VIEW.fov})
options = dict(camera=camera, resolution={FULL_HD}, quality="good")
print(min(timeit.repeat(lambda: f3.render("menger", **options), number=1, repeat=3)))
"""


def frame(
    source: object = "menger", quality: str = "draft", repeats: int = 4, **options: object
) -> float:
    fractal = f3.load(source)
    options = {"camera": VIEW, "resolution": FULL_HD, **options}
    return seconds(lambda: np.asarray(f3.render(fractal, quality=quality, **options)), repeats)


@cache
def mandelbulber(formula: int) -> float:
    """Its whole process, in which starting and saving are a small part."""
    settings = shared("peers/menger.fract").read_text()
    own_line = f"formula_1 {SPONGE_FORMULA};"
    assert own_line in settings
    Path("peer.fract").write_text(settings.replace(own_line, f"formula_1 {formula};"))
    command = [program("mandelbulber2"), "-n", "-C", "-f", "png", "-o", "peer.png", "peer.fract"]
    return process(*command, QT_QPA_PLATFORM="offscreen")[0]


def bench_mandelbulber() -> Iterator[Row]:
    peer_name = "Mandelbulber, with one sample and hard shadows"
    sponge = mandelbulber(SPONGE_FORMULA)
    work = "the sponge, `draft`: one sample and one shadow ray"
    yield faster(work, frame(), peer_name, sponge, 100)
    work = "the sponge, `good`: eight samples, soft shadows and bounced light"
    yield faster(work, frame(quality="good", repeats=3), peer_name, sponge, 8)
    maps = [np.column_stack([np.eye(3), corner]) / 2 for corner in TETRAHEDRON]
    ours = frame(f3.ifs(maps), "good", 3, camera=PEERS_VIEW)
    work = "the Sierpinski tetrahedron, which is no lattice, `good`"
    yield faster(work, ours, peer_name, mandelbulber(TETRAHEDRON_FORMULA), 15)


def bench_frames() -> Iterator[Row]:
    peer = float(
        subprocess.check_output([COMMAND[0], "-c", PYVISTA_FRAME], stderr=subprocess.DEVNULL)
    )
    five = frame(order=5)
    peer_name = "pyvista's second frame, in software and with no shadows"
    yield faster("the order-5 sponge, `draft`", five, peer_name, peer, 30)
    yield at_most("the same at order 12", frame(order=12), "at order 5", five, 1.5)


def bench_plain_shading() -> Iterator[Row]:
    """Both sides run in processes of their own, in turns."""
    archive = subprocess.run(
        [program("git"), "-C", ROOT, "archive", PLAIN_SHADING, "fractal3d"], capture_output=True
    )
    if archive.returncode:
        raise MissingPeerError(f"needs the commit {PLAIN_SHADING}")
    subprocess.run([program("tar"), "x"], input=archive.stdout, check=True)

    def timed(folder: Path) -> float:
        command = [COMMAND[0], "-c", TIMED_FRAME]
        return float(subprocess.check_output(command, cwd=folder, stderr=subprocess.DEVNULL))

    ours, peer = np.min([(timed(ROOT), timed(Path.cwd())) for _ in range(2)], axis=0)
    peer_name = "our earlier `good`, with four samples and no bounced light"
    yield at_most("the sponge, `good`", ours, peer_name, peer, 1.3)


def bench_threads() -> Iterator[Row]:
    one, two = (frame(quality="good", repeats=2, threads=count) for count in (1, 2))
    yield faster("the sponge, `good`, on two threads", two, "on one", one, 1.8)


def camera_rays() -> np.ndarray:
    lens = Lens.aimed(np.array(VIEW.position), np.array(VIEW.target))
    width, height = FULL_HD
    y, x = np.mgrid[:height, :width].reshape(2, -1) + 0.5
    ahead = np.full(len(x), height / 2 / lens.slope)
    directions = np.column_stack([x - width / 2, height / 2 - y, ahead]) @ lens.axes
    rays = np.zeros((len(x), R.RAY_FIELDS))
    rays[:, R.ORIGIN : R.ORIGIN + 3] = lens.position
    rays[:, R.DIRECTION : R.DIRECTION + 3] = (
        directions / np.linalg.norm(directions, axis=1)[:, None]
    )
    rays[:, R.FAR] = 9
    return rays


def embree_scene(mesh: f3.Mesh) -> object:
    from embreex import mesh_construction, rtcore_scene

    solid = mesh.to_trimesh()
    scene = rtcore_scene.EmbreeScene()
    mesh_construction.TriangleMesh(
        scene, solid.vertices.astype(np.float32), solid.faces.astype(np.int32)
    )
    return scene


def bench_embree() -> Iterator[Row]:
    """Embree's Python binding copies each ray. Rays that all miss a cube measure that alone."""
    rays = camera_rays()
    hits = np.zeros((len(rays), R.HIT_FIELDS))
    no_paths = np.zeros((1, 1), np.int32)
    tracer = tracer_for(View.whole(f3.load("menger")._graph, 5))
    ours = seconds(lambda: tracer.trace(rays, hits, no_paths, 0.0, R.SURFACE))

    origins = np.ascontiguousarray(rays[:, R.ORIGIN : R.ORIGIN + 3], np.float32)
    directions = np.ascontiguousarray(rays[:, R.DIRECTION : R.DIRECTION + 3], np.float32)
    away = -directions
    cube = embree_scene(f3.mesh("menger", order=0, size=1))
    binding = seconds(lambda: cube.run(origins, away))
    assert (cube.run(origins, away) < 0).all()
    sponge = embree_scene(f3.mesh("menger", order=5, size=1))
    build = seconds(lambda: sponge.run(origins[:1], directions[:1]), 1)
    whole = seconds(lambda: sponge.run(origins, directions))
    agree = (sponge.run(origins, directions) >= 0) == np.isfinite(hits[:, R.DISTANCE])
    assert agree.mean() > 0.9999
    peer = f"Embree, less {binding:.2f} s in its binding and a {build:.1f} s build"
    yield faster(
        "the camera's rays into the order-5 sponge, on one thread", ours, peer, whole - binding, 1
    )


def bench_memory() -> Iterator[Row]:
    draft = ["--resolution", "1920x1080", "--quality", "draft"]
    _, memory = process(*COMMAND, "render", "menger", *draft, "-o", "p.png")
    yield under("the memory of a whole `render` of the sponge, `draft`", memory, 400, "MB")


def bench_carpet() -> Iterator[Row]:
    def nanoseconds_per_pixel(side: int) -> float:
        return frame("carpet", camera=None, resolution=(side, side), repeats=2) / side**2 * 1e9

    small = nanoseconds_per_pixel(8192 // 3)
    large = nanoseconds_per_pixel(8192)
    yield at_most(
        "a pixel of the carpet, 8192×8192", large, "at a ninth of the pixels", small, 1.2, "ns"
    )
    _, memory = process(*COMMAND, "render", "carpet", "--resolution", "8192x8192", "-o", "p.png")
    yield under("its memory, PNG included", memory, 1000, "MB")


def scattered_fern(shot: FlatShot, side: int, rounds: int) -> np.ndarray:
    """The pixels that a chaos game of 100,000 walkers reaches, drawn by matplotlib's scatter."""
    from matplotlib.backends.backend_agg import FigureCanvasAgg
    from matplotlib.figure import Figure

    warm_up = 40
    maps = f3.load("fern").maps
    random = np.random.default_rng(0)
    trail = [np.zeros((100_000, 2))]
    for _ in range(warm_up + rounds):
        chosen = maps[random.choice(4, len(trail[-1]), p=[0.01, 0.85, 0.07, 0.07])]
        trail.append(np.einsum("nij,nj->ni", chosen[:, :, :2], trail[-1]) + chosen[:, :, 2])
    inches = 8
    figure = Figure((inches, inches), side / inches)
    axes = figure.add_axes((0, 0, 1, 1))
    one_pixel = {"s": (72 * inches / side) ** 2, "marker": "s", "linewidths": 0}
    axes.scatter(*np.concatenate(trail[-rounds:]).T, color="black", **one_pixel)
    x_limits, y_limits = shot.center[:, None] + [-shot.height / 2, shot.height / 2]
    axes.set(xlim=x_limits, ylim=y_limits)
    canvas = FigureCanvasAgg(figure)
    canvas.draw()
    return np.asarray(canvas.buffer_rgba())[..., 0] < 128


def bench_fern() -> Iterator[Row]:
    fern = f3.load("fern")
    side = 2048
    scenery = GraphGeometry(fern).scenery(None)
    shot = compose_flat_shot(
        scenery.flat_view(), plan_shots(LookOptions(), scenery, camera=None), 1
    )
    picture = f3.render(fern, resolution=(side, side), background="transparent")
    covered = np.asarray(picture)[..., 3] > 127
    for rounds in (20, 60, 180, 400):
        began = time.perf_counter()
        reached = scattered_fern(shot, side, rounds)[covered].mean()
        peer = time.perf_counter() - began
        if reached > 0.95:
            break
    ours = frame(fern, camera=None, resolution=(side, side))
    name = f"our own chaos game and matplotlib's scatter, to {reached:.0%} of the pixels"
    yield faster("the fern, 2048×2048", ours, name, peer, 20)


def bench_photo() -> Iterator[Row]:
    run = f3.flow("A5_levy", steps=23, strategy="densest")
    ours = frame("A5_levy", camera=None, word=run.word)
    yield at_most(
        f"the worst flat case, a photo of Lévy's curve with {run.neighbor_counts[-1]} neighbors",
        ours,
        "as a yardstick, the sponge in `draft`",
        frame(),
        3,
    )
