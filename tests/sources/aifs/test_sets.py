"""Blocks become the sets that they define, in integers where they are written in integers."""

import math
import time

import numpy as np
import pytest
from cli.in_process import run
from support import shared

import fractal3d as f3
from fractal3d.model import bounds
from fractal3d.sources.loading import Loader
from fractal3d.sources.readers.aifs.subspace import jordan_blocks

from .texts import FAMILY, RAUZY, assert_same_graph, plane, read

GASKET = "G=(1|[1,0]|[0,1])/2*G"
TURN = "s=[0,-1,1,0]"


def box(fractal):
    return bounds.state_boxes(fractal._graph)[0]


@pytest.mark.parametrize("number", [1, 2, 3])
def test_the_shared_tiles_have_the_boundaries_in_their_names(number):
    path = shared("data/tiles/tiles.aifs")
    name = f3.load(f"{path}:{number}").name
    tile = f3.load(f"{path}:{name}")
    neighbors = f3.neighbors(tile)
    assert neighbors.exact
    assert neighbors.boundary_dimension == pytest.approx(float(name.split("_")[1]), abs=1e-6)
    assert (f3.dimension(tile).value, f3.dimension(tile).kind) == (pytest.approx(2), "exact")


@pytest.mark.parametrize(
    ("entry", "name", "pieces"),
    [
        (None, "Twin dragon", 2),
        ("Twin", "Twin dragon", 2),
        ("twin DRAGON", "Twin dragon", 2),
        ("2", "Levy: a curve", 2),
        ("Levy: a curve", "Levy: a curve", 2),
        ("Levy: a curve:B", "Levy: a curve", 4),
        ("2:B", "Levy: a curve", 4),
        (":A", "Twin dragon", 2),
    ],
)
def test_choosing_a_block_and_a_set(entry, name, pieces):
    fractal = read(FAMILY, entry)
    assert (fractal.name, fractal.pieces()) == (name, pieces)


def test_the_command_names_the_other_blocks(tmp_path):
    path = tmp_path / "tiles.aifs"
    path.write_text(FAMILY)
    done = run("info", path, "--neighbors")
    assert "1.52363" in done.stdout
    assert "first of 2 entries" in done.stderr
    assert "Did you mean 'Twin dragon'" in run("info", f"{path}:twindragon").stderr


@pytest.mark.parametrize(
    "data",
    [
        FAMILY.encode("utf-8-sig"),
        FAMILY.replace("\n", " \t\r\n").encode("utf-16"),
        FAMILY.replace("\n", "\r").encode(),
        FAMILY.replace("\n", "\n\n  ").replace("=", "\t= ").encode(),
        FAMILY.replace("-", "\N{MINUS SIGN}").replace(" ", "\N{NO-BREAK SPACE}").encode(),
    ],
)
@pytest.mark.parametrize("name", ["x.AIFS", "x.txt"])
def test_files_as_people_save_them(data, name):
    assert_same_graph(Loader(None).from_bytes(data, name, "2", None), read(FAMILY, "2"))


def test_bad_blocks_do_not_spoil_a_good_one():
    text = f"@a b\n((\n@:Missing\n@@import other\n{FAMILY}\n@Twin\nq=\n@@end\n@Late\n"
    fractal = read(text, "Twin")
    assert_same_graph(fractal, read(FAMILY))
    assert "'@@import other' is not followed" in fractal.notes[0]
    with pytest.raises(f3.FractalError, match="no entry 'Late'"):
        read(text, "Late")


def test_one_of_many_blocks_loads_quickly():
    blocks = [f"@:Family\n$n=tile {number}\np=1\nq=[{number},0]" for number in range(1, 50_000)]
    start = time.process_time()
    tile = read("\n".join([FAMILY, *blocks]), "tile 40000")
    assert time.process_time() - start < 3
    assert tile.maps[1, :, -1].tolist() == [20_000, -20_000]


def test_the_main_set_is_the_one_that_uses_the_others():
    pair = "P=(1|[3,0])*G"
    for lines in ([pair, GASKET], [GASKET, pair, "unused=1/2|1/3", "nothing=$e"]):
        fractal = read(plane(*lines))
        assert fractal.pieces() == 6
        assert "this is the set P; pick another as FILE:BLOCK:G" in fractal.notes


def test_a_union_of_sets_is_made_of_their_pieces():
    fractal = read(plane(GASKET, TURN, "S=G|[-1,-1]*s^2*G|G"))
    assert fractal.pieces(order=2) == 18
    assert box(fractal) == pytest.approx(np.array([[-3, -3], [2, 2]]), abs=1e-5)
    assert f3.dimension(fractal).kind == "exact"
    assert f3.dimension(fractal).value == pytest.approx(math.log2(3))


def test_a_symmetry_is_folded_in():
    dust = read(plane(TURN, "A=[1,1]/3*A|s*A"))
    assert sorted(dust.maps[:, :, -1].tolist()) == [[-1, -1], [-1, 1], [1, -1], [1, 1]]


def test_empty_and_unused_sets_are_dropped():
    lines = ["A=(1|[1,0]|[0,1]|h)/2*A|1/3*B", "h=$e", "B=1/2*C|$e*A", "C=$union([])", "D=2*D"]
    assert_same_graph(read(plane(*lines, "$root=A")), read(plane(GASKET)))


def test_unions_from_arrays_and_from_calls():
    gasket = read(plane(GASKET))
    assert_same_graph(read(plane("u=[[[1,[1,0],[0,1]],1/2,A]]", "A=$union(u)")), gasket)
    assert_same_graph(read(plane("A=copies([1,0])*A", "@copies", "t=1", "H=(1|t|[0,1])/2")), gasket)
    digits = "@\n$dim=1\nd=[$,3-$(),[2*$(1)()]]\nA=$union([[1/5,d,A]])"
    assert read(digits).maps.tolist() == [[[0.2, 0]], [[0.2, 0.4]], [[0.2, 0.8]]]


def test_a_union_of_maps_may_hold_itself():
    row = read(plane(GASKET, "H=1|[2,0]/2*H", "S=H*G"))
    assert box(row) == pytest.approx(np.array([[0, 0], [4, 2]]), abs=1e-5)


def test_a_power_of_a_union_is_not_multiplied_out():
    fractal = read(plane(GASKET, "S=((1|[1,0]|[0,1])/2)^40*G"))
    assert len(fractal._graph.maps) < 1000
    assert fractal.pieces(order=10) == 3**40


def test_rounded_decimals_are_snapped():
    dust = read(plane("A=(1|[0.666667,0])*0.333333*A"))
    assert dust.maps[1].tolist() == [[1 / 3, 0, 2 / 3], [0, 1 / 3, 0]]
    assert f3.neighbors(dust).exact


def test_settings():
    lines = ["@", "$dim=3", "A=(1|[1,0,0])/2*A", "$camera=[[0,0,3],[0,0,0],[0,1,0],30]", "$time=1"]
    fractal = read("\n".join(lines))
    assert (fractal.name, fractal._up, fractal.notes) == ("x", "y", ("set aside $camera, $time",))


@pytest.mark.parametrize("subspace", ["[g,0]", "g 0"])
def test_a_subspace_stays_exact(subspace):
    rauzy = read(RAUZY.replace("[g,0]", subspace))
    assert rauzy._graph.exact.projection.shape == (2, 3)
    neighbors = f3.neighbors(rauzy)
    assert neighbors.exact
    # The boundary's dimension is 2 log(r) / log(t), with r^4 = 2r + 1 and t the tribonacci number.
    growth = max(np.roots([1, 0, 0, -2, -1]).real)
    tribonacci = max(np.roots([1, -1, -1, -1]).real)
    assert neighbors.boundary_dimension == pytest.approx(2 * math.log(growth, tribonacci))
    counts = f3.flow(rauzy, steps=200, seed=1).neighbor_counts
    assert 0 < max(counts[100:]) <= 2 * max(counts[:100])


def test_a_zoom_holds_where_the_dropped_coordinates_grow_faster():
    dust = read("@\n$dim=3\n$subspace=[g,1]\ng=$companion([-20,1,-6])\nA=g^-1*(1|[1,0,0])*A")
    in_floats = f3.ifs(dust.maps)
    assert in_floats._graph.exact_form() is None
    counts = f3.flow(dust, steps=120, seed=1).neighbor_counts
    assert list(counts) == list(f3.flow(in_floats, steps=120, seed=1).neighbor_counts)


@pytest.mark.parametrize(
    ("matrix", "eigenvalues"),
    [
        ([[0, 0, 2], [1, 0, 0], [0, 1, 0]], [2 ** (1 / 3), 2 ** (1 / 3) * (-1 + 3**0.5 * 1j) / 2]),
        ([[1, 0, 0], [0, 0, 4], [0, 1, 0]], [1, 2, -2]),
        ([[1, 2], [2, -2]], [-3, 2]),
        ([[1, -2, 1], [2, 1, 0], [0, 0, 3]], [3, 1 + 2j]),
        ([[0, -4], [1, 4]], [2]),
    ],
)
def test_the_order_of_jordan_blocks(matrix, eigenvalues):
    blocks = jordan_blocks(np.array(matrix, float))
    assert len(blocks) == len(eigenvalues)
    for rows, expected in zip(blocks, eigenvalues):
        block = rows @ matrix @ np.linalg.pinv(rows)
        np.testing.assert_allclose(block @ rows, rows @ matrix, atol=1e-7)
        assert np.abs(np.linalg.eigvals(block) - expected).min() < 1e-6


def test_a_projection_that_drops_an_axis_sees_the_overlaps():
    text = "@\n$dim=2\n$subspace=[[1,0,0,2],0]\nA=(1|[0,1]|[1,0])/2*A"
    assert f3.neighbors(read(text)).open_set_condition is False
