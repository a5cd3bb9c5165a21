"""Numbers written as arithmetic, such as sqrt(3)/4 or cos(72). They are parsed, and never run."""

from .affine import affine_form
from .arithmetic import CONSTANTS, FUNCTIONS, Number, bounded, cosine, sine
from .parser import VULGAR_FRACTIONS, degrees, evaluate, is_expression
from .scanning import entry_at

__all__ = [
    "CONSTANTS",
    "FUNCTIONS",
    "VULGAR_FRACTIONS",
    "Number",
    "affine_form",
    "bounded",
    "cosine",
    "degrees",
    "entry_at",
    "evaluate",
    "is_expression",
    "sine",
]
