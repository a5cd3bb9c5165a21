"""The kernels of the path tracer, a file for each stage, and the records between them."""
