"""The field tracer, which crosses several levels of any piece graph in one step."""
