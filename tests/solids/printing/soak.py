"""Many solids before an independent reader and a slicer: `make soak`.

`python -m solids.printing.soak [read|sliced|catalog] [FIRST [COUNT]]`, from tests/, runs one of the
three trials, perhaps on other seeds. It prints each failure, and then how many ended in each way.
"""

import sys
import tempfile
import traceback
import warnings
from collections import Counter
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path

import pytest
import trimesh
from solids.printing.random_solids import random_case
from solids.slicers import count_parts, toolpaths

import fractal3d as f3

SOUND = "closed, oriented, and as reported"
HOLDS = "first layer holds"
REFUSED = "refused with a reason"
FAILS = "FAILS"

# What excuses a first layer that does not hold, and a refusal by the slicer
_WEAK_FOOTING = ("cannot stand",)
_UNSLICEABLE = (*_WEAK_FOOTING, "in mid-air", "walls are as thin", "too fine")


def made(source, options):
    """The mesh and its warnings. One that is not fractal3d's own is a failure."""
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("error", RuntimeWarning)
        warnings.simplefilter("always", f3.FractalWarning)
        mesh = f3.mesh(source, **options)
    return mesh, " ".join(str(warning.message) for warning in caught)


def read_back(mesh, folder):
    """Save it, and hold what trimesh reads against the report. Returns the paths."""
    paths = mesh.save(Path(folder, "solid.stl"))
    loaded = [trimesh.load(path) for path in paths]
    assert all(each.is_watertight for each in loaded), "not closed"
    assert all(each.is_winding_consistent and each.volume > 0 for each in loaded), "not oriented"
    assert sum(each.volume for each in loaded) == pytest.approx(mesh.volume, rel=1e-3), "volume"
    assert sum(map(count_parts, loaded)) == mesh.parts, "parts"
    return paths


def read(seed, folder):
    _, source, options = random_case(seed)
    mesh, _ = made(source, options)
    read_back(mesh, folder)
    if options.get("cavities"):
        assert not sum(solid.cavities() for solid in mesh._solids), "cavities are left"
    return SOUND


def sliced(seed, folder):
    _, source, options = random_case(seed)
    return _judged(source, options | {"printer": "fdm"}, folder)


def catalog(number, folder):
    """An entry in more than three dimensions is sliced down to three."""
    fractal = f3.load(f3.catalog()[number].name)
    plane = ",".join(["w=1/2", "4=0", "5=0"][: max(fractal.space - 3, 0)])
    return _judged(fractal, {"printer": "fdm", "slice": plane or None}, folder)


def _judged(source, options, folder):
    mesh, warned = made(source, options)
    verdicts = [toolpaths(path) for path in read_back(mesh, folder)]
    for verdict in verdicts:
        excuses = _WEAK_FOOTING if verdict.first_layer else _UNSLICEABLE
        assert verdict.holds or any(words in warned for words in excuses), verdict.text
    if not all(verdict.holds for verdict in verdicts):
        return "first layer does not hold, and was warned of"
    return f"{HOLDS}, though warned of its footing" if "cannot stand" in warned else HOLDS


def outcome(trial, number):
    """How a case ended, and any details."""
    with tempfile.TemporaryDirectory() as folder:
        try:
            return trial(number, folder), ""
        except f3.FractalError as error:
            return REFUSED, str(error)
        except Exception:
            return FAILS, traceback.format_exc(limit=-2)


def run(trial, first, count):
    """Seeds that are refused are made up for by further ones."""
    tally = Counter()
    with ProcessPoolExecutor() as pool:
        while missing := count - tally.total() + (trial is not catalog) * tally[REFUSED]:
            numbers = range(first, first + missing)
            outcomes = pool.map(outcome, [trial] * missing, numbers)
            for number, (ending, details) in zip(numbers, outcomes):
                tally[ending] += 1
                if details or trial is catalog:
                    print(f"{trial.__name__} {number}: {ending} {details}", flush=True)
            first += missing
    for ending, cases in tally.most_common():
        print(f"{trial.__name__}: {cases:6,} {ending}", flush=True)
    return tally[FAILS]


if __name__ == "__main__":
    counts = {read: 10_000, sliced: 200, catalog: len(f3.catalog())}
    name, *numbers = sys.argv[1:] or [None]
    failures = 0
    for trial, usual_count in counts.items():
        if name in (None, trial.__name__):
            first = int(numbers[0]) if numbers else 0
            failures += run(trial, first, int(numbers[1]) if numbers[1:] else usual_count)
    sys.exit(failures > 0)
