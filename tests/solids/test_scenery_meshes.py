"""Clouds, photos and points as solids: their surfaces, their colors, and results as sources."""

import numpy as np
import pytest
import pyvista
import trimesh
from scipy.spatial import KDTree
from support import result
from systems import chaos_game, moved, random_ifs, toward

import fractal3d as f3
from fractal3d.coloring.pieces import NEIGHBOR_COLORS, REFERENCE_COLORS
from fractal3d.coloring.srgb import to_bytes
from fractal3d.model import bounds
from fractal3d.zoom.photo import opened, view_of


def upright_share(mesh):
    """How much of a surface lies across an axis, as all of a stair does."""
    solid = mesh.to_trimesh()
    return solid.area_faces[np.abs(solid.face_normals).max(axis=1) > 0.999].sum() / solid.area


def in_millimeters(points, box, mesh):
    return (points - box[0]) / np.ptp(box, axis=0) * mesh.size


CLOUDS = {
    "a tile": lambda: f3.load("twindragon-3d-b"),
    "dust": lambda: random_ifs(11),
    "tiny": lambda: moved(random_ifs(3), scale=1e-8),
    "far away": lambda: moved(random_ifs(5), shift=1000),
    "a singular map": lambda: f3.load("fern-3d"),
}


@pytest.mark.parametrize("name", CLOUDS)
def test_a_cloud_is_a_smooth_solid_around_its_points(name, tmp_path):
    fractal = CLOUDS[name]()
    mesh = f3.mesh(fractal, voxels=80, size=80)
    assert trimesh.load(mesh.save(tmp_path / "cloud.stl")[0]).is_volume
    assert upright_share(mesh) < 0.1

    points = chaos_game(fractal.maps, fractal._graph.chances, walkers=20_000)
    points = in_millimeters(points, bounds.state_boxes(fractal._graph)[0], mesh)
    surface = mesh.to_pyvista()
    to_a_point, _ = KDTree(points).query(surface.points)
    assert np.quantile(to_a_point, 0.99) < 3  # cells: a diagonal, and the rounding of the box
    outside = pyvista.PolyData(points[:2000]).compute_implicit_distance(surface)[
        "implicit_distance"
    ]
    assert np.quantile(outside, 0.99) < 1


def test_blocks_keep_the_cells():
    blocks = f3.mesh("cube-coral", voxels=40, blocks=True)
    smooth = f3.mesh("cube-coral", voxels=40)
    assert upright_share(blocks) == pytest.approx(1)
    assert smooth.volume == pytest.approx(blocks.volume, rel=0.15)
    assert smooth.parts == blocks.parts == 1


@pytest.mark.parametrize("most", [3000, 40_000])
def test_a_smooth_surface_keeps_to_the_triangles_allowed(most):
    assert most / 2 < f3.mesh(random_ifs(0), max_triangles=most).triangles <= most


def test_a_smooth_wall_is_as_thick_as_asked():
    rod = f3.ifs([[[0.6, 0, 0, x], [0, 0.6, 0, x], [0, 0, 0.6, x / 2]] for x in (0, 1)])
    mesh = f3.mesh(rod, printer="fdm", wall=3, voxels=100)
    mean_area = mesh.volume / np.linalg.norm(mesh.size)
    assert np.pi * 1.5**2 < mean_area < 5 * 3**2


def test_heavy_overlap_gives_the_filled_solid():
    mesh = f3.mesh(toward([[0, 0, 0], [1, 0, 0], [0, 1, 0], [0, 0, 1]], 0.95), voxels=100)
    assert mesh.volume == pytest.approx(100**3 / 6, rel=0.15)
    assert mesh.parts == 1


@pytest.mark.parametrize(
    ("source", "options"),
    [("cube-coral", {"voxels": 60}), ("menger", {"order": 2}), ("cube-gem", {"order": 2})],
)
def test_faces_know_their_piece(source, options):
    fractal = f3.load(source)
    mesh = f3.mesh(fractal, **options)
    surface = mesh.to_pyvista()
    numbers = surface.cell_data["piece"]
    assert set(numbers) == set(range(1, len(fractal.maps) + 1))
    box = bounds.state_boxes(fractal._graph)[0]
    centers = surface.cell_centers().points
    whole = chaos_game(fractal.maps)
    pieces = [in_millimeters(whole @ one[:, :3].T + one[:, 3], box, mesh) for one in fractal.maps]
    distances = np.array([KDTree(piece).query(centers)[0] for piece in pieces])
    to_own_piece = distances[numbers - 1, np.arange(len(centers))]
    assert np.mean(to_own_piece < distances.min(axis=0) + 2) > 0.97  # millimeters


def test_a_painted_cloud_has_the_colors_of_its_picture():
    """Seen from above, the hue of the topmost face at each place is that of the pixel there."""
    surface = f3.mesh("cube-coral", voxels=100, color="piece:red,lime").to_pyvista()
    side = 100
    camera = f3.Camera(azimuth=-90, elevation=89.9, fov=1)
    picture = f3.render(
        "cube-coral",
        color="piece:red,lime",
        camera=camera,
        resolution=(side, side),
        background="transparent",
    )
    pixels = np.asarray(picture).astype(float)
    rows, columns = np.nonzero(pixels[..., 3] > 250)
    places = np.column_stack([columns - columns.min(), rows.max() - rows])
    places = places / places.max(axis=0) * surface.points.max(axis=0)[:2]
    centers = surface.cell_centers().points
    _, nearby = KDTree(centers[:, :2]).query(places, 40)
    topmost = nearby[np.arange(len(nearby)), centers[nearby, 2].argmax(axis=1)]

    def greenness(colors):
        return colors[:, 1] / colors[:, :2].sum(axis=1)

    painted = greenness(surface.cell_data["colors"][topmost].astype(float))
    assert np.ptp(painted) > 0.8
    assert np.median(np.abs(painted - greenness(pixels[rows, columns]))) < 0.03


def test_color_may_stand_alone_on_the_command_line(tmp_path):
    path = tmp_path / "a.ply"
    result("mesh", "menger", "--order", "2", "--color", "-o", path)
    assert len(np.unique(trimesh.load(path).visual.face_colors, axis=0)) > 2
    result("mesh", "carpet", "--order", "2", "-o", path, "--color")
    assert len(np.unique(trimesh.load(path).visual.face_colors, axis=0)) > 2


@pytest.fixture(scope="module")
def flow():
    return f3.flow("cube-crown", steps=4, strategy="densest")


def test_a_photo_shows_the_reference_piece_and_its_neighbors(flow):
    data = f3.mesh(flow, voxels=70).to_pyvista().cell_data
    is_reference = data["neighbor"] == 0
    assert np.array_equal(is_reference, data["piece"] > 0)
    assert 0 < is_reference.mean() < 0.3
    assert data["neighbor"].max() >= flow.neighbor_counts[-1] / 2
    for faces, palette in ((is_reference, REFERENCE_COLORS), (~is_reference, NEIGHBOR_COLORS)):
        differences = np.abs(data["colors"][faces, None] - to_bytes(palette).astype(int))
        assert differences.max(axis=2).min(axis=1).max() <= 1


def test_a_flow_is_a_source(flow, tmp_path):
    assert (
        f3.mesh(flow, voxels=30).volume == f3.mesh("cube-crown", word=flow.word, voxels=30).volume
    )
    small = {"resolution": (60, 40), "quality": "draft"}
    deeper = f3.render("cube-crown", word=[*flow.word, 2], **small)
    assert np.array_equal(f3.render(flow, word=[2], **small), deeper)
    assert trimesh.load(flow.save(tmp_path / "photo.stl")[0]).is_volume
    assert trimesh.load(f3.flow("gasket", steps=2).save(tmp_path / "flat.stl")[0]).is_volume


def test_points_in_any_form_give_one_solid(flow, tmp_path):
    cloud = flow.to_pyvista()
    (path,) = flow.save(tmp_path / "photo.ply")
    meshes = [f3.mesh(source, voxels=50) for source in (np.array(cloud.points), cloud, path)]
    from_fields = f3.mesh(flow, voxels=50)
    for mesh in meshes:
        assert mesh.volume == pytest.approx(meshes[0].volume, rel=1e-2)
        assert mesh.volume == pytest.approx(from_fields.volume, rel=0.2)
    assert [len(mesh.to_pyvista().cell_data) for mesh in meshes] == [0, 1, 1]
    assert (
        result("mesh", path, "--voxels", "50", "-o", tmp_path / "a.stl")["volume"]
        == meshes[2].volume
    )


@pytest.mark.parametrize("count", [500, 50_000])
def test_the_grid_follows_the_spacing_of_points(count):
    points = np.random.default_rng(0).uniform(-1, 1, (count, 3))
    mesh = f3.mesh(points)
    assert mesh.parts == 1
    assert mesh.volume > 0.7 * 100**3


def test_a_surface_is_filled():
    assert f3.mesh(pyvista.Sphere(), voxels=60).volume == pytest.approx(np.pi / 6 * 1e6, rel=0.1)


def test_a_short_or_whole_table_stays_a_generator():
    for table in (np.full((3, 3), 0.5), np.ones((60, 3))):
        assert f3.mesh(table, max_triangles=5000).order >= 1


def test_bad_points_are_refused(flow, tmp_path):
    points = np.random.default_rng(0).random((100, 3))
    points[6, 1] = np.nan
    with pytest.raises(f3.FractalError, match="point 7"):
        f3.mesh(points)
    with pytest.raises(f3.FractalError, match="two places"):
        f3.mesh(np.full((100, 3), 0.5))
    path = tmp_path / "cut.ply"
    flow.save(path)
    with pytest.raises(f3.FractalError, match="no surface to light"):
        f3.render(path)
    path.write_bytes(path.read_bytes()[:2_000_000])
    with pytest.raises(f3.FractalError, match="cut short"):
        f3.mesh(path)


@pytest.mark.parametrize("source", ["cube-wreath", "menger", "cube-cumulus"])
def test_the_cutaway_takes_only_what_hides_the_reference_piece(source):
    word = tuple(f3.flow(source, steps=4, seed=1).word)
    whole = view_of(f3.load(source), word, None)
    for toward_viewer in ([1, -1, 0.6], [-1, 0.2, 0.3], [0, 0, 1]):
        assert len(opened(whole, np.array(toward_viewer)).states) > 0.7 * len(whole.states)

    def warm_pixels(word, **options):
        picture = f3.render(source, word=word, resolution=(200, 200), **options)
        red, _, blue = np.moveaxis(np.asarray(picture).astype(int), 2, 0)
        return np.count_nonzero(red > blue + 40)

    assert warm_pixels(word) > max(100, 1.5 * warm_pixels(word, cut="none"))


def diamond():
    corners = [[1, 0], [2, 1], [1, 2], [0, 1]]
    return f3.subdivision([0.25, 0.75, 0.75, 0.25], corners, closed=True)


def test_a_flat_wire_holds_together_where_it_runs_diagonally():
    mesh = f3.mesh(diamond())
    assert mesh.parts == 1
    assert mesh.to_trimesh().euler_number == 0


def test_a_wire_of_order_0_is_its_control_polygon():
    """The limit curve cuts the corners, so at one size it lies farther from the axes."""

    def reach(order):
        points = f3.mesh(diamond(), order=order, voxels=40).to_trimesh().vertices[:, :2]
        return np.abs(points - 50).sum(axis=1).max()

    assert reach(0) < 56 < 65 < reach(None)
    assert f3.mesh(diamond(), order=2, voxels=40).order == 2
