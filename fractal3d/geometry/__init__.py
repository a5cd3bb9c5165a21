"""One interface to piece graphs, height fields and voxel grids: bounds, a tracer and a solid.

`geometry_of` is the only place that asks what kind a source is. Renderers, meshers and films work
with the two classes of `interface.py`.
"""
