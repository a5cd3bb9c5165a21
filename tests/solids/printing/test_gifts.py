"""Keychains, coasters and large prints: what is added lies where it should, and advice is true."""

import numpy as np
import pytest
import shapely
from solids.colors.bodies import read_bodies
from solids.printing.test_cuts import sockets
from solids.printing.test_fittings import CUBE, loaded, outline
from solids.printing.test_warnings import cures, warnings_of

import fractal3d as f3
from fractal3d.cli.wording import mesh_rows

DOTS = [[1, 0, 1]]
RING = [[1, 1, 1], [1, 0, 1], [1, 1, 1]]
STEPS = np.tril(np.ones((3, 3), int))[:, None].repeat(3, axis=1)


@pytest.mark.parametrize("neck", [0.8, 2, 4])
def test_the_struts_of_a_plate_are_flush_with_it(tmp_path, neck):
    mesh = f3.mesh(DOTS, order=1, size=30, thickness=1.8, loose="struts", neck=neck)
    (solid,) = loaded(mesh, tmp_path)
    assert mesh.parts == 1
    assert mesh.size == pytest.approx((30, 10, 1.8))
    assert outline(solid, 0.01).area == pytest.approx(mesh.volume / 1.8)


@pytest.mark.parametrize(("neck", "fuses"), [(2, False), (3, True)])
def test_a_neck_that_fuses_the_letters_is_warned_of(neck, fuses):
    messages = warnings_of("text:Sophie", size=60, loose="struts", neck=neck)
    assert ["run together" in message for message in messages] == [True] * fuses


@pytest.mark.parametrize("loose", ["keep", "negative"])
def test_the_advice_for_loose_parts_makes_one_piece(loose):
    options = {"source": [[1, 0, 1, 0, 1]], "order": 1, "loose": loose}
    (message,) = warnings_of(**options)
    (cure,) = cures(message)
    assert warnings_of(**options | cure) == []


def test_the_slivers_of_a_negative_get_no_absurd_advice():
    messages = warnings_of("text:MIA", size=60, loose="negative")
    (message,) = [message for message in messages if "as thin as" in message]
    assert "--" not in message


def test_thin_walls_at_order_1_are_not_sent_to_a_lower_order():
    messages = warnings_of("menger", order=1, size=1.5)
    (message,) = [message for message in messages if "as thin as" in message]
    assert cures(message) == [{"size": "3"}]
    assert "--order" not in message


@pytest.mark.parametrize(
    "options",
    [
        {"form": "relief", "add": "loop"},
        {"add": "base; loop", "color": "level:white,red"},
        {"add": "base rim=3", "color": "level:black,orange"},
        {"add": "base rim=3"},
        {"loose": "struts", "color": "level:black,orange"},
    ],
)
def test_what_is_added_to_layers_costs_no_change_of_filament(tmp_path, options):
    mesh = f3.mesh(DOTS, order=1, size=30, thickness=1.8, colors=2, **options)
    bodies = read_bodies(mesh.save(tmp_path / "gift.3mf")[0])
    (_, top_of_lower), (bottom_of_upper, _) = sorted(
        body.mesh.bounds[:, 2].tolist() for body in bodies
    )
    assert top_of_lower == pytest.approx(bottom_of_upper, abs=1e-3)


def test_sockets_in_a_wide_cut_raise_no_lumps(tmp_path):
    options = {"order": 1, "size": 90, "split": "z"}
    bare = loaded(f3.mesh(STEPS, **options), tmp_path)
    *halves, _ = loaded(f3.mesh(STEPS, add="pegs", **options), tmp_path)
    for plain, half in zip(bare, halves):
        face = outline(plain, 0.5)
        assert face.buffer(1e-3).contains(outline(half, 0.5))
        assert len(sockets(half)) == 3
        assert shapely.distance(sockets(half), face.exterior).min() > 3


def test_the_report_of_several_files_says_what_it_counts(tmp_path):
    mesh = f3.mesh(CUBE, order=1, size=200, split="z", add="pegs", printer="fdm")
    *_, pegs = mesh.save(tmp_path / "cube.stl")
    rows = mesh_rows(mesh.to_dict())
    assert rows["pegs"] == f"3 of those parts, in {pegs}"
    assert rows["parts"] == "5, in all files"
    assert rows["volume"].startswith("7,999,")
    assert mesh.report()["first_layer_area"] == pytest.approx(200**2, rel=0.01)


def test_a_square_base_is_advised_only_where_it_fits():
    options = {"source": CUBE, "order": 1, "add": "base"}
    (message,) = warnings_of(size=210, **options)
    assert cures(message) == [{"add": "base square"}]
    assert warnings_of(size=210, **options | cures(message)[0]) == []
    assert "square" not in warnings_of(size=218, **options)[0]


@pytest.mark.parametrize("foot", ["stand", "base"])
def test_a_half_stays_on_its_foot(tmp_path, foot):
    lower, _ = loaded(f3.mesh(CUBE, order=1, size=30, split="z", add=foot), tmp_path)
    assert outline(lower, 0.1).area > 1.2 * 30**2


def test_a_vase_blames_its_base_only_if_that_is_at_fault():
    with pytest.raises(f3.FractalError, match="Drop --add"):
        f3.mesh([[1]], order=1, size=30, vase=True, add="base")
    with pytest.raises(f3.FractalError, match="a hole"):
        f3.mesh(RING, order=1, size=30, vase=True, add="base", thickness=10, form="stack")


def test_a_vase_weighs_as_much_as_its_wall():
    mesh = f3.mesh([[1]], order=1, size=40, thickness=30, vase=True, density=1)
    assert mesh.report()["mass"] == pytest.approx(4 * 40 * 30 * 0.45 / 1000)


def test_as_many_filaments_are_advised_as_colors_are_named(tmp_path):
    with pytest.warns(f3.FractalWarning, match="--colors 2 "):
        f3.mesh("menger", order=2, color="level:red,white").save(tmp_path / "sponge.3mf")


def test_a_stray_word_in_a_fitting_is_answered_with_its_fields():
    with pytest.raises(f3.FractalError, match=r"'left'.*hole, thickness"):
        f3.mesh(CUBE, add="loop left")


def test_a_stack_of_sheets_refuses_a_loop_with_a_remedy(tmp_path):
    mesh = f3.mesh(CUBE, order=1, size=20, add="loop")
    with pytest.raises(f3.FractalError, match=r"takes no loop.*\.stl"):
        mesh.save(tmp_path / "cube.svg")
    assert mesh.save(tmp_path / "cube.stl")
