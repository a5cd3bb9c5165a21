"""Keyframes: a track for each thing that they state, and the changes that tracks make to shots."""
