"""What an editor or a type checker sees of the library is what Python finds there."""

import ast
import inspect
import re
import subprocess
import sys
from pathlib import Path

import pytest
from support import ROOT

import fractal3d as f3
from fractal3d.options import calls

# Strict mypy reports an ignore that is not needed, so each marked line must fail in just that way.
USER_SCRIPT = """
from fractions import Fraction
from pathlib import Path
from typing import assert_type

import numpy as np

import fractal3d as f3
from fractal3d import Camera, render

sponge = f3.load("menger", slice="z=1/2", trim=True, turns=-1)
assert_type(f3.load(source=[[1, 1], [0, 1]], swap=np.True_), f3.Fractal)
f3.load("menger", slize="z")  # type: ignore[call-arg]
f3.load("menger", trim="yes")  # type: ignore[arg-type]

assert_type(f3.mesh(source=sponge, order=np.int64(2), size="3in", word=[1, 3]), f3.Mesh)
f3.mesh(sponge, order=None, size=None, bed="220x220x250", word="1,3", neck=Fraction(1, 2))
f3.mesh(sponge, size=np.float32(80), bed=(220, 220, "10in"), word=np.array([1, 3]))
f3.mesh(sponge, ordr=2)  # type: ignore[call-arg]
f3.mesh(sponge, resolution="4x3")  # type: ignore[call-arg]
f3.mesh(sponge, order=[1])  # type: ignore[arg-type]
f3.mesh(sponge, order=1.5)  # type: ignore[arg-type]
f3.mesh(order=1)  # type: ignore[call-arg]

camera = Camera(position=[2, 1.5, 1], target=np.zeros(3), up="0,0,1", fov=40, azimuth=None)
assert_type(camera.position, tuple[float, float, float] | None)
assert_type(camera.fov, float)
Camera(fvo=40)  # type: ignore[call-arg]
Camera(zoom=[2])  # type: ignore[arg-type]
camera.fov = 50  # type: ignore[misc]

assert_type(render(sponge, camera=camera, resolution=(320, 180), color="piece"), f3.Picture)
f3.render(sponge, camera="azimuth=20", resolution="1920x1080", color=["red", "blue"])
f3.render(sponge, camera={"position": [2, 1, 1], "fov": 40}, quality=None, ground=False)
f3.render(source=sponge, camera=(2, 1.7, 1.5))
f3.render(sponge, qualty="draft")  # type: ignore[call-arg]
f3.render(sponge, resolution=1080)  # type: ignore[arg-type]
f3.render(sponge, camera=3)  # type: ignore[arg-type]

keyframes = [{"time": 0, "position": [2, 2, 2], "target": "0,0,0"}]
assert_type(f3.film(sponge, "a.mp4", keyframes=keyframes, seconds=2, frames="1-9"), f3.Film)
f3.film(source=sponge, output=Path("a.mp4"), seed=3, look="night", frames=(1, 9))
f3.film(sponge, motion="zoom")  # type: ignore[call-arg]
f3.film(sponge, "a.mp4", secnds=2)  # type: ignore[call-arg]
f3.film(sponge, "a.mp4", keyframes="none")  # type: ignore[arg-type]

run = assert_type(f3.flow(source=sponge, steps=5, strategy="densest"), f3.Flow)
f3.flow(sponge, word=run.word)
f3.flow(sponge, step=5)  # type: ignore[call-arg]
f3.flow(sponge, strategy=1)  # type: ignore[arg-type]

f3.show(source=sponge, plotter=True, camera=camera, max_triangles=1000)
f3.show(sponge, ploter=True)  # type: ignore[call-arg]
f3.show(sponge, plotter="yes")  # type: ignore[arg-type]

assert_type(f3.search(count=2, pieces=None), list[f3.Fractal])
f3.search(cont=2)  # type: ignore[call-arg]
f3.search(count=2.5)  # type: ignore[arg-type]

assert_type(f3.fit(samples="data.csv", columns=(1, 3), tolerance=0.1), f3.Fit)
f3.fit("data.csv", domain=4)  # type: ignore[call-arg]
f3.fit("data.csv", degree=[1])  # type: ignore[arg-type]

f3.rendr(sponge)  # type: ignore[attr-defined]
"""

# An example may use an attribute that it knows not to be None.
MANUAL_PREAMBLE = """
# mypy: disable-error-code="union-attr"
import numpy as np
import fractal3d as f3
"""


def manual_scripts():
    for page in [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]:
        examples = re.findall(r"^```python\n(.*?)^```", page.read_text("utf-8"), re.M | re.S)
        if examples:
            script = "\n".join([MANUAL_PREAMBLE, *examples])
            yield f"manual_{page.stem.replace('-', '_')}.py", script


def test_mypy_accepts_right_calls_and_refuses_wrong_ones(tmp_path):
    pytest.importorskip("mypy")
    (tmp_path / "user.py").write_text(USER_SCRIPT)
    for name, script in manual_scripts():
        (tmp_path / name).write_text(script, "utf-8")
    # In the project's folder mypy is strict, and shares its cache with `make lint`.
    command = [sys.executable, "-m", "mypy", *tmp_path.iterdir()]
    done = subprocess.run(command, cwd=ROOT, capture_output=True, text=True)
    assert done.returncode == 0, done.stdout + done.stderr


@pytest.mark.parametrize("verb", ["load", "mesh", "render", "flow", "film", "show", "fit"])
def test_a_verb_is_typed_with_the_parameters_that_it_has(verb):
    call = getattr(calls, f"{verb.title()}Call")
    own = [name for name in call.__annotations__ if name != "_"]
    options = list(inspect.signature(call).parameters)
    assert list(inspect.signature(getattr(f3, verb)).parameters) == own + options


def test_help_shows_the_type_that_an_option_holds():
    assert "word: 'tuple[int, ...] | None' = None" in str(inspect.signature(f3.mesh))
    assert "fov: 'float' = 30.0" in str(inspect.signature(f3.Camera))


def test_python_too_refuses_a_misspelled_keyword():
    with pytest.raises(f3.FractalError, match=r"no option 'ordr'\. Did you mean 'order'"):
        f3.mesh(source="menger", ordr=1)


def test_editors_and_python_find_each_public_name_in_the_same_module():
    tree = ast.parse(Path(f3.__file__).read_text("utf-8"))
    imports = [node for node in ast.walk(tree) if isinstance(node, ast.ImportFrom) and node.level]
    homes = {alias.asname: node.module for node in imports for alias in node.names}
    assert homes == f3._HOMES
