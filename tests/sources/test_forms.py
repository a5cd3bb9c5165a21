"""A fractal's table gives the fractal again."""

import pytest

import fractal3d as f3
from fractal3d.sources.forms import table_of


@pytest.mark.parametrize(
    "source", ["vicsek", "sierpinski-tetrahedron", "menger+vicsek", "ruin", "wire-sponge"]
)
def test_a_table_keeps_the_up_axis_and_the_color(source):
    fractal = f3.load({"source": source, "up": "y", "color": "red"})
    again = f3.load(table_of(fractal))
    assert (again._up, again._graph.color) == ("y", "red")
    assert again.pieces(order=2) == fractal.pieces(order=2)
