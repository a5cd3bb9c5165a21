"""Films: camera paths, frames, encoding, and rendering on a cluster."""
