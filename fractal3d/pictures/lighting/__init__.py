"""Materials, lights and environments as tables, and the helpers with which kernels read them."""
