"""A running studio, and pages of it that fail their test on any error in the browser."""

import http.client
import json
import os
import re
import subprocess
from contextlib import ExitStack, contextmanager, suppress

import pytest
from studio.driving import SPARING, address_of
from support import COMMAND

OWN_ADDRESSES = ("http://127.0.0.1:", "blob:", "data:", "file:")


class Studio:
    def __init__(self, process, folder):
        self.process = process
        self.folder = folder
        self.address = re.search(r"http\S+", process.stdout.readline())[0]
        self.port, self.token = re.search(r":(\d+)/\?token=(.*)", self.address).groups()

    def send(self, path, body=None, **headers):
        connection = http.client.HTTPConnection("127.0.0.1", int(self.port), timeout=100)
        data = None if body is None else json.dumps(body)
        with suppress(BrokenPipeError, ConnectionResetError):
            connection.request(
                "POST" if data else "GET", path, data, {"X-Token": self.token} | headers
            )
        return connection

    def ask(self, *request, **headers):
        return self.send(*request, **headers).getresponse()


@contextmanager
def running(folder, *flags, **settings):
    """A studio that keeps its designs in the folder."""
    with subprocess.Popen(
        [*COMMAND, "studio", "--no-browser", *flags],
        stdout=subprocess.PIPE,
        text=True,
        env=os.environ | {"FRACTAL3D_DESIGNS": str(folder)},
        **settings,
    ) as process:
        try:
            yield Studio(process, folder)
        finally:
            process.kill()


@pytest.fixture(scope="session")
def studio(tmp_path_factory):
    with running(tmp_path_factory.mktemp("designs")) as studio:
        yield studio


@pytest.fixture
def start_studio(tmp_path):
    """Starts studios of the test's own, with flags and Popen's keywords."""
    with ExitStack() as stack:
        yield lambda *flags, folder=tmp_path / "designs", **settings: stack.enter_context(
            running(folder, *flags, **settings)
        )


@pytest.fixture
def new_page(browser):
    """Opens blank pages, with the keywords of Playwright's `new_page`."""
    pages = []
    errors = []

    def opened(width=920, height=560, *, may_fail_to_load=False, **settings):
        def note(message):
            is_excused = may_fail_to_load and message.text.startswith("Failed to load")
            if message.type == "error" and not is_excused:
                errors.append(message.text)

        # Without a GPU, every pixel and every frame of an animation takes the processor.
        usual = {"device_scale_factor": 0.5, "reduced_motion": "reduce"}
        page = browser.new_page(viewport={"width": width, "height": height}, **usual | settings)
        page.set_default_timeout(90_000)
        page.add_init_script(SPARING)
        page.on("console", note)
        page.on("pageerror", lambda error: errors.append(error))
        page.on("request", lambda r: r.url.startswith(OWN_ADDRESSES) or errors.append(r.url))
        pages.append(page)
        return page

    yield opened
    for page in pages:
        page.close()
    assert not errors


@pytest.fixture
def opened(new_page, studio):
    """Opens a page at a fractal, with further fields of its design."""

    def at(fractal, **fields):
        page = new_page()
        page.goto(address_of(studio, fractal, **fields))
        page.wait_for_selector("body:not(.starting)")
        return page

    return at


@pytest.fixture
def page(opened):
    return opened("menger")
