"""Scene files: their schema, and how they are read, run and recorded."""
