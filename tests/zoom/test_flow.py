import re
from dataclasses import replace

import numpy as np
import pytest
import trimesh
from scipy.io import loadmat
from support import cover, reference, shared, still_shot, words

import fractal3d as f3
from fractal3d.model import affine
from fractal3d.model.exact import product
from fractal3d.pictures.plan import Canvas
from fractal3d.zoom import strategies
from fractal3d.zoom.flow import FlowPlan, neighborhood_at, walk, warn_of_far_set
from fractal3d.zoom.screen import Screen

PAPERS_EXAMPLES = [entry.name for entry in f3.catalog() if entry.name[0].isupper()]
INTEGER_EXAMPLES = [name for name in PAPERS_EXAMPLES if name[0] in "ABCD"]


def sweep(*values):
    return pytest.param(*values, marks=pytest.mark.sweep)


def test_the_authors_thousand_counts():
    path = shared("data/scenery/B1_figure1.mat")
    word, counts = loadmat(path)["z"].tolist()
    assert f3.flow(path, word=word).neighbor_counts == counts


def test_the_reference():
    for name, known in reference()["flow"].items():
        assert f3.flow(name, word=known["word"]).neighbor_counts == known["neighbors"]


@pytest.mark.parametrize("name", PAPERS_EXAMPLES)
def test_every_example_runs_and_draws(name):
    run = f3.flow(name, steps=30)
    assert run.exact == (name[:2] not in ("F1", "F2", "F3"))
    assert 0.005 < cover(name, word=run.word, resolution=(160, 160)).mean() <= 1


@pytest.mark.parametrize(
    ("name", "steps"),
    [
        ("C2_Koch21", 1500),
        sweep("A2_crosstile", 10_000),
        *(sweep(name, 4000) for name in INTEGER_EXAMPLES),
    ],
)
def test_nothing_grows_in_a_long_run_of_an_integer_example(name, steps):
    plan = FlowPlan(word=(), steps=steps, seed=0, power=0, seeks_densest=False)
    counts = []
    for _, neighborhood in walk(f3.load(name)._graph, plan):
        counts.append(neighborhood.neighbor_count)
    assert neighborhood.integers.dtype == np.int64
    assert np.abs(neighborhood.integers).max() < 10_000
    assert affine.stretches(neighborhood.maps) == pytest.approx(1, abs=1e-12)
    assert max(counts[steps // 2 :]) <= 1.5 * max(counts[: steps // 2])


# The orientation's digits are first cut after 441 turns, and again after 220 more.
@pytest.mark.parametrize("turns", [700, sweep(3000)])
def test_the_orientation_has_no_error_after_many_irrational_turns(turns):
    power = np.linalg.matrix_power(np.array([[1, 2], [-2, 1]], object), turns)  # of 1 - 2i, exactly
    expected = [entry / 5 ** (turns // 2) for entry in power[:, 0]]
    neighborhood = neighborhood_at(f3.load("A2_crosstile")._graph, (1,) * turns)
    assert neighborhood.maps[0, :, 0] == pytest.approx(expected, abs=1e-15)


def test_a_run_repeats_and_extends():
    short = f3.flow("B3_forest", steps=12, seed=3)
    long = f3.flow("B3_forest", steps=20, seed=3)
    assert long.word[:12] == short.word
    assert f3.flow("B3_forest", steps=12, seed=4).word != short.word
    assert f3.flow("B3_forest", word=short.word, steps=20, seed=3).word == long.word


def test_greedy_finds_more_neighbors_than_uniform():
    def mean_count(strategy):
        return np.mean(f3.flow("B1_figure1", steps=400, strategy=strategy).neighbor_counts)

    assert mean_count("greedy") > 1.1 * mean_count("uniform")


def test_overlaps_are_merged_and_their_multiplicity_is_kept():
    steps = 1100  # 2 to this power is too large for a float
    doubled = f3.ifs([[[0.5, 0]], [[0.5, 0]], [[0.5, 0.5]]])
    run = f3.flow(doubled, word=[1] * steps)
    assert run.neighbor_counts[-1] == 2
    assert run.log_multiplicities[0] == pytest.approx(steps * np.log(2))


def test_a_projected_system_is_exact():
    matrix = np.array([[0, 0, 1], [1, 0, -1], [0, 1, -1]]).T
    if np.sum(np.abs(np.linalg.eigvals(matrix)) > 1) != 2:
        matrix = np.round(np.linalg.inv(matrix)).astype(int)
    values, rows = np.linalg.eig(matrix.T)
    row = rows[:, np.abs(values).argmax()]
    system = f3.numeration(matrix, [[0, 0, 0], [1, 0, 0]], projection=[row.real, row.imag])
    run = f3.flow(system, steps=150)
    assert run.exact
    assert np.abs(run._last.integers).max() < 1000


def test_integers_grow_instead_of_wrapping():
    large = np.array([[[2**40, 1], [0, 1]]])
    assert product(large, large)[0, 0, 0] == 2**80


def map_of_word(graph, word):
    world_from_piece = affine.identity(graph.space)
    state = 0
    for piece in word:
        edge = graph.first[state] + piece - 1
        world_from_piece = affine.chain(world_from_piece, graph.maps[edge])
        state = graph.targets[edge]
    return world_from_piece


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
    fractal = f3.load(name)
    world_from_piece = map_of_word(fractal._graph, word)
    view_from_piece = f3.flow(fractal, word=word).maps[0]
    scale = np.linalg.norm(world_from_piece[:, :2]) / np.linalg.norm(view_from_piece[:, :2])
    shot = replace(
        still_shot(fractal, background="transparent"),
        center=world_from_piece[:, 2],
        height=2 * Screen.of(fractal._graph).half_side * scale,
    )
    direct = shot.draw(Canvas(300, 300, "draft", 1)).image[..., 3] / 255
    assert direct.mean() > 0.003
    assert np.abs(cover(fractal, word=word, resolution=(300, 300)) - direct).max() < 0.1


@pytest.mark.parametrize(
    ("name", "period", "depth"),
    [("menger", [2, 19], 50), ("carpet", [2, 7], 1000), sweep("menger", [2, 19], 1000)],
)
def test_a_deep_photo_is_that_of_depth_10_pixel_for_pixel(name, period, depth):
    def photo(depth):
        word = period * (depth // 2)
        return np.asarray(f3.render(name, word=word, resolution=(240, 180), quality="draft"))

    near = photo(10)
    assert np.array_equal(near, photo(depth))
    redness = near[..., 0].astype(int) - near[..., 2]
    assert np.mean(redness > 40) > 0.003  # the reference piece
    assert np.mean(redness < -40) > 0.05  # its neighbors


@pytest.mark.parametrize("width", [12, sweep(None)])
def test_densest_fills_the_levy_window_sooner_than_the_paper(monkeypatch, width):
    if width is not None:
        monkeypatch.setattr(strategies, "_WIDEST_BEAM", width)
    run = f3.flow("A5_levy", steps=23, strategy="densest")
    assert cover("A5_levy", word=run.word, resolution=(200, 200)).min() == 1
    assert cover("A5_levy", word=run.word[:14], resolution=(200, 200)).min() == 0


def test_densest_finds_the_best_of_all_short_words():
    levy = f3.load("A5_levy")
    most = max(f3.flow(levy, word=word).neighbor_counts[-1] for word in words(2, 5))
    assert f3.flow(levy, steps=5, strategy="densest").neighbor_counts[-1] == most


def test_clouds_sheets_and_solids(tmp_path):
    run = f3.flow("sierpinski-tetrahedron", steps=5)
    cloud = run.to_pyvista(points=5000)
    assert cloud.n_points == 5000
    assert len(np.unique(cloud["colors"], axis=0)) > 4
    assert len(trimesh.load(run.save(tmp_path / "cloud.ply")[0]).vertices) == 300_000
    assert f3.flow("cantor", steps=3).save(tmp_path / "sheet.png") == [str(tmp_path / "sheet.png")]
    for smooth in (0, 10):
        mesh = f3.mesh("sierpinski-tetrahedron", word=run.word, voxels=48, smooth=smooth)
        (path,) = mesh.save(tmp_path / "p.stl")
        assert trimesh.load(path).is_volume


def test_a_wrong_word_names_the_position():
    with pytest.raises(f3.FractalError, match="21 at position 3"):
        f3.flow("menger", word=[1, 2, 21])
    with pytest.raises(f3.FractalError, match="position 2"):
        f3.render("menger", word="1,0")


@pytest.mark.filterwarnings("error::fractal3d.FractalWarning")
def test_a_set_far_from_the_origin_is_told_how_to_get_there():
    maps = ["scale 1/2 at 10 10", "scale 1/2 at 11 10", "scale 1/2, rotate 90, move 16 5.5"]
    with pytest.warns(f3.FractalWarning, match="far from the origin"):
        f3.render("; ".join(maps), word=[1], resolution=(8, 8))
    with pytest.warns(f3.FractalWarning, match="far from the origin") as caught:
        far = f3.flow("; ".join(maps), word=[1, 2, 3, 1, 2])
    first, last = re.findall(r'"(move .*?)"', str(caught[0].message))
    near = f3.flow("; ".join(f"{first}, {one}, {last}" for one in maps), word=far.word)
    assert near.exact
    assert 4 * near.neighbor_counts[-1] < far.neighbor_counts[-1]


@pytest.mark.filterwarnings("error::fractal3d.FractalWarning")
def test_the_papers_examples_are_near_the_origin():
    for name in PAPERS_EXAMPLES:
        warn_of_far_set(f3.load(name)._graph)


def test_a_word_that_is_longer_than_the_flow_is_reported():
    with pytest.warns(f3.FractalWarning, match="Give --steps 3"):
        assert f3.flow("gasket", word=[1, 2, 3], steps=2).word == [1, 2]


@pytest.mark.parametrize("steps", [0, 1])
def test_the_sheet_counts_in_whole_numbers(steps):
    counts = f3.flow("gasket", steps=steps)._sheet(16).axes[-1]
    assert not np.any(np.append(counts.get_xticks(), counts.get_yticks()) % 1)
