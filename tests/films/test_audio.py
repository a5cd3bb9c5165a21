"""Sound under a film."""

import json
import os
import subprocess
import sys
import wave

import numpy as np
import pytest
from cli.in_process import result
from PIL import Image
from support import output, program

import fractal3d as f3

from .helpers import decoded, names_in

RATE = 8000
FILM = {"resolution": "32x24", "motion": "orbit", "order": 1, "fps": 10, "seconds": 4}


def write_tones(path, seconds):
    """400 Hz in the first second, 800 Hz in the next, and so on."""
    times = np.arange(round(seconds * RATE)) / RATE
    samples = 0.5 * np.sin(2 * np.pi * 400 * (1 + np.floor(times)) * times)
    with wave.open(str(path), "wb") as file:
        file.setparams((1, 2, RATE, 0, "NONE", ""))
        file.writeframes((32767 * samples).astype("<i2").tobytes())
    return path


def ffmpeg(*arguments):
    command = [program("ffmpeg"), "-v", "error", *map(str, arguments)]
    return subprocess.run(command, capture_output=True, check=True).stdout


def sound_of(path):
    return np.frombuffer(ffmpeg("-i", path, "-ac", 1, "-ar", RATE, "-f", "f32le", "-"), "<f4")


def heard(sound, time):
    """The pitch and the amplitude in the twentieth of a second from then."""
    part = sound[round(time * RATE) :][: RATE // 20]
    return 20 * np.abs(np.fft.rfft(part)).argmax(), np.sqrt(2) * part.std()


def codecs(path):
    flags = ["-v", "error", "-show_streams", "-of", "json"]
    streams = json.loads(output(program("ffprobe"), *flags, path))["streams"]
    return [stream["codec_name"] for stream in streams]


def filmed(path, **options):
    return f3.film("carpet", path, **(FILM | options)).files[0]


@pytest.mark.parametrize(
    ("name", "streams"), [("f.mp4", ["h264", "aac"]), ("f.webm", ["vp9", "opus"])]
)
def test_longer_sound_is_cut_and_faded_and_the_frames_are_the_same(tmp_path, name, streams):
    silent = decoded(filmed(tmp_path / name))
    film = filmed(tmp_path / name, audio=write_tones(tmp_path / "a.wav", 7))
    assert codecs(film) == streams
    assert decoded(film) == silent
    sound = sound_of(film)
    assert len(sound) / RATE == pytest.approx(4, abs=0.03)
    assert [heard(sound, time)[0] for time in (0, 0.95, 1, 2.5)] == [400, 400, 800, 1200]
    amplitudes = [heard(sound, time)[1] for time in (0.5, 2.9, 3.475, 3.95)]
    assert amplitudes == pytest.approx([0.5, 0.5, 0.25, 0], abs=0.03)


def test_shorter_sound_leaves_silence(tmp_path):
    film = filmed(tmp_path / "f.mp4", audio=write_tones(tmp_path / "a.wav", 1.5))
    assert len(decoded(film)) == 40 * 32 * 24 * 3
    sound = sound_of(film)
    assert len(sound) / RATE == pytest.approx(4, abs=0.03)
    assert [heard(sound, time)[1] for time in (1.4, 1.6)] == pytest.approx([0.5, 0], abs=0.03)


@pytest.mark.parametrize(("seconds", "amplitude"), [(7, 0.5), (1, 0)])
def test_some_frames_take_their_part_of_it(tmp_path, seconds, amplitude):
    audio = write_tones(tmp_path / "a.wav", seconds)
    sound = sound_of(filmed(tmp_path / "f.mp4", audio=audio, frames="16-25"))
    assert len(sound) / RATE == pytest.approx(1, abs=0.03)
    assert heard(sound, 0.9)[1] == pytest.approx(amplitude, abs=0.03)
    if amplitude:
        assert [heard(sound, time)[0] for time in (0.45, 0.5)] == [800, 1200]


@pytest.mark.parametrize("suffix", [".mp3", ".m4a", ".flac", ".ogg"])
def test_the_usual_formats_are_read_without_their_cover(tmp_path, suffix):
    Image.new("RGB", (200, 200), "red").save(tmp_path / "cover.png")
    cover = ["-i", tmp_path / "cover.png", "-map", 0, "-map", 1, "-c:v", "copy"]
    cover += ["-disposition:v", "attached_pic"]
    audio = tmp_path / f"a{suffix}"
    tones = write_tones(tmp_path / "a.wav", 3)
    ffmpeg("-i", tones, *([] if suffix == ".ogg" else cover), "-ar", 44100, "-ac", 2, audio)
    film = filmed(tmp_path / "f.mp4", audio=audio, seconds=2)
    assert codecs(film) == ["h264", "aac"]
    assert [heard(sound_of(film), time)[0] for time in (0.95, 1)] == [400, 800]


@pytest.mark.skipif(sys.platform == "win32", reason="needs a colon in a name")
@pytest.mark.parametrize("name", ["-y.wav", "concat:a|b.wav", "it's 100%d.m3u8"])
def test_a_name_is_only_a_name(tmp_path, monkeypatch, name):
    monkeypatch.chdir(tmp_path)
    write_tones(tmp_path / name, 1)
    assert heard(sound_of(filmed("f.mp4", audio=name, seconds=1)), 0.5)[0] == 400


def test_a_saved_scene_finds_its_sound_after_a_move(tmp_path):
    home = tmp_path / "home"
    home.mkdir()
    flags = ["--audio", write_tones(home / "a.wav", 1), "--seconds", 1, "--resolution", "32x24"]
    result("film", "carpet", *flags, "-o", home / "f.mp4", "--save-scene", home / "s.toml")
    moved = home.rename(tmp_path / "moved")
    (again,) = result("run", moved / "s.toml", "-o", tmp_path / "out")["files"]
    assert heard(sound_of(again), 0.5)[0] == 400


@pytest.fixture(scope="module")
def unfit(tmp_path_factory):
    folder = tmp_path_factory.mktemp("sounds")
    write_tones(folder / "a.wav", 1)
    write_tones(folder / "empty.wav", 0)
    ffmpeg("-i", folder / "a.wav", folder / "a.mp3")
    filmed(folder / "silent.mp4", seconds=0.2)
    (folder / "text.mp3").write_text("no music")
    (folder / "list.wav").write_text("ffconcat version 1.0\nfile a.wav\n")
    playlist = "#EXTM3U\n#EXT-X-TARGETDURATION:1\n#EXTINF:1,\na.mp3\n#EXT-X-ENDLIST\n"
    (folder / "list.m3u8").write_text(playlist)
    return folder


@pytest.mark.parametrize(
    ("name", "film", "cause"),
    [
        ("a.wav", "f.gif", "a .gif file has no sound"),
        ("a.wav", "f.png", "a .png file has no sound"),
        ("gone.wav", "f.mp4", "there is no file .*gone.wav"),
        ("a\0.wav", "f.mp4", "no name for a file"),
        (os.curdir, "f.mp4", "not a plain file"),
        ("empty.wav", "f.mp4", "no sound"),
        ("silent.mp4", "f.mp4", "no sound"),
        ("text.mp3", "f.mp4", "no sound"),
        ("list.wav", "f.mp4", "no sound"),
        ("list.m3u8", "f.mp4", "no sound"),
    ],
)
def test_unfit_sound_is_refused_before_any_frame(tmp_path, unfit, name, film, cause):
    with pytest.raises(f3.FractalError, match=f"audio: .*{cause}"):
        filmed(tmp_path / film, audio=unfit / name)
    assert not names_in(tmp_path)
