"""A flight through the holes.

A beam search over gentle turns keeps the ways that the director likes best. No step is longer than
a share of the free space around the camera, so none can reach the solid.

`plan_flight` (planning.py) finds a FlightPath, and a Flight (motion.py) turns that into shots.
Throughout, room is the distance from the camera to the solid. The wanted room shrinks as the flight
descends, and is the unit of most lengths.
"""
