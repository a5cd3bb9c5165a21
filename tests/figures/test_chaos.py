"""The chaos game: its orbit, its picture and its film."""

from itertools import combinations

import imageio.v3 as imageio
import numpy as np
import pytest
from scipy.ndimage import binary_dilation
from scipy.spatial import KDTree
from support import cover

import fractal3d as f3
from fractal3d.geometry.kinds import geometry_of
from fractal3d.jobs.motions import Format
from fractal3d.jobs.motions.chaos import chaos_motion
from fractal3d.model import affine
from fractal3d.model.randomness.chaos_game import play
from fractal3d.options import FilmOptions
from fractal3d.pictures.plots.figures import new_figure


def test_each_point_is_the_one_before_under_a_map_drawn_by_its_chance():
    fern = f3.load("fern")._graph
    points, pieces = play(fern, 40_000, seed=3)
    assert affine.apply(fern.maps[pieces], points[:-1, None])[:, 0] == pytest.approx(points[1:])
    assert np.bincount(pieces) / len(pieces) == pytest.approx(fern.chances, abs=0.01)
    assert np.array_equal(play(fern, 7, seed=3).points, points[:8])
    assert not np.array_equal(play(fern, 7, seed=4).points, points[:8])


@pytest.mark.parametrize(
    ("name", "options"),
    [("koch+quadratic-koch", {}), ("crossed-gasket", {}), ("menger", {"slice": "z=1/5"})],
)
def test_several_kinds_of_piece_give_the_same_set(name, options):
    fractal = f3.load(name, **options)
    played = play(fractal._graph, 3000, seed=0).points
    drawn = fractal.points(3000)
    size = np.ptp(fractal.bounds, axis=0).max()
    usual = KDTree(drawn).query(fractal.points(3000, seed=1))[0].mean()
    for one, other in ((played, drawn), (drawn, played)):
        gaps, _ = KDTree(one).query(other)
        assert gaps.mean() < 1.3 * usual and gaps.max() < 0.1 * size


def test_dots_have_the_color_of_the_last_map():
    pixels = np.asarray(
        f3.render("gasket", chaos=20_000, color="red,lime,blue", resolution=(90, 90))
    )
    corners = (pixels[50:, :40], pixels[50:, 50:], pixels[:42])
    assert [corner.mean(axis=(0, 1)).argmax() for corner in corners] == [0, 1, 2]
    assert pixels[55:62, 42:48].min() == 255  # the hole in the middle


def test_dots_in_space_lie_where_the_traced_solid_does():
    size = {"resolution": (120, 90)}
    dots = cover("sierpinski-tetrahedron", chaos=30_000, **size) > 0.2
    solid = cover("sierpinski-tetrahedron", quality="draft", **size) > 0
    assert binary_dilation(solid, iterations=2)[dots].mean() > 0.99
    assert binary_dilation(dots)[solid].mean() > 0.99


def test_a_short_game_shows_its_jumps_between_the_points():
    from matplotlib.figure import Figure

    axes = f3.plot("gasket", chaos=5, seed=2, ax=Figure().subplots())
    points = play(f3.load("gasket")._graph, 5, seed=2).points
    assert np.array_equal(axes.collections[0].get_offsets(), points[1:])
    notes = {text.get_text(): text.xy for text in axes.texts if hasattr(text, "xy")}
    assert np.array_equal([notes[name] for name in ("start", *"12345")], points)


def test_the_film_starts_slowly_and_speeds_up_to_the_last_jump():
    geometry = geometry_of(f3.load("gasket"))
    motion = chaos_motion(geometry, FilmOptions(chaos=10_000), Format(1.0, 90, 12.0))
    played = [motion.played(second / 12) for second in range(13)]
    assert played[0] == 0 and played[2] < 3 and played[11] == played[12] == 10_000
    assert np.all(np.diff(played[:11], 2) > 0)


def test_a_scene_gives_the_film_whose_last_frame_is_the_picture(tmp_path):
    game = {"chaos": 5000, "seed": 4, "resolution": "200x150"}
    film = {"output": "a.png", "seconds": 2, "fps": 2, **game}
    f3.Scene({"version": 1, "fractal": {"source": "levy"}, "film": film}).run(tmp_path)
    first, last = (imageio.imread(tmp_path / f"a-000{frame}.png") for frame in (1, 4))
    picture = np.asarray(f3.render("levy", **game))
    below_the_counter = np.s_[16:]
    assert np.array_equal(last[below_the_counter], picture[below_the_counter])
    assert not np.array_equal(last, picture) and not np.array_equal(first, last)


@pytest.mark.parametrize(
    ("source", "options", "cause"),
    [
        ("koch", {"order": 2}, "Drop --order"),
        ("koch", {"camera": "1,1,1"}, "Drop --camera"),
        ("koch", {"chaos": 10**9}, "limit"),
        ("menger", {"background": "navy,black"}, "one color"),
        (f3.polynomial([0, 1]), {}, "affine pieces"),
    ],
)
def test_refusals(source, options, cause):
    with pytest.raises(f3.FractalError, match=cause):
        f3.render(source, **{"chaos": 9} | options)


def test_the_numbers_of_close_jumps_hide_neither_one_another_nor_a_dot():
    figure = new_figure(5, 5)
    maps = "scale 1/2 at 0 0; scale 1/2 at 4 0; scale 1/2 at 1 3"
    axes = f3.plot(maps, chaos=8, seed=1, ax=figure.add_subplot())
    figure.canvas.draw()
    notes = [text.get_window_extent() for text in axes.texts if hasattr(text, "xyann")]
    dots = axes.transData.transform(axes.collections[0].get_offsets())
    assert len(notes) == 9
    assert not any(one.overlaps(other) for one, other in combinations(notes, 2))
    assert not any(note.padded(2).count_contains(dots) for note in notes)
