"""From fractals to closed surfaces, and from those to files that print."""
