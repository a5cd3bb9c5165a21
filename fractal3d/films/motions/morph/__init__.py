"""A morph: one rule becomes another.

`ends.py` puts both sets on one stage, `styles.py` decides how the steps between them are drawn,
`cameras.py` frames those, `lamps.py` steadies their light, and `motion.py` lays them out in time.
"""
