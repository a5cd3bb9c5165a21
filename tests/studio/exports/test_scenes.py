"""A scene runs, and makes the files that the downloads are."""

import tomllib
from pathlib import Path

import pytest

import fractal3d as f3

SMALL = {
    "solid": {"size": 20},
    "sheet": {"size": 30},
    "picture": {"resolution": (48, 32), "quality": "draft"},
    "film": {"seconds": 0.2, "resolution": (32, 24)},
}


@pytest.mark.parametrize(
    ("fractal", "order", "log_zoom", "forms"),
    [
        ("menger", 5, 0, ["stl", "png", "mp4", "html"]),
        ("carpet", None, 20, ["stl", "dxf", "png", "svg", "gif"]),
        ({"generator": [[1, 1], [0, 1]], "name": "my design"}, 40, 0, ["stl", "png", "mp4"]),
    ],
)
def test_a_scene_makes_the_same_files(download, zoomed, tmp_path, fractal, order, log_zoom, forms):
    stand = zoomed(fractal, log_zoom) if log_zoom else None
    fields = SMALL | {"order": order, "stand": stand, "scene": forms}
    made = f3.Scene.load(download(fractal, "toml", **fields)).run(tmp_path / "run").files
    downloads = [download(fractal, form, **fields) for form in forms]
    assert {Path(file).name: Path(file).read_bytes() for file in made} == {
        file.name: file.read_bytes() for file in downloads
    }


def test_the_plain_scene_of_the_sponge_at_order_5_has_a_solid_that_fits(download):
    table = tomllib.loads(download("menger", "toml", order=5).read_text())
    assert table["render"]["order"] == table["film"]["order"] == 5
    del table["mesh"]["output"]
    assert f3.mesh("menger", **table["mesh"]).order == 4


def test_a_job_that_is_refused_is_left_out(download):
    fields = SMALL | {"film": {"motion": "fly"}}
    with pytest.warns(f3.FractalWarning, match=r"leaves out koch\.mp4: koch is flat"):
        table = tomllib.loads(download("koch", "toml", **fields).read_text())
    assert table.keys() == {"version", "fractal", "render", "mesh"}
    with pytest.raises(f3.FractalError, match="koch is flat"):
        download("koch", "toml", scene=["mp4"], **fields)
