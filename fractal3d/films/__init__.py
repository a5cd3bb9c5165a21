"""Films: the camera's motions, frames, encoding, and rendering on a cluster."""
