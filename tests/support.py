"""What tests share: outside files and programs, which skip when absent except in CI."""

import itertools
import json
import os
import shutil
import subprocess
import sys
import tomllib
from pathlib import Path

import numpy as np
import pytest

import fractal3d as f3
from fractal3d.geometry.kinds import geometry_of
from fractal3d.jobs.shots import plan_shots
from fractal3d.options import LookOptions
from fractal3d.pictures.compose import compose_shot

ROOT = Path(__file__).resolve().parent.parent
COMMAND = [sys.executable, "-m", "fractal3d"]
SPONGE_VIEW = f3.Camera(position=(2.09, 1.705, 1.54), target=(0.5, 0.5, 0.5), fov=30)


def absent(reason):
    (pytest.fail if os.environ.get("CI") else pytest.skip)(reason)


def shared(name):
    path = ROOT.parent / "shared" / name
    if not path.exists():
        absent(f"needs ../shared/{name}")
    return path


def reference():
    return tomllib.loads(shared("reference.toml").read_text("utf-8"))


def program(name):
    return shutil.which(name) or absent(f"needs the program {name}")


def output(*command):
    # admesh prints whatever follows an STL's 80-byte header in its memory.
    done = subprocess.run(
        list(map(str, command)), capture_output=True, errors="replace", timeout=300
    )
    assert done.returncode == 0, done.stderr
    return done.stdout


def run(*arguments, **settings):
    command = [*COMMAND, *map(str, arguments)]
    return subprocess.run(command, capture_output=True, text=True, timeout=300, **settings)


def result(*arguments):
    return json.loads(output(*COMMAND, *arguments, "--json"))


def by_middles(counts, space=3):
    """The generator that keeps the cells whose number of middle indices is in `counts`."""
    return np.isin((np.indices((3,) * space) == 1).sum(axis=0), counts).astype(int)


def power(generator, order):
    array = np.ones((1,) * np.ndim(generator), int)
    for _ in range(order):
        array = np.kron(array, generator)
    return array


def random_generator(seed, space=3, most=4):
    random = np.random.default_rng(seed)
    array = random.random(random.integers(2, most + 1, space)) < random.uniform(0.3, 0.9)
    array.flat[random.integers(array.size)] = True
    return array.astype(int)


def exposed_faces(array):
    padded = np.pad(array != 0, 1)
    return sum(int(np.diff(padded, axis=axis).sum()) for axis in range(array.ndim))


def names(space):
    return [entry.name for entry in f3.catalog() if f3.load(entry.name).space == space]


def words(pieces, length):
    return itertools.product(range(1, pieces + 1), repeat=length)


def still_shot(source, aspect=1, **options):
    """The shot that `render` would draw."""
    look = LookOptions(**options)
    scenery = geometry_of(f3.load(source)).scenery(look.order)
    return compose_shot(scenery, plan_shots(look, scenery, camera=look.camera), aspect)


def cover(source, **options):
    """How much of each pixel the set covers, from 0 to 1."""
    return np.asarray(f3.render(source, background="transparent", **options))[..., 3] / 255
