"""IFStile's .aifs files: blocks of definitions, in which a set is a union of mapped sets.

    @                      # a block; @ID:PARENT would name it, and inherit
    $dim=1
    A=3^-1*([0]|[2])*A     # a product applies its right factor first

`language` evaluates a block, `equations` lists the copies in each set, and `graphs` makes pieces
of them. `lifting` and `writing` go the other way.
"""

from .language.blocks import looks_like_aifs
from .reading import list_blocks, read_aifs
from .writing import format_aifs

__all__ = ["format_aifs", "list_blocks", "looks_like_aifs", "read_aifs"]
