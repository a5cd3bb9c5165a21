"""Texts of .aifs files, and ways to read them."""

import numpy as np

from fractal3d.sources.loading import Loader

# The Rauzy fractal: the expansion is a root of x^3 + x^2 + x - 1.
RAUZY = """\
@
$n=Rauzy
$dim=3
$subspace=[g,0]
g=$companion([-1,1,1])
A=(g^-1|[1,0,0]*g^-2|[1,0,0]*g^-1*[1,0,0]*g^-2)*A
"""

FAMILY = """\
# Two digits for the expansion 1+i.
@@version 3

@Family
$a=h
$dim=2
g=[1,-1,
   1, 1]
&digit=$semigroup([-1])*$vector()
p=digit; q=digit
A=g^-1*(p|q)*A

@Twin:Family
$n=Twin dragon  # the name ends here
p=1
q=[1,0]

@:Twin
$n=Levy: a curve
q=[1,0]*[0,-1,1,0]
B=([0,0]|[3,0])*A
$root=A
"""


def read(text, entry=None):
    return Loader(None).from_bytes(text.encode(), "x.aifs", entry, None)


def plane(*lines):
    """The lines of a block in two dimensions. The first is line 3."""
    return "\n".join(["@", "$dim=2", *lines])


def assert_same_graph(one, other):
    assert one._graph.first.tolist() == other._graph.first.tolist()
    assert one._graph.targets.tolist() == other._graph.targets.tolist()
    np.testing.assert_allclose(one._graph.maps, other._graph.maps, atol=1e-10)
