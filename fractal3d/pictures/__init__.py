"""Pictures: the ray tracer for solids, the raster for flat sets, and plots."""
