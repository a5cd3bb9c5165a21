"""What cannot be read is refused quickly, with its line, its cause and a remedy."""

import time

import pytest

import fractal3d as f3
from fractal3d import limits

from .texts import FAMILY, RAUZY, plane, read

SET = "A=(1|f)/2*A"


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("# nothing\n", "there is no block"),
        ("export const $aifs = []\n", "line 1: .* JavaScript"),
        (f"\nglobalThis.x = 1\n@@\n{RAUZY}", "line 2: .* JavaScript"),
        ("\n$dim=2\n@\n", "line 2: .* before the first block"),
        ("@a b\n", "line 1: '@a b' is no heading"),
        ("@:Bass\n@Base\n", "line 1: there is no block 'Bass' .* 'Base'"),
        ("@a:b\n@b:a\n", "line 2: 'a' inherits from itself"),
        ("@\nA=1/2*A", "no dimension"),
        ("@\n$dim=1+1\n", r"line 2: \$dim is not a plain number"),
        ("@\n$dim=4\nA=1/2*A", "line 2: the set lies in 4 dimensions"),
        (plane("f=1"), "line 1: the block defines no set"),
        (plane("f=1", "f=2"), "line 4: line 3 defines f too"),
        (plane("2f=1"), "line 3: '2f' is no name"),
        (plane("f=1;", "words"), "line 4: 'words' is no definition"),
        (plane("f=[1,", "2 3]"), "line 4: '3' is out of place. Put a comma"),
        (plane("f=(1"), "line 3: the definition ends too early"),
        (plane("f=__import__('os')"), 'line 3: "\'" is out of place'),
        (plane("turn=1", "A=trun/2*A"), "line 4: 'trun' is not defined. Did you mean 'turn'"),
        (plane(SET, "f=[1,2,3]"), "line 3: this is an array of length 3, and no map"),
        (plane(SET, "f=$number($real(0,1))"), r"line 4: f is left open: .* template \$number"),
        (plane("k=$real", "A=cos(k)*A"), r"line 3: k is left open: .* template \$real"),
        (plane(SET, "f=$permutation([1,1])"), r"template \$permutation"),
        (plane(SET, "f=$inversion()"), r"line 4: \$inversion is no affine map"),
        (plane(SET, "f=1/0"), "line 4: this divides by zero"),
        (plane(SET, "f=[1,1,1,1]^-1"), "line 4: this inverts a singular map"),
        (plane(SET, "f=log(0)"), r"line 4: log\(0\) has no real value"),
        (plane(SET, "f=(-1)^0.5"), "line 4: this is a root of a negative number"),
        (plane(SET, "f=[1][1]"), "line 4: an array of length 1 has no item 1"),
        (plane(SET, "f=sin(1,2)"), "line 4: sin is given 2 arguments"),
        (plane(SET, "f=f+1"), "line 4: this is f, which is a union or depends on itself"),
        (plane(SET, "f=(1|2)^-1"), "line 4: this inverts a union"),
        (plane(SET, "f=$companion([1])"), r"line 4: \$companion has 1 numbers"),
        (plane(SET, "f=1", "$root=f"), "line 4: f is no set"),
        (plane(SET, "f=1", "$root=a"), "line 5: the block has no set 'a'. Did you mean 'A'"),
        (plane("A=$e", "$root=A"), "line 3: the set A is empty"),
        (plane("A=A"), "line 3: the set A .* do not contract"),
        (plane("A=1/2*A|2*A"), "line 3: the set A .* do not contract"),
        (plane("A=1/2*A|[1,0]*A"), "line 3: the set A .* do not contract"),
        (plane("A=[2,0,0,1/4]*A"), "line 3: map 1 does not contract"),
        (RAUZY.replace("[g,0]", "[g,2]"), "line 4: .* has 2 Jordan blocks"),
        (RAUZY.replace("g^-1|", "$exchange()/2|"), r"line 6: .* mixes \$subspace"),
    ],
)
def test_mistakes(text, message):
    with pytest.raises(f3.FractalError, match=message):
        read(text)


def test_a_family_is_refused_where_it_is_open():
    with pytest.raises(f3.FractalError, match=r"line 9: p is left open: .* \$semigroup"):
        read(FAMILY, "Family")


def test_a_value_that_no_set_needs_is_only_noted():
    fractal = read(plane(SET, "f=[1,0]", "unused=$number()"))
    assert fractal.pieces() == 2
    assert "set aside unused, for line 5" in fractal.notes[0]


def doubling(first, step, times=60):
    lines = [f"v{number + 1}={step.replace('v', f'v{number}')}" for number in range(times)]
    return "\n".join([f"v{times}[]", f"v0={first}", *lines])


@pytest.mark.parametrize(
    "expression",
    [
        "9^9^9^9^9",
        "10^(10^100)",
        "[1,1,1,2]^(10^200)",
        pytest.param("9" * 100_000, id="digits"),
        pytest.param("(" * 10_000, id="brackets"),
        pytest.param("-" * 10_000 + "1", id="signs"),
        pytest.param("[1]" + "[]" * 10_000, id="suffixes"),
        "(1|[1,0])^(10^9)",
        "f*(1|[1,0])|1",
        "[$,1,1]",
        "[1,$,1,$[:]][]",
        "[0,$,500-$(),[$(1)[-1]]][]",
        "again(1)\n@again\nn=0\nresult=again(n+1)",
        "tree(1)\n@tree\nn=0\nresult=tree(n)|tree(n)",
        "fork(40)\n@fork\nn=0\nresult=if(n,fork(n-1)+fork(n-1),1)",
        "loop\n&loop=loop+1",
        pytest.param(doubling("[1]", "[v,v]", times=40), id="arrays"),
        pytest.param(doubling("1|2", "v|v", times=30).replace("[]", ""), id="unions"),
    ],
)
def test_expansion_has_limits(monkeypatch, expression):
    monkeypatch.setattr(limits, "AIFS_STEPS", limits.AIFS_STEPS._replace(most=20_000))
    start = time.process_time()
    with pytest.raises(f3.LimitError, match=r"line \d+: .* the limit is"):
        read(plane(SET, f"f={expression}"))
    assert time.process_time() - start < 2
