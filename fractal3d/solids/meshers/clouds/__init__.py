"""Solids that go through a grid of voxels: clouds, photos and points."""
