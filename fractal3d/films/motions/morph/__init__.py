"""A morph: one rule becomes another.

`ends.py` puts both sets on one stage, `styles.py` decides how the steps between them are drawn,
`cameras.py` frames those, and `motion.py` lays it all out in time.
"""
