"""The magnification flow, step by step: a piece lights up, grows, and splits into its own pieces.

The camera stays, and the view is magnified in front of it. A FlowPath (path.py) has the pieces
after each step and where they lie in between, timeline.py says how far a step has come at a moment,
and motion.py makes shots of that. One step's pieces dissolve into the next one's while both lie in
the same place, so whatever a step drops, merges or uncovers fades.
"""
