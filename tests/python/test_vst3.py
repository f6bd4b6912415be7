"""The built VST3 in pedalboard."""

import os
import re

import numpy as np
import pytest
from pedalboard import load_plugin
from pedalboard.io import AudioFile


@pytest.fixture(scope="module")
def song():
    with AudioFile(os.environ["RHYTHMOSCOPE_DEMO_WAV"]) as file:
        return file.read(file.frames), file.samplerate


def load():
    return load_plugin(os.environ["RHYTHMOSCOPE_VST3"])


def project_in(state):
    """JUCE wraps the plugin's state in XML, six bits to a letter, lowest bit first."""
    size, letters = re.search(rb"<IComponent>(\d+)\.([^<]*)<", state).groups()
    alphabet = b".ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789+"
    number = sum(alphabet.index(letter) << 6 * place for place, letter in enumerate(letters))
    return number.to_bytes(int(size) + 1, "little")[: int(size)].decode()


@pytest.mark.parametrize("channels", [1, 2])
@pytest.mark.parametrize("rate, block", [(44100, 64), (96000, 8192)])
def test_audio_comes_back_untouched(channels, rate, block):
    audio = np.random.default_rng(1).uniform(-1.5, 1.5, (channels, rate)).astype(np.float32)
    plugin = load()
    assert plugin(audio, rate, buffer_size=block).tobytes() == audio.tobytes()
    assert plugin.reported_latency_samples == 0


def test_parameters_and_markers_are_restored(song):
    plugin = load()
    plugin.section_sensitivity = 55
    plugin.typical_section_length_s = 20
    plugin(*song, buffer_size=512)
    saved = project_in(plugin.raw_state)
    assert r"\"kind\":\"drop\"" in saved

    reopened = load()
    reopened.raw_state = plugin.raw_state
    assert (reopened.section_sensitivity, reopened.typical_section_length_s) == (55, 20)
    assert project_in(reopened.raw_state) == saved
