"""The magnification flow, and fractal functions."""

import time
import tracemalloc
from collections.abc import Iterator
from itertools import islice
from typing import Any

import numpy as np
from scipy.io import loadmat

import fractal3d as f3
from fractal3d.jobs.flow import plan_flow
from fractal3d.options import FlowOptions
from fractal3d.zoom.flow import walk

from .harness.rows import Row, at_most, faster
from .harness.running import seconds, shared

EARLY_STEP = 100
LATE_STEP = 100_000
TIMED_STEPS = 1000


def plain_flow(maps: np.ndarray, word: list[int]) -> list[int]:
    """Our plain version of the paper's method: every neighbor's cloud is tested at every step."""
    cloud = np.zeros((2, 1))
    while cloud.shape[1] < 40_000:
        cloud = np.hstack([one[:, :2] @ cloud + one[:, 2:] for one in maps])
    a = np.linalg.norm(cloud, axis=0).max()
    pieces = [np.vstack([one, [0, 0, 1]]) for one in maps]
    neighbors = []
    direction = np.eye(2)
    counts = []
    for i in word:
        back = np.linalg.inv(pieces[i - 1])
        direction = direction @ maps[i - 1, :, :2] / np.sqrt(abs(np.linalg.det(maps[i - 1, :, :2])))
        found = [back @ h @ f for h in neighbors for f in pieces]
        found += [back @ f for j, f in enumerate(pieces, 1) if j != i]
        near = [h for h in found if np.linalg.norm(h[:2, 2]) <= 2**0.5 * 4 * a]
        neighbors = [
            h
            for h in near
            if (np.abs(direction @ (h[:2, :2] @ cloud + h[:2, 2:])) < 3 * a).all(axis=0).any()
        ]
        counts.append(len(neighbors))
    return counts


def bench_flow() -> Iterator[Row]:
    path = shared("data/scenery/B1_figure1.mat")
    word, counts = loadmat(path)["z"].tolist()
    fractal = f3.load(path)
    found = []
    peer = seconds(lambda: found.append(plain_flow(fractal.maps, word)), 1)
    ours = seconds(lambda: found.append(f3.flow(fractal, word=word).neighbor_counts), 3)
    assert all(each == counts for each in found)
    work = "the 1,000 magnifications of the paper's first figure, with equal counts"
    yield faster(work, ours, "its method, as we wrote it in plain numpy", peer, 50)


def bench_long_flow() -> Iterator[Row]:
    """Two walks take turns, since the machine's speed drifts while one gets that far."""
    options = FlowOptions(steps=LATE_STEP + TIMED_STEPS, strategy="uniform")
    graph = f3.load("C2_Koch21")._graph
    walks = [islice(walk(graph, plan_flow(options)), at, None) for at in (EARLY_STEP, LATE_STEP)]

    def timed_step(steps: Iterator[Any]) -> tuple[float, int]:
        began = time.perf_counter()
        _, neighborhood = next(steps)
        return time.perf_counter() - began, neighborhood.integers.nbytes

    turns = np.array([[timed_step(steps) for steps in walks] for _ in range(TIMED_STEPS)])
    peer_name = f"after {EARLY_STEP}"
    early, late = 1000 * np.median(turns[:, :, 0], axis=0)
    yield at_most(f"a magnification after {LATE_STEP:,}", late, peer_name, early, 1.2, "ms")
    early, late = turns[:, :, 1].max(axis=0) / 1000
    yield at_most("the integers that it holds", late, peer_name, early, 1.2, "kB")


def bench_function() -> Iterator[Row]:
    function = f3.FractalFunction([[0.1, 1], [0.5, -1]], 0.9)
    count = 2**24
    offsets, matrix = function.operator(count)

    def iterate() -> None:
        values = np.zeros(count + 1)
        change = 1.0
        while change > 1e-12:
            after = offsets + matrix @ values
            change = np.abs(after - values).max()
            values = after

    ours = seconds(lambda: function.values(count), 3)
    yield faster(
        "2^24 values of a fractal function",
        ours,
        "our own iteration of its sparse operator, to 1e-12",
        seconds(iterate, 1),
        10,
    )
    yield at_most(
        "the time for each value",
        ours / count * 1e9,
        "at 2^21",
        seconds(lambda: function.values(count // 8)) * 8e9 / count,
        1.5,
        "ns",
    )
    tracemalloc.start()
    size = function.values(count).nbytes
    yield at_most(
        "its memory",
        tracemalloc.get_traced_memory()[1] / 1e6,
        "the values alone",
        size / 1e6,
        3,
        "MB",
    )
    tracemalloc.stop()
