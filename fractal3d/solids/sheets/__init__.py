"""Cut files: a solid as flat sheets for a laser or a knife. `cutting.py` has the steps in order.

A section is a region of the plane. An outline is one of its closed curves, and a piece is one of
its connected parts.
"""
