"""The file formats other than tables, each in a module or a folder. `formats` picks among them."""
