import math

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from PIL import Image
from support import reference

import fractal3d as f3


def on_a_line(*ratios):
    gap = (1 - sum(ratios)) / (len(ratios) - 1)
    return f3.ifs([[[r, sum(ratios[:k]) + k * gap]] for k, r in enumerate(ratios)])


def test_the_reference():
    for name, known in reference()["dimension"].items():
        if name.startswith("ratios"):
            fractal = on_a_line(*(1 / int(word.strip(",")[2:]) for word in name.split()[1:3]))
            found = f3.dimension(
                f3.compose(fractal, f3.load("koch")) if "koch" in name else fractal
            )
        else:
            found = f3.dimension(name.split()[0])
        assert (found.box if name.endswith("box") else found.value) == pytest.approx(
            known, abs=1e-6
        ), name


rules = st.lists(st.sampled_from([1 / 4, 1 / 5, 1 / 7, 0.3]), min_size=2, max_size=3)


@given(rules, rules, st.integers(1, 3), st.integers(1, 3))
def test_the_laws_of_composition(first, second, m, n):
    a, b = on_a_line(*first), on_a_line(*second)
    found = f3.dimension(f3.compose(a, b, repeats=[m, n]))
    value, own = found.value, [f3.dimension(a).value, f3.dimension(b).value]
    assert sum(r**value for r in first) ** m * sum(r**value for r in second) ** n == pytest.approx(
        1
    )
    assert min(own) - 1e-9 <= value <= max(own) + 1e-9
    assert f3.dimension(f3.compose(b, a, repeats=[n, m])).value == pytest.approx(value)
    assert found.q == pytest.approx(value)


def test_equal_ratios_give_the_mean_and_equal_counts_the_harmonic_mean():
    two, three, thin = on_a_line(0.2, 0.2), on_a_line(0.2, 0.2, 0.2), on_a_line(0.1, 0.1)
    a, b, c = (f3.dimension(fractal).value for fractal in (two, three, thin))
    assert f3.dimension(f3.compose(two, three)).value == pytest.approx((a + b) / 2)
    assert f3.dimension(f3.compose(two, thin)).value == pytest.approx(2 / (1 / a + 1 / c))


@pytest.mark.parametrize(
    ("name", "kind"),
    [
        ("menger", "exact"),
        ("koch", "exact"),
        ("levy", "exact"),
        ("jerusalem-cube", "exact"),
        ("B5_Cantor68", "exact"),
        ("C4_Overlap28", "upper-bound"),
        ("F2_slimIrrat", "upper-bound"),
        ("fern", "estimate"),
    ],
)
def test_the_kind_is_honest(name, kind):
    assert f3.dimension(name).kind == kind


def test_box_counting(tmp_path):
    carpet = f3.load("carpet").to_array(order=6)
    assert f3.dimension(carpet).value == pytest.approx(1.8928, abs=0.05)
    Image.fromarray(255 - 255 * f3.load("triangle").to_array(order=9)).save(tmp_path / "in.png")
    found = f3.dimension(tmp_path / "in.png", plot=tmp_path / "plot.png")
    assert (found.value, found.kind) == (pytest.approx(math.log2(3), abs=1e-6), "estimate")
    assert Image.open(tmp_path / "plot.png").width > 400
    assert f3.dimension("koch", boxes=True).value == pytest.approx(1.2619, abs=0.04)


@pytest.mark.parametrize(("name", "wanted"), [("koch", "3/2"), ("menger", 2.25), ("cantor", 0.9)])
def test_approaching_a_dimension(name, wanted):
    found = f3.dimension(f3.approach(name, wanted, tolerance=0.01)).value
    assert found == pytest.approx(1.5 if wanted == "3/2" else wanted, abs=0.01)


def test_the_collage_bound_holds():
    bound = f3.collage(np.linspace(0, 1, 601), "cantor")
    assert (bound.distance, bound.contraction) == pytest.approx((1 / 6, 1 / 3))
    assert bound.bound == pytest.approx(1 / 4)  # the true distance is 1/6
