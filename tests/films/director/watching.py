"""Default flights and zooms before an outside judge of blank frames and jumps.

`python -m films.director.watching FOLDER [WORD ...]`, from tests/, watches all that CASES lists,
or those whose names hold every word, and leaves a sheet of each in the folder.
"""

import subprocess
import sys
from concurrent.futures import ProcessPoolExecutor
from functools import partial
from pathlib import Path

from support import shared

import fractal3d as f3

SMALL = {"resolution": (256, 144), "quality": "draft", "fps": 15}

FILLING_SETS = [
    "menger",
    "multisponge-diagonal",
    "edge-contacts",
    "mosely-snowflake",
    "mosely-snowflake-heavy",
    "sierpinski-pyramid",
    "octahedron-flake",
    "jerusalem-cube",
    "icosahedron-flake",
    "dodecahedron-flake",
    "chair-3d",
    "twindragon-3d-a",
    "twindragon-3d-b",
    "twindragon-3d-c",
    "cube-pagoda",
    "cube-thorns",
    "cube-wreath",
    "cube-gem",
    "cube-cumulus",
    "cube-coral",
    "ruin",
]
"""The catalog's sets in space whose dimension is over 2, and which have no trunks."""

CASES = [
    {"source": name, "motion": motion, "seed": seed}
    for seed in range(5)
    for name in FILLING_SETS
    for motion in ("fly", "zoom")
]
CASES += [
    {"source": name, "motion": motion, "seed": 0}
    for name in ("oak", "sphereflake", "wire-sponge")
    for motion in ("fly", "zoom")
]
CASES += [{"source": "menger", "motion": "fly", "seed": seed} for seed in range(5, 30)]
CASES += [
    {"source": "menger", "motion": "fly", "seed": seed, "seconds": 20, "levels": 4}
    for seed in range(30)
]


def name_of(case):
    return "_".join(map(str, case.values())) + "_"


def watched(folder, case):
    """The judge's finished process."""
    video = Path(folder, name_of(case) + ".mp4")
    options = SMALL | case
    f3.film(options.pop("source"), video, threads=1, **options)
    command = [sys.executable, shared("tools/watch"), video, video.with_suffix(".png")]
    return subprocess.run(command, capture_output=True, text=True)


if __name__ == "__main__":
    folder, *words = sys.argv[1:]
    cases = [case for case in CASES if all(word in name_of(case) for word in words)]
    failures = 0
    with ProcessPoolExecutor() as pool:
        for case, verdict in zip(cases, pool.map(partial(watched, folder), cases)):
            failures += verdict.returncode != 0
            mark = "FAILS" if verdict.returncode else "passes"
            print(f"{name_of(case):36} {mark}: {verdict.stdout.strip()}", flush=True)
    sys.exit(failures > 0)
