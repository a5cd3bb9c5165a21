"""Any IFS, trees and shapes, beside the sponge."""

import itertools
import time
from collections.abc import Iterator
from functools import partial
from unittest import mock

import numpy as np
import trimesh

import fractal3d as f3
from fractal3d.tracers import choice
from fractal3d.tracers.fields.tracer import FieldTracer
from fractal3d.zoom.view import View

from .harness.rows import Row, at_most, under
from .harness.running import COMMAND, process, seconds
from .pictures import frame

HALF_HD = (960, 540)
SMALL = (240, 180)
RANDOM_SEEDS = range(10)
TILES = ("twindragon-3d-a", "twindragon-3d-b", "twindragon-3d-c")
TREES = ("fir", "oak", "coral", "pythagoras-tree-3d", "cherry-tree")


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
    del in_space["menger"]
    return in_space | {"menger as 20 maps": catalog["menger"].to_ifs()}


def random_sets() -> dict[str, f3.Fractal]:
    return {f"seed {seed}": random_ifs(seed) for seed in RANDOM_SEEDS}


def beside_the_sponge(
    what: str, sets: dict[str, f3.Fractal], target: float, orders: dict[str, int] | None = None
) -> Row:
    """The better of two frames on each side, in turns, since the machine's speed drifts.

    A set's first frame also prepares it.
    """
    timed = partial(frame, quality="good", repeats=1, camera=None, resolution=HALF_HD)
    sponge_times = [timed("menger")]
    ours = {}
    sponge = {}
    for name, fractal in sets.items():
        ours[name] = timed(fractal, repeats=2, order=(orders or {}).get(name))
        sponge_times.append(timed("menger"))
        sponge[name] = min(sponge_times[-2:])
    return at_most(f"{len(sets)} {what}, 960×540, `good`", ours, "the sponge", sponge, target)


def bench_scenery() -> Iterator[Row]:
    sets = solid_sets()
    tiles = {name: sets.pop(name) for name in TILES}
    yield beside_the_sponge("sets in space from the catalog", sets, 2.5)
    yield beside_the_sponge("random IFS", random_sets(), 2.5)
    yield beside_the_sponge("self-affine tiles", tiles, 4)


def bench_trees() -> Iterator[Row]:
    trees = {name: f3.load(name) for name in TREES}
    orders = {
        name: next(order for order in itertools.count() if tree.pieces(order=order) >= 10**6)
        for name, tree in trees.items()
    }
    yield beside_the_sponge("trees of one to two million twigs", trees, 3, orders)


def bench_copies() -> Iterator[Row]:
    trimesh.creation.torus(3, 1, major_sections=100, minor_sections=50).export("model.stl")
    command = [*COMMAND, "render", "menger", "--shape", "model.stl", "-o", "p.png", "--order"]
    process(*command, 0)  # which compiles
    _, one = process(*command, 0)
    _, many = process(*command, 5)
    work = "the memory of a picture of 3,200,000 copies of a model of 10,000 triangles"
    yield at_most(work, many, "of one copy", one, 1.1, "MB")


def preparation(fractal: f3.Fractal) -> float:
    """From the maps alone to the field tracer, with the set's bounds."""
    began = time.perf_counter()
    FieldTracer.of(View.whole(f3.ifs(fractal.maps)._graph))
    return time.perf_counter() - began


def bench_preparation() -> Iterator[Row]:
    sets = {
        name: fractal
        for name, fractal in (solid_sets() | random_sets()).items()
        if fractal._graph.states == 1 and fractal._graph.grid is None and name != "fern-3d"
    }
    times = {name: min(preparation(fractal) for _ in range(3)) for name, fractal in sets.items()}
    yield under(f"preparing {len(times)} new IFS for large pictures", times, 0.3, "s")

    def first_picture(maps: np.ndarray) -> float:
        return seconds(lambda: np.asarray(f3.render(f3.ifs(maps), resolution=SMALL)), 3)

    chosen = {}
    descended = {}
    for name, fractal in sets.items():
        with mock.patch.object(choice, "FieldTracer", wraps=FieldTracer) as watched:
            taken = first_picture(fractal.maps)
        if watched.of.called:  # otherwise both sides would run the same code
            chosen[name] = taken
            with mock.patch.object(choice, "_repays_fields", return_value=False):
                descended[name] = first_picture(fractal.maps)
    if chosen:
        work = f"a first picture, 240×180, of the {len(chosen)} that are prepared even for that"
        yield at_most(work, chosen, "without preparing", descended, 1)
