import json
import os
import subprocess

import numpy as np
import pytest
import soundfile

import rhythmoscope


@pytest.fixture(scope="session")
def song():
    return os.environ["RHYTHMOSCOPE_DEMO_WAV"]


@pytest.fixture(scope="session")
def samples(song):
    audio, rate = soundfile.read(song, dtype="float32")
    return audio.T, rate


@pytest.fixture(scope="session")
def result(song):
    return rhythmoscope.analyze(song)


@pytest.fixture(scope="session")
def clave():
    loose = np.random.default_rng(0).normal(0, 0.004, 200)
    return np.round(np.cumsum(np.tile([3, 3, 4, 2, 4], 40)) / 8 + loose, 4)


@pytest.fixture(scope="session")
def command():
    """The lines of JSON that the command line prints."""

    def run(*arguments, **options):
        words = [os.environ["RHYTHMOSCOPE"], *map(str, arguments)]
        done = subprocess.run(words, check=True, capture_output=True, **options)
        return [json.loads(line) for line in done.stdout.splitlines()]

    return run
