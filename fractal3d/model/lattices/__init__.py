"""The generators of a lattice, their Kronecker powers, and their slices."""
