import pytest
from live.driving import Visit

import fractal3d as f3


@pytest.fixture
def page(browser):
    """A small window, which may ask for nothing from elsewhere and have no error."""
    page = browser.new_page(viewport={"width": 160, "height": 120}, has_touch=True)
    page.set_default_timeout(120_000)
    faults = []
    own = ("file:", "blob:", "data:", "about:")
    page.on("pageerror", faults.append)
    page.on("console", lambda message: message.type == "error" and faults.append(message.text))
    page.on("request", lambda asked: asked.url.startswith(own) or faults.append(asked.url))
    yield page
    page.close()
    assert not faults


@pytest.fixture
def visit(page, tmp_path):
    """Opens the live page of a source with options."""

    def opened(source, address="", **options):
        path = tmp_path / f"{len(list(tmp_path.iterdir()))}.html"
        f3.show(source, output=path, **options)
        return Visit(page, path, address)

    return opened
