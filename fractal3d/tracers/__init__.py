"""Ray tracers: where rays meet a view or a height field. They know nothing of light or color."""
