"""What is smaller than a pixel averages, and what is noisy is smoothed."""

import numpy as np
import pytest
from support import SPONGE_VIEW, still_shot

import fractal3d as f3
from benchmarks.shimmer import creeping_frames, shimmer
from fractal3d.kernels.threads import Tile
from fractal3d.pictures.plan import Canvas
from fractal3d.pictures.trace import bands
from fractal3d.pictures.trace.integrator import Integrator
from fractal3d.pictures.trace.quality import QUALITIES

from .helpers import INSIDE, gray, pixels, rms


def test_a_creeping_camera_sees_little_shimmer_and_no_blur():
    found = shimmer(creeping_frames(SPONGE_VIEW, "orbit"))
    assert found.second_difference < 0.4 * found.neighbor_difference
    sharp = shimmer(creeping_frames(SPONGE_VIEW, "orbit", frames=3, enlargement=2))
    assert found.neighbor_difference > 0.9 * sharp.neighbor_difference


def test_fine_navy_stays_navy():
    image = pixels("cantor-dust", color="navy", ground=False, resolution=(160, 120))
    cover = pixels("cantor-dust", background="transparent", resolution=(160, 120))[..., 3] / 255
    red, _, blue = image[(cover > 0.3) & (cover < 0.7)].mean(axis=0)
    assert blue - red > 30  # blended in linear light, it would be 12


@pytest.mark.parametrize("quality", ["good", "best"])
def test_the_denoiser_comes_nearer_to_the_truth_and_keeps_the_light(quality):
    options = {"order": 2, "camera": INSIDE, "resolution": (128, 96), "quality": quality}
    options |= {"lights": "sun elevation=25", "haze": 0, "material": "matte", "color": "white"}
    truth = f3.render("menger", samples=512, denoise=False, **options).linear
    samples = 8 if quality == "good" else 16
    noisy, smooth = (
        f3.render("menger", samples=samples, denoise=denoise, **options).linear
        for denoise in (False, True)
    )
    assert rms(np.sqrt(smooth) - np.sqrt(truth)) < 0.7 * rms(np.sqrt(noisy) - np.sqrt(truth))
    assert smooth.mean() == pytest.approx(truth.mean(), rel=0.02)


def test_best_spends_its_samples_where_the_noise_is():
    def samples(**options):
        shot = still_shot("menger", order=2, ground=False, **options)
        integrator = Integrator(shot, Canvas(64, 64, "best", 1), QUALITIES["best"], exposure=4)
        with integrator.rendered(Tile(0, 0, 64, 64)) as (_, tally):
            return tally.camera_rays / 66**2

    lit_wall = f3.Camera(position=(3, 0.05, 0.05), target=(1, 0.05, 0.05), fov=1)
    assert samples(camera=INSIDE, lights="sun elevation=25", haze=0) >= 4 * samples(camera=lit_wall)


@pytest.mark.parametrize("quality", ["draft", "good", "best"])
def test_bands_and_threads_leave_no_trace(monkeypatch, quality):
    options = {"resolution": (70, 210), "look": "cathedral", "order": 2, "quality": quality}
    whole = pixels(threads=1, **options)
    monkeypatch.setattr(bands, "_BAND_PIXELS", 1)
    monkeypatch.setattr(bands, "_BLOCK_WIDTH", 23)
    assert np.abs(pixels(threads=3, **options) - whole).max() <= 1


@pytest.mark.parametrize("resolution", [(1, 1), (1, 70), (129, 1), (3, 65)])
@pytest.mark.parametrize("quality", ["draft", "good", "best"])
def test_any_size_of_picture(resolution, quality):
    camera = "position=3,0.2,0.2 target=1,0.2,0.2 fov=0.05 aperture=0.01"
    image = pixels(resolution=resolution, quality=quality, look="cathedral", camera=camera, order=1)
    assert image.shape == (*resolution[::-1], 3)
    assert gray(image).mean() > 50
