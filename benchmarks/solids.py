"""Meshes, their files, and their support in a slicer."""

import itertools
import os
import re
from collections.abc import Callable, Iterator
from pathlib import Path

import numpy as np
from manifold3d import Manifold, OpType

import fractal3d as f3

from .harness.rows import Row, at_most, faster, under, verdict
from .harness.running import COMMAND, process, program, seconds

PYVISTA_SPONGE = """
import numpy as np, pyvista as pv
generator = ((np.indices((3, 3, 3)) == 1).sum(axis=0) <= 1).astype(np.uint8)
cells = generator
for _ in range(4):
    cells = np.kron(cells, generator)
image = pv.ImageData(dimensions=cells.shape, spacing=[1 / 243] * 3, origin=[1 / 486] * 3)
image["cells"] = cells.ravel()
surface = image.contour_labels(smoothing=False, output_mesh_type="triangles")
"""

PLAIN_WRITING = """
import sys, numpy as np
left = int(sys.argv[1])
chunk = np.ones(1 << 22, np.uint8)
with open("out.stl", "wb") as file:
    while left:
        left -= file.write(chunk[:left])
"""

STL_HEADER_BYTES = 84
STL_TRIANGLE_BYTES = 50
TURNS = 5
MOST_MESH_SECONDS = 10


def bench_stl() -> Iterator[Row]:
    script = PYVISTA_SPONGE + "surface.save('out.stl', recompute_normals=False)"
    peer_seconds, peer_memory = _best_export([COMMAND[0], "-c", script], repeats=2)
    our_seconds, our_memory = _best_export(_sponge_command(order=5), repeats=4)
    label = "the order-5 sponge to STL, whole process"
    yield faster(label, our_seconds, "pyvista", peer_seconds, 5)
    triangles = f3.mesh("menger", order=5).triangles
    yield _beside_plain_writing("the same", _sponge_command(5), triangles)
    yield under("its memory", our_memory, 250, "MB")._replace(peer=f"pyvista: {peer_memory:.0f} MB")
    large_seconds, large_memory = _best_export(_sponge_command(order=6), repeats=1)
    label = f"its memory at order 6 (12.9 GB in {large_seconds:.0f} s)"
    yield under(label, large_memory, 250, "MB")


def bench_shapes() -> Iterator[Row]:
    """The model reaches all walls of its cell without touching its neighbors."""
    _write_model("model.stl")
    triangles = f3.mesh("menger", order=3, shape="model.stl").triangles
    command = [*_sponge_command(order=3), "--shape", "model.stl"]
    label = "8,000 loose copies of a model of 1,000 triangles, to STL on the disk, whole process"
    yield _beside_plain_writing(label, command, triangles, flushed=True)
    yield _beside_plain_writing("the same, only into the system's cache", command, triangles)
    yield _streaming_beside_plain_writing("model.stl", triangles)
    yield under("its memory", _best_export(command, repeats=1)[1], 250, "MB")


def _streaming_beside_plain_writing(shape: str, triangles: int) -> Row:
    """Without the start of a process, which takes as long as a quick disk does."""
    size = STL_TRIANGLE_BYTES * triangles

    def stream() -> None:
        f3.mesh("menger", order=3, shape=shape).save("out.stl")

    def write() -> None:
        chunk = np.ones(size // 100, np.uint8)
        with open("out.stl", "wb") as file:
            file.writelines(itertools.repeat(chunk.data, 100))

    def timed(work: Callable[[], None]) -> float:
        taken = seconds(work, 1)
        os.remove("out.stl")
        return taken

    ours, peer = np.min([[timed(stream), timed(write)] for _ in range(TURNS)], axis=0).tolist()
    label = "the same into the cache, in a running process"
    return at_most(label, ours, f"only writing {size / 1e6:.0f} MB", peer, 1.5)


def _write_model(path: str) -> None:
    """A ring of 1,000 triangles about the diagonal of a cube."""
    import trimesh

    ring = trimesh.creation.torus(1, 0.3, major_sections=25, minor_sections=20)
    ring.apply_transform(trimesh.geometry.align_vectors([0, 0, 1], [1, 1, 1]))
    ring.apply_scale(1 / ring.extents)
    ring.export(path)


def _beside_plain_writing(
    label: str, command: list[object], triangles: int, *, flushed: bool = False
) -> Row:
    """The two take turns, since the time that a disk takes drifts."""
    size = STL_HEADER_BYTES + STL_TRIANGLE_BYTES * triangles
    commands = (command, [COMMAND[0], "-c", PLAIN_WRITING, size])
    rounds = [[_export_seconds(command, flushed) for command in commands] for _ in range(TURNS)]
    our_seconds, peer_seconds = np.min(rounds, axis=0).tolist()
    peer_name = f"only importing numpy and writing {size / 1e6:.0f} MB"
    return at_most(label, our_seconds, peer_name, peer_seconds, 1.5)


def _export_seconds(command: list[object], flushed: bool) -> float:
    """If it is `flushed`, until the system has handed the whole file to the disk."""
    taken, _ = process(*command)
    if flushed:
        with open("out.stl", "rb+") as file:
            taken += seconds(lambda: os.fsync(file.fileno()), 1)
    os.remove("out.stl")
    return taken


def _sponge_command(order: int) -> list[object]:
    return [*COMMAND, "mesh", "menger", "--order", order, "-o", "out.stl"]


def _best_export(command: list[object], repeats: int) -> tuple[float, float]:
    """The seconds and megabytes of the quickest run. Each starts with no file to replace."""
    runs = []
    for _ in range(repeats):
        runs.append(process(*command))
        os.remove("out.stl")
    return min(runs)


def bench_catalog() -> Iterator[Row]:
    """Every entry's default mesh. One above three dimensions has none until it is sliced."""
    names = [entry.name for entry in f3.catalog() if f3.load(entry.name).space <= 3]
    times = {}
    memories = {}
    for name in names:
        command = [*COMMAND, "mesh", name, "-o", "out.stl"]
        times[name], memories[name] = _best_export(command, repeats=1)
        if times[name] >= MOST_MESH_SECONDS:  # it may have compiled a kernel
            times[name], memories[name] = _best_export(command, repeats=1)
    label = f"the default mesh of {len(names)} catalog entries, whole process"
    yield under(label, times, MOST_MESH_SECONDS, "s")
    yield under("their memory", memories, 1000, "MB")


def bench_merge() -> Iterator[Row]:
    triangles = {}

    def by_booleans() -> None:
        triangles["peer"] = _sponge_by_booleans()

    def by_merging() -> None:
        triangles["ours"] = f3.mesh("menger", order=4, merge_faces=True).triangles

    peer_seconds = seconds(by_booleans, 1)
    our_seconds = seconds(by_merging, 2)
    yield faster(
        f"`--merge-faces` on the order-4 sponge, {triangles['ours']:,} triangles",
        our_seconds,
        f"manifold3d's Booleans, {triangles['peer']:,} triangles",
        peer_seconds,
        10,
    )


def _sponge_by_booleans() -> int:
    """The triangles of a cube from which the carpet's holes are drilled along each axis."""
    kept_cells = np.array([c for c in itertools.product(range(3), repeat=2) if c != (1, 1)])
    corners = np.zeros((1, 2))
    bars = []
    for side in (27, 9, 3, 1):
        for x, y in corners:
            bars.append(Manifold.cube([side, side, 81]).translate([x + side, y + side, 0]))
        corners = (corners[:, None] + side * kept_cells).reshape(-1, 2)
    holes = Manifold.batch_boolean(bars, OpType.Add)
    sponge = Manifold.cube([81] * 3)
    for axis in range(3):
        sponge -= holes.transform(np.roll(np.eye(3, 4), axis, axis=0))
    return int(sponge.num_tri())


def bench_necks() -> Iterator[Row]:
    source = f3.compose(f3.load("edge-contacts"), f3.kronecker(np.eye(3)[None]), repeats=[4, 1])
    exact = seconds(lambda: f3.mesh(source, order=5, contacts="keep").save("out.stl"), 3)
    joined = seconds(lambda: f3.mesh(source, order=5, contacts="join").save("out.stl"), 3)
    count = f3.mesh(source, order=5, contacts="keep").triangles
    yield Row(
        f"a lattice of {count:,} triangles to STL, with necks at its contacts",
        f"{joined:.3g} s",
        f"without necks: {exact:.3g} s",
        f"{joined - exact:.2f} s more",
        "at most 3×, or 2 s more",
        verdict(joined <= max(3 * exact, exact + 2)),
    )


def bench_support() -> Iterator[Row]:
    poses = {
        "an upright sponge": {},
        "half a sponge": {"split": "diagonal"},
        "a sponge on its corner": {"orient": "corner", "add": "stand"},
    }
    for pose, options in poses.items():
        path = f3.mesh("menger", order=2, size=54, **options).save("out.stl")[0]
        plain = _filament(path)
        support = ["--support-material", "--support-material-threshold"]
        extras = [_filament(path, *support, angle) - plain for angle in ("30", "0")]  # 0: automatic
        yield Row(
            f"PrusaSlicer's support for {pose}, order 2, 54 mm: "
            "at a threshold of 30° / at its automatic default",
            " / ".join(f"{extra:.1f}" for extra in extras) + " cm³",
            f"the print: {plain:.1f} cm³",
            " / ".join(f"{extra / plain:.0%}" for extra in extras) + " more",
        )


def _filament(path: str, *settings: str) -> float:
    """What PrusaSlicer would use for a file, in cubic centimeters."""
    process(program("prusa-slicer"), "--export-gcode", *settings, "-o", "out.gcode", path)
    return float(re.search(r"filament used \[cm3\] = (\S+)", Path("out.gcode").read_text())[1])
