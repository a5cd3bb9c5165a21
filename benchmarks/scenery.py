"""Any IFS beside the sponge, and beside Mandelbulber."""

import itertools
import time
from collections.abc import Iterator
from pathlib import Path
from unittest import mock

import numpy as np
import trimesh

import fractal3d as f3
from fractal3d.tracers.fields.tracer import FieldTracer
from fractal3d.zoom.view import View

from .harness import COMMAND, Row, at_most, faster, process, program, seconds, shared, under
from .pictures import frame

HALF_HD = (960, 540)
RANDOM_SEEDS = range(10)
TILES = ("twindragon-3d-a", "twindragon-3d-b", "twindragon-3d-c")
TREES = ("fir", "oak", "coral", "pythagoras-tree-3d", "cherry-tree")

# The corners of Mandelbulber's Sierpinski tetrahedron, and its view of the sponge in those units.
TETRAHEDRON = np.array([[1, 1, 1], [1, -1, -1], [-1, 1, -1], [-1, -1, 1]])
PEERS_VIEW = f3.Camera(position=(3.18, 2.41, 2.08), target=(0, 0, 0), fov=30)


def random_ifs(seed: int) -> f3.Fractal:
    """Three to seven maps that turn, mirror and shear, for a dimension from 1.9 to 2.9."""
    random = np.random.default_rng(seed)
    count = random.integers(3, 8)
    ratio = count ** (-1 / random.uniform(1.9, 2.9))
    left, right = np.linalg.qr(random.normal(size=(2, count, 3, 3)))[0]
    signs = random.choice([-1, 1], (count, 1, 3))
    stretches = signs * ratio * np.exp(random.uniform(-0.2, 0.2, (count, 1, 3)))
    translations = random.uniform(-1, 1, (count, 3, 1))
    return f3.ifs(np.concatenate([left * stretches @ right, translations], axis=2))


def solid_sets() -> dict[str, f3.Fractal]:
    catalog = {entry.name: f3.load(entry.name) for entry in f3.catalog()}
    in_space = {name: fractal for name, fractal in catalog.items() if fractal.space == 3}
    in_space = {name: one for name, one in in_space.items() if not one._graph.has_shapes}
    randoms = {f"random IFS {seed}": random_ifs(seed) for seed in RANDOM_SEEDS}
    return in_space | {"the sponge as 20 maps": catalog["menger"].to_ifs()} | randoms


def beside_the_sponge(fractal: f3.Fractal, order: int | None = None) -> tuple[float, float]:
    """The best times of both, taken in turns, since the machine's speed drifts."""
    times = [
        [
            frame(source, "good", 1, camera=None, resolution=HALF_HD, order=own_order)
            for source, own_order in ((fractal, order), ("menger", None))
        ]
        for _ in range(3)
    ]
    ours, sponge = np.min(times, axis=0)
    return ours, sponge


def bench_scenery() -> Iterator[Row]:
    times = {name: beside_the_sponge(fractal) for name, fractal in solid_sets().items()}
    groups = {
        "catalog entries in space": [
            name for name in times if " " not in name and name not in TILES
        ],
        "self-affine tiles": list(TILES),
        "random IFS": [name for name in times if name.startswith("random")],
    }
    for group, names in groups.items():
        target = 4 if names == list(TILES) else 2.5
        names.sort(key=lambda name: np.divide(*times[name]))
        within = sum(np.divide(*times[name]) <= target for name in names)
        cases = {"the median": names[len(names) // 2], "the worst": names[-1]}
        for case, name in cases.items():
            work = (
                f"{len(names)} {group}, 960×540, `good`, {within} within the target: {case}, {name}"
            )
            yield at_most(work, times[name][0], "the sponge", times[name][1], target)
    for name in ("cube-wreath", "jerusalem-cube", "the sponge as 20 maps"):
        yield at_most(f"{name}, alike", times[name][0], "the sponge", times[name][1], 2.5)


def bench_trees() -> Iterator[Row]:
    """Each at the first order with a million twigs."""
    for name in TREES:
        tree = f3.load(name)
        order = next(k for k in itertools.count() if tree.pieces(order=k) >= 10**6)
        ours, sponge = beside_the_sponge(tree, order)
        work = f"{name}, {tree.pieces(order=order):,} twigs, 960×540, `good`"
        yield at_most(work, ours, "the sponge", sponge, 3)


def bench_copies() -> Iterator[Row]:
    trimesh.creation.torus(3, 1, major_sections=100, minor_sections=50).export("model.stl")
    command = [*COMMAND, "render", "menger", "--shape", "model.stl", "-o", "p.png", "--order"]
    process(*command, 0)  # which compiles
    _, one = process(*command, 0)
    _, many = process(*command, 5)
    work = "memory of a picture of 3,200,000 copies of a model of 10,000 triangles"
    yield at_most(work, many, "of one copy", one, 1.1, "MB")


def preparation(fractal: f3.Fractal) -> float:
    """From the maps alone to the field tracer, with the set's bounds."""
    began = time.perf_counter()
    FieldTracer.of(View.whole(f3.ifs(fractal.maps)._graph))
    return time.perf_counter() - began


def bench_preparation() -> Iterator[Row]:
    sets = {
        name: fractal
        for name, fractal in solid_sets().items()
        if fractal._graph.states == 1 and fractal._graph.grid is None and name != "fern-3d"
    }
    times = {name: min(preparation(fractal) for _ in range(3)) for name, fractal in sets.items()}
    worst = max(times, key=times.__getitem__)
    yield under(f"preparing a new IFS: the worst of {len(times)}, {worst}", times[worst], 0.3, "s")

    def first_picture(name: str) -> float:
        maps = sets[name].maps
        return seconds(lambda: np.asarray(f3.render(f3.ifs(maps), resolution=(240, 180))), 3)

    chosen = {name: first_picture(name) for name in sets}
    with mock.patch("fractal3d.tracers.choice._repays_fields", lambda *_: False):
        descended = {name: first_picture(name) for name in sets}
    worst = max(sets, key=lambda name: chosen[name] / descended[name])
    work = f"its first picture at 240×180: the worst, {worst}"
    yield at_most(work, chosen[worst], "by the descent alone", descended[worst], 1)


def bench_tetrahedron() -> Iterator[Row]:
    settings = shared("peers/menger.fract").read_text().replace("formula_1 7;", "formula_1 110;")
    Path("tetrahedron.fract").write_text(settings)
    command = [program("mandelbulber2"), "-n", "-C", "-f", "png", "-o", "peer.png"]
    peer, _ = process(*command, "tetrahedron.fract", repeats=3, QT_QPA_PLATFORM="offscreen")
    maps = [np.column_stack([np.eye(3), corner]) / 2 for corner in TETRAHEDRON]
    ours = frame(f3.ifs(maps), "good", 3, camera=PEERS_VIEW)
    yield faster("Sierpinski tetrahedron, `good`", ours, "Mandelbulber", peer, 15)
