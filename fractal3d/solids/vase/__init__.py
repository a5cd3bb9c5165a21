"""Solids for vase mode, in which a printer draws one wall as one rising spiral.

`for_vase` mends a mesher's solid, `check_vase` refuses a finished one that would not print, and
`highest_vase` finds the order.
"""
