"""Pictures: the ray tracer for solids, the raster for flat sets, dots and plots."""
