"""Fractal functions and the paper's schemes, against closed forms."""

import math

import numpy as np
import pytest
from scipy.interpolate import BSpline

import fractal3d as f3

X = np.linspace(0, 1, 1025)
KNOTS = np.linspace(0, 1, 6)
HEIGHTS = (KNOTS * (1 - KNOTS)) ** 0.2


def assert_close(found, expected, tolerance=1e-12):
    np.testing.assert_allclose(found, expected, rtol=0, atol=tolerance, equal_nan=False)


def largest_jump(function, halvings):
    return np.abs(np.diff(function.values(10 * 2**halvings))).max()


def test_the_scale_one_half_gives_straight_lines():
    assert_close(f3.interpolate(HEIGHTS)(X), np.interp(X, KNOTS, HEIGHTS))


def test_scales_that_add_up_to_one_give_continuity():
    rough = f3.interpolate(HEIGHTS, scales=[0.3, 0.4, 0.6, 0.7, 0.35])
    assert_close(rough(KNOTS), HEIGHTS)
    assert largest_jump(rough, 16) < 0.05 * largest_jump(rough, 6)

    broken = f3.interpolate(HEIGHTS, scales=[0.3] * 10)
    assert largest_jump(broken, 16) > 0.1


def test_hermite_reproduces_quadratics():
    knots = np.linspace(0, 1, 5)
    function = f3.interpolate(3 * knots**2 - knots, slopes=6 * knots - 1)
    assert_close(function(X), 3 * X**2 - X)


def test_hermite_has_order_three():
    intervals = 2**15
    expected = np.exp(4 * np.linspace(0, 1, intervals + 1))
    errors = []
    for domains in (16, 32, 64, 128):
        heights = np.exp(4 * np.linspace(0, 1, domains + 1))
        function = f3.interpolate(heights, slopes=4 * heights)
        errors.append(np.abs(function.values(intervals) - expected).max())
    assert -np.diff(np.log2(errors)) == pytest.approx(3, abs=0.2)


def test_the_function_is_linear_in_lambda():
    def values(lambdas):
        return f3.FractalFunction(lambdas, [0.3, -0.5, 0.7, 0.2], domains="pairs")(X)

    a, b = np.random.default_rng(0).normal(size=(2, 4, 3))
    assert_close(values(2 * a - 3 * b), 2 * values(a) - 3 * values(b))


def test_grid_digits_operator_and_qtt_agree():
    function = f3.FractalFunction([0.3, -1], [0.9, -0.6])
    values = function.values(1024)
    assert_close(function(X), values)
    assert_close(function.values(X), values)

    lambdas, matrix = function.operator(1024)
    assert_close(lambdas + matrix @ values, values)

    train = function.qtt(10)
    assert_close(train.to_array().ravel(), values[:-1])
    assert max(train.ranks) == 2


@pytest.mark.parametrize(
    "given",
    [
        {"lambdas": [[0, 0.5], [0.5, -0.5]], "scales": 0.5},
        {"lambdas": [lambda x: x / 2, lambda x: (1 - x) / 2], "scales": lambda x: 0.5 + 0 * x},
        {"v": [lambda x, y: (x + y) / 2, lambda x, y: (1 - x + y) / 2]},
    ],
    ids=["polynomials", "callables", "v"],
)
def test_takagis_function(given):
    series = sum(np.abs(2**k * X - np.round(2**k * X)) / 2**k for k in range(50))
    function = f3.FractalFunction(**given)
    assert_close(function(X), series)
    assert_close(function.values(1024), series)


def test_a_nonlinear_operator_and_a_self_referential_grid():
    function = f3.FractalFunction(v=[lambda x, y: x + np.sin(y) / 2, lambda x, y: np.cos(y) / 3])
    x = X[:-1]  # the first image does not hold its right end
    assert_close(function(x / 2), x + np.sin(function(x)) / 2)

    grid = function.grid(["1/7", "3/8"])
    assert grid == pytest.approx([0, 1 / 7, 2 / 7, 3 / 8, 1 / 2, 4 / 7, 3 / 4, 1])
    assert_close(function.values(grid), function(grid))


def shifted_sine(x):
    x -= 0.5
    return math.sin(x)


@pytest.mark.parametrize(
    "values",
    [
        lambda sine: f3.FractalFunction([sine, 1], 0.3)(X),
        lambda sine: f3.FractalFunction([0, 1], sine).values(64),
        lambda sine: f3.FractalFunction(v=[lambda x, y: x + sine(y) / 2, lambda x, y: x])(X),
        lambda sine: f3.interpolate([0, 1, 0]).iterate(2, start=sine)(X),
        lambda sine: f3.FractalSurface(lambdas=[[0, lambda x, y: sine(x) * y], [1, 0]])(X, X),
    ],
    ids=["lambdas", "scales", "v", "start", "surface"],
)
def test_a_callable_may_take_single_numbers_only(values):
    assert_close(values(shifted_sine), values(lambda x: np.sin(x - 0.5)))


def test_a_collage_fit_takes_a_target_that_branches():
    fit = f3.collage_fit(lambda x: x if x < 0.5 else 1 - x, domains=2)
    assert_close(fit(X), np.minimum(X, 1 - X), tolerance=1e-9)


def test_contraction_in_lp():
    function = f3.FractalFunction([0, 1], [0.2, 1.3], p=1)
    assert function.contraction(1) == pytest.approx(0.75)
    assert function.contraction() == pytest.approx(1.3)


@pytest.mark.parametrize("theta", [0.1, 0.5, 1])
def test_a_polynomial_is_an_attractor(theta):
    function = f3.polynomial([1, -2, 0, 3, 0.5], theta=theta)
    assert_close(function(X), 1 - 2 * X + 3 * X**3 + X**4 / 2, tolerance=1e-11)


def test_chaikins_scheme_gives_the_quadratic_spline():
    points = [0, 2, -1, 3, 1, 1]
    spline = BSpline(np.arange(9), points, 2)
    assert_close(f3.subdivision([0.25, 0.75, 0.75, 0.25], points)(X), spline(2 + 4 * X))


@pytest.mark.parametrize(
    ("make", "cause"),
    [
        (lambda: f3.FractalFunction([0, 1], [0.5, 1.2]), "map 2"),
        (lambda: f3.FractalFunction(v=[lambda x, y: y / 2, lambda x, y: 2 * np.sin(y)]), "map 2"),
        (lambda: f3.FractalFunction([0, 1], 0.5, images=[[0, 0.4], [0.5, 1]]), "partition.*map 2"),
        (lambda: f3.FractalFunction([math.log, 1], 0.5)(0), r"lambdas, entry 1, .* at \(0\)"),
        (lambda: f3.FractalFunction([0, lambda x: None], 0.5)(X), "entry 2, gives no real"),
        (lambda: f3.FractalFunction([0, lambda x: [1, 2]], 0.5)(X), "entry 2, gives no real"),
        (lambda: f3.FractalFunction(v=[lambda x: x, lambda x: x]), "v, entry 1,"),
        (lambda: f3.FractalSurface(lambdas=[[0, math.sin], [0, 0]])(1, 1), "row 1, column 2"),
        (lambda: f3.FractalFunction([0, 1], 0.5).operator([0, 0.3, 1]), "not admissible.*0.6.*0.3"),
    ],
)
def test_bad_input_names_the_map_or_the_point(make, cause):
    with pytest.raises(f3.FractalError, match=cause):
        make()


def test_two_scales_for_each_step_may_be_pairs():
    pairs = np.linspace(0.1, 0.8, 10).reshape(5, 2)
    listed = f3.interpolate(HEIGHTS, scales=pairs.ravel())
    assert_close(f3.interpolate(HEIGHTS, scales=pairs.tolist())(X), listed(X))


def test_each_step_of_barnsleys_interpolant_is_a_sheared_copy_of_the_whole():
    knots = np.array([2, 3, 5.5, 7])
    heights = np.array([1, 4, -2, 3])
    scales = [0.4, -0.5, 0.3]
    table = {"interpolate": heights.tolist(), "x": knots.tolist(), "scales": scales, "whole": True}
    function = f3.load(table)
    assert_close(function(knots), heights)
    relief = function(2 + 5 * X) - (1 + 2 * X)
    for step, scale in enumerate(scales):
        x = knots[step] + X * (knots[step + 1] - knots[step])
        assert_close(function(x) - np.interp(x, knots, heights), scale * relief, 1e-4)


def test_barnsleys_interpolant_has_the_textbooks_dimension():
    function = f3.interpolate([0, 3, 1, 4, 2], scales=0.5, whole=True)
    assert f3.dimension(function).value == pytest.approx(1.5)
    assert f3.dimension(function).kind == "exact"


@pytest.mark.parametrize(
    ("values", "keywords", "message"),
    [
        ([0, 1], {}, "three values"),
        ([0, 1, 0], {"scales": [0.1] * 4}, "one scale, or 2"),
        ([0, 1, 0], {"slopes": [0, 0, 0]}, "no slopes"),
        ([0, 1, 0], {"scales": 1}, "does not contract"),
    ],
)
def test_what_barnsleys_interpolant_refuses(values, keywords, message):
    with pytest.raises(f3.FractalError, match=message):
        f3.interpolate(values, whole=True, **keywords)
