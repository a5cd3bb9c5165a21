"""Which copies touch, the necks between them, and their union."""
