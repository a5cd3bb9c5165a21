import pytest

from fractal3d.studio import frames, requests
from fractal3d.studio.exports import downloads, settings


def as_design(fractal):
    return {"source": fractal} if isinstance(fractal, str) else fractal


@pytest.fixture
def download(tmp_path):
    """Makes a download as the worker does, each in a folder of its own."""

    def made(fractal, form, **fields):
        folder = tmp_path / f"download-{len(list(tmp_path.iterdir()))}"
        folder.mkdir()
        request = settings.Download(fractal=as_design(fractal), format=form, **fields)
        return downloads.make(request, folder)

    return made


@pytest.fixture
def zoomed():
    """Where the page stands after a zoom by that logarithm, beside the middle of the view."""

    def stand(fractal, log_zoom, pointer=(0.2, 0.25), **fields):
        size = {"width": 16, "height": 12}
        asked = requests.Frame(
            fractal=as_design(fractal), zoom=(*pointer, log_zoom), **size, **fields
        )
        return frames.frame(asked)[1]["stand"]

    return stand
