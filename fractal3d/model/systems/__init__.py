"""Iterated function systems: lists of affine maps, checked and made into piece graphs."""
