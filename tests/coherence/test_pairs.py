"""Features in seeded pairs, on every kind of source: each job works, or refuses with a reason."""

import random
from pathlib import Path

import numpy as np
import pytest
import trimesh
from cli.in_process import run
from PIL import Image

import fractal3d as f3
from fractal3d.jobs import running
from fractal3d.scene.schema import JOBS

from .silhouettes import covered
from .test_coherence import KINDS

TINY = {"resolution": (48, 36), "quality": "draft"}
FILM = {**TINY, "seconds": 2, "fps": 1}
STYLES = [
    {"order": 1},
    {"word": [1]},
    {"camera": "azimuth=20"},
    {"color": "position"},
    {"look": "night"},
    {"material": "glass"},
    {"material": "stone; glow levels=1"},
    {"lights": "lamp"},
    {"environment": "white"},
    {"background": "transparent"},
    {"haze": 0.3},
    {"cut": "x"},
]
FEATURES = {
    "render": [*STYLES, {"slab": 0.2}, {"stages": 1}, {"chaos": 500}, {"depth": True}],
    "film": [*STYLES, {"slab": 0.2}, {"loop": True}, {"shots": "orbit; grow order=1"}],
    "show": STYLES,
    "mesh": [
        {"printer": "fdm"},
        {"loose": "struts"},
        {"orient": "corner"},
        {"add": "base"},
        {"cavities": "drain"},
        {"split": "x"},
        {"merge_faces": True},
        {"voxels": 16},
        {"colors": 2},
        {"form": "relief"},
    ],
}
USUAL = {"render": TINY, "film": {**FILM, "motion": "orbit"}, "show": {}, "mesh": {"order": 1}}
SUFFIXES = {"render": ".png", "film": ".png", "show": ".html", "mesh": ".stl"}
LEAST_WORKING = 0.5  # of the jobs: refusing them all must not pass


def check_file(path):
    if path.suffix == ".png":
        assert np.asarray(Image.open(path), float).std(axis=(0, 1)).max() > 1, "it is blank"
    elif path.suffix == ".stl":
        assert trimesh.load(path).is_volume
    else:
        assert path.stat().st_size


@pytest.mark.parametrize("job", FEATURES)
def test_two_features_work_together_or_refuse(tmp_path, job):
    dice = random.Random(0)
    working = 0
    for number, kind in enumerate(KINDS):
        first, second = dice.sample(FEATURES[job], 2)
        options = JOBS[job](**USUAL[job] | first | second)
        target = tmp_path / f"{number}{SUFFIXES[job]}"
        try:
            for file in running.run(job, KINDS[kind].source, target, options).files:
                check_file(Path(file))
        except f3.FractalError:
            continue
        except Exception as error:
            error.add_note(f"{job} of {kind} with {first | second}")
            raise
        working += 1
    assert working > LEAST_WORKING * len(KINDS)


def test_a_saved_scene_finds_the_model_of_a_shot_from_its_own_folder(tmp_path):
    (tmp_path / "before/scenes").mkdir(parents=True)
    trimesh.creation.icosphere(0).export(tmp_path / "before/ball.stl")
    flags = [
        "--shots",
        "orbit shape=ball.stl",
        "--order",
        1,
        "--resolution",
        "48x36",
        "--fps",
        0.25,
    ]
    saving = ["-o", "a.gif", "--save-scene", "scenes/a.toml"]
    assert run("film", "carpet", *flags, *saving, cwd=tmp_path / "before").returncode == 0
    folder = (tmp_path / "before").rename(tmp_path / "after")
    (again,) = f3.Scene.load(folder / "scenes/a.toml").run(tmp_path / "again").files
    assert Path(again).read_bytes() == (folder / "a.gif").read_bytes()


def test_an_orthographic_zoom_shows_the_set(tmp_path):
    options = {"camera": "orthographic", "background": "transparent", "levels": 1}
    film = f3.film("menger", tmp_path / "a.png", motion="zoom", **options, **FILM)
    assert all(covered(Image.open(file)).mean() > 0.2 for file in film.files)


def test_a_webm_film_has_the_same_bytes_each_time(tmp_path):
    for name in ("a.webm", "b.webm"):
        f3.film("koch", tmp_path / name, motion="orbit", **FILM)
    assert (tmp_path / "a.webm").read_bytes() == (tmp_path / "b.webm").read_bytes()


@pytest.mark.parametrize("trunk", [None, "branches"])
def test_a_map_that_flattens_its_shape_does_not_hold_a_plate_at_order_1(trunk):
    plate = f3.mesh("fern", shape="square", trunk=trunk, max_triangles=12_000)
    assert plate.order > 1
    assert plate.to_trimesh().is_volume
