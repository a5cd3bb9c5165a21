"""Mesh files: one writer for each format."""
