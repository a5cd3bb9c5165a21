"""The tracers and the raster."""

import subprocess
import tempfile
from collections.abc import Iterator
from functools import cache

import numpy as np

import fractal3d as f3

from .harness import (
    COMMAND,
    FULL_HD,
    VIEW,
    Row,
    at_most,
    faster,
    process,
    program,
    seconds,
    shared,
    under,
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


def frame(
    source: object = "menger", quality: str = "draft", repeats: int = 7, **options: object
) -> float:
    fractal, options = f3.load(source), {"camera": VIEW, "resolution": FULL_HD, **options}
    return seconds(lambda: np.asarray(f3.render(fractal, quality=quality, **options)), repeats)


@cache
def mandelbulber() -> float:
    command = [
        program("mandelbulber2"),
        "-n",
        "-C",
        "-f",
        "png",
        "-o",
        "peer.png",
        shared("peers/menger.fract"),
    ]
    return process(*command, QT_QPA_PLATFORM="offscreen")[0]


def bench_frames() -> Iterator[Row]:
    peer = float(
        subprocess.check_output([COMMAND[0], "-c", PYVISTA_FRAME], stderr=subprocess.DEVNULL)
    )
    five = frame(order=5)
    yield faster("sponge, order 5, `draft`", five, "pyvista off screen", peer, 30)
    yield at_most("the same at order 12", frame(order=12), "order 5", five, 1.5)
    camera = f3.Camera(zoom=0.97)
    alpha = np.asarray(
        f3.render("cube-wreath", camera=camera, resolution=(480, 270), background="transparent")
    )[..., 3]
    ours = frame("cube-wreath", camera=camera)
    yield faster(
        f"six-map IFS over {alpha.mean() / 255:.0%} of the frame, `draft`",
        ours,
        "pyvista's sponge",
        peer,
        12,
    )


def bench_mandelbulber() -> Iterator[Row]:
    yield faster("sponge, `draft`", frame(), "Mandelbulber", mandelbulber(), 80)
    yield faster(
        "sponge, `good`", frame(quality="good", repeats=3), "Mandelbulber", mandelbulber(), 8
    )


def bench_threads() -> Iterator[Row]:
    one, two = (frame(quality="good", repeats=3, threads=count) for count in (1, 2))
    yield faster("sponge, `good`, two threads", two, "one thread", one, 1.8)
    with tempfile.TemporaryDirectory() as empty:
        cold = process(
            *COMMAND,
            "render",
            "cube-wreath",
            "--resolution",
            "8x8",
            "-o",
            "p.png",
            NUMBA_CACHE_DIR=empty,
        )
    yield under("the first picture, with compiling", cold[0], 20, "s")


def bench_embree() -> Iterator[Row]:
    from embreex import mesh_construction, rtcore_scene

    from fractal3d.pictures.lens import Lens
    from fractal3d.tracers import rays as R
    from fractal3d.tracers.choice import tracer_for
    from fractal3d.zoom.view import View

    lens, (width, height) = Lens.aimed(np.array(VIEW.position), np.array(VIEW.target)), FULL_HD
    y, x = np.mgrid[:height, :width].reshape(2, -1) + 0.5
    ways = (
        np.column_stack([x - width / 2, height / 2 - y, 0 * x + height / 2 / lens.slope])
        @ lens.axes
    )
    rays = np.zeros((len(x), R.RAY_FIELDS))
    rays[:, :3], rays[:, 3:6], rays[:, R.FAR] = (
        lens.position,
        ways / np.linalg.norm(ways, axis=1)[:, None],
        9,
    )
    hits, tracer = (
        np.zeros((len(x), R.HIT_FIELDS)),
        tracer_for(View.whole(f3.load("menger")._graph, 5)),
    )
    ours = seconds(lambda: tracer.trace(rays, hits, np.zeros((1, 1), np.int32), 0.0, R.SURFACE))
    mesh, scene = f3.mesh("menger", order=5, size=1).to_trimesh(), rtcore_scene.EmbreeScene()
    mesh_construction.TriangleMesh(
        scene, mesh.vertices.astype(np.float32), mesh.faces.astype(np.int32)
    )
    origins, directions = (np.ascontiguousarray(rays[:, k : k + 3], np.float32) for k in (0, 3))
    build = seconds(lambda: scene.run(origins[:1], directions[:1]), 1)
    peer = seconds(lambda: scene.run(origins, directions), 3)
    assert (
        np.mean((scene.run(origins, directions) >= 0) == np.isfinite(hits[:, R.DISTANCE])) > 0.9999
    )
    yield faster(
        "sponge, order 5, camera rays, one thread",
        ours,
        f"Embree, after a {build:.1f} s build",
        peer,
        1,
    )
    memory = process(
        *COMMAND,
        "render",
        "menger",
        "--resolution",
        "1920x1080",
        "--quality",
        "draft",
        "-o",
        "p.png",
    )[1]
    yield under("memory of a whole render", memory, 400, "MB")


def bench_carpet() -> Iterator[Row]:
    small, large = (
        frame("carpet", camera=None, resolution=(side, side), repeats=2)
        for side in (8192 // 3, 8192)
    )
    yield at_most(
        "carpet, 8192×8192, for each pixel",
        large / 8192**2 * 1e9,
        "at a ninth of the pixels",
        small / (8192 // 3) ** 2 * 1e9,
        1.2,
        "ns",
    )
    yield under(
        "its memory, PNG included",
        process(*COMMAND, "render", "carpet", "--resolution", "8192x8192", "-o", "p.png")[1],
        1000,
        "MB",
    )


def bench_fern() -> Iterator[Row]:
    from matplotlib.backends.backend_agg import FigureCanvasAgg
    from matplotlib.figure import Figure

    from fractal3d.geometry.graphs import GraphGeometry
    from fractal3d.jobs.shots import plan_shots
    from fractal3d.options import LookOptions
    from fractal3d.pictures.compose import compose_shot

    fern, side = f3.load("fern"), 2048
    scenery = GraphGeometry(fern).scenery(None)
    shot = compose_shot(scenery, plan_shots(LookOptions(), scenery, camera=None), 1)
    covered = (
        np.asarray(f3.render(fern, resolution=(side, side), background="transparent"))[..., 3] > 127
    )

    def chaos_game(rounds: int) -> float:
        """The share of our pixels that so many points for each of 100,000 walkers reach."""
        random, points, kept = np.random.default_rng(0), np.zeros((100_000, 2)), []
        for _ in range(40 + rounds):
            chosen = fern.maps[random.choice(4, len(points), p=[0.01, 0.85, 0.07, 0.07])]
            kept.append(
                points := np.einsum("nij,nj->ni", chosen[:, :, :2], points) + chosen[:, :, 2]
            )
        figure = Figure((8, 8), side / 8)
        axes, (x, y), half = figure.add_axes((0, 0, 1, 1)), shot.center, shot.height / 2
        axes.scatter(
            *np.concatenate(kept[40:]).T,
            s=(72 * 8 / side) ** 2,
            marker="s",
            linewidths=0,
            color="black",
        )
        axes.set(xlim=(x - half, x + half), ylim=(y - half, y + half))
        (canvas := FigureCanvasAgg(figure)).draw()
        return float((np.asarray(canvas.buffer_rgba())[..., 0] < 128)[covered].mean())

    reached: list[float] = []
    for rounds in (20, 60, 180, 400):
        peer = seconds(lambda rounds=rounds: reached.append(chaos_game(rounds)), 1)
        if reached[-1] > 0.95:
            break
    ours = frame(fern, camera=None, resolution=(side, side))
    yield faster(
        "fern, 2048×2048",
        ours,
        f"chaos game and scatter, to {reached[-1]:.0%} of the pixels",
        peer,
        20,
    )


def bench_photo() -> Iterator[Row]:
    run = f3.flow("A5_levy", steps=23, strategy="densest")
    ours = frame("A5_levy", camera=None, word=run.word)
    yield at_most(
        f"2D photo with {run.neighbor_counts[-1]} neighbors",
        ours,
        "a `draft` frame of the sponge",
        frame(),
        3,
    )
