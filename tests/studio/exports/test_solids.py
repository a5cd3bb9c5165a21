"""What the page says of a solid is true of its file."""

import io
import re
import zipfile

import ezdxf
import numpy as np
import pytest
import trimesh

import fractal3d as f3
from fractal3d.studio.exports import previews, settings, solids
from fractal3d.studio.exports.printability import printability


def previewed(name, form="stl", **fields):
    request = settings.Preview(fractal={"source": name}, format=form, **fields)
    return solids.built(request, f3.load(name), form).result


def test_the_file_has_the_order_that_the_page_says_will_print(download):
    assert "prints to order 4 " in printability(f3.load("vicsek"), None)
    solid = trimesh.load(download("vicsek", "stl"))
    assert solid.volume == pytest.approx(7**4 * (100 / 3**4) ** 3, rel=1e-4)


@pytest.mark.parametrize(
    ("name", "fields"),
    [
        ("cantor-dust", {"order": 2, "solid": {"size": 45}}),
        ("cantor-dust", {"order": 1, "solid": {"size": 45, "order": 2, "loose": "struts"}}),
        ("koch", {"solid": {"size": 40, "printer": "resin", "add": ["base"]}}),
        ("coral", {"solid": {"size": 25, "add": ["base"]}}),
    ],
)
def test_the_report_is_of_the_file(download, name, fields):
    report = previews.report_of(previewed(name, **fields))
    solid = trimesh.load(download(name, "stl", **fields))
    assert solid.is_volume
    assert len(solid.faces) == report["triangles"]
    assert solid.body_count == report["parts"]
    assert solid.extents == pytest.approx(report["size"], rel=1e-4)
    assert fields["solid"]["size"] * 0.999 < max(report["size"]) < fields["solid"]["size"] * 1.4


def test_halves_and_their_pegs_come_as_one_zip(download):
    solid = {"order": 1, "size": 60, "split": "z", "add": ["pegs"]}
    packed = download("menger", "stl", solid=solid)
    assert packed.name == "menger.zip"
    with zipfile.ZipFile(packed) as archive:
        assert archive.namelist() == ["menger-1.stl", "menger-2.stl", "menger-3.stl"]
        half = trimesh.load(io.BytesIO(archive.read("menger-1.stl")), "stl")
    assert half.extents == pytest.approx([60, 60, 30], rel=1e-4)
    assert previews.report_of(previewed("menger", solid=solid))["files"] == 3


def test_the_views_order_gives_way_and_a_stated_one_does_not(download):
    with pytest.warns(f3.FractalWarning, match="order 5 is more .* this is order 3"):
        assert previewed("menger", order=5, solid={"size": 30}).order == 3
    for fields in ({"solid": {"order": 5}}, {"order": 5}):
        with pytest.raises(f3.LimitError, match="highest order that fits is 4"):
            download("menger", "stl", **fields)


def test_a_cut_file_has_its_size_and_its_holes(download):
    sheet = {"size": 54, "order": 2}
    outlines = ezdxf.readfile(download("carpet", "dxf", sheet=sheet)).modelspace()
    assert len(outlines) == 1 + 1 + 8
    drawing = download("carpet", "cut-svg", sheet=sheet).read_text()
    assert re.search(r'width="(\d+)mm"', drawing)[1] == "54"
    pixels = previews.picture_of(previewed("carpet", "dxf", sheet=sheet)).astype(int)
    is_wood = pixels[..., 0] > pixels[..., 2] + 40
    side = is_wood.any(axis=0).sum()
    assert is_wood.sum() / side**2 == pytest.approx(64 / 81, abs=0.02)


def test_the_preview_shows_the_fittings_and_the_colors(monkeypatch):
    monkeypatch.setattr(previews, "SIZE", (96, 96))

    def hues(**solid):
        mesh = previewed("vicsek", solid={"order": 1, "printer": None, **solid})
        red, _, blue = np.moveaxis(previews.picture_of(mesh).astype(int), 2, 0)
        return np.mean(red > blue + 40), np.mean(blue > red + 40)

    warm, cool = hues()
    assert warm > 0.1 and cool == 0
    assert hues(color="piece")[1] > 0.02
    assert hues(loose="negative")[0] > 1.15 * warm


@pytest.mark.parametrize(
    "fields",
    [
        {"solid": {"no_limits": True}},
        {"solid": {"shape": "model.stl"}},
        {"solid": {"color": "colors.toml"}},
        {"film": {"audio": "sound.mp3"}},
        {"film": {"resolution": [4000, 4000]}},
        {"picture": {"environment": "sky.hdr"}},
        {"material": "look.toml"},
    ],
)
def test_no_setting_names_a_file_or_lifts_a_limit(fields):
    with pytest.raises(ValueError, match=next(iter(fields))):
        settings.Download(fractal={"source": "menger"}, format="stl", **fields)
