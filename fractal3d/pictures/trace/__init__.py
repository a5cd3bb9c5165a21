"""Pictures of solids: rays from a camera, light at their hits, and pixels from the sums."""
