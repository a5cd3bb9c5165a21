"""Views of a fractal, and the magnification flow that moves them inward."""
