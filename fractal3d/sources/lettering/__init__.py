"""A short text that is made of itself."""

from .fractal import PREFIX, Text, text

__all__ = ["PREFIX", "Text", "text"]
