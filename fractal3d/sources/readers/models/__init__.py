"""Users' models: surfaces of triangles, from mesh files and from other libraries' objects."""

from .model_file import ModelFile
from .objects import from_mesh, is_mesh
from .suffixes import MODEL_SUFFIXES, read_model
from .winding import count_open_edges

__all__ = ["MODEL_SUFFIXES", "ModelFile", "count_open_edges", "from_mesh", "is_mesh", "read_model"]
