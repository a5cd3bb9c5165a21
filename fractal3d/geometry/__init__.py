"""One interface to piece graphs, height fields and voxel grids: bounds, a tracer and a solid.

`geometry_of` picks the kind once. From there on the work is done with the two classes of
`interface.py`.
"""
