"""Where fractals come from: the catalog, typed matrices and a reader for each file format."""
