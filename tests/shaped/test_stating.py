"""Shapes as text, where they come to lie, and the files and flags that hold them."""

import math
import tomllib
from pathlib import Path

import numpy as np
import pytest
import tomli_w
from cli.in_process import result, run

import fractal3d as f3
from fractal3d.appearance.shape import read_shapes
from fractal3d.sources.forms import table_of
from fractal3d.studio import designs, requests

from .sets import (
    CORNERS,
    ELL,
    FORK,
    WEDGE,
    box_of,
    gap,
    gap_at,
    shape_box,
    vertices,
    wedge,
)

BRICK = {"maps": ["scale 1/2", "scale 1/2, move 2 1 1/2"]}  # in the box from 0 to (4, 2, 1)
HALVES = {
    "a": [("a", "scale 1/2, move 0 0"), ("b", "scale 1/2, move 1/2 0")],
    "b": [("a", "scale 1/2, move 0 1/2")],
}


@pytest.mark.parametrize(
    ("text", "shapes"),
    [
        ("Ball", [f3.Shape("sphere")]),
        ("cube frame thickness=0.1", [f3.Shape("frame", thickness=0.1)]),
        ("cone radius=1/4, end=0,0,sqrt(4)", [f3.Shape("cone", radius=0.25, end=(0, 0, 2))]),
        ("ring size=0.5; disc", [f3.Shape("torus", size=0.5), f3.Shape("sphere")]),
        ("my rabbit.stl", [f3.Shape("my rabbit.stl")]),
        ("a.obj fit=no size=2", [f3.Shape("a.obj", fit=False, size=2)]),
        ("cube map=scale 0.5, rotate 10 z", [f3.Shape("cube", map="scale 0.5, rotate 10 z")]),
        ("sphere size=0.5", [f3.Shape("sphere", size=0.5)]),
        ("none", []),
    ],
)
def test_text_is_read_as_its_fields(text, shapes):
    assert list(read_shapes(text)) == shapes


@pytest.mark.parametrize(
    ("shape", "message"),
    [
        ("shpere", "no primitive.*sphere"),
        ("sphere radios=1", "radius"),
        ("sphere taper=1", "taper means nothing for sphere"),
        ("a.stl radius=1", "radius means nothing for a model"),
        ("size=2", "give a primitive"),
        ("torus thickness=0.7", "thickness"),
        ("sphere center=0,0,1", "needs a radius"),
        ("sphere radius=1 center=0,1", "center has 2 coordinates, and the set 3"),
        ("cylinder start=0,0,1 end=0,0,1", "one point"),
        ("cone end=1e300,0,0", "end: position 1"),
        ("torus axis=0,0,0", "no direction"),
        ("sphere state=b", "no state 'b'"),
        ("missing.stl", "no file 'missing.stl'"),
        ("notes.txt", "is no model"),
        ("sphere radius 0.4", "equals sign"),
        ({"source": "cube", "map": [[1, 0], [0, 1]]}, "3 rows of 4 numbers"),
        ({"vertices": [[0, 0], [1, 1]]}, "3 coordinates"),
        ({"vertices": [[1, 1, 1]] * 2}, "all one point"),
        ({"vertices": WEDGE, "faces": [[0, 1, 4]]}, "from 0 to 3"),
        (7, "no primitive's name"),
    ],
)
def test_a_mistake_is_named(shape, message):
    with pytest.raises(f3.FractalError, match=f"shape.*{message}"):
        f3.load("menger", shape=shape)


@pytest.mark.parametrize("name", ["sphere", "cylinder", "cone", "cube", "frame"])
def test_a_name_fills_the_cell_or_the_middle_of_the_box(name):
    assert shape_box("menger", name) == pytest.approx(np.array([[0, 0, 0], [1, 1, 1]]))
    in_brick = np.array([[1.5, 0.5, 0], [2.5, 1.5, 1]])
    assert shape_box(BRICK, name) == pytest.approx(in_brick, abs=1e-5)


@pytest.mark.parametrize(
    ("shape", "box"),
    [
        ("sphere size=0.5", [[0.25] * 3, [0.75] * 3]),
        ("torus thickness=0.1 axis=1,0,0", [[0.45, 0, 0], [0.55, 1, 1]]),
        ("sphere radius=2 center=1,0,0", [[-1, -2, -2], [3, 2, 2]]),
        ("cone radius=1 start=0,0,1 end=0,3,1", [[-1, 0, 0], [1, 3, 2]]),
        ("cube map=scale 1/2, move 2 0 0, repeat 2 z", [[-2.5, -0.5, -0.5], [2.5, 0.5, 0.5]]),
    ],
)
def test_fields_give_a_place(shape, box):
    assert shape_box("menger", shape) == pytest.approx(np.array(box))


def test_a_file_is_fitted_and_keeps_its_proportions(tmp_path):
    path = tmp_path / "wedge=1.stl"
    wedge().export(path)
    fitted = np.array([[0.35, 0.4, 0], [0.65, 0.6, 1]])
    assert shape_box("menger", path) == pytest.approx(fitted)
    assert shape_box("menger", str(path)) == pytest.approx(fitted)
    assert shape_box("menger", f3.Shape(path, fit=False)) == pytest.approx(box_of(WEDGE))


def test_a_mesh_in_the_constructor_stays_where_it_is():
    assert gap(vertices(f3.ifs(FORK, trunk=wedge())._graph.trunks[0]), WEDGE) == 0


def test_a_model_on_a_flat_set_is_its_outline_from_above():
    flat = f3.ifs(CORNERS, shape=wedge())
    assert flat.volume(order=0) == pytest.approx(0.3 * 0.2 / 2)


def test_a_set_on_the_line_gets_a_plane_for_its_shapes():
    beads = f3.load("cantor", shape="sphere")
    assert beads.space == 2
    assert beads.volume(order=2) == pytest.approx(4 * math.pi / 18**2)


def test_each_state_may_have_its_own():
    graph = f3.graph_ifs(HALVES, trunk={"b": ELL})._graph
    assert [trunk.content for trunk in graph.trunks] == [0, pytest.approx(0.75)]
    with pytest.raises(f3.FractalError, match="no state 'c'"):
        f3.graph_ifs(HALVES, trunk={"b": ELL, "c": ELL})


def test_none_takes_away_only_its_own_kind():
    graph = f3.load("cherry-tree", shape="none")._graph
    assert graph.shapes is None and graph.trunks is not None
    assert not f3.load("wire-sponge", shape="none", trunk="none")._graph.has_shapes


SETS = {
    "a lattice": lambda: f3.load("vicsek", shape="torus thickness=0.2", trunk="cone size=0.3"),
    "branches": lambda: f3.ifs(FORK, trunk="branches", shape=wedge()),
    "a concave leaf": lambda: f3.ifs(CORNERS, leaf=ELL),
    "a ring": lambda: f3.load("gasket", shape="ring"),
    "a line": lambda: f3.load("cantor", trunk="frame"),
    "states": lambda: f3.graph_ifs(HALVES, trunk={"b": ELL}, shape="disc"),
    "a composition": lambda: f3.load("coral+sphereflake"),
    "a shaped composition": lambda: f3.load("menger+vicsek", shape="cone"),
    "a slanted slice": lambda: f3.load("menger", slice="diagonal", shape="disc"),
    "a slice with dead ends": lambda: f3.load("vicsek", slice="x+y+2z=5/3", shape="disc"),
    "a slice of a shaped lattice": lambda: f3.load("multisponge-4", shape="cone").slice("w=0"),
    "percolated": lambda: f3.percolation(f3.ifs(FORK, trunk=wedge()), 0.8, v=4),
    "V-variable": lambda: f3.v_variable(["pythagoras-tree", f3.ifs(CORNERS, shape=ELL)], v=2),
    "mirrored": lambda: f3.ifs(["mirror x", "scale 1/2, move 1 1"], trunk=ELL),
}


@pytest.mark.parametrize("name", SETS)
def test_a_table_gives_the_set_again(name):
    fractal = SETS[name]()
    again = f3.load(tomllib.loads(tomli_w.dumps(table_of(fractal))))
    assert gap_at(1 if fractal.space == 3 else 2, fractal, again) < 1e-6


def test_a_saved_scene_finds_its_shape_from_its_own_folder(tmp_path):
    (tmp_path / "before/scenes").mkdir(parents=True)
    wedge().export(tmp_path / "before/wedge.stl")
    flags = ["--shape", "wedge.stl size=0.8", "--trunk", "branches", "--order", 2]
    saving = ["-o", "a.svg", "--save-scene", "scenes/a.toml"]
    assert run("render", "carpet", *flags, *saving, cwd=tmp_path / "before").returncode == 0
    folder = (tmp_path / "before").rename(tmp_path / "after")
    first = (folder / "a.svg").read_text()
    (folder / "a.svg").unlink()
    (written,) = result("run", folder / "scenes/a.toml")["files"]
    assert Path(written).read_text() == first


@pytest.mark.parametrize("suffix", ["ifs", "aifs"])
@pytest.mark.parametrize("name", ["oak", "wire-sponge", "pythagoras-tree+koch"])
def test_an_ifs_file_keeps_the_maps_and_says_so(tmp_path, name, suffix):
    with pytest.warns(f3.FractalWarning, match="only the maps of"):
        (path,) = f3.save(name, tmp_path / f"saved.{suffix}")
    back = f3.load(path)
    assert not back._graph.has_shapes
    assert gap(back.bounds, f3.load(name, shape="none", trunk="none").bounds) < 1e-5


def test_several_states_are_sent_to_an_aifs_file(tmp_path):
    with pytest.raises(f3.FractalError, match=r"several kinds of piece.*\.aifs"):
        f3.save("crossed-gasket", tmp_path / "saved.ifs")


def test_info_counts_the_trunks_and_the_tips():
    found = result("info", "cantor-dust", "--trunk", "sphere size=0.3", "--neighbors")
    assert found["dimension"]["value"] == 3
    assert found["dimension"]["tips"] == pytest.approx(math.log(8, 3))
    assert found["neighbors"]["count"] == 0
    assert "tips' dimension     0.000000" in run("info", "spiral-shell").stdout
    refused = run("info", "menger", "--shape", "shpere")
    assert refused.returncode and "sphere" in refused.stderr


@pytest.mark.parametrize("name", ["pythagoras-tree", "cherry-tree", "wire-sponge", "spiral-shell"])
def test_the_studio_opens_an_entry_for_editing(name):
    form = designs.editable(requests.Design(fractal={"source": name}))
    edited = designs.fractal_of(form)
    assert gap_at(1, edited, f3.load(name)) < 1e-6
    assert edited._graph.color == f3.load(name)._graph.color


def test_branches_follow_a_map_that_is_edited_in_the_studio():
    form = designs.editable(requests.Design(fractal={"source": "coral"}))
    form["maps"][1][0][3] = 0.8
    expected = f3.ifs(form["maps"], trunk="branches radius=0.27", shape="branches radius=0.27")
    assert gap_at(1, designs.fractal_of(form), expected) < 1e-6


def test_a_shape_is_fitted_anew_to_a_generator_that_is_painted_in_the_studio():
    form = designs.editable(requests.Design(fractal={"source": "carpet", "shape": "sphere"}))
    form["generator"] = [[1, 0, 1, 1], [1, 1, 0, 1]]
    expected = f3.load(np.array(form["generator"]), shape="sphere")
    assert gap_at(1, designs.fractal_of(form), expected) < 1e-6


def test_the_studio_reads_no_file_for_a_shape(tmp_path):
    wedge().export(tmp_path / "wedge.stl")
    with pytest.raises(f3.FractalError, match="no file is read here"):
        designs.fractal_of({"source": "menger", "shape": str(tmp_path / "wedge.stl")})
