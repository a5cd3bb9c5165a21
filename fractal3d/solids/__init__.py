"""From fractals to closed surfaces, and from those to files that print.

A mesher (`meshers/`) follows a plan (`plan.py`) and makes a Solid. `printing/` finishes and checks
it, and `formats/` writes it. The three do not know each other; `mesh.py` holds the result.
"""
