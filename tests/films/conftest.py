import pytest

import fractal3d as f3

from .helpers import LONG, decoded


@pytest.fixture(scope="package")
def long_films_frames(tmp_path_factory):
    film = f3.film("menger", tmp_path_factory.mktemp("long") / "f.mp4", **LONG)
    return decoded(film.files[0])
