"""Breaking a text into lines. The longer a line, the smaller are the letters of its copies."""

from __future__ import annotations

import math
import re
import textwrap
import unicodedata

_USUAL_LINE = 9  # characters that are never wrapped
_LONGEST_WORD = 12  # characters that are never split
_CHARACTERS_PER_LINE_OF_HEIGHT = 4  # in a block as wide as a screen
_VOWELS = "aeiouyаеиоуыэюяαεηιουω"


def lines_of(text: str) -> list[str]:
    """A text with line breaks keeps its lines. Any other is wrapped into a block."""
    if "\n" in text:
        return [line.strip() for line in text.strip().split("\n")]
    words = [_hyphenated(word) for word in re.split(r"(?<=[ -])", text)]
    wrappable = "".join(words)
    longest = max(len(word) for word in re.split(r" |(?<=-)", wrappable))
    width = max(_USUAL_LINE, longest, math.isqrt(_CHARACTERS_PER_LINE_OF_HEIGHT * len(text)))
    return textwrap.wrap(wrappable, width, break_long_words=False)


def _hyphenated(word: str) -> str:
    """Halve a long word until it fits, if possible before a consonant and a vowel."""
    length = len(word.rstrip())
    if length <= _LONGEST_WORD:
        return word
    middle = length // 2
    places = (middle, middle + 1, middle - 1)
    place = next(
        (at for at in places if not _is_vowel(word[at]) and _is_vowel(word[at + 1])), middle
    )
    return f"{_hyphenated(word[:place])}- {_hyphenated(word[place:])}"


def _is_vowel(character: str) -> bool:
    return unicodedata.normalize("NFD", character.lower())[0] in _VOWELS
