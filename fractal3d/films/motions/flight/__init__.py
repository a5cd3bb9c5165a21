"""A flight through the holes.

Each step is a fixed share of the free space around the camera, so it cannot reach the solid, and
equal times for the steps give a speed in proportion to that space. A beam search over gentle turns
picks the steps that stay enclosed, in tunnels of the wanted width.

`plan_flight` (planning.py) finds a FlightPath, and a Flight (motion.py) turns that into shots.
Throughout, room is the distance from the camera to the solid. The wanted room shrinks as the flight
descends, and is the unit of most lengths.
"""
