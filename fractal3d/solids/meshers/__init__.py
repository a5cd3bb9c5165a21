"""The meshers: one for each way to turn a set into triangles. `choice.py` picks a fractal's."""
