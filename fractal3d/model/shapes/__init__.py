"""Shapes, which the last pieces take, and trunks, which every piece holds besides its children.

A **body** is a primitive or a model in coordinates of its own. A **part** is a body that is placed
in a state, and an **assembly** is the union of some parts. However many copies of a body a set has,
it is stored once.
"""
