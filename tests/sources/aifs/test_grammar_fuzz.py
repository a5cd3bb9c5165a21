"""Well-formed nonsense gives a set or a FractalError. `--hypothesis-profile long` tries more."""

import warnings

import numpy as np
from hypothesis import given
from hypothesis import strategies as st

import fractal3d as f3
from fractal3d.sources.readers.aifs import format_aifs
from fractal3d.sources.readers.aifs.language.functions import CONSTANTS, FUNCTIONS

from .texts import read

NUMBERS = ["0", "1", "2", "-1", "1/2", "1/3", "0.707", "1e-200", "1e99", "1e300", "2^70", "2^999"]
MAPS = ["[1,0]", "[0,1]", "[0,-1,1,0]", "[1,-1,1,1]", "[1,1,1,1]", "[1,1,0,1]", "[2^0.5,0]", "[1]"]
NAMES = ["A", "B", "f", "g", "$", "$()", "$(1)", "$vector()", *CONSTANTS]


def compound(inner):
    lists = st.lists(inner, max_size=4).map(",".join)
    callees = st.sampled_from([*FUNCTIONS, "if", "block", "f", "$"])
    return st.one_of(
        st.builds("({}{}{})".format, inner, st.sampled_from("+-*/%^|"), inner),
        st.builds("[{}]".format, lists),
        st.builds("{}({})".format, callees, lists),
        st.builds("{}({})".format, callees, inner),
        st.builds("({})[{}]".format, inner, inner | st.sampled_from(["", "::-1", "1:"])),
        st.builds("[$,3-$(),{}]".format, inner),
    )


def operators(inner):
    return st.one_of(
        st.builds("({}{}{})".format, inner, st.sampled_from("**|"), inner),
        st.builds("({})^{}".format, inner, st.sampled_from(["-1", "0", "2", "3"])),
    )


expressions = st.recursive(st.sampled_from(NUMBERS + MAPS + NAMES), compound, max_leaves=8)
factors = st.sampled_from([*NUMBERS, *MAPS, "f", "g", "1/2", "1/3", "$e"])
copies = st.builds(
    "{}*{}*{}".format,
    st.sampled_from(["1/2", "1/3", "1"]),
    st.recursive(factors, operators, max_leaves=3),
    st.sampled_from("AB"),
)
sets = st.lists(copies, min_size=1, max_size=3).map("|".join)


def check(text):
    with warnings.catch_warnings():
        warnings.simplefilter("error", RuntimeWarning)
        try:
            fractal = read(text)
        except f3.FractalError as error:
            assert "line " in str(error)
            return
        assert np.isfinite(fractal._graph.maps).all()
        assert fractal.pieces() > 0
        assert format_aifs(fractal).startswith("@\n")


@given(st.sampled_from("123"), expressions, expressions, expressions, st.sampled_from(["", "&"]))
def test_expressions(dimension, first, second, result, mark):
    check(
        f"@\n$dim={dimension}\n{mark}f={first}\ng={second}\nA=1/2*(1|f)*A\nB=1/3*A\n"
        f"@block\nf=1\ng=[1,0]\nresult={result}"
    )


@given(sets, sets, factors, st.sampled_from(["", "[g,0]", "[g,1]", "[g,1,0]", "[f,0]"]))
def test_systems_of_sets(first, second, matrix, subspace):
    setting = f"$subspace={subspace}" if subspace else ""
    check(f"@\n$dim=2\n{setting}\nf=[1,2,2,-1]\ng={matrix}\nA={first}\nB={second}")


def test_a_tiny_factor_is_taken_for_no_pisot_number():
    check("@\n$dim=2\nA=([1,-1,1,1]*1e-99|[2^0.5,$pi]/2)*A")
