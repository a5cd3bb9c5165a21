"""From a film's options to its motion: one function for each, with its defaults and refusals."""

from .choice import plan_motion
from .format import Format

__all__ = ["Format", "plan_motion"]
