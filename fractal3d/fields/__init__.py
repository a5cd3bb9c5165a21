"""A state's field is a small voxel grid of its limit set. It serves all pieces of that state."""
