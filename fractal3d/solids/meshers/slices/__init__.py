"""The mesher of a 4D lattice's slanted slice, whose cells are a few polyhedra on a grid.

`tiling` finds the faces of those cells, and `stamps` the triangles of one cell. `levels` unrolls
the rule. From that, `connectivity` counts a solid's parts, and `blocks` builds its surface out of
stamps. `mesher` puts them together.
"""
