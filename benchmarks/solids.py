"""Meshes, and the command's start."""

import itertools
import os
import re
from collections.abc import Iterator
from pathlib import Path

import numpy as np

import fractal3d as f3

from .harness import COMMAND, Row, at_most, faster, process, program, python, seconds, under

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


def bench_start() -> Iterator[Row]:
    numpy = python("import numpy", 15)[0]
    for arguments in (["--help"], ["info", "menger"]):
        ours = process(*COMMAND, *arguments, repeats=15)[0]
        yield at_most(f"`fractal3d {' '.join(arguments)}`", ours, "importing numpy", numpy, 3)


def bench_stl() -> Iterator[Row]:
    def fresh(run: list[object]) -> tuple[float, float]:
        result = process(*run)
        os.remove("out.stl")
        return result

    save = "surface.save('out.stl', recompute_normals=False)"
    peer = min(fresh([COMMAND[0], "-c", PYVISTA_SPONGE + save]) for _ in range(2))
    ours = min(fresh([*COMMAND, "mesh", "menger", "--order", 5, "-o", "out.stl"]) for _ in range(4))
    yield faster(
        "sponge, order 5, to STL, whole process",
        ours[0],
        f"pyvista, in {peer[1]:.0f} MB",
        peer[0],
        5,
    )
    yield under("its memory", ours[1], 250, "MB")
    six = fresh([*COMMAND, "mesh", "menger", "--order", 6, "-o", "out.stl"])
    yield under(f"its memory at order 6 (12.9 GB in {six[0]:.0f} s)", six[1], 250, "MB")


def bench_merge() -> Iterator[Row]:
    from manifold3d import Manifold, OpType

    def by_booleans() -> int:
        corners, bars = np.zeros((1, 2)), []
        ring = np.array([c for c in itertools.product(range(3), repeat=2) if c != (1, 1)])
        for side in (27, 9, 3, 1):
            bars += [
                Manifold.cube([side, side, 81]).translate([x + side, y + side, 0])
                for x, y in corners
            ]
            corners = (corners[:, None] + side * ring).reshape(-1, 2)
        holes, solid = Manifold.batch_boolean(bars, OpType.Add), Manifold.cube([81] * 3)
        for shift in range(3):
            solid -= holes.transform(np.roll(np.eye(3, 4), shift, axis=0))
        return int(solid.num_tri())

    counts: list[int] = []
    peer = seconds(lambda: counts.append(by_booleans()), 1)
    ours = seconds(lambda: counts.append(f3.mesh("menger", order=4, merge_faces=True).triangles), 3)
    yield faster(
        f"`--merge-faces`, order 4, {counts[1]:,} triangles",
        ours,
        f"manifold3d's Booleans, {counts[0]:,} triangles",
        peer,
        10,
    )


def bench_necks() -> Iterator[Row]:
    source = f3.compose(f3.load("edge-contacts"), f3.kronecker(np.eye(3)[None]), repeats=[4, 1])
    exact, joined = (
        seconds(lambda way=way: f3.mesh(source, order=5, contacts=way).save("out.stl"), 3)
        for way in ("keep", "join")
    )
    count = f3.mesh(source, order=5, contacts="keep").triangles
    yield Row(
        f"joining contacts on {count:,} triangles",
        f"{joined:.3g} s",
        f"the exact export: {exact:.3g} s",
        f"{joined - exact:.2f} s more",
        "3× or 2 s more",
        joined <= max(3 * exact, exact + 2),
    )


def bench_support() -> Iterator[Row]:
    def filament(path: str, *settings: str) -> float:
        process(program("prusa-slicer"), "--export-gcode", *settings, "-o", "out.gcode", path)
        return float(re.search(r"filament used \[cm3\] = (\S+)", Path("out.gcode").read_text())[1])

    for pose, options in (("an upright sponge", {}), ("half a sponge", {"split": "diagonal"})):
        path = f3.mesh("menger", order=2, size=54, **options).save("out.stl")[0]
        plain = filament(path)
        extra = filament(path, "--support-material", "--support-material-threshold", "30") - plain
        yield Row(
            f"support for {pose}, order 2, 54 mm",
            f"{extra:.2f} cm³",
            f"the print: {plain:.1f} cm³",
            f"{extra / plain:.0%} more",
            "",
            None,
        )
