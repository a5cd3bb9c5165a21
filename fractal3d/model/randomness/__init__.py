"""Random sets as finite graphs: the seeded draws, and the fractals that are made from them."""
