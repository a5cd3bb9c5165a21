"""The studio's line on printing knows of shapes and trunks."""

import pytest

import fractal3d as f3
from fractal3d.studio.exports.printability import printability

FORK = ["scale 0.45, rotate 35 y, move 0 0 1, repeat 2 z"]
FLAT_FORK = ["scale 0.45, rotate 35, move 0 1", "scale 0.45, rotate -35, move 0 1"]


@pytest.mark.parametrize(("maps", "trunk"), [(FORK, "branches"), (FLAT_FORK, [[0, 0], [0, 1]])])
def test_trunks_hold_a_dust_together(maps, trunk):
    assert printability(f3.ifs(maps), 2) == "falls into loose parts"
    assert printability(f3.ifs(maps, trunk=trunk), 2).startswith("one piece; prints to order")


def test_small_shapes_part_a_sponge():
    beads = f3.load("menger", shape="sphere size=0.8")
    assert printability(beads, 1).startswith("falls into loose parts")


def test_the_order_is_the_last_whose_twigs_print():
    # The stem is 12 mm thick, so twigs of order 3 are 1.1 mm, and the next 0.5 mm.
    tree = f3.ifs(FORK, trunk=["cylinder radius=0.1 end=0,0,1", "sphere radius=0.11 center=0,0,1"])
    assert printability(tree, 3) == "one piece; prints to order 3 at 100 mm"
    assert printability(tree, 4).endswith("so this order is too fine")
    assert printability(f3.load("fir"), 1).endswith("even order 1 is too fine at 100 mm")


def test_an_open_model_does_not_print():
    corners = [[0, 0, 0], [1, 0, 0], [0, 1, 0], [0, 0, 1]]
    shape = f3.Shape(vertices=corners, faces=[[0, 2, 1], [0, 1, 3], [0, 3, 2]])
    assert "3 open edges" in printability(f3.load("menger", shape=shape), 1)


def test_loose_parts_are_counted_at_the_stated_order():
    dust = f3.load("cantor-dust")
    for order in (1, 2, 5):
        assert printability(dust, order).startswith(f"{8**order:,} loose parts; ")
    assert printability(dust, 0).startswith("one piece; ")
    assert printability(dust, 30).startswith("4,096 loose parts at order 4; ")


def test_a_tree_whose_branches_end_one_by_one_names_the_order_of_its_file():
    deepest = f3.mesh("coral", printer="fdm").order
    assert printability(f3.load("coral"), None).endswith(f"thickest branches to order {deepest}")
