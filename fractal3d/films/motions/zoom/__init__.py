"""The continuous magnification flow: a zoom at a steady rate, without end.

A planner (planning.py) finds a ZoomPath, and a Zoom (motion.py) turns that into shots. Throughout,
a depth is the logarithm of a length in the whole set's units, so that it never underflows. It falls
as the zoom goes on.
"""
