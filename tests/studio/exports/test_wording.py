"""No message on the page names a flag."""

import ast
import re
from pathlib import Path

import pytest

import fractal3d
from fractal3d.studio.exports.wording import CONTROLS, ELSEWHERE, in_page_terms

PACKAGE = Path(fractal3d.__file__).parent


def texts_with_flags():
    """Of the whole library, with a number for each value of an f-string."""
    for file in PACKAGE.rglob("*.py"):
        source = file.read_text("utf-8")
        if "--" not in source or file.parent.name == "cli":
            continue
        for node in ast.walk(ast.parse(source)):
            pieces = node.values if isinstance(node, ast.JoinedStr) else [node]
            values = [each.value if isinstance(each, ast.Constant) else 7 for each in pieces]
            text = "".join(map(str, values))
            if re.search(r"(?<![\w-])--[a-z]{2}", text) and "\n" not in text:
                yield text


def test_no_message_of_the_library_keeps_a_flag():
    texts = list(texts_with_flags())
    assert len(texts) > 150
    for text in texts:
        worded = in_page_terms(text)
        assert not re.search(r"(?<![\w-])--[a-z]{2}", worded), text
        assert in_page_terms(worded) == worded


@pytest.mark.parametrize(
    ("message", "worded"),
    [
        (
            "walls are as thin as 0.4 mm. Use --size 120, or a lower --order; or --neck 1.5.",
            "walls are as thin as 0.4 mm. Use “Size: 120”, or a lower “Order”; or “Necks: 1.5”.",
        ),
        (
            "it is in 8 parts. --loose struts, plate or negative makes one piece.",
            "it is in 8 parts. “Loose parts: struts, plate or negative” makes one piece.",
        ),
        (
            "the limit is 9. The highest order that fits is 4. --max-triangles sets the limit.",
            f"the limit is 9. The highest order that fits is 4. {ELSEWHERE}",
        ),
        (
            "read as a generator; --read-as picture measures it as it is",
            f"read as a generator. {ELSEWHERE}",
        ),
        ("cannot read '1; --size 3'. Try again.", "cannot read '1; --size 3'. Try again."),
        ("a--b is no name", "a--b is no name"),
    ],
)
def test_flags_become_controls_or_go(message, worded):
    assert in_page_terms(message) == worded


def test_every_control_that_a_message_names_is_on_the_page():
    static = PACKAGE / "studio" / "static"
    page = "".join(file.read_text("utf-8") for file in static.rglob("*.*"))
    assert [label for label in CONTROLS.values() if not re.search(f'[">]{label}\\b', page)] == []
