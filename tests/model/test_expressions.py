"""Arithmetic in text: its values, where it is read, and what is refused."""

import math
import time
from contextlib import suppress
from fractions import Fraction

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import fractal3d as f3
from fractal3d.expressions import evaluate

PHI = (1 + 5**0.5) / 2


@pytest.mark.parametrize(
    ("text", "value"),
    [
        ("1 - 2/3*2", Fraction(-1, 3)),
        ("-2^2", -4),
        ("2^3^2", 512),
        ("⅔ - ½ + √4/3 + cos(60°)", Fraction(4, 3)),
        ("2**-2", Fraction(1, 4)),
        ("0.1+0.2", Fraction(3, 10)),
        ("sqrt(4/9) + cbrt(-8) + 27^(2/3)", Fraction(23, 3)),
        ("cos(60) + sin(-390) + cos(90) + tan(135)", -1),
        ("ACOS(1/2) + degrees(pi/5)", 96),
    ],
)
def test_what_is_rational_stays_exact(text, value):
    assert isinstance(evaluate(text), Fraction)
    assert evaluate(text) == value


@pytest.mark.parametrize(
    ("text", "value"),
    [
        ("sqrt(3)/4", 3**0.5 / 4),
        ("cos(72)", 1 / (2 * PHI)),
        ("1/(2+phi)", 1 / (2 + PHI)),
        ("cos(degrees(pi/5))", PHI / 2),
        ("log(8)/log(3)", math.log(8, 3)),
        ("1/2 + sqrt(3)/6i", 0.5 + 3**0.5 / 6 * 1j),
        ("exp(i*pi/2)/2", 0.5j),
        ("1.0000001^1000000", 1.0000001**1000000),
    ],
)
def test_other_values(text, value):
    assert evaluate(text) == pytest.approx(value, rel=1e-14)


def test_sines_and_cosines_are_those_of_the_library():
    for angle in range(-725, 725, 5):
        radians = math.radians(angle)
        assert evaluate(f"cos({angle})") == pytest.approx(math.cos(radians), abs=1e-14)
        assert evaluate(f"sin({angle})") == pytest.approx(math.sin(radians), abs=1e-14)


def combined(operands):
    def apply(left, symbol, right):
        one, other = left[1], right[1]
        values = {"+": one + other, "-": one - other, "*": one * other}
        return f"({left[0]} {symbol} {right[0]})", values[symbol]

    return st.builds(apply, operands, st.sampled_from("+-*"), operands)


leaves = st.fractions(-9, 9, max_denominator=9).map(lambda value: (str(value), value))


@given(st.recursive(leaves, combined, max_leaves=8))
def test_arithmetic_is_that_of_fractions(case):
    text, value = case
    assert evaluate(text) == value


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("__import__('os')", "no meaning"),
        ("().__class__", "no meaning"),
        ("9^9^9", "too large"),
        ("1e999*0", "too large"),
        ("(" * 40 + "1" + ")" * 40, "nesting"),
        ("-" * 400 + "1", "nesting"),
        ("1+" * 10**6 + "1", "characters"),
        ("1/(1-1)", "divides by zero"),
        ("tan(90)", "divides by zero"),
        ("sqrt(-1)", "no real value"),
        ("1+i", "not a real number"),
        ("sqr(2)", "Did you mean 'sqrt'"),
        ("1½", r"\* is missing"),
        ("√" * 400 + "1", "nesting"),
        ("2pi", r"\* is missing"),
        ("sqrt(2", r"'\)' is missing"),
        ("cos(2*pi/5)", "in degrees. Write that angle as 72,"),
    ],
    ids=lambda value: value[:20],
)
def test_refusals_are_quick_and_name_the_cause(text, cause):
    start = time.process_time()
    with pytest.raises(f3.FractalError, match=cause):
        f3.ifs([[["1/2", text]]])
    assert time.process_time() - start < 2


def test_options_take_arithmetic_but_no_range():
    assert f3.Camera(position=("sqrt(9)", 0, "2*cos(60)"), target=(0, 0, 0)).position == (3, 0, 1)
    with pytest.raises(f3.FractalError, match="not a finite number"):
        f3.load("menger", percolate="0.9-0.1")


def test_a_curve_refuses_radians_too():
    assert np.allclose(f3.curve([0, "360/6", "-acos(1/2)", 0]).maps, f3.load("koch").maps)
    with pytest.raises(f3.FractalError, match="as 60,"):
        f3.curve([0, "pi/3", "-pi/3", 0])


TOKENS = [
    *"0129.+-*/^()ie ,π²√½°",
    "sqrt(",
    "cos(",
    "tan(",
    "acos(",
    "exp(",
    "log(",
    "cbrt(",
    "abs(",
]
TOKENS += ["pi", "phi", "1e99", "1e-999", "9" * 60, "**", "degrees("]


@given(st.lists(st.sampled_from(TOKENS), max_size=14).map("".join))
def test_any_text_has_a_finite_value_or_is_refused(text):
    with suppress(f3.FractalError):
        assert abs(evaluate(text)) <= 1e100
    for source in (f"[[1/2, 0, 0, 1/2, {text}, -1]]", f"1/2,0,0,1/2,{text},0\n1/2,0,0,1/2,0,1"):
        with suppress(f3.FractalError):
            assert np.isfinite(f3.load(source).maps).all()


@pytest.mark.parametrize(
    "text",
    [
        "[[[sqrt(1/4), 0, (1 + sqrt(5))/4], [0, 1 - 1/2, -sqrt(3)/4]], [[1/2,0,0], [0,1/2,0]]]",
        "[sqrt(1/4) 0 0 1 - 1/2 phi/2 -sqrt(3)/4; 2^-1 0 0 1/2 0 0]",
        "((1/2, 0, 0, (1/4+1/4), (1+sqrt(5))/4, -sin(60)/2), (1/2, 0, 0, 1/2, 0, 0))",
        '[[0.5, 0, 0, 0.5, "cos(36)", "-sqrt(3) / 4"], [0.5, 0, 0, 0.5, 0, 0]]',
        "(1+1)/4,0,0,1 - 1/2,cos(36),-sqrt(3)/4\n1/2,0,0,1/2,0,0",
        "sqrt(1/4) 0 0 1-1/2 cos(36) -sqrt(3)/4\n1/2 0 0 1/2 0 0",
        "[[½, 0, 0, ½, cos(36°), -√3/4], [½, 0, 0, ½, 0, 0]]",
        "scale,angle,x,y\n½,0°,phi/2,-√3/4\n½,0°,0,0",
        "scale ½, rotate 360°, move phi/2 -√3/4; scale ½",
        "r;s;theta;phi;e;f\n0,5;0,5;0;0;phi/2;-sqrt(3)/4\n0,5;0,5;0;0;0;0",
    ],
)
def test_tables_and_typed_matrices_hold_arithmetic(text):
    meant = [[[0.5, 0, PHI / 2], [0, 0.5, -(3**0.5) / 4]], [[0.5, 0, 0], [0, 0.5, 0]]]
    assert np.allclose(f3.load(text).maps, meant, rtol=0, atol=1e-15)


@pytest.mark.parametrize("cell", ["0-85", "0*.85", "2024-01-02", "1/2/3"])
def test_a_slip_or_a_date_is_no_arithmetic(cell):
    for text in (f"[[0.5, 0, 0, 0.5, {cell}, 0]]", f"0.5,0,0,0.5,{cell},0\n0.5,0,0,0.5,0,0"):
        with pytest.raises(f3.FractalError, match="line 1"):
            f3.load(text)


def test_complex_text_may_be_arithmetic_and_phi_is_real():
    assert np.allclose(
        f3.numeration("(1 + i*sqrt(7))/2", [0, 1]).maps, f3.load("tame-twindragon").maps
    )
    assert f3.numeration("1+phi", [0, "phi"]).space == 1
