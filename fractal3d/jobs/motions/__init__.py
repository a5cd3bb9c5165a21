"""From a film's options to its motion: one function for each, with its defaults and refusals."""

from .choice import plan_motion
from .format import Format
from .sequence import Part, parts_of, plan_parts

__all__ = ["Format", "Part", "parts_of", "plan_motion", "plan_parts"]
