"""The notations of a map, against scipy's rotations and against each other."""

from contextlib import suppress
from fractions import Fraction

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.spatial.transform import Rotation

import fractal3d as f3


def words(vector):
    return " ".join(map(repr, vector.tolist()))


def turn(degrees, axis):
    return Rotation.from_rotvec(degrees * axis / np.linalg.norm(axis), degrees=True).as_matrix()


@pytest.mark.parametrize("seed", range(5))
def test_every_notation_gives_the_maps_of_the_definition(seed):
    random = np.random.default_rng(seed)
    scale = random.uniform(0.2, 0.6, 3)
    axis, normal, move, around, center = random.normal(size=(5, 3))
    angle = random.uniform(-180, 180)
    mirror = np.eye(3) - 2 * np.outer(normal, normal) / (normal @ normal)
    linear = mirror @ turn(angle, axis) @ np.diag(scale)
    first = np.column_stack([linear, center - linear @ center + move])
    meant = [turn(120 * copy, around) @ first for copy in range(3)]

    at = f"at {words(center)}"
    text = (
        f"scale {words(scale)} {at}, rotate {angle} about {words(axis)} {at}, "
        f"mirror {words(normal)} {at}, move {words(move)}, repeat 3 times around {words(around)}"
    )
    table = {"repeat": 3, "around": around, "move": move, "mirror": normal, "center": center}
    table |= {"rotate": angle, "axis": axis, "scale": scale}
    pairs = [(one[:, :3], one[:, 3]) for one in meant]
    homogeneous = np.array([np.vstack([one, [0, 0, 0, 1]]) for one in meant])
    mixed = [meant[0].tolist(), pairs[1], homogeneous[2]]
    for maps in (text, [text], [table], pairs, homogeneous, mixed):
        assert np.allclose(f3.ifs(maps).maps, meant, rtol=0, atol=1e-13)
    assert np.allclose(f3.load(homogeneous, read_as="ifs").maps, meant)


def test_turns_in_a_row():
    meant = Rotation.from_euler("xyz", [10, 20, 30], degrees=True).as_matrix() / 2
    for one in (
        "scale 1/2 rotate 10 x rotate -20 -y rotate 30",
        {"scale": 0.5, "rotate": [10, 20, 30]},
        {"scale": 0.5, "rotate": [[10, "x"], [20, [0, 1, 0]], [30, "z"]]},
    ):
        assert np.allclose(f3.ifs([one]).maps[0, :, :3], meant)


@pytest.mark.parametrize(
    ("maps", "space"),
    [
        ("scale 1/3; scale 1/3, move 2/3", 1),
        ([(1 / 3, 0), (1 / 3, 2 / 3)], 1),
        ("scale 1/3, rotate 90", 2),
        ("scale 1/3, move 1 y", 2),
        ("scale 1/3, move (1, 0), repeat 3 z", 2),
        ([(0.5, 1), (0.5j, 0)], 2),
        ("scale 1/3, move 1 x, repeat 3 z", 3),
        ([(0.5, 0), (0.5, [0, 0, 1])], 3),
    ],
)
def test_the_space_is_inferred(maps, space):
    assert f3.ifs(maps).space == space


def test_rational_steps_are_exact_whatever_their_denominators():
    exact = f3.ifs("scale 1/3, rotate 120 about 1 1 1, move 1/100003 0 0, repeat 4")._graph.exact
    second = exact.maps[1]
    assert Fraction(int(second[1, 3]), int(second[3, 3])) == Fraction(1, 100003)


def test_hexagonal_steps_have_the_neighbor_graph_of_the_curve():
    koch = f3.ifs(
        "scale 1/3; scale 1/3, rotate 60, move 1/3 0\n"
        "scale 1/3, rotate -60, move 1/2 sqrt(3) / 6  # from the tip\nscale 1/3 at 1 0"
    )
    assert np.allclose(koch.maps, f3.load("koch").maps)
    assert f3.neighbors(koch).exact
    assert f3.neighbors(koch).count == f3.neighbors("koch").count


def test_weights_and_colors_go_by_written_or_by_resulting_map():
    maps = ["scale 1/3", "scale 1/3, move 1 0, repeat 2"]
    short = f3.ifs(maps, weights=[2, 1], colors=["red", "blue"])._graph
    long = f3.ifs(maps, weights=[2, 1, 1], colors=["red", "blue", "blue"])._graph
    assert short.chances.tolist() == long.chances.tolist() == [0.5, 0.25, 0.25]
    assert np.array_equal(short.colors, long.colors)
    with pytest.raises(f3.FractalError, match="give 2 or 3 weights"):
        f3.ifs(maps, weights=[1])


@pytest.mark.parametrize(
    "maps", [[(0.5 + 0.3j, 0, True), ("1/2-i/4", 1), (0.5, "i")], [(0.5, 0), (0.25, 1)]]
)
def test_a_graph_takes_complex_maps(maps):
    graph = f3.graph_ifs({"a": [("a", one) for one in maps]})
    assert np.array_equal(graph.maps, f3.complex_ifs(maps).maps)


def test_repeated_edges_keep_their_state_and_target():
    states = {
        "a": [("b", "scale 1/3, move 1 0, repeat 3"), ("a", (0.5, 0))],
        "b": [("a", (0.5, 1))],
    }
    graph = f3.graph_ifs(states)._graph
    assert graph.first.tolist() == [0, 4, 5]
    assert graph.targets.tolist() == [1, 1, 1, 0, 0]


def test_states_may_be_named_by_numbers():
    states = {7: [(7, (0.5, 0)), (3, (0.5, 1))], 3: [(7, (0.5, 0))]}
    assert f3.graph_ifs(states)._graph.targets.tolist() == [0, 1, 0]
    with pytest.raises(f3.FractalError, match="no state '2'"):
        f3.graph_ifs({1: [(2, (0.5, 0))]})
    with pytest.raises(f3.FractalError, match="a dict"):
        f3.graph_ifs(5)


@pytest.mark.parametrize(
    ("maps", "cause"),
    [
        ([[[0.5, 0, 0], [0, 0.5, 0], [1, 0, 1]]], "map 1: .*Transpose"),
        ([[[0.5, 0, 1], [0, 0.5, 0], [0.1, 0, 1]]], "projective"),
        ([(np.eye(2) / 2, [1, 2, 3])], "b has 3"),
        ("scale 1/2; scale 1/2, mvoe 1", "map 2: .*Did you mean 'move'"),
        ([{"scael": 0.5}], "Did you mean 'scale'"),
        ([{"scale": 0.5, "repeat": 3, "axis": "x"}], "repeat goes around"),
        ("scale 1/2, rotate pi/3", "as 60,"),
        ("scale 1/2, rotate x 30", "write it as rotate 30"),
        ("scale 1/2, rotate 30 0 0 0", "all 0"),
        ("scale 1/2, rotate 30 x; scale 1/2, move 1 0", "map 1 needs 3 .* map 2 is written in 2"),
        ("scale 1/2, move 0,5 1", "decimal commas"),
        ("scale 0,5", "decimal commas"),
        ("scale 1/2, repeat 2.5", "whole number"),
        ("scale 1/2, repeat 200, repeat 200 x", "the limit is 10,000"),
    ],
)
def test_mistakes_are_named(maps, cause):
    with pytest.raises(f3.FractalError, match=cause):
        f3.ifs(maps)


def test_words_are_a_source_and_a_table_keeps_its_title(tmp_path):
    text = "scale 1/2, move 1/2+1/2 0, repeat 3"
    file = tmp_path / "gasket.txt"
    file.write_text(f"# a gasket\r\n{text.upper()}\r\n\r\n")
    for source in (text, file, [text], {"maps": text}):
        assert np.array_equal(f3.load(source).maps, f3.ifs(text).maps)
    assert f3.load("scale 2\n1 1\n0 1").to_array().tolist() == [[1, 1], [0, 1]]


TOKENS = (
    "scale rotate mirror move repeat at about x -z 0 1 3 -1 1/2 .5 1e99 1e-300 pi i , ; ( ) [ #"
)
phrases = st.lists(st.sampled_from(TOKENS.split()), max_size=12).map(" ".join)
KEYS = st.sampled_from(["scale", "rotate", "axis", "mirror", "center", "move", "repeat", "around"])
atoms = st.sampled_from([0, 1, 3, 0.5, -1e300, 10**400, True, None, 1j, "x", "1/3", "i", np.nan])
values = st.recursive(atoms, lambda inner: st.lists(inner, max_size=3), max_leaves=9)


@given(phrases)
def test_any_words_give_a_set_or_are_refused(text):
    with suppress(f3.FractalError):
        assert np.isfinite(f3.load(f"scale 1/2 {text}").maps).all()


@given(st.lists(values | phrases | st.dictionaries(KEYS, values, max_size=3), max_size=2))
def test_any_maps_give_a_set_or_are_refused(maps):
    with suppress(f3.FractalError):
        assert np.isfinite(f3.ifs(maps).maps).all()
    with suppress(f3.FractalError):
        assert np.isfinite(f3.graph_ifs({"a": [("a", one) for one in maps]}).maps).all()


@pytest.mark.parametrize(
    ("formulas", "steps"),
    [
        ("x/3; x/3+2/3", "scale 1/3; scale 1/3, move 2/3"),
        ("f(x)=x/3; g(x)=(x+2)/3", "scale 1/3; scale 1/3, move 2/3"),
        ("t -> 1/3t\nx ↦ 1 - x/3", "scale 1/3; scale -1/3, move 1"),
        ("scale 1/3; 0.333x + 1", "scale 1/3; scale 0.333, move 1"),
        ("(x/2,y/2); (1-y/2, x/2)", "scale 1/2; scale 1/2, rotate 90, move 1 0"),
        ("x'=x/2, y'=y/3; w_2(x,y) = ½(x+2), ½y", "scale 1/2 1/3; scale 1/2, move 1 0"),
        ("z/2; i*z/2 + 1", "scale 1/2; scale 1/2, rotate 90, move 1 0"),
        ("(x/2, y/2, z/2+1); (0, 0, z/4)", "scale 1/2, move 0 0 1; scale 0 0 1/4"),
    ],
)
def test_formulas_as_in_a_textbook(formulas, steps):
    assert np.array_equal(f3.load(formulas).maps, f3.load(steps).maps)


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("x/2; x²/2", "map 2: .* power of a variable"),
        ("(xy/2, y/2); (x/2, y/2)", "multiplies variables"),
        ("x/2; 1/(x+2)", "divides by a variable"),
        ("x/2; sin(x)/2", "in a function"),
        ("x/2; x/2sqrt(3)", "where a divisor ends"),
        ("f(x)=x/3, g(x)=x/3+2/3", "semicolons"),
        ("x/3.txt", "there is no file"),
        ("F+F--F+F", "L-system"),
    ],
)
def test_what_is_no_affine_formula(text, cause):
    with pytest.raises(f3.FractalError, match=cause):
        f3.load(text)


def test_files_and_drawings_win_over_formulas(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "x").mkdir()
    (tmp_path / "x" / "3").write_text("101")
    assert f3.load("x/3").pieces() == 2
    assert f3.load("x/3+x/3").pieces(order=2) == 4
    assert f3.load("x0x\n0x0\nx0x").pieces() == 5


@pytest.mark.parametrize("text", ["scale 1/2, scale 1/2 move 1 0", "x/3, x/3+2/3"])
def test_commas_between_maps_bring_a_note(text):
    assert "semicolons" in f3.load(text).notes[0]
    assert not f3.load(text.replace(",", ";")).notes
