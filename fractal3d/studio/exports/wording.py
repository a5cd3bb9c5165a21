"""The library's messages name flags. Here they come to name the page's controls."""

from __future__ import annotations

import re

CONTROLS = {
    "add": "Add",
    "bed": "Bed",
    "cavities": "Cavities",
    "color": "Color",
    "colors": "Filaments",
    "contacts": "Contacts",
    "cut": "Cut",
    "form": "Form",
    "hole": "Least hole",
    "kerf": "Kerf",
    "look": "Look",
    "loose": "Loose parts",
    "material": "Material",
    "merge-faces": "Merge faces",
    "motion": "Motion",
    "neck": "Necks",
    "order": "Order",
    "orient": "Pose",
    "printer": "Printer",
    "quality": "Quality",
    "seconds": "Seconds",
    "seed": "Way",
    "size": "Size",
    "slice": "Slice",
    "split": "Split",
    "thickness": "Thickness",
    "vase": "Vase mode",
    "wall": "Least wall",
}
"""The label of the control that stands for each flag."""

ELSEWHERE = "The command line has more options."

_WORD = (
    r"(?:auto|base|corner|diagonal|drain|fdm|fill|fly|grow|join|keep|loop|negative|orbit|pegs|"
    r"pillars|plate|relief|resin|sls|stack|stand|struts|zoom|[xyzw](?:=[\d/.]*\d)?)\b"
)
_VALUE = rf"'[^']*'|\d+(?:\.\d+)?\w*|{_WORD}(?:(?:, {_WORD})* or {_WORD})?"
_USERS_TEXT = r"""(?<!\w)(?:'[^']*'|"[^"]*")"""
_FLAG = re.compile(rf"{_USERS_TEXT}|(?<![\w-])--(?P<name>[a-z][a-z-]+)(?: (?P<value>{_VALUE}))?")
_CLAUSE = re.compile(rf"(?:{_USERS_TEXT}|[^.;]|[.;](?!\s))+[.;]?")


def in_page_terms(message: str) -> str:
    """Advice that needs a flag which the page lacks is dropped. What a user typed is kept."""
    clauses = _CLAUSE.findall(message)
    if not clauses or not _flags(message):
        return message
    cause, *advice = clauses
    kept = [cause, *(clause for clause in advice if _flags(clause) <= CONTROLS.keys())]
    text = _FLAG.sub(_as_control, _rejoined(kept))
    if _flags(message) <= CONTROLS.keys():
        return text
    return f"{text.rstrip('.;')}. {ELSEWHERE}"


def _flags(text: str) -> set[str]:
    return {match["name"] for match in _FLAG.finditer(text) if match["name"]}


def _rejoined(clauses: list[str]) -> str:
    """A clause whose second half was dropped ends its sentence."""
    text = ""
    for clause in clauses:
        if text.endswith(";") and clause.lstrip()[:1].isupper():
            text = f"{text[:-1]}."
        text += clause
    return text


def _as_control(match: re.Match[str]) -> str:
    name = match["name"]
    if name is None:
        return match[0]
    if name not in CONTROLS:
        return match[0].removeprefix("--")
    value = match["value"]
    if value is None:
        return f"“{CONTROLS[name]}”"
    unquoted = value.strip("'")
    return f"“{CONTROLS[name]}: {unquoted}”"
