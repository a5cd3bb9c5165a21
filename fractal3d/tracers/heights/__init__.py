"""The tracer of height fields."""
