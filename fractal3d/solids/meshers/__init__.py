"""The meshers: one for each way to turn a set into triangles."""
