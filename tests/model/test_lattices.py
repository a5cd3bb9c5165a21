"""Lattices, tensors, slices and compositions, against numpy and the reference's numbers."""

import math
from fractions import Fraction
from types import SimpleNamespace

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from support import by_middles, exposed_faces, power, random_generator, reference

import fractal3d as f3
from fractal3d.model.systems.slabs import slab

seeds = st.integers(0, 10_000)
spaces = st.integers(1, 4)


@given(seeds, spaces, st.integers(0, 2))
def test_array_is_the_repeated_kron(seed, space, order):
    generator = random_generator(seed, space, 3) * (1 + seed % 200)
    fractal = f3.kronecker(generator)
    expected = power(generator, order)
    assert np.array_equal(fractal.to_array(order=order), expected)
    assert fractal.pieces(order=order) == np.count_nonzero(expected)
    index = np.unravel_index(seed % expected.size, expected.shape)
    assert fractal.cell(index, order=order) == expected[index]


@given(seeds, spaces)
def test_cores_give_the_tensor_back_and_multiply_as_it_does(seed, space):
    a, b, c = (random_generator(seed + k, space, 3) for k in range(3))
    x, y, z = (f3.Tensor.from_cores(f3.Tensor(array).cores) for array in (a, b, c))
    assert np.array_equal(x.to_array(), a)
    assert x.count() == np.count_nonzero(a)
    assert np.array_equal(x.kron(y).to_array(), np.kron(a, b))
    assert np.array_equal(x.outer(y).to_array(), np.multiply.outer(a, b))
    assert np.array_equal(x.kron(y).kron(z).to_array(), x.kron(y.kron(z)).to_array())


def test_families_show_the_cores_of_the_paper():
    a, o, c, none = [1, 1, 1], [1, 0, 1], [0, 1, 0], [0, 0, 0]
    for family, usual, rare in ((f3.multisponge, o, c), (f3.vicsek, c, o)):
        blocks = [core.transpose(0, 2, 1).tolist() for core in family(4).cores]
        assert blocks == [[[a, usual]], *[[[usual, none], [rare, usual]]] * 2, [[usual], [rare]]]
    assert [core.ravel().tolist() for core in f3.cantor_dust(3).cores] == [o] * 3
    mixed = f3.load("menger+vicsek")
    assert np.array_equal(mixed.tensor.to_array(), mixed.to_array(order=2))


def test_cores_with_four_indices():
    train = SimpleNamespace(cores=[core[:, :, None] * 1.0 for core in f3.multisponge(3).cores])
    for given_as in (train, train.cores):
        assert np.array_equal(f3.Tensor.from_cores(given_as).to_array(), by_middles([0, 1]))
    coarse, fine = np.random.default_rng(0).integers(0, 3, (2, 2, 3, 4))
    operator = [np.moveaxis(coarse, 0, -1)[None], fine[..., None]]
    wanted = np.kron(coarse[0], fine[0]) + np.kron(coarse[1], fine[1])
    assert np.array_equal(f3.Tensor.from_cores(operator).to_array(), wanted)


def test_canonical_form():
    factors = [[[1, 1, 1], [1, 0, 1]], [[1, 0, 1], [0, 1, 0]]]
    assert np.array_equal(f3.Tensor.from_canonical(factors).to_array(), by_middles([0, 1], 2))
    assert f3.Tensor(by_middles([0, 1], 4)).ranks == (1, 2, 2, 2, 1)


@pytest.mark.parametrize("space", range(1, 6))
def test_families(space):
    assert np.array_equal(f3.multisponge(space).to_array(), by_middles([0, 1], space))
    assert np.array_equal(f3.vicsek(space).to_array(), by_middles([space - 1, space], space))
    assert np.array_equal(f3.cantor_dust(space).to_array(), by_middles([0], space))


def test_multisponge_counts_come_from_the_cores():
    for space, cells in reference()["multisponge"]["cells"].items():
        assert f3.multisponge(int(space)).pieces() == cells
    sponge = f3.multisponge(30)
    assert sponge.pieces(order=3) == (32 * 2**29) ** 3
    assert sponge.volume(order=2) == pytest.approx((32 * 2**29 / 3**30) ** 2)
    assert sponge.cell([1] + [0] * 29) == 1
    assert sponge.cell([1, 1] + [0] * 28) == 0
    assert sponge.slice(",".join(f"{axis}=0" for axis in range(3, 30))).pieces() == 20


def test_axis_slices_of_the_reference():
    for digits, (cells, faces) in reference()["slice"]["axis"].items():
        position = Fraction(2 * int(digits, 3) + 1, 54)
        array = f3.multisponge(4).slice(f"w={position}").to_array(order=3)
        assert (array.sum(), exposed_faces(array)) == (cells, faces)


@given(seeds, st.integers(0, 3), st.fractions(0, 1, max_denominator=12))
def test_an_axis_slice_is_a_layer_of_the_array(seed, axis, position):
    generator = random_generator(seed, 4, 3)
    on_an_axis = np.count_nonzero(np.indices(generator.shape), axis=0) <= 1
    generator[on_an_axis] = 1  # so that no layer is empty
    array = power(generator, 2)
    layer = min(int(position * array.shape[axis]), array.shape[axis] - 1)
    cut = f3.kronecker(generator).slice(f"{axis}={position}")
    assert np.array_equal(cut.to_array(order=2), array.take(layer, axis))


def test_a_slice_of_typed_layers_is_the_layer_as_typed():
    layers = f3.load("110\n100\n\n111\n001")
    assert layers.slice("z=0").to_array().tolist() == [[1, 1, 0], [1, 0, 0]]
    assert layers.slice("z=0,y=1").to_array().tolist() == [1, 1, 0]
    assert layers.slice("z=0").slice("y=1").to_array().tolist() == [1, 1, 0]
    assert f3.load("11\n01").slice("x=0").to_array().tolist() == [0, 1]


@pytest.mark.parametrize(("name", "measure"), [("menger", "area"), ("multisponge-4", "volume")])
def test_diagonal_slices(name, measure):
    known = reference()["slice"]["diagonal"][name]
    cut = f3.load(name, slice="diagonal")
    assert [cut.pieces(order=k) for k in range(5)] == known["pieces"]
    assert [cut.volume(order=k) for k in range(5)] == pytest.approx(known[measure], abs=1e-7)
    assert f3.dimension(cut).value == pytest.approx(known["dimension"], abs=1e-6)


def test_any_plane_cuts_the_cells_that_it_crosses():
    heights = np.argwhere(power(by_middles([0, 1]), 3)) @ [1, -2, 3]
    offset = 27 * Fraction(4, 5)
    crossed = np.count_nonzero((heights - 2 < offset) & (offset < heights + 4))
    assert f3.load("menger").slice("x-2y+3z=4/5").pieces(order=3) == crossed
    assert f3.load("menger").slice(normal=[1, -2, 3], offset="4/5").pieces(order=3) == crossed


def test_rgb_channels_are_kronecker_powers():
    channels = np.random.default_rng(0).uniform(0.2, 1, (3, 2, 3, 2))
    array = f3.rgb(*channels).to_array(order=2)
    assert np.allclose(array, np.stack([np.kron(c, c) for c in channels], axis=-1))


def test_compositions_of_the_reference():
    for source, known in reference()["compose"].items():
        array = f3.load(source).to_array(order=2)
        assert (array.sum(), exposed_faces(array)) == (known["cells"], known["faces"])
        assert f3.dimension(source).value == pytest.approx(known["dimension"], abs=1e-6)


def test_a_random_composition_is_seeded_and_keeps_its_proportions():
    def composed(seed):
        return f3.compose(f3.load("menger"), f3.load("vicsek"), repeats=[2, 1], seed=seed)

    def counts(fractal):
        return [fractal.pieces(order=order) for order in range(12)]

    assert counts(composed(1)) == counts(composed(1))
    assert counts(composed(1)) != counts(composed(2))
    assert f3.dimension(composed(1)).value == pytest.approx(math.log(20 * 20 * 7, 27))


def test_a_stated_color_stays_with_what_is_made_of_a_lattice():
    red = f3.load({"source": "menger", "color": "red"})
    derived = [
        f3.load(red, shape="sphere"),
        f3.load(red, trim=True),
        red.slice("z=0"),
        red.slice("diagonal"),
        red.to_ifs(),
        f3.compose(red, f3.load("vicsek")),
        f3.percolation(red, 0.9),
        f3.v_variable([red, red]),
        f3.load({"source": "multisponge-4", "color": "red"}).slice("w=0"),
    ]
    assert [one._graph.color for one in derived] == ["red"] * len(derived)
    assert slab(red.slice("z=0")._graph).color == "red"


@pytest.mark.parametrize(
    ("make", "cause"),
    [
        (lambda: f3.kronecker([[0, 0]]), "empty"),
        (lambda: f3.kronecker([]), "empty"),
        (lambda: f3.kronecker([[1, 1], [1], [1, 0]]), "row 2"),
        (lambda: f3.kronecker([1, float("nan")]), "nan"),
        (lambda: f3.load("cantor-dust").slice("z=1/2"), "empty"),
        (lambda: f3.load("menger").slice("diagonal=7"), "empty"),
        (lambda: f3.load("menger").slice("w=0"), "missing axis"),
        (lambda: f3.load("koch").tensor, "not a lattice"),
        (lambda: f3.percolation("menger", 0.9).cores, "no one tensor"),
        (lambda: f3.Tensor.from_cores([np.ones((1, 3, 1, 2))]), "ends with"),
        (lambda: f3.Tensor.from_cores([np.ones((1, 3, 3, 1))] * 12), "fewer cores"),
        (lambda: f3.Tensor.from_cores(3), "list of cores"),
        (lambda: f3.load("cantor").cell(0), "a number for each axis"),
        (lambda: f3.compose(f3.load("menger"), repeats=2), "as many repeats"),
        (lambda: f3.load("menger+carpet"), "different spaces"),
        (lambda: f3.render("multisponge-4"), "--slice w=0"),
        (lambda: f3.load("menger").to_array(order=9), "highest order that fits is 6"),
        (lambda: f3.load("menger").to_array(order=1_000_000), "highest order that fits is 6"),
    ],
)
def test_bad_input_names_its_cause(make, cause):
    with pytest.raises(f3.FractalError, match=cause):
        make()
