"""The director judges a view before it is drawn, by the depths of a probe frame of a few rays.

Flights, zooms, posters and close-ups all choose by that one judgement. Lengths are in distances of
the camera from its target, as those of haze and the travelling lamp are.
"""
