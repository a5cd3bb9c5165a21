"""Expressions mean what IFStile's manual says."""

import math
from fractions import Fraction

import numpy as np
import pytest

from fractal3d.sources.readers.aifs.language.blocks import File
from fractal3d.sources.readers.aifs.language.evaluation import Scope
from fractal3d.sources.readers.aifs.language.work import Work

from .texts import plane

DEFINITIONS = """
a=[10,20,30,40,50]
g=[1,-1,1,1]
&twice=2*a[0]
&next=$[-1]+1
lazy=[1/0,7]
@stretch
x=1
y=3
result=[x,0,0,y]
@factorial
n=0
result=if(n,n*factorial(n-1),1)
@shift
v=[0,0]
result=v*1
@halving:stretch
half=result/2
"""


def value(expression):
    file = File(plane(f"x={expression}", DEFINITIONS))
    return Scope(file, file.blocks[0], Work(1)).variable("x").value


@pytest.mark.parametrize(
    ("expression", "expected"),
    [
        ("1+2*3-4/8", Fraction(13, 2)),
        ("-2^2", -4),
        ("2^-2*3", Fraction(3, 4)),
        ("2^3^2", 64),
        ("1+-1*+2", -1),
        ("7%3+-1%3", 3),
        ("0.25+.5+1e1", Fraction(43, 4)),
        ("floor(-1/2)+ceil(2^0.5)+abs(-1/3)", Fraction(4, 3)),
        ("twice", 20),
        ("[if(2),if(0),if([1,0]),if([1,2])]", (1, 0, 0, 1)),
        ("[if(1,2),if(2,2),if([1,3],[1,2])]", (-1, 0, 1)),
        ("if (0,1/0,-1,1/0,1,5,1/0)", 5),
        ("if(0,1,2)", 2),
        ("[a[0],a[-1],a(),a(1)]", (10, 50, 5, 20)),
        ("[[1,[2]],[],3,][]", (1, 2, 3)),
        ("[a[1:3],a[3:],a[:1],a[::2],a[-1:]]", ((20, 30), (40, 50), (10,), (10, 30, 50), (50,))),
        ("a[::-1][[0,-1]]", (50, 10)),
        ("[1/0,3](1)+lazy(1)", 10),
        ("[4,$[0]+1,$(0)[1]+1,next](3)", 7),
        ("[8,[9,$(1)[0]]]", (8, (9, 8))),
        ("[$(),$(),$()]", (0, 1, 2)),
        ("[$,3-$(),$()^2,-1]", (0, 1, 4, -1)),
        ("[2,1,$,6-$(),$[-1]+$[-2]]", (2, 1, 3, 4, 7, 11)),
        ("[$,2-$(),[$(1)(),0]]", ((0, 0), (1, 0))),
        ("[$,if(2-$(),5,$)]", (5, 5)),
        ("[$,4-$(),factorial($())]", (1, 1, 2, 6)),
        ("factorial(20)", math.factorial(20)),
        ("stretch(2)", (2, 0, 0, 3)),
        ("$charpoly([5,6]*g)", (2, -2)),
        ("$charpoly($companion([1/2,3]))", (Fraction(1, 2), 3)),
        ("$numden(-6/4)", (-3, 2)),
        ("$numden($pi,0.01)", (22, 7)),
        ("$numden($pi,-1)", (0, 0)),
    ],
)
def test_exact_values(expression, expected):
    found = value(expression)
    assert found == expected
    assert not isinstance(found, float)


@pytest.mark.parametrize("name", ["sin", "cos", "tan", "asin", "acos", "atan", "exp", "log"])
def test_real_functions(name):
    assert value(f"{name}(1/3)") == getattr(math, name)(1 / 3)


def test_the_argument_of_a_point():
    assert value("arg(0,2)/$pi") == 0.5


@pytest.mark.parametrize(
    ("expression", "rows"),
    [
        ("2*[1,0]", [[2, 0, 2], [0, 2, 0]]),
        ("[1,0]*2", [[2, 0, 1], [0, 2, 0]]),
        ("[5,6]*[1,2,3,4]", [[1, 2, 5], [3, 4, 6]]),
        ("-[1,2]", [[-1, 0, -1], [0, -1, -2]]),
        ("g^8", [[16, 0, 0], [0, 16, 0]]),
        ("g^0*$i*$style(1)", [[1, 0, 0], [0, 1, 0]]),
        ("([1,0]*g)^-1", [[0.5, 0.5, -0.5], [-0.5, 0.5, 0.5]]),
        ("g^2-2*g+2", [[0, 0, 0], [0, 0, 0]]),
        ("g/2+1/4", [[0.75, -0.5, 0], [0.5, 0.75, 0]]),
        ("[0,-1,1,0]^(10^100+1)", [[0, -1, 0], [1, 0, 0]]),
        ("$companion([2,3])", [[0, -2, 0], [1, -3, 0]]),
        ("$companion([-1],[4])", [[1, 0, 0], [0, -4, 0]]),
        ("$diagonal([2,3])*$exchange()", [[0, 2, 0], [3, 0, 0]]),
        ("shift([1,2])", [[1, 0, 1], [0, 1, 2]]),
        ("halving(4,6)", [[2, 0, 0], [0, 3, 0]]),
    ],
)
def test_exact_maps(expression, rows):
    found = value(expression)
    assert found.is_exact
    assert found.entries.tolist() == rows


def test_maps_in_floats():
    found = value("(2^0.5*[1,2]*g)^-1+1")
    expected = np.linalg.inv(np.diag([2**0.5, 2**0.5, 1]) @ [[1, -1, 1], [1, 1, 2], [0, 0, 1]])
    np.testing.assert_allclose(found.floats[:2], (expected + np.eye(3))[:2])
