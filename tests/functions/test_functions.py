import math

import numpy as np
import pytest
import trimesh
from scipy.interpolate import BSpline
from scipy.spatial import KDTree
from support import result

import fractal3d as f3

X = np.linspace(0, 1, 1025)


def test_half_gives_straight_lines_and_complements_give_continuity():
    knots = np.linspace(0, 1, 6)
    heights = (knots * (1 - knots)) ** 0.2
    assert f3.interpolate(heights)(X) == pytest.approx(np.interp(X, knots, heights), abs=1e-12)
    rough = f3.interpolate(heights, scales=[0.3, 0.4, 0.6, 0.7, 0.35])
    assert rough(knots) == pytest.approx(heights, abs=1e-12)
    jumps = [np.abs(np.diff(rough.values(10 * 2**k))).max() for k in (6, 16)]
    assert jumps[1] < 0.05 * jumps[0]
    assert (
        np.abs(np.diff(f3.interpolate(heights, scales=[0.3] * 10).values(10 * 2**16))).max() > 0.1
    )


def test_hermite_reproduces_quadratics_and_has_order_three():
    knots = np.linspace(0, 1, 5)
    assert f3.interpolate(3 * knots**2 - knots, slopes=6 * knots - 1)(X) == pytest.approx(
        3 * X**2 - X, abs=1e-12
    )
    errors, x = [], np.linspace(0, 1, 2**15 + 1)
    for domains in (16, 32, 64, 128):
        heights = np.exp(4 * np.linspace(0, 1, domains + 1))
        errors.append(
            np.abs(f3.interpolate(heights, slopes=4 * heights).values(2**15) - np.exp(4 * x)).max()
        )
    assert -np.diff(np.log2(errors)) == pytest.approx(3, abs=0.2)


def test_the_function_is_linear_in_lambda():
    a, b = np.random.default_rng(0).normal(size=(2, 4, 3))
    f, g, h = (
        f3.FractalFunction(c, [0.3, -0.5, 0.7, 0.2], domains="pairs")(X)
        for c in (a, b, 2 * a - 3 * b)
    )
    assert h == pytest.approx(2 * f - 3 * g, abs=1e-12)


def test_grid_digits_operator_and_qtt_agree():
    function = f3.FractalFunction([0.3, -1], [0.9, -0.6])
    values, (offsets, matrix) = function.values(1024), function.operator(1024)
    for other in (function(X), function.values(X), offsets + matrix @ values):
        assert np.abs(other - values).max() < 1e-12
    assert np.abs(function.qtt(10).to_array().ravel() - values[:-1]).max() < 1e-12
    assert max(function.qtt(10).ranks) == 2


def test_takagi_from_polynomials_callables_and_v():
    series = sum(np.abs(2**k * X - np.round(2**k * X)) / 2**k for k in range(50))
    for function in (
        f3.FractalFunction([[0, 0.5], [0.5, -0.5]], 0.5),
        f3.FractalFunction([lambda x: x / 2, lambda x: (1 - x) / 2], lambda x: 0.5 + 0 * x),
        f3.FractalFunction(v=[lambda x, y: (x + y) / 2, lambda x, y: (1 - x + y) / 2]),
    ):
        assert np.abs(function(X) - series).max() < 1e-12
        assert np.abs(function.values(1024) - series).max() < 1e-12


def test_a_nonlinear_operator_and_a_self_referential_grid():
    function = f3.FractalFunction(v=[lambda x, y: x + np.sin(y) / 2, lambda x, y: np.cos(y) / 3])
    assert function(X / 2)[:-1] == pytest.approx((X + np.sin(function(X)) / 2)[:-1], abs=1e-12)
    grid = function.grid(["1/7", "3/8"])
    assert grid == pytest.approx([0, 1 / 7, 2 / 7, 3 / 8, 1 / 2, 4 / 7, 3 / 4, 1])
    assert function.values(grid) == pytest.approx(function(grid), abs=1e-12)


def test_contraction_in_lp():
    function = f3.FractalFunction([0, 1], [0.2, 1.3], p=1)
    assert (function.contraction(1), function.contraction()) == pytest.approx((0.75, 1.3))


@pytest.mark.parametrize("theta", [0.1, 0.5, 1])
def test_a_polynomial_is_an_attractor(theta):
    assert f3.polynomial([1, -2, 0, 3, 0.5], theta=theta)(X) == pytest.approx(
        1 - 2 * X + 3 * X**3 + X**4 / 2, abs=1e-11
    )


def test_chaikins_scheme_gives_the_quadratic_spline():
    points = [0, 2, -1, 3, 1, 1]
    spline = BSpline(np.arange(9), points, 2)
    assert f3.subdivision([0.25, 0.75, 0.75, 0.25], points)(X) == pytest.approx(
        spline(2 + 4 * X), abs=1e-12
    )


def test_the_collage_fit_is_quasi_optimal():
    def target(x):
        return np.sqrt(x) * np.sin(7 * x)

    fit = f3.collage_fit(target, domains=4, scale=0.3)
    basis = np.array(
        [
            f3.FractalFunction(unit.reshape(8, 2), 0.3, domains="pairs").values(1024)
            for unit in np.eye(16)
        ]
    ).T
    best = np.linalg.norm(basis @ np.linalg.lstsq(basis, target(X))[0] - target(X))
    assert fit.convergence.contracts
    assert best <= np.linalg.norm(fit(X) - target(X)) <= fit.convergence.bound * best


@pytest.mark.parametrize(
    ("target", "problem"),
    [
        (lambda x: np.sin(np.pi * x), {}),
        (
            lambda x: np.sin(np.pi * x) / np.pi**2,
            {"kernel": lambda x, t: np.minimum(x, t) - x * t, "regularization": 1e-9},
        ),
        (lambda x: (np.pi**2 + 1) * np.sin(np.pi * x), {"diffusion": 1, "reaction": 1}),
    ],
)
def test_the_collage_fit_converges(target, problem):
    fits = [f3.collage_fit(target, domains=n, **problem) for n in (2, 8)]
    coarse, fine = (np.sqrt(np.mean((fit(X) - np.sin(np.pi * X)) ** 2)) for fit in fits)
    assert fine < coarse / 8 and fine < 2e-3
    if problem:
        with pytest.warns(f3.FractalWarning, match="not sure to contract"):
            f3.collage_fit(target, domains=2, **problem)


def test_fit_reads_a_spreadsheet_refines_and_writes_a_scene(tmp_path):
    x = np.random.default_rng(0).permutation(np.linspace(10, 20, 600))
    rows = [f"{a:.6f};{abs(a - 13.3) ** 0.5:.6f}".replace(".", ",") for a in x]
    (tmp_path / "data.csv").write_text("\r\n".join(["My data", "Zeit;Höhe", *rows]), "utf-8-sig")
    found = result("fit", tmp_path / "data.csv", "-o", tmp_path / "fit.png")
    function = f3.load(found["files"][1])
    assert np.sqrt(np.mean((function(x) - np.abs(x - 13.3) ** 0.5) ** 2)) == pytest.approx(
        found["rms_error"], rel=0.05
    )
    assert found["rms_error"] < 0.003
    widths = np.diff(function.domains)[:, 0]
    assert (
        abs(function.domains[widths.argmin()].mean() - 0.33) < 0.1
        and widths.max() >= 4 * widths.min()
    )
    assert f3.Scene.load(found["files"][1]).run(tmp_path / "again").files


def test_fit_recovers_a_fractal_function_and_leaves_noise_alone():
    takagi = f3.FractalFunction([[0, 0.5], [0.5, -0.5]], 0.5)
    fit = f3.fit([X, takagi(X)])
    assert fit.domains == 1 and fit.rms_error < 1e-9
    assert f3.fit([X, np.random.default_rng(0).normal(size=len(X))]).domains == 1


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("x,y\n0,1\n1,2\n0,3\n2,1", "line 4.*line 2"),
        ("x,y\n0,1\n1,\n2,3\n3,1", "line 3"),
        ("x,y\n0,1\n1,2\n,3\n3,1", "line 4"),
        ("x,y\n0,1\n1,n/a\n2,3\n3,1", "line 3"),
    ],
)
def test_bad_samples_are_named_by_line(tmp_path, text, cause):
    (tmp_path / "s.csv").write_text(text)
    with pytest.raises(f3.FractalError, match=cause):
        f3.fit(tmp_path / "s.csv")


@pytest.mark.parametrize("scales", [0.4, np.random.default_rng(1).uniform(-0.4, 0.4, (2, 3))])
def test_a_surface_interpolates_is_continuous_and_prints(tmp_path, scales):
    heights = np.random.default_rng(0).random((3, 4)) / 3
    surface = f3.FractalSurface(heights, scales)
    assert surface(np.linspace(0, 1, 4), np.linspace(1, 0, 3)[:, None]) == pytest.approx(heights)
    for (a, b), (c, d) in [
        ((1 / 3 - 1e-9, X), (1 / 3 + 1e-9, X)),
        ((X, 0.5 - 1e-9), (X, 0.5 + 1e-9)),
    ]:
        assert np.abs(surface(a, b) - surface(c, d)).max() < 1e-5
    mesh = f3.mesh(surface, order=4, size=60)
    solid = trimesh.load(mesh.save(tmp_path / "s.stl")[0])
    assert solid.is_volume and solid.volume == pytest.approx(mesh.volume, rel=1e-4)
    assert solid.extents.max() == pytest.approx(60)


def test_example_one_as_corrected():
    x1, y1, x2, y2, s1, s2 = 0.8, 0.7, 0.4, 0.5, 0.5, 0.4
    maps = [[[s1, 0, 0], [0, s1, 0]], [[s2, 0, (1 - s2) * x2], [0, s2, (1 - s2) * y2]]]
    local = f3.local_ifs(maps, [[[0, 0], [x1, y1]], [[x2, y2], [1, 1]]], resolution=400)
    found = (np.argwhere(np.rot90(local.to_array(), -1)) + 0.5) / 400
    known = np.outer([0, *s1 ** np.arange(20)], [x2, y2])
    assert max(KDTree(known).query(found)[0].max(), KDTree(found).query(known)[0].max()) < 3 / 400


def test_domains_of_pieces_give_a_piece_graph_inside_the_global_attractor():
    maps = [[[0.5, 0]], [[0.5, 0.5]]]
    golden = f3.local_ifs(maps, [[1, 2], [1]])  # no two 1s in a row
    assert [golden.pieces(order=k) for k in range(1, 6)] == [2, 3, 5, 8, 13]
    assert f3.dimension(golden).value == pytest.approx(math.log2((1 + 5**0.5) / 2))
    assert f3.local_ifs(maps, [[[0], [1]], [[0], [0.5]]]).pieces(order=5) == 13
    carpet = f3.load("carpet")
    domains = [[[0, 0], [1, 1]]] * 7 + [[[0, 0], [0.5, 0.8]]]
    local, whole = (
        f3.local_ifs(carpet.maps, domains, resolution=81).to_array(),
        carpet.to_array(order=4),
    )
    assert 0 < local.sum() < whole.sum()
    assert KDTree(np.argwhere(whole)).query(np.argwhere(local), p=np.inf)[0].max() <= 1


@pytest.mark.parametrize(
    ("make", "cause"),
    [
        (lambda: f3.FractalFunction([0, 1], [0.5, 1.2]), "map 2"),
        (lambda: f3.FractalFunction(v=[lambda x, y: y / 2, lambda x, y: 2 * np.sin(y)]), "map 2"),
        (lambda: f3.FractalFunction([0, 1], 0.5, images=[[0, 0.4], [0.5, 1]]), "partition.*map 2"),
        (lambda: f3.FractalFunction([0, 1], 0.5).operator([0, 0.3, 1]), "not admissible.*0.6.*0.3"),
        (lambda: f3.local_ifs([[[0.5, 0]]], [[[0.7], [1]]]), "empty.*map 1"),
        (lambda: f3.local_ifs([[[0.5, 0]]], [[[0.3], [1]]]), "empty.*map 1"),
    ],
)
def test_bad_input_names_the_map_or_the_point(make, cause):
    with pytest.raises(f3.FractalError, match=cause):
        make()


@pytest.mark.parametrize("rows", ['0.5,"1,200.5"|1,"2,000"|2,3|3,4', "0,5;1.200,5|1;2.000|2;3|3;4"])
def test_grouped_digits_follow_the_tables_decimal_mark(tmp_path, rows):
    (tmp_path / "s.csv").write_text(rows.replace("|", "\n"))
    assert f3.fit(tmp_path / "s.csv").function.samples[1].tolist() == [1200.5, 2000, 3, 4]
