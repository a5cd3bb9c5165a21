"""The piece graph and its constructors. Nothing here reads a file or draws."""
