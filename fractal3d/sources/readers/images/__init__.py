"""Images as generators, and stacks of them as voxels: the pages of a TIFF, or a folder's files."""

from .cells import GRAY_SPREAD, MOST_LABELS
from .pages import SUFFIXES
from .reading import Pixels, read_folder, read_image, read_pixels

__all__ = [
    "GRAY_SPREAD",
    "MOST_LABELS",
    "SUFFIXES",
    "Pixels",
    "read_folder",
    "read_image",
    "read_pixels",
]
