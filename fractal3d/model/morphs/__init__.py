"""One rule becomes another.

`rules.py` brings both into one form, `symmetries.py` and `matching.py` decide which piece becomes
which, `blending.py` interpolates maps and leaves, `morph.py` gives the graph of any step, and
`pace.py` spaces the steps evenly.
"""
