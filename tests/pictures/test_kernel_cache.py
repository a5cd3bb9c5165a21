"""A kernel is compiled again when something that it bakes in has changed, and only then."""

import importlib
import os
import shutil
import subprocess
import sys

import numba
import pytest
from support import ROOT, run

from fractal3d.kernels.fingerprint import fingerprint

SOURCES = {
    "__init__.py": "",
    "constants.py": """
from enum import IntEnum
from typing import NamedTuple
import numpy as np
IMPORTED = 1
ATTRIBUTE = 20
UNUSED = 5
TABLE = np.zeros(2000)
class Mode(IntEnum):
    PLAIN = 0
class Built(NamedTuple):
    low: int
    high: int
class Passed(NamedTuple):
    left: int
    right: int
""",
    "codegen.py": """
class Emitter:
    def emit(self, context, kind):
        return context.get_constant(kind, 4000)
""",
    "helpers.py": """
from numba import types
from numba.extending import intrinsic
from fractal3d.kernels.jit import helper
from . import constants
from .codegen import Emitter
from .constants import IMPORTED, TABLE, Built, Mode
@helper
def outer(scale=300):
    return inner() + scale + emitted() + Built(0, 7).low + Mode.PLAIN.value + int(TABLE[1000])
@helper
def inner():
    return IMPORTED + constants.ATTRIBUTE
@intrinsic
def emitted(typing_context):
    def generate(context, builder, signature, arguments):
        return Emitter().emit(context, types.int64)
    return types.int64(), generate
def unrelated():
    return "unrelated"
""",
    "main.py": """
from fractal3d.kernels.jit import kernel
from .helpers import outer
@kernel
def total(passed):
    return outer() + passed.left
@kernel
def without_arguments():
    return outer()
""",
}
RUN = """
from toy.constants import Passed
from toy.main import {name} as kernel
print(kernel({arguments}), len(kernel.stats.cache_misses))
"""


def forget_toy():
    for name in [name for name in sys.modules if name.partition(".")[0] == "toy"]:
        del sys.modules[name]


class Toy:
    """A package with a kernel whose parts lie in several files."""

    def __init__(self, folder):
        self.folder = folder / "toy"
        self.folder.mkdir()
        for name, source in SOURCES.items():
            (self.folder / name).write_text(source)

    def edit(self, name, old, new):
        source = (self.folder / name).read_text()
        assert old in source
        (self.folder / name).write_text(source.replace(old, new))

    def load(self):
        """The module with the kernels, imported afresh."""
        forget_toy()
        return importlib.import_module("toy.main")

    def run_here(self):
        """A kernel's result, and how often it was compiled."""
        kernel = self.load().without_arguments
        return kernel(), len(kernel.stats.cache_misses)

    def run(self, name="without_arguments", arguments=""):
        """The same for a new process."""
        inherited = {key: value for key, value in os.environ.items() if key != "NUMBA_CACHE_DIR"}
        printed = subprocess.check_output(
            [sys.executable, "-B", "-c", RUN.format(name=name, arguments=arguments)],
            cwd=self.folder.parent,
            env=inherited | {"PYTHONPATH": str(ROOT)},
        )
        return tuple(map(int, printed.split()))

    def cache_files(self):
        return sorted(self.folder.glob("__pycache__/*.nb?"))


@pytest.fixture
def toy(tmp_path, monkeypatch):
    monkeypatch.syspath_prepend(tmp_path)
    monkeypatch.setattr(sys, "dont_write_bytecode", True)  # Python misses edits within a second
    monkeypatch.setattr(numba.config, "CACHE_DIR", "")
    yield Toy(tmp_path)
    forget_toy()


def test_a_new_process_sees_changes_in_other_files(toy):
    assert toy.run_here() == (4321, 1)
    toy.edit("helpers.py", "IMPORTED + constants", "2 * IMPORTED + constants")
    assert toy.run() == (4322, 1)
    toy.edit("constants.py", "ATTRIBUTE = 20", "ATTRIBUTE = 30")
    assert toy.run() == (4332, 1)


def test_only_the_latest_code_is_kept(toy):
    assert toy.run_here() == (4321, 1)
    toy.edit("constants.py", "UNUSED = 5", "UNUSED = 6")
    assert toy.run_here() == (4321, 0)
    toy.edit("constants.py", "IMPORTED = 1", "IMPORTED = 2")
    assert toy.run_here() == (4322, 1)
    assert [path.suffix for path in toy.cache_files()] == [".nbc", ".nbi"]


@pytest.mark.sweep
def test_a_new_process_sees_the_fields_of_an_argument_change_places(toy):
    call = ("total", "Passed(left=0, right=50000)")
    assert toy.run(*call) == (4321, 1)
    assert toy.run(*call) == (4321, 0)
    toy.edit("constants.py", "left: int\n    right: int", "right: int\n    left: int")
    assert toy.run(*call) == (4321, 1)


@pytest.mark.parametrize(
    ("file", "old", "new"),
    [
        ("constants.py", "IMPORTED = 1", "IMPORTED = 1.0"),
        ("constants.py", "ATTRIBUTE = 20", "ATTRIBUTE = 21"),
        ("constants.py", "np.zeros(2000)", "np.eye(1, 2000, 1000)[0]"),
        ("constants.py", "PLAIN = 0", "PLAIN = 1"),
        ("constants.py", "low: int\n    high: int", "high: int\n    low: int"),
        ("helpers.py", "IMPORTED + constants", "IMPORTED - constants"),
        ("helpers.py", "scale=300", "scale=301"),
        ("codegen.py", "4000", "4001"),
    ],
)
def test_all_that_is_baked_in_counts(toy, file, old, new):
    before = fingerprint(toy.load().total)
    toy.edit(file, old, new)
    assert fingerprint(toy.load().total) != before


def test_nothing_else_counts(toy):
    before = fingerprint(toy.load().total)
    toy.edit("constants.py", "UNUSED = 5", "UNUSED = 6")
    toy.edit("helpers.py", '"unrelated"', '"other"')
    toy.edit("main.py", "@kernel", "# A comment.\n@kernel")
    assert fingerprint(toy.load().total) == before


@pytest.mark.parametrize("suffix", [".nbi", ".nbc"])
def test_a_file_that_was_cut_short_is_replaced(toy, suffix):
    toy.run_here()
    [path] = [path for path in toy.cache_files() if path.suffix == suffix]
    path.write_bytes(path.read_bytes()[:40])
    assert toy.run_here() == (4321, 1)
    assert toy.run_here() == (4321, 0)


def test_no_cache_folder_is_needed(toy, tmp_path, monkeypatch):
    (toy.folder / "__pycache__").touch()  # a file in the way stops even root
    (tmp_path / "home").touch()
    for name in ("HOME", "XDG_CACHE_HOME"):
        monkeypatch.setenv(name, str(tmp_path / "home"))
    assert toy.run_here() == (4321, 1)


@pytest.mark.sweep
def test_a_picture_needs_no_cache_folder(tmp_path):
    package = tmp_path / "fractal3d"
    shutil.copytree(ROOT / "fractal3d", package, ignore=shutil.ignore_patterns("__pycache__"))
    (package / "pictures/flat/__pycache__").touch()
    (tmp_path / "home").touch()
    blocked = dict.fromkeys(["HOME", "XDG_CACHE_HOME", "NUMBA_CACHE_DIR"], str(tmp_path / "home"))
    done = run("render", "carpet", "-o", "p.png", cwd=tmp_path, env=os.environ | blocked)
    assert done.returncode == 0
    assert "Compiling" in done.stderr
    assert not list(tmp_path.rglob("*.nbi"))


PRINT_FINGERPRINTS = """
import importlib, sys
from numba.core.dispatcher import Dispatcher
from fractal3d.kernels.fingerprint import fingerprint
for name in sys.argv[1:]:
    for value in vars(importlib.import_module(name)).values():
        if isinstance(value, Dispatcher) and value.__module__ == name:
            print(name, value.__name__, fingerprint(value))
"""


def test_fingerprints_depend_on_neither_the_process_nor_the_order_of_imports():
    modules = [
        ".".join(path.relative_to(ROOT).with_suffix("").parts)
        for path in (ROOT / "fractal3d").rglob("*.py")
        if "\n@kernel\n" in path.read_text("utf-8")
    ]

    def printed(names, hash_seed):
        command = [sys.executable, "-c", PRINT_FINGERPRINTS, *names]
        environment = os.environ | {"PYTHONHASHSEED": hash_seed}
        return sorted(subprocess.check_output(command, cwd=ROOT, env=environment).splitlines())

    forward = printed(modules, "1")
    assert len(forward) > len(modules) > 3
    assert printed(modules[::-1], "2") == forward
