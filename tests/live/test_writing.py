"""The page as a file."""

import base64
import gzip
import json
import re
import tomllib

import numpy as np
import pytest
import trimesh
from support import output, program, result, run

import fractal3d as f3
from fractal3d.live.bodies import MOST_TRIANGLES
from fractal3d.live.bundle import bundled


def description_in(page):
    packed = re.search(r'id="description"[^>]*>([^<]*)<', page.text)[1]
    return json.loads(gzip.decompress(base64.b64decode(packed)))


def test_the_command_writes_one_small_file_that_its_scene_repeats(tmp_path):
    page = tmp_path / "page.html"
    scene = tmp_path / "page.toml"
    made = result("show", "levy", "--look", "night", "-o", page, "--save-scene", scene)
    assert made["files"] == [str(page)]
    assert made["bytes"] == page.stat().st_size < 300_000
    assert not re.search(r"https?:|\bsrc=", page.read_text("utf-8"))
    (again,) = f3.Scene.load(scene).run(tmp_path / "again").files
    assert (tmp_path / again).read_bytes() == page.read_bytes()


def test_the_bundle_is_one_script_with_nothing_left_to_import(tmp_path):
    script = bundled("page/main.js")
    assert not re.search(r"^\s*(import|export)\b", script, re.MULTILINE)
    assert "</script" not in script.lower() and "<!--" not in script
    (tmp_path / "bundle.mjs").write_text(script, "utf-8")
    output(program("node"), "--check", tmp_path / "bundle.mjs")


def test_a_name_stays_text(tmp_path):
    name = '</script><img src=x onerror="alert(1)"> $script \udcff'
    page = f3.show(f3.kronecker([[1, 1], [0, 1]]).named(name), output=tmp_path / "a.html")
    assert "<img" not in page.text
    assert description_in(page)["name"] == name


def test_the_scene_holds_the_rule_and_no_path(tmp_path):
    (tmp_path / "menger.txt").write_text("11\n01")
    page = f3.show(tmp_path / "menger.txt", output=tmp_path / "a.html", look="ice")
    description = description_in(page)
    assert tmp_path.name not in json.dumps(description)
    scene = description["scene"]
    assert f3.Scene(tomllib.loads(scene["head"])).fractal.pieces() == 3
    assert tomllib.loads(scene["style"]) == {"look": "ice"}


def test_a_fine_model_is_simplified_until_the_page_is_small(tmp_path):
    ball = trimesh.creation.icosphere(6)
    assert len(ball.faces) > MOST_TRIANGLES
    page = f3.show(f3.ifs(f3.load("vicsek").maps, shape=ball), output=tmp_path / "a.html")
    (body,) = description_in(page)["rule"]["bodies"]
    assert len(body["faces"]) <= 3 * MOST_TRIANGLES
    radii = np.linalg.norm(np.reshape(body["vertices"], (-1, 3)), axis=1)
    assert radii == pytest.approx(1, abs=0.01)
    assert len(page.text) < 1_500_000


def test_a_source_without_pieces_gets_the_page_of_its_mesh(tmp_path):
    surface = f3.FractalSurface([[0, 0, 0], [0, 1, 0], [0, 0, 0]], 0.4)
    page = f3.show(surface, output=tmp_path / "a.html", order=2)
    assert "triangles" in page.text and (tmp_path / "a.html").read_text("utf-8") == page.text


@pytest.mark.parametrize(
    ("source", "options", "cause"),
    [
        ("multisponge-4", {}, "slice"),
        ("carpet", {"cut": "x"}, "flat"),
        ("menger", {"word": [21]}, "1 to 20"),
        ("menger", {"word": [1, 1, 1], "order": 2}, "order"),
        ("menger", {"cut": "z=5"}, "misses"),
        ("carpet", {"camera": "position=0,0,1"}, "target"),
        ("menger", {"plotter": True}, "plotter"),
    ],
)
def test_a_refusal_names_its_cause_and_leaves_the_old_file(tmp_path, source, options, cause):
    (tmp_path / "a.html").write_text("old")
    with pytest.raises(f3.FractalError, match=cause):
        f3.show(source, output=tmp_path / "a.html", **options)
    assert (tmp_path / "a.html").read_text() == "old"


def test_flags_of_the_page_need_a_page():
    done = run("show", "menger", "--json")
    assert done.returncode == 2 and "-o page.html" in done.stderr


def test_what_the_page_cannot_draw_is_told(tmp_path):
    with pytest.warns(f3.FractalWarning, match="glass"):
        f3.show("menger", output=tmp_path / "a.html", material="glass")
