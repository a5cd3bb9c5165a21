"""Which colors a solid gets for its filaments, and what the user is told."""

import numpy as np
import pytest
from cli.in_process import run

import fractal3d as f3


def row_of(*colors):
    return f3.kronecker(np.ones((len(colors), 1, 1)), colors=[[[color]] for color in colors])


def filament_colors(source, **options):
    return [one["color"] for one in f3.mesh(source, **options).filaments]


def test_colors_that_look_alike_merge_into_the_larger_one():
    row = row_of("#ff0000", "#ff0000", "#ff0000", "#f01010", "#0000ff", "#0000ff", "#1010f0")
    assert filament_colors(row, order=1, colors=2) == ["#ff0000", "#0000ff"]


def test_likeness_is_the_eyes():
    """The greens are farther apart in sRGB than the dark colors are."""
    row = row_of("#00ff00", "#60ff00", "#000000", "#000050")
    assert {"#000000", "#000050"} < set(filament_colors(row, order=1, colors=3))


def test_shares_are_of_the_area():
    mesh = f3.mesh(row_of("red", "red", "blue"), order=1, colors=4)
    assert [one["share"] for one in mesh.filaments] == pytest.approx([9 / 14, 5 / 14], abs=1e-4)


def test_named_colors_are_the_filaments_in_their_order():
    mesh = f3.mesh("menger", order=2, size=9, color="level:white,red", colors=2)
    assert [one["color"] for one in mesh.filaments] == ["#ffffff", "#ff0000"]
    solid = mesh.to_trimesh()
    is_outside = np.isin(solid.triangles_center, (0, 9)).any(axis=1)
    assert np.array_equal(solid.visual.face_colors[:, 2] == 255, is_outside)


def test_each_piece_takes_one_filament():
    data = f3.mesh("sierpinski-tetrahedron", order=3, colors=4).to_pyvista().compute_cell_sizes()
    pairs = np.column_stack([data["piece"], data["colors"]])
    distinct, kinds = np.unique(pairs, axis=0, return_inverse=True)
    shares = np.bincount(kinds.ravel(), data["Area"]) / data.area
    main = distinct[shares > 0.005]  # the rest is on the necks between pieces
    assert len(main) == len(np.unique(main[:, 0])) == len(np.unique(main[:, 1:], axis=0)) == 4


@pytest.mark.parametrize("form", ["plate", "relief", "stack"])
def test_a_flat_lattice_is_painted_by_its_pieces(form):
    color = "piece:red,lime,blue"
    mesh = f3.mesh([[1, 0], [1, 1]], order=3, size=80, form=form, color=color, contacts="keep")
    solid = mesh.to_trimesh()
    is_on_top = solid.triangles_center[:, 2] > mesh.size[2] - 1e-3
    x, y, _ = solid.triangles_center[is_on_top].T
    expected = np.where(y > 40, 0, np.where(x < 40, 1, 2))
    assert np.array_equal(solid.visual.face_colors[is_on_top, :3].argmax(axis=1), expected)


@pytest.mark.parametrize("color", ["piece", "piece:white,red,blue"])
def test_no_piece_of_a_relief_has_the_filament_of_its_base(color):
    solid = f3.mesh("vicsek-2d", order=1, form="relief", color=color, colors=3).to_trimesh()
    heights = solid.triangles_center[:, 2]
    base, top = (solid.visual.face_colors[heights == z] for z in (0, heights.max()))
    assert len(np.unique(top, axis=0)) == 2
    assert not np.all(top == base[0], axis=1).any()


def test_painting_leaves_an_outline_closed_and_whole():
    plain = f3.mesh("twindragon", order=6)
    painted = f3.mesh("twindragon", order=6, color=True).to_trimesh()
    painted.merge_vertices()
    assert painted.is_volume
    assert painted.volume == pytest.approx(plain.volume, rel=1e-5)
    is_red = painted.visual.face_colors[:, 0] > 128
    assert painted.area_faces[is_red].sum() / painted.area == pytest.approx(0.5, abs=0.02)


def test_the_report_names_the_filaments(tmp_path):
    options = ["--order", "1", "--color", "level:white,red", "--colors", "2"]
    done = run("mesh", "menger", *options, "-o", str(tmp_path / "m.3mf"))
    assert "filament 2          #ff0000, 33.3% of the surface" in done.stdout


@pytest.mark.parametrize(
    ("options", "name", "message"),
    [
        ({"colors": 2}, "m.stl", "m.3mf"),
        ({"color": True}, "m.3mf", "--colors"),
        ({"material": "gold"}, "m.obj", ".glb"),
        ({"material": "gold levels=1", "split": "z"}, "m.glb", "one material"),
    ],
)
def test_what_a_file_loses_brings_a_warning(options, name, message, tmp_path):
    with pytest.warns(f3.FractalWarning, match=message):
        f3.mesh("menger", order=1, **options).save(tmp_path / name)


def test_bad_requests_are_refused():
    for count in (0, 65, 2.5):
        with pytest.raises(f3.FractalError, match="colors"):
            f3.mesh("menger", colors=count)
    with pytest.raises(f3.FractalError, match="Use position"):
        f3.mesh(np.ones((2, 2, 2)), color="piece")


def test_one_named_color_serves_a_relief_and_its_base():
    photo = {"order": 2, "word": (1, 2), "form": "relief"}
    assert filament_colors("gasket", color="own:red", colors=2, **photo) == ["#ff0000"]


def test_a_terrain_reads_its_mode_in_any_case():
    hill = f3.FractalSurface([[0, 0, 0], [0, 1, 0], [0, 0, 0]], 0.2)
    usual = filament_colors(hill, order=1, colors=2)
    assert filament_colors(hill, order=1, color="Position", colors=2) == usual
