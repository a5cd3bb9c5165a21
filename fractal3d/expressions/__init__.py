"""Numbers written as arithmetic, such as sqrt(3)/4 or cos(72). They are parsed, and never run."""

from .arithmetic import CONSTANTS, FUNCTIONS, Number, bounded, cosine, sine
from .parser import degrees, evaluate, is_expression
from .scanning import entry_at

__all__ = [
    "CONSTANTS",
    "FUNCTIONS",
    "Number",
    "bounded",
    "cosine",
    "degrees",
    "entry_at",
    "evaluate",
    "is_expression",
    "sine",
]
