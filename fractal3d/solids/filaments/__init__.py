"""Prints in several filaments: `palette.py` picks the colors, and `bodies.py` divides the solid."""
