"""The manual's examples run, and its links lead somewhere."""

import re
import tomllib
from itertools import pairwise
from pathlib import Path

import numpy as np
import pytest
from cli.in_process import run
from support import ROOT

import fractal3d as f3
from docs.make import catalog, gallery, reference
from docs.make.pages import DOCS, PAGES, blocks_of
from fractal3d.options import FilmOptions, RenderOptions

MOST_IMAGE_BYTES = 15_000_000
FOR_LOOKING_UP = {
    "api",
    "architecture",
    "glossary",
    "limits",
    "options",
    "performance",
    "upgrading",
}
OPENING_LINES = 40

each_page = pytest.mark.parametrize("page", PAGES, ids=lambda page: page.stem)


def run_examples(page):
    names = {"f3": f3, "np": np}
    for block in blocks_of(page):
        if block.file_name:
            Path(block.file_name).write_text(block.text, "utf-8")
        if block.language == "python":
            exec(block.text, names)
        if block.language == "toml":
            assert f3.Scene(tomllib.loads(block.text)).fractal.space
        for arguments in block.commands:
            shorter = ["--fps", "0.25", "--preview"] if arguments[0] == "film" else []
            done = run(*arguments, *(word for word in shorter if word not in arguments))
            assert done.returncode == 0, f"{arguments}\n{done.stderr}"


@pytest.fixture
def small_pictures(monkeypatch):
    """Draft quality, short films, and few pixels wherever an example leaves their number open."""
    read_values = RenderOptions.__post_init__

    def read_and_shrink(options):
        read_values(options)
        values = vars(options)
        values["quality"] = "draft"
        if not options.resolution and not values.get("cell_pixels"):
            values["resolution"] = (160, 120)
        if isinstance(options, FilmOptions):
            values["fps"] = min(options.fps, 1.0)
            if options.levels:
                values["levels"] = min(options.levels, 3.0)

    monkeypatch.setattr(RenderOptions, "__post_init__", read_and_shrink)
    monkeypatch.setattr(FilmOptions, "__post_init__", read_and_shrink)


@each_page
def test_examples_run_with_small_pictures(tmp_path, monkeypatch, small_pictures, page):
    monkeypatch.chdir(tmp_path)
    run_examples(page)


@pytest.mark.sweep
def test_the_tutorial_runs_at_its_own_size(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    run_examples(DOCS / "tutorial.md")


def links_of(page):
    """Each as the file that it leads to, and the heading there."""
    for link in re.findall(r'(?:\]\(|src="|href=")([^)"]+)', page.read_text("utf-8")):
        if not link.startswith("https://"):
            path, _, anchor = link.partition("#")
            yield (page.parent / path).resolve() if path else page, anchor


def anchors_of(page):
    headings = re.findall(r"^#+ (.*)", page.read_text("utf-8"), re.M)
    return {re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-") for heading in headings}


@each_page
def test_links_hold(page):
    for path, anchor in links_of(page):
        assert path.exists(), path
        assert not anchor or anchor in anchors_of(path), f"{path}#{anchor}"


def test_the_readme_leads_to_every_page():
    assert set(PAGES[1:]) - {path for path, _ in links_of(ROOT / "README.md")} == set()


def test_every_topic_opens_with_a_picture():
    for page in PAGES:
        opening = "".join(page.read_text("utf-8").splitlines()[:OPENING_LINES])
        assert page.stem in FOR_LOOKING_UP or "images/" in opening, page


def test_the_images_are_all_shown_and_stay_small():
    images = {path for path in (DOCS / "images").rglob("*") if path.is_file()}
    assert images - {path for page in PAGES for path, _ in links_of(page)} == set()
    assert sum(path.stat().st_size for path in images) < MOST_IMAGE_BYTES


@pytest.mark.parametrize(
    ("name", "maker"), [("options.md", reference), ("catalog.md", catalog), ("gallery.md", gallery)]
)
def test_a_generated_page_is_current(name, maker):
    assert (DOCS / name).read_text("utf-8") == maker.page(), f"run make docs ONLY={name}"


def test_the_tutorial_quotes_what_its_commands_print(tmp_path):
    rule, *blocks = blocks_of(DOCS / "tutorial.md")
    (tmp_path / rule.file_name).write_text(rule.text)
    quoted = [(first, second) for first, second in pairwise(blocks) if second.language == "text"]
    assert len(quoted) == 2
    for example, output in quoted:
        printed = run(*example.commands[0], cwd=tmp_path).stdout
        assert set(output.text.splitlines()) <= set(printed.splitlines())


def test_every_public_name_is_in_the_manual():
    page = (ROOT / "docs/api.md").read_text("utf-8")
    assert [name for name in f3.__all__ if not re.search(rf"`{name}\b", page)] == []
