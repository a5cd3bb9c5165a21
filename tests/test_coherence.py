"""Every kind of fractal through every verb. The table in docs/fractals.md says what must happen."""

import re
from functools import cache

import numpy as np
import pytest
from support import ROOT

import fractal3d as f3

HALVES = [[[0.5, 0, x], [0, 0.5, y]] for x in (0, 0.5) for y in (0, 0.5)]
KINDS = {
    "1D lattice": lambda: "cantor",
    "2D lattice": lambda: "carpet",
    "3D lattice": lambda: "menger",
    "rectangular lattice": lambda: f3.kronecker(np.arange(12).reshape(2, 3, 2) % 4 > 0),
    "4D lattice": lambda: "multisponge-4",
    "weighted or RGB lattice": lambda: f3.rgb(*np.random.default_rng(0).uniform(0.5, 1, (3, 2, 2))),
    "axis slice": lambda: f3.multisponge(4).slice("w=1/5"),
    "diagonal slice": lambda: "multisponge-diagonal",
    "curve": lambda: "koch",
    "2D IFS": lambda: "fern",
    "3D IFS with convex pieces": lambda: "jerusalem-cube",
    "3D IFS, cloud-like": lambda: "cube-halo",
    "graph-directed IFS": lambda: "crossed-gasket",
    "composition": lambda: "cantor+koch",
    "random composition": lambda: f3.compose(f3.load("menger"), f3.load("vicsek"), seed=1),
    "local IFS of pieces": lambda: f3.local_ifs(HALVES, [[2, 3, 4], [1, 3], [1, 2, 4], [1, 2, 3]]),
    "local IFS on a grid": lambda: f3.local_ifs(
        HALVES, [[[0, 0], [1, 1]]] * 3 + [[[0, 0], [0.7, 0.6]]], resolution=64
    ),
    "affine fractal function": lambda: f3.FractalFunction([[0, 0.5], [0.5, -0.5]], 0.5),
    "other fractal function": lambda: f3.polynomial([0, 1, -3, 2]),
    "fractal surface": lambda: f3.FractalSurface(np.eye(3) / 4),
}
SMALL = {"resolution": (96, 72), "quality": "draft"}


def filmed(motion):
    return lambda source, folder: (
        f3.film(source, folder / "f.png", motion=motion, seconds=2, fps=1.5, **SMALL).frames
    )


VERBS = {
    "dimension": lambda source, _: f3.dimension(source).value,
    "render": lambda source, _: np.asarray(f3.render(source, **SMALL)).std(),
    "mesh": lambda source, _: f3.mesh(source, max_triangles=30_000).to_trimesh().is_volume,
    "show": lambda source, _: len(f3.show(source, plotter=True, max_triangles=20_000).actors),
    "flow": lambda source, _: len(f3.flow(source, steps=3).word),
    "neighbors": lambda source, _: f3.neighbors(source).count is not None,
    **{motion: filmed(motion) for motion in ("orbit", "grow", "zoom", "fly", "sweep")},
}
REASONS = {
    "slice": "Slice it",
    "affine": "affine pieces",
    "flat": "no room|affine pieces",
    "lattice": "lattice|affine pieces",
    "plot": "is a plot",
}


@cache
def documented():
    lines = (ROOT / "docs/fractals.md").read_text("utf-8").splitlines()
    rows = [
        [cell.strip() for cell in line.strip("|").split("|")]
        for line in lines
        if line.startswith("|")
    ]
    header = next(row for row in rows if row[0] == "kind" and "zoom" in row)
    return {row[0]: dict(zip(header[1:], row[1:])) for row in rows if len(row) == len(header)}


@pytest.mark.parametrize("kind", KINDS)
def test_each_cell_works_or_refuses_with_its_reason(tmp_path, kind):
    source, found = f3.load(KINDS[kind]()), {}
    for verb, action in VERBS.items():
        try:
            found[verb] = "yes" if action(source, tmp_path) else "undecided"
        except f3.FractalError as error:
            stated = documented()[kind][verb]
            found[verb] = stated if re.search(REASONS.get(stated, "^$"), str(error)) else str(error)
    assert found == documented()[kind]
