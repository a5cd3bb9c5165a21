"""The lattice mesher, which works on the rule and never on all the cells. It needs only numpy.

`levels` unrolls the rule. From that, `counts` and `connectivity` measure a solid without building
it, and `blocks` builds its surface out of the triangles in `necks`. `mesher` puts them together.
"""
