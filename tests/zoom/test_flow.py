from dataclasses import replace

import numpy as np
import pytest
import trimesh
from scipy.io import loadmat
from support import cover, reference, shared, still_shot

import fractal3d as f3
from fractal3d.model import affine
from fractal3d.model.exact import product
from fractal3d.pictures.plan import Canvas
from fractal3d.zoom.screen import Screen

SCENERY = [entry.name for entry in f3.catalog() if entry.name[0].isupper()]


def test_the_authors_thousand_counts():
    path = shared("data/scenery/B1_figure1.mat")
    word, counts = loadmat(path)["z"].tolist()
    assert f3.flow(path, word=word).neighbor_counts == counts


def test_the_reference():
    for name, known in reference()["flow"].items():
        assert f3.flow(name, word=known["word"]).neighbor_counts == known["neighbors"]


@pytest.mark.parametrize("name", SCENERY)
def test_every_example_runs_and_draws(name):
    run = f3.flow(name, steps=30)
    assert run.exact == (name[:2] not in ("F1", "F2", "F3"))
    assert 0.005 < cover(name, word=run.word, resolution=(160, 160)).mean() <= 1


@pytest.mark.parametrize("name", [name for name in SCENERY if name[0] in "ABCD"])
def test_integer_examples_run_ten_thousand_steps(name):
    run = f3.flow(name, steps=10_000, strategy="uniform")
    assert run._last.integers.dtype == np.int64 and np.abs(run._last.integers).max() < 10_000
    assert affine.stretches(run.maps) == pytest.approx(1, abs=1e-12)
    assert max(run.neighbor_counts[5000:]) <= 1.5 * max(run.neighbor_counts[:5000])


def test_the_direction_has_no_error_after_many_irrational_turns():
    real, imaginary = 1, 0
    for _ in range(3000):  # (1 - 2i)^3000, exactly
        real, imaginary = real + 2 * imaginary, imaginary - 2 * real
    linear = f3.flow("A2_crosstile", word=[1] * 3000).maps[0, :, 0]
    assert linear == pytest.approx([real / 5**1500, imaginary / 5**1500], abs=1e-15)


def test_a_run_repeats_and_extends():
    short, long = f3.flow("B3_forest", steps=12, seed=3), f3.flow("B3_forest", steps=20, seed=3)
    assert long.word[:12] == short.word != f3.flow("B3_forest", steps=12, seed=4).word
    assert f3.flow("B3_forest", word=short.word, steps=20, seed=3).word == long.word


def test_greedy_finds_more_neighbors_than_uniform():
    greedy, uniform = (
        np.mean(f3.flow("B1_figure1", steps=400, strategy=s).neighbor_counts)
        for s in ("greedy", "uniform")
    )
    assert greedy > 1.1 * uniform


def test_overlaps_are_merged_and_their_multiplicity_is_kept():
    doubled = f3.ifs([[[0.5, 0]], [[0.5, 0]], [[0.5, 0.5]]])
    run = f3.flow(doubled, word=[1] * 2000)
    assert run.neighbor_counts[-1] == 2
    assert run.log_multiplicities[0] == pytest.approx(2000 * np.log(2))


def test_a_projected_system_is_exact():
    g = np.array([[0, 0, 1], [1, 0, -1], [0, 1, -1]]).T
    g = (
        np.round(np.linalg.inv(g)).astype(int)
        if np.sum(np.abs(np.linalg.eigvals(g)) > 1) != 2
        else g
    )
    values, rows = np.linalg.eig(g.T)
    row = rows[:, np.abs(values).argmax()]
    run = f3.flow(
        f3.numeration(g, [[0, 0, 0], [1, 0, 0]], projection=[row.real, row.imag]), steps=150
    )
    assert run.exact and np.abs(run._last.integers).max() < 1000


def test_integers_grow_instead_of_wrapping():
    large = np.array([[[2**40, 1], [0, 1]]])
    assert product(large, large)[0, 0, 0] == 2**80


@pytest.mark.parametrize(
    ("name", "word"),
    [
        ("A5_levy", (2, 1, 1, 2, 1, 2)),
        ("C2_Koch21", (1, 2, 3, 1)),
        ("F4_selfaffineRot", (1, 4, 2, 3, 3, 1)),
        ("F2_slimIrrat", (3, 1, 2, 2, 1, 3)),
        ("koch+quadratic-koch", (2, 5, 3)),
        ("menger-diagonal", (1, 2, 3)),
        ("fern", (2, 3, 2, 4)),
    ],
)
def test_a_photo_is_the_direct_picture_of_its_window(name, word):
    graph, world_from_piece, state = f3.load(name)._graph, affine.identity(2), 0
    for piece in word:
        edge = graph.first[state] + piece - 1
        world_from_piece, state = (
            affine.chain(world_from_piece, graph.maps[edge]),
            graph.targets[edge],
        )
    scale = np.linalg.norm(world_from_piece[:, :2]) / np.linalg.norm(
        f3.flow(name, word=word).maps[0, :, :2]
    )
    shot = replace(
        still_shot(name, background="transparent"),
        center=world_from_piece[:, 2],
        height=2 * Screen.of(graph).half_side * scale,
    )
    direct = shot.draw(Canvas(300, 300, "draft", 1)).image[..., 3] / 255
    difference = np.abs(cover(name, word=word, resolution=(300, 300)) - direct)
    assert direct.mean() > 0.003 and difference.max() < 0.1


def test_depth_1000_is_depth_10_pixel_for_pixel():
    near, far = (
        np.asarray(f3.render("menger", word=[2, 19] * n, resolution=(240, 180), quality="draft"))
        for n in (5, 500)
    )
    assert np.array_equal(near, far)
    warm, cool = (
        near[..., a].astype(int) > near[..., b].astype(int) + 40 for a, b in ((0, 2), (2, 0))
    )
    assert warm.mean() > 0.003 and cool.mean() > 0.05


def test_densest_fills_the_levy_window_sooner_than_the_paper():
    run = f3.flow("A5_levy", steps=23, strategy="densest")
    assert cover("A5_levy", word=run.word, resolution=(200, 200)).min() == 1
    assert cover("A5_levy", word=run.word[:14], resolution=(200, 200)).min() == 0


def test_clouds_sheets_and_solids(tmp_path):
    run = f3.flow("sierpinski-tetrahedron", steps=5)
    cloud = run.to_pyvista(points=5000)
    assert cloud.n_points == 5000 and len(np.unique(cloud["colors"], axis=0)) > 4
    assert len(trimesh.load(run.save(tmp_path / "cloud.ply")[0]).vertices) == 300_000
    assert f3.flow("cantor", steps=3).save(tmp_path / "sheet.png") == [str(tmp_path / "sheet.png")]
    for smooth in (0, 10):
        (path,) = f3.mesh("sierpinski-tetrahedron", word=run.word, voxels=48, smooth=smooth).save(
            tmp_path / "p.stl"
        )
        assert trimesh.load(path).is_volume


def test_a_wrong_word_names_the_position():
    with pytest.raises(f3.FractalError, match="21 at position 3"):
        f3.flow("menger", word=[1, 2, 21])
    with pytest.raises(f3.FractalError, match="position 2"):
        f3.render("menger", word="1,0")
