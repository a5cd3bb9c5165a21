"""Mesh files: one module for each format, and their table in `suffixes.py`."""
