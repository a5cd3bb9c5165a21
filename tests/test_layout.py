"""The code lies as docs/architecture.md says. import-linter checks its imports."""

import re
from collections import Counter

from support import ROOT

MOST_FILES = 13
PACKAGE = ROOT / "fractal3d"


def test_no_folder_of_code_is_crowded():
    code = [
        path for top in (PACKAGE, ROOT / "tests", ROOT / "benchmarks") for path in top.rglob("*.py")
    ]
    folders = {path.parent for path in code}
    files = Counter(folder for folder in folders for path in folder.glob("[!.]*") if path.is_file())
    assert [str(folder) for folder, count in files.items() if count > MOST_FILES] == []


def test_the_page_names_every_package_and_only_paths_that_exist():
    text = (ROOT / "docs/architecture.md").read_text("utf-8")
    named = set(re.findall(r"`([\w/-]+(?:\.py|/))`", text))
    assert [
        path for path in named if not (PACKAGE / path).exists() and not (ROOT / path).exists()
    ] == []
    assert {f"{path.parent.name}/" for path in PACKAGE.glob("*/__init__.py")} <= named
