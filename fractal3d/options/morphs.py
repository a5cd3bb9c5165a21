"""The options of a film in which one rule becomes another."""

from __future__ import annotations

from .. import values as v
from ..declarations import Option, declare, options_class
from .pictures import LookOptions


@options_class
class MorphOptions(LookOptions):
    to: Option[str | None, str] = declare(None, v.text, "The SOURCE that a morph ends as.")
