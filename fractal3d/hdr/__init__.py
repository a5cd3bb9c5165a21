"""Images of high dynamic range: reading panoramas, and writing OpenEXR files."""
