"""Fractal functions that are fitted: to an equation by collage, and to samples."""

import json

import numpy as np
import pytest

import fractal3d as f3
from fractal3d import cli

X = np.linspace(0, 1, 1025)


def rms(errors):
    return np.sqrt(np.mean(errors**2))


def sine(x):
    return np.sin(np.pi * x)


def test_the_collage_fit_is_quasi_optimal():
    def target(x):
        return np.sqrt(x) * np.sin(7 * x)

    unit_lambdas = np.eye(16).reshape(16, 8, 2)
    basis = np.column_stack(
        [f3.FractalFunction(one, 0.3, domains="pairs").values(1024) for one in unit_lambdas]
    )
    best = basis @ np.linalg.lstsq(basis, target(X))[0]
    least_error = rms(best - target(X))

    fit = f3.collage_fit(target, domains=4, scale=0.3)
    assert fit.convergence.contracts
    assert least_error <= rms(fit(X) - target(X)) <= fit.convergence.bound * least_error


def assert_converges_to_the_sine(target, **problem):
    coarse = rms(f3.collage_fit(target, domains=2, **problem)(X) - sine(X))
    fine = rms(f3.collage_fit(target, domains=8, **problem)(X) - sine(X))
    assert fine < coarse / 8
    assert fine < 2e-3


def test_the_collage_fit_converges():
    assert_converges_to_the_sine(sine)


def test_the_collage_fit_solves_a_fredholm_equation():
    def greens_function(x, t):
        return np.minimum(x, t) - x * t

    with pytest.warns(f3.FractalWarning, match="not sure to contract"):
        assert_converges_to_the_sine(
            lambda x: sine(x) / np.pi**2, kernel=greens_function, regularization=1e-9
        )


def test_the_collage_fit_solves_an_elliptic_equation():
    with pytest.warns(f3.FractalWarning, match="not sure to contract"):
        assert_converges_to_the_sine(lambda x: (np.pi**2 + 1) * sine(x), diffusion=1, reaction=1)


def test_fit_reads_a_spreadsheet_refines_and_writes_a_scene(tmp_path, capsys):
    x = np.random.default_rng(0).permutation(np.linspace(10, 20, 600))
    y = np.abs(x - 13.3) ** 0.5
    rows = [f"{a:.6f};{b:.6f}".replace(".", ",") for a, b in zip(x, y)]
    table = tmp_path / "data.csv"
    table.write_text("\r\n".join(["My data", "Zeit;Höhe", *rows]), "utf-8-sig")

    assert cli.run(["fit", str(table), "-o", str(tmp_path / "fit.png"), "--json"]) == 0
    found = json.loads(capsys.readouterr().out)
    _, scene = found["files"]
    function = f3.load(scene)
    assert rms(function(x) - y) == pytest.approx(found["rms_error"], rel=0.05)
    assert found["rms_error"] < 0.003

    widths = np.diff(function.domains)[:, 0]
    narrowest = function.domains[widths.argmin()]
    assert narrowest.mean() == pytest.approx(0.33, abs=0.1)  # at the cusp
    assert widths.max() >= 4 * widths.min()
    assert f3.Scene.load(scene).run(tmp_path / "again").files


def test_fit_recovers_a_fractal_function():
    takagi = f3.FractalFunction([[0, 0.5], [0.5, -0.5]], 0.5)
    fit = f3.fit([X, takagi(X)])
    assert fit.domains == 1
    assert fit.rms_error < 1e-9


def test_fit_leaves_noise_alone():
    noise = np.random.default_rng(0).normal(size=len(X))
    assert f3.fit([X, noise]).domains == 1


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


@pytest.mark.parametrize(
    "text", ['0.5,"1,200.5"\n1,"2,000"\n2,3\n3,4', "0,5;1.200,5\n1;2.000\n2;3\n3;4"]
)
def test_grouped_digits_follow_the_tables_decimal_mark(tmp_path, text):
    (tmp_path / "s.csv").write_text(text)
    _, y = f3.fit(tmp_path / "s.csv").function.samples
    assert y.tolist() == [1200.5, 2000, 3, 4]


@pytest.mark.parametrize(
    ("count", "options", "advice"),
    [
        (9, {}, "too few.*interpolate"),
        (40, {"tolerance": 1e-6, "domains": 1000}, "too few.*interpolate"),
        (400, {"tolerance": 1e-6, "domains": 2}, "more --domains"),
    ],
)
def test_a_fit_that_misses_advises_what_would_help(count, options, advice):
    samples = [np.arange(count), np.random.default_rng(0).random(count)]
    with pytest.warns(f3.FractalWarning, match=advice):
        f3.fit(samples, **options)
